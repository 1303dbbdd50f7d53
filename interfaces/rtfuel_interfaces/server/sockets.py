"""The server's two sockets, their limits, and who may connect."""

import errno
from collections.abc import Callable

import zmq

from rtfuel.errors import InputError
from rtfuel_interfaces.keys import ServerKeys
from rtfuel_interfaces.protocol import MAX_PART_BYTES
from rtfuel_interfaces.protocol.addresses import Address
from rtfuel_interfaces.server.authenticator import Authenticator
from rtfuel_interfaces.server.router import Router, has_message

QUEUED_REQUESTS = 16
"""For each peer. Past this, TCP holds the sender back, and nothing is lost."""
QUEUED_MESSAGES = 1000
"""For each peer that is not reading. Past this, states are dropped, and replies kept by us."""

_MAX_SUBSCRIPTION_BYTES = 4096  # room for the CURVE handshake
_LAST_REPLIES_MS = 200
_SUBSCRIPTIONS_A_FRAME = 64
_SUBSCRIBE, _CANCEL = b"\1", b"\0"


class Sockets:
    """The bound ROUTER and XPUB. No send blocks, whatever a peer does."""

    def __init__(self, control: Address, publish: Address, keys: ServerKeys | None) -> None:
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self.authenticator = None if keys is None else Authenticator(self._context, keys.allowed)
        self._control = self._context.socket(zmq.ROUTER)
        self._control.maxmsgsize = MAX_PART_BYTES
        # A peer with a fixed routing id may be back before its old connection is known to be dead.
        self._control.router_handover = True
        self.router = Router(self._control)
        self._publisher = self._context.socket(zmq.XPUB)  # a PUB that tells who listens
        self._topics: set[bytes] = set()
        self._publisher.maxmsgsize = _MAX_SUBSCRIPTION_BYTES
        try:
            self.control = _bind(self._control, control, "control", keys)
            self.publish = _bind(self._publisher, publish, "publish", keys)
        except InputError:
            self.close()
            raise

    def broadcast(self, pack: Callable[[], bytes]) -> None:
        """Nothing is packed while nobody listens: just after a switch has moved, that is dear."""
        for _ in range(_SUBSCRIPTIONS_A_FRAME):
            if not has_message(self._publisher):
                break
            # ZeroMQ passes on a topic's first subscription, and its last cancellation or departure.
            news = self._publisher.recv()
            if news.startswith(_SUBSCRIBE):
                self._topics.add(news[1:])
            elif news.startswith(_CANCEL):
                self._topics.discard(news[1:])
        if self._topics:
            self._publisher.send(pack())

    def close(self) -> None:
        self._control.close(linger=_LAST_REPLIES_MS)
        self._publisher.close(linger=_LAST_REPLIES_MS)
        self._context.term()


def _bind(socket: zmq.Socket[bytes], address: Address, role: str, keys: ServerKeys | None) -> str:
    socket.rcvhwm = QUEUED_REQUESTS
    socket.sndhwm = QUEUED_MESSAGES
    socket.ipv6 = address.is_ipv6
    socket.tcp_keepalive = 1  # so that the queue of a peer whose machine died is freed in the end
    if keys is not None:
        socket.curve_server = True
        socket.curve_secretkey = keys.secret
        socket.zap_domain = b"rtfuel"  # with a domain, no authenticator means no entry
    try:
        socket.bind(str(address))
    except zmq.ZMQError as error:
        cause = zmq.strerror(error.errno or 0).lower()
        if error.errno == errno.ENODEV:
            cause = "the host must be an IP address or interface of this machine"
        raise InputError(f"{role}: cannot listen on {address}: {cause}") from None
    return socket.get_string(zmq.LAST_ENDPOINT)

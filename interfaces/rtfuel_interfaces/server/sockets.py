"""The server's two sockets, their limits, and who may connect."""

import errno
import os
import select
import sys
import time
from typing import cast

import zmq

from rtfuel.errors import InputError
from rtfuel_interfaces.keys import ServerKeys
from rtfuel_interfaces.protocol import MAX_PART_BYTES
from rtfuel_interfaces.protocol.addresses import Address
from rtfuel_interfaces.server.authenticator import Authenticator
from rtfuel_interfaces.server.replies import Replies

QUEUED_REQUESTS = 16
"""For each peer. Past this, TCP holds the sender back, and nothing is lost."""
QUEUED_MESSAGES = 1000
"""For each peer that is not reading. Past this, states are dropped, and replies kept by us."""
MAX_PARTS = 16
"""Of a message, with the envelope that ZeroMQ and any proxies add."""

_MAX_SUBSCRIPTION_BYTES = 4096  # room for the CURVE handshake
_STOP_CHECK_MS = 100
_RETRY_MS = 5
_LAST_REPLIES_MS = 200
# Windows wakes from `select` only on its timer tick, but from `sleep` on time.
_COARSE_WAIT_S = 0.016 if sys.platform == "win32" else 0.0

_DONTWAIT, _EVENTS, _POLLIN = int(zmq.DONTWAIT), int(zmq.EVENTS), int(zmq.POLLIN)
_let_others_run = getattr(os, "sched_yield", lambda: time.sleep(0))


class Sockets:
    """The bound ROUTER and PUB. No send blocks, whatever a peer does."""

    def __init__(self, control: Address, publish: Address, keys: ServerKeys | None) -> None:
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self.authenticator = None if keys is None else Authenticator(self._context, keys.allowed)
        self._control = self._context.socket(zmq.ROUTER)
        self._control.maxmsgsize = MAX_PART_BYTES
        # A peer with a fixed routing id may be back before its old connection is known to be dead.
        self._control.router_handover = True
        self._control.rcvtimeo = _STOP_CHECK_MS
        self.replies = Replies(self._control)
        self._publisher = self._context.socket(zmq.PUB)
        self._publisher.maxmsgsize = _MAX_SUBSCRIPTION_BYTES
        try:
            self.control = _bind(self._control, control, "control", keys)
            self.publish = _bind(self._publisher, publish, "publish", keys)
        except InputError:
            self.close()
            raise
        self._first_parts: list[bytes] | None = None
        self._signal = [self._control.fileno()]

    def receive(self, wait: bool) -> tuple[list[bytes], list[bytes]] | None:
        """A request's envelope and its parts, if one is there or, with `wait`, comes soon.

        Both are empty while a message of too many parts is being read away, a few at a call.
        """
        if self.replies.kept_bytes:
            self.replies.retry()
            if wait and not self._control.poll(_RETRY_MS):
                return None
        try:
            part = self._control.recv(0 if wait else _DONTWAIT, copy=False)
        except zmq.Again:
            return None
        parts = [part.bytes]
        while part.more and len(parts) < MAX_PARTS:
            part = self._control.recv(copy=False)
            parts.append(part.bytes)
        parts = self._first_parts or parts
        if part.more:
            self._first_parts = parts
            return [], []
        is_whole, self._first_parts = not self._first_parts, None
        # A REQ peer, or a proxy before it, ends the envelope with an empty part; a DEALER need not.
        body = parts.index(b"", 1) + 1 if b"" in parts[1:-1] else 1
        return parts[:body], parts[body:] if is_whole else []

    def await_request(self, timeout_s: float) -> None:
        """Sleep until a request may have come. Call it only after `receive` found none."""
        if timeout_s > _COARSE_WAIT_S:
            # ZeroMQ's own poll counts whole milliseconds, too coarse for 1 kHz.
            select.select(self._signal, (), (), timeout_s - _COARSE_WAIT_S)
        else:
            time.sleep(min(max(timeout_s, 0.0), 0.001))

    def stay_awake_for_request(self, until_s: float) -> None:
        """Waking from a sleep takes longer than answering a request."""
        while time.perf_counter() < until_s:
            if cast(int, self._control.get(_EVENTS)) & _POLLIN:
                return
            _let_others_run()

    def broadcast(self, data: bytes) -> None:
        self._publisher.send(data)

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

"""The socket of a bridge to a host that speaks UDP."""

import contextlib
import ipaddress
import select
import socket
from collections.abc import Callable
from typing import TypeVar

from rtfuel.errors import InputError, quoted
from rtfuel_interfaces.bridges.notices import log

LOOPBACK = "127.0.0.1"
MAX_DATAGRAM_BYTES = 8192
MAX_MAGNITUDE = 1e9
"""A value beyond this is taken for garbage."""

_MAX_DATAGRAMS_A_FRAME = 256  # so that a flood cannot stop the frames
_LARGEST_UDP_BYTES = 65535

Decoded = TypeVar("Decoded")


class UdpPort:
    """Talks to one machine, and listens only on the interface that leads there."""

    def __init__(self, host: str, host_port: int, own_port: int = 0) -> None:
        self.dropped = 0
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self.host_address = (_resolved(host), host_port)
            self._bind(own_port)
        except BaseException:
            self._socket.close()
            raise
        self._socket.setblocking(False)
        self.own_address: tuple[str, int] = self._socket.getsockname()

    def receive(self, decode: Callable[[bytes], Decoded], timeout_s: float) -> list[Decoded]:
        """All that has come, waiting for the first. What `decode` refuses is counted as dropped."""
        select.select([self._socket], [], [], timeout_s)
        decoded = []
        for _ in range(_MAX_DATAGRAMS_A_FRAME):
            try:
                datagram, (sender, _) = self._socket.recvfrom(_LARGEST_UDP_BYTES)
            except BlockingIOError:
                break
            except ConnectionError:  # how Windows reports that an earlier send found nobody
                continue
            try:
                self._check(datagram, sender)
                decoded.append(decode(datagram))
            except InputError as refusal:
                self._count(refusal)
        return decoded

    def send(self, datagram: bytes) -> None:
        with contextlib.suppress(OSError):  # like any lost datagram, the next frame makes it good
            self._socket.sendto(datagram, self.host_address)

    def close(self) -> None:
        self._socket.close()

    def _bind(self, port: int) -> None:
        own = LOOPBACK
        try:
            if not _is_loopback(self.host_address[0]):
                with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as route:
                    route.connect(self.host_address)  # only picks the route; nothing is sent
                    own = route.getsockname()[0]
            self._socket.bind((own, port))
        except OSError as error:
            raise InputError(
                f"cannot listen for {self.host_address[0]} on UDP port {port}: {error.strerror}"
            ) from None

    def _check(self, datagram: bytes, sender: str) -> None:
        host = self.host_address[0]
        if sender != host and not (_is_loopback(sender) and _is_loopback(host)):
            raise InputError(f"it came from {sender}, not from {host}")
        if len(datagram) > MAX_DATAGRAM_BYTES:
            raise InputError(f"it has more than {MAX_DATAGRAM_BYTES} bytes")

    def _count(self, refusal: InputError) -> None:
        self.dropped += 1
        if str(self.dropped).rstrip("0") == "1":  # the 1st, 10th, 100th and so on
            log.warning("dropped a datagram (%d so far): %s", self.dropped, refusal)


def check_values(values: list[float]) -> list[float]:
    if not all(-MAX_MAGNITUDE <= value <= MAX_MAGNITUDE for value in values):
        raise InputError("it holds a value that is not finite, or is absurdly large")
    return values


def _resolved(host: str) -> str:
    try:
        address = socket.gethostbyname(host)
    except (OSError, ValueError, TypeError):
        raise InputError(f"--host: {quoted(host)} is not an IPv4 address or a known name") from None
    found = ipaddress.ip_address(address)
    if found.is_unspecified or found.is_multicast or found.is_reserved:
        raise InputError(f"--host: {quoted(host)} must name the one machine that the host runs on")
    return address


def _is_loopback(address: str) -> bool:
    return address.startswith("127.")

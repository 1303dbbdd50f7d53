"""Sends replies without blocking, and keeps those that a slow reader has no room for."""

from collections import deque
from collections.abc import Sequence

import zmq

MAX_KEPT_BYTES = 48 << 20  # about ten thousand states of the twin
"""For all peers together. Past this, a reply that cannot be sent at once is dropped."""

_OVERHEAD_BYTES = 300  # about what Python needs to keep one reply
_RETRIES_A_CALL = 64
# pyzmq's flags are enums, whose operators cost about a microsecond each.
_MORE_WITHOUT_WAITING = int(zmq.SNDMORE | zmq.DONTWAIT)

_Reply = tuple[Sequence[bytes], bytes]


class Replies:
    """Left to itself, a ROUTER silently drops a reply when the peer's queue is full."""

    def __init__(self, router: zmq.Socket[bytes]) -> None:
        router.router_mandatory = True
        self._send = router.send
        self._kept: dict[bytes, deque[_Reply]] = {}
        self.kept_bytes = 0

    def send(self, envelope: Sequence[bytes], data: bytes) -> None:
        peer = envelope[0]
        if peer not in self._kept and self._is_done_with(envelope, data):
            return
        if self.kept_bytes + (size := _size(envelope, data)) <= MAX_KEPT_BYTES:
            self._kept.setdefault(peer, deque()).append((envelope, data))
            self.kept_bytes += size

    def retry(self) -> None:
        """Send a few of the kept replies, for one peer after another."""
        peer = next(iter(self._kept))
        replies = self._kept.pop(peer)
        for _ in range(min(len(replies), _RETRIES_A_CALL)):
            if not self._is_done_with(*replies[0]):
                break
            self.kept_bytes -= _size(*replies.popleft())
        if replies:
            self._kept[peer] = replies

    def _is_done_with(self, envelope: Sequence[bytes], data: bytes) -> bool:
        """False if the peer has no room. Only the first part can fail."""
        try:
            for part in envelope:
                self._send(part, _MORE_WITHOUT_WAITING)
            self._send(data)
        except zmq.Again:
            return False
        except zmq.ZMQError as error:
            if error.errno != zmq.EHOSTUNREACH:  # which means that the peer has left
                raise
        return True


def _size(envelope: Sequence[bytes], data: bytes) -> int:
    return _OVERHEAD_BYTES + len(data) + sum(map(len, envelope))

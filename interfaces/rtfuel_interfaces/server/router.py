"""Takes requests from a ROUTER socket, and waits for them in the ways that the loops need."""

import os
import select
import sys
import time
from typing import cast

import zmq

from rtfuel_interfaces.server.replies import Replies

MAX_PARTS = 16
"""Of a message, with the envelope that ZeroMQ and any proxies add."""

_STOP_CHECK_MS = 100
_RETRY_MS = 5
# Windows wakes from `select` only on its timer tick, but from `sleep` on time.
_COARSE_WAIT_S = 0.016 if sys.platform == "win32" else 0.0

_DONTWAIT, _EVENTS, _POLLIN = int(zmq.DONTWAIT), int(zmq.EVENTS), int(zmq.POLLIN)
let_others_run = getattr(os, "sched_yield", lambda: time.sleep(0))


class Router:
    def __init__(self, socket: zmq.Socket[bytes]) -> None:
        socket.rcvtimeo = _STOP_CHECK_MS
        self.replies = Replies(socket)
        self._socket = socket
        self._first_parts: list[bytes] | None = None
        self._signal = [socket.fileno()]

    def receive(self, wait: bool) -> tuple[list[bytes], list[bytes]] | None:
        """A request's envelope and its parts, if one is there or, with `wait`, comes soon.

        Both are empty while a message of too many parts is being read away, a few at a call.
        """
        if self.replies.kept_bytes:
            self.replies.retry()
            if wait and not self._socket.poll(_RETRY_MS):
                return None
        try:
            part = self._socket.recv(0 if wait else _DONTWAIT, copy=False)
        except zmq.Again:
            return None
        parts = [part.bytes]
        while part.more and len(parts) < MAX_PARTS:
            part = self._socket.recv(copy=False)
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

    def is_quiet_until(self, time_s: float) -> bool:
        """Sleep until then, unless there is something to do sooner."""
        while not self.replies.kept_bytes and not has_message(self._socket):
            if (remaining_s := time_s - time.perf_counter()) <= 0:
                return True
            select.select(self._signal, (), (), remaining_s)
        return False

    def stay_awake_for_request(self, until_s: float) -> None:
        """Waking from a sleep takes longer than answering a request."""
        while time.perf_counter() < until_s and not has_message(self._socket):
            let_others_run()


def has_message(socket: zmq.Socket[bytes]) -> bool:
    return bool(cast(int, socket.get(_EVENTS)) & _POLLIN)

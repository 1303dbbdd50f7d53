"""Admits the listed CURVE keys, by answering ZeroMQ's authentication protocol (RFC 27).

pyzmq's own authenticator needs an event loop with `add_reader`, which Windows' default lacks.
"""

import logging
import threading

import zmq
from zmq.utils import z85

from rtfuel.errors import RtfuelError

_ADDRESS = "inproc://zeromq.zap.01"

_log = logging.getLogger(__name__)


class Authenticator:
    """Runs until `context` is terminated."""

    def __init__(self, context: zmq.Context[zmq.Socket[bytes]], allowed: frozenset[bytes]) -> None:
        self._allowed = allowed
        self._has_warned = False
        self._failure: Exception | None = None
        self._socket = context.socket(zmq.REP)
        self._socket.linger = 0
        self._socket.bind(_ADDRESS)
        threading.Thread(target=self._run, name="authenticator", daemon=True).start()

    def check(self) -> None:
        """A server that can admit nobody must not seem to be running."""
        if self._failure is not None:
            raise RtfuelError(
                f"--key: the check of clients' keys has stopped ({self._failure!r}), "
                "so no client could connect"
            )

    def _run(self) -> None:
        with self._socket as socket:
            try:
                while True:
                    version, number, *_, mechanism, key = socket.recv_multipart()
                    admitted = mechanism == b"CURVE" and self._admits(z85.encode(key))
                    verdict = [b"200", b"OK"] if admitted else [b"400", b"not allowed"]
                    socket.send_multipart([version, number, *verdict, b"", b""])
            except zmq.ContextTerminated:
                pass
            except Exception as error:
                self._failure = error

    def _admits(self, key: bytes) -> bool:
        if key not in self._allowed and not self._has_warned:
            self._has_warned = True  # once, as refused clients may keep trying
            _log.warning("turned away a client whose key is not allowed: %s", key.decode())
        return key in self._allowed

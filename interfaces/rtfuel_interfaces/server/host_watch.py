"""Who flies the aircraft, whether they are still there, and whether two try to."""

import logging
import math
import time

from rtfuel.errors import InputError, quoted
from rtfuel_interfaces.protocol import HOST_SILENCE_S, Message

CONFLICT_SHOWN_S = 5.0
_REMEMBERED_PEERS = 16

Sender = str | bytes
"""The name in a request's `host`, or else the routing id of the peer that sent it."""

_log = logging.getLogger(__name__)


class HostWatch:
    def __init__(self) -> None:
        self._host: Sender | None = None
        self._heard_s = -math.inf
        self._has_left = False
        self._newcomer: tuple[Sender | None, float] = None, -math.inf
        self._steppers: list[Sender] = []
        self._conflict_s = -math.inf

    def admit(self, name: str) -> None:
        """Refuse a named host while another is flying."""
        if name != self._host and self._has_named_host():
            raise InputError(
                f"host: {quoted(self._name())} is flying this aircraft already, and a server "
                "takes one host at a time; stop that one first",
                "host_taken",
            )

    def hear(self, sender: Sender, op: str, is_lockstep: bool) -> None:
        """Take note of an accepted request."""
        now_s = time.perf_counter()
        if op == "leave":
            self._has_left = self._has_left or sender == self._host
        elif self._is_hosting(sender, op, is_lockstep, now_s):
            self._host, self._heard_s, self._has_left = sender, now_s, False

    def count_step(self, sender: Sender) -> None:
        """A host that reconnects is a new peer too, but then the old one never steps again."""
        if self._steppers and sender == self._steppers[-1]:
            return
        if sender in self._steppers:
            self._steppers.remove(sender)
            if self._conflict_s == -math.inf:
                _log.warning("two clients are sending `step`, so time and burn run too fast")
            self._conflict_s = time.perf_counter()
        self._steppers = [*self._steppers[-_REMEMBERED_PEERS:], sender]

    def status(self) -> Message:
        return {
            "host": self._condition(),
            "host_name": self._name(),
            "host_conflict": time.perf_counter() - self._conflict_s < CONFLICT_SHOWN_S,
        }

    def _is_hosting(self, sender: Sender, op: str, is_lockstep: bool, now_s: float) -> bool:
        if type(sender) is str or (sender == self._host and not self._has_left):
            return True
        if op != ("step" if is_lockstep else "inputs") or self._has_named_host():
            return False
        # Someone who sets an input once is no host, and will not be missed.
        (newcomer, heard_s), self._newcomer = self._newcomer, (sender, now_s)
        if is_lockstep:
            return True
        is_steady = sender == newcomer and now_s - heard_s < HOST_SILENCE_S
        return is_steady and self._condition() != "live"

    def _has_named_host(self) -> bool:
        return type(self._host) is str and self._condition() == "live"

    def _name(self) -> str | None:
        return self._host.partition("#")[0] if isinstance(self._host, str) else None

    def _condition(self) -> str:
        if self._host is None:
            return "none"
        if self._has_left:
            return "left"
        return "live" if time.perf_counter() - self._heard_s < HOST_SILENCE_S else "lost"

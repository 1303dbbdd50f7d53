"""The frame loop of a bridge to a host that runs by its own clock."""

import contextlib
import math
import time
from typing import Protocol

from rtfuel.errors import InputError
from rtfuel_interfaces.bridges.coupling import Coupling
from rtfuel_interfaces.bridges.exchange import Orders, Reading
from rtfuel_interfaces.bridges.notices import PART_POWER, log

HOST_LAG_S = 0.5
"""How far such a host's clock and ours may be apart."""

_POLL_S = 0.05
_KEEP_CLAIM_S = 1.0
_LAST_WORDS = 3  # nobody will be left to notice that one was lost
_NOTABLE_SUPPLY = 0.9
_NOTABLE_OFFSET_M = 0.2


class Adapter(Protocol):
    name: str

    def receive(self, timeout_s: float) -> list[Reading]:
        """The readings that have come, oldest first."""

    def write(self, orders: Orders) -> None: ...

    def hand_back(self) -> None:
        """Leave the host to its own fuel system. It is repeated, since datagrams get lost."""


class BridgeLoop:
    """The host sets the pace: each batch of its readings is answered once."""

    def __init__(self, adapter: Adapter, coupling: Coupling, silence_s: float) -> None:
        self._adapter = adapter
        self._coupling = coupling
        self._silence_s = silence_s
        self._heard_s: float | None = None
        self._claimed_s = -math.inf
        self._stopping = False

    def run(self) -> None:
        """Until `stop`. However it ends, the host gets its fuel system back."""
        try:
            log.info("waiting for %s", self._adapter.name)
            while not self._stopping:
                self._turn()
        finally:
            for _ in range(_LAST_WORDS):
                self._adapter.hand_back()
            with contextlib.suppress(InputError):  # another host may have taken the server
                self._coupling.await_host()
            self._coupling.close()

    def stop(self) -> None:
        """Safe in a signal handler or from another thread."""
        self._stopping = True

    def _turn(self) -> None:
        readings, now_s = self._adapter.receive(_POLL_S), time.monotonic()
        if not readings:
            self._wait(now_s)
            return
        if self._heard_s is None:
            log.info("%s is sending; coupled", self._adapter.name)
            self._heard_s, self._claimed_s = now_s, math.inf
        dt_s, self._heard_s = (now_s - self._heard_s) * max(readings[-1].time_scale, 0.0), now_s
        if (orders := self._coupling.exchange(readings, dt_s)) is None:
            self._adapter.hand_back()
            return
        self._adapter.write(orders)
        if any(
            e.supplied_share < _NOTABLE_SUPPLY and not e.starved for e in orders.engines.values()
        ):
            self._coupling.say(PART_POWER)
        if abs(orders.unshown_offset_m) > _NOTABLE_OFFSET_M:
            self._coupling.say(
                "the host does not feel the fuel's imbalance; give the mapping a group of "
                "[[tanks]] for each side"
            )

    def _wait(self, now_s: float) -> None:
        """Once a host has been heard, its silence is passed on, so the server shows it as lost."""
        if now_s - self._claimed_s > _KEEP_CLAIM_S:
            self._claimed_s = now_s
            self._coupling.await_host()
        elif self._heard_s is not None and now_s - self._heard_s > self._silence_s:
            log.warning("%s is silent; the fuel model waits for it", self._adapter.name)
            self._heard_s = None
            for _ in range(_LAST_WORDS):
                self._adapter.hand_back()
            self._coupling.await_host()

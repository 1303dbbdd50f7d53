"""Writes X-Plane's tanks, and tells its own changes to them from the arrival of ours."""

import math
import time
from collections.abc import Callable, Mapping

from rtfuel_interfaces.bridges.xplane_datagrams import as_stored

TANKS = range(9)
TANK_KG = "sim/flightmodel/weight/m_fuel[{}]"

# A write that crosses a load made in X-Plane's menu would erase it, so tanks are written seldom.
_WRITE_EVERY_S = 0.5
_DEADBAND_KG = 0.01
_LONGEST_WAY_S = 1.0
_NEAR_KG = 0.25
_DATAREFS = [TANK_KG.format(index) for index in TANKS]


class XPlaneTanks:
    def __init__(self, send: Callable[[str, float], None], rate_hz: int) -> None:
        self._send = send
        self._longest_way = math.ceil(_LONGEST_WAY_S * rate_hz) + 1
        self.held_kg: dict[int, float] = {}
        self._sightings = dict.fromkeys(TANKS, 0)
        self._on_the_way: dict[int, list[tuple[float, int]]] = {index: [] for index in TANKS}
        """Each write, with the count of sightings by which it must have arrived."""
        self._written_s = -math.inf

    def see(self, values: Mapping[str, float]) -> dict[int, float]:
        """What X-Plane itself has done to each tank that is in a datagram."""
        changes_kg = {}
        for index, dataref in enumerate(_DATAREFS):
            if dataref in values:
                mass_kg = max(values[dataref], 0.0)
                changes_kg[index] = mass_kg - self._came_from_kg(index, mass_kg)
                self.held_kg[index] = mass_kg
        return changes_kg

    def write(self, tanks_kg: Mapping[int, float]) -> None:
        if time.monotonic() - self._written_s < _WRITE_EVERY_S:
            return
        self._written_s = time.monotonic()
        for index, mass_kg in tanks_kg.items():
            if abs(self.held_kg[index] - mass_kg) > _DEADBAND_KG:
                self._send(_DATAREFS[index], mass_kg)
                deadline = self._sightings[index] + self._longest_way
                self._on_the_way[index].append((as_stored(mass_kg), deadline))

    def _came_from_kg(self, index: int, mass_kg: float) -> float:
        """The last value or one of our writes: the nearest, or one that a burn would explain."""
        self._sightings[index] += 1
        writes = [write for write in self._on_the_way[index] if write[1] >= self._sightings[index]]
        known_kg = [self.held_kg.get(index, mass_kg), *(kg for kg, _ in writes)]
        from_kg = min(known_kg, key=lambda kg: abs(kg - mass_kg) + _NEAR_KG * (kg < mass_kg))
        has_arrived = abs(from_kg - mass_kg) <= _NEAR_KG  # a load leaves them all on their way
        self._on_the_way[index] = writes[known_kg.index(from_kg) :] if has_arrived else writes
        return from_kg

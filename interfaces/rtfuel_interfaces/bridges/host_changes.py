"""Sorts what a host does to its own tanks into burn, loads, slow flows and what is overridden."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from rtfuel_interfaces.bridges.exchange import Reading
from rtfuel_interfaces.bridges.notices import Notices

STEP_KG = 0.25
"""A change of more than this at once is a load. Slow flows are passed on in lots of this size."""

_ROUNDING_KG = 1e-4
_BURN_SLACK = 1.05  # a host's flow reading and its clock agree with its tanks only so well


class HostChanges:
    """`lag_s` bounds how far the host's clock and ours may be apart."""

    def __init__(self, lag_s: float, say: Notices) -> None:
        self._lag_s, self._say = lag_s, say
        self._flowed_kg: defaultdict[int, float] = defaultdict(float)
        self._is_flowing = False
        self._overridden_kg = 0.0

    def loaded(self, reading: Reading, tanks: Collection[int], dt_s: float) -> set[int]:
        """Which of `tanks` have been loaded. `dt_s` is the most time that the reading can cover."""
        changes_kg = {i: kg for i, kg in reading.changes_kg.items() if i in tanks}
        demand_kg_s = sum(reading.demands_kg_s.values())
        lag_s = self._lag_s * max(reading.time_scale, 1.0)
        most_kg = STEP_KG + 2.0 * max(demand_kg_s, 0.0) * (dt_s + lag_s)
        loaded = {i for i, kg in changes_kg.items() if not -most_kg <= kg <= STEP_KG}
        slow_kg = {i: kg for i, kg in changes_kg.items() if i not in loaded}
        self._add_flows({i: kg for i, kg in reading.poured_kg.items() if i in tanks})
        if sum(slow_kg.values()) > _ROUNDING_KG:
            self._add_flows(slow_kg)
        elif self._overridden_kg > most_kg:
            self._say(
                "the host is draining or moving fuel by itself, as in a leak, dump or transfer of "
                "its own; rtfuel owns the quantity, and overrides that"
            )
        else:
            self._overridden_kg += sum(abs(kg) for kg in slow_kg.values() if abs(kg) > _ROUNDING_KG)
        return loaded

    def end_frame(self, burned_kg: float) -> Mapping[int, float]:
        """The slow flows that are due to be passed on, by tank."""
        self._overridden_kg = max(0.0, self._overridden_kg - _BURN_SLACK * burned_kg)
        is_flowing, self._is_flowing = self._is_flowing, False
        if is_flowing and sum(map(abs, self._flowed_kg.values())) < STEP_KG:
            return {}
        due, self._flowed_kg = self._flowed_kg, defaultdict(float)
        return due

    def _add_flows(self, flows_kg: Mapping[int, float]) -> None:
        for index, mass_kg in flows_kg.items():
            self._flowed_kg[index] += mass_kg
            self._is_flowing = True

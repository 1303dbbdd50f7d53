"""Reads and writes JSBSim's tanks."""

import itertools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from rtfuel.units import from_unit

if TYPE_CHECKING:
    from rtfuel_interfaces.bridges.shortcut import Shortcut

_RESERVE_KG = 0.001  # JSBSim feeds from any tank that is not empty when its frame starts
_MORE_THAN_ANY_TANK_LB = 1e9
_WORTH_MOVING_M = 1e-3
_NEARLY_EMPTY = 1e-3


class JSBSimTanks:
    def __init__(self, fdm: Any) -> None:
        self._fdm = fdm
        self._kg_per_lb, self._m_per_in = from_unit(1.0, "lb"), from_unit(1.0, "in")
        node = fdm.get_property_manager().get_node
        found = (node(_property(i, "contents-lbs")) for i in itertools.count())
        self._contents = list(itertools.takewhile(lambda tank: tank is not None, found))
        indices = range(len(self._contents))
        self._external_flows = [node(_property(i, "external-flow-rate-pps")) for i in indices]
        self.capacities_kg = dict(enumerate(map(self._capacity_kg, self._contents)))
        self.reserves_kg = dict.fromkeys(indices, _RESERVE_KG)
        self._written_kg: Mapping[int, float] = {}
        self._offset_m = 0.0
        self._own_unusable_gal: dict[int, float] = {}

    def read(self, dt_s: float) -> tuple[dict[int, float], dict[int, float], dict[int, float]]:
        """A reading's `tanks_kg`, `changes_kg` and `poured_kg`."""
        kg_per_lb = self._kg_per_lb
        tanks_kg = {i: tank.get_double_value() * kg_per_lb for i, tank in enumerate(self._contents)}
        changes_kg, poured_kg = {}, {}
        for index, written_kg in self._written_kg.items():
            if flow_kg := self._external_flows[index].get_double_value() * kg_per_lb * dt_s:
                room_kg = self.capacities_kg[index] - written_kg
                poured_kg[index] = flow_kg = max(-written_kg, min(flow_kg, room_kg))
            changes_kg[index] = tanks_kg[index] - written_kg - flow_kg
        return tanks_kg, changes_kg, poured_kg

    def write(self, tanks_kg: Mapping[int, float], offset_m: float) -> None:
        """The tanks are moved `offset_m` to the right, so that JSBSim feels an imbalance."""
        if not self._written_kg:
            self._take_over(tanks_kg)
        self._written_kg = tanks_kg
        for index, mass_kg in tanks_kg.items():
            self._contents[index].set_double_value(mass_kg / self._kg_per_lb)
        if abs(offset_m) > _WORTH_MOVING_M or self._offset_m:
            # JSBSim moves the contents from the drain towards the tank's place as it fills.
            fill = sum(tanks_kg.values()) / sum([self.capacities_kg[i] for i in tanks_kg])
            offset_m = offset_m / fill if fill > _NEARLY_EMPTY else 0.0
            if abs(offset_m - self._offset_m) > _WORTH_MOVING_M:
                self._move_to(offset_m)

    def begin_shortcut(
        self, shortcut: "Shortcut", sums: Iterable[tuple[int, Mapping[str, float], float]]
    ) -> None:
        """JSBSim takes from them what its engines burn, and does nothing else to them."""
        self._tallies = {}
        for index, weights, most_kg in sums:
            tank, bounds = self._contents[index], (_RESERVE_KG, most_kg)
            shortcut.hold(self._external_flows[index].get_double_value, 0.0)
            self._tallies[index] = tally = shortcut.tally(tank.get_double_value, rises=False)
            shortcut.show(tank.set_double_value, weights, self._kg_per_lb, 0.0, bounds, tally)

    def end_shortcut(self, shortcut: "Shortcut") -> Mapping[int, float]:
        """Returns what it wrote last."""
        self._written_kg = {i: shortcut.last(t) * self._kg_per_lb for i, t in self._tallies.items()}
        return self._written_kg

    def hand_back(self) -> None:
        self._move_to(0.0)
        self._written_kg = {}
        while self._own_unusable_gal:
            index, unusable_gal = self._own_unusable_gal.popitem()
            self._fdm[_property(index, "unusable-volume-gal")] = unusable_gal

    def _take_over(self, tanks_kg: Mapping[int, float]) -> None:
        """Which fuel is unusable follows from our tanks' outlets, not from JSBSim's figure."""
        for index in tanks_kg:
            unusable = _property(index, "unusable-volume-gal")
            self._own_unusable_gal[index], self._fdm[unusable] = self._fdm[unusable], 0.0

    def _move_to(self, offset_m: float) -> None:
        for index in self._written_kg:
            self._fdm[_property(index, "y-position")] += (
                offset_m - self._offset_m
            ) / self._m_per_in
        self._offset_m = offset_m

    def _capacity_kg(self, tank: Any) -> float:
        """JSBSim has no property for it, but fills a tank no further."""
        contents_lb = tank.get_double_value()
        tank.set_double_value(_MORE_THAN_ANY_TANK_LB)
        capacity_lb: float = tank.get_double_value()
        tank.set_double_value(contents_lb)
        return capacity_lb * self._kg_per_lb


def _property(tank_index: int, leaf: str) -> str:
    return f"propulsion/tank[{tank_index}]/{leaf}"

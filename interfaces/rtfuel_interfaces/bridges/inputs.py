"""Turns a reading into the model's inputs, each within its range."""

from collections.abc import Mapping
from operator import le

from rtfuel_interfaces.bridges.exchange import Reading
from rtfuel_interfaces.bridges.notices import Notices

_RANGES = {
    "static_pressure_pa": (900.0, 127_000.0),
    **dict.fromkeys(("nx", "ny", "nz"), (-20.0, 20.0)),
    "time_scale": (0.0, 64.0),
    "fuel_flow_kg_s": (0.0, 100.0),
}
_SEA_LEVEL_PA = 101_325.0


class Inputs:
    def __init__(self, engines: Mapping[str, int], is_lockstep: bool, say: Notices) -> None:
        self._engines, self._say, self._is_lockstep = engines, say, is_lockstep
        self.names = ["static_pressure_pa", "nx", "ny", "nz", "time_scale"]
        self.names += [f"fuel_flow_kg_s.{name}" for name in engines]
        self._lows, self._highs = zip(*(_RANGES[n.split(".")[0]] for n in self.names), strict=True)
        self._pressure_pa = _SEA_LEVEL_PA

    def values(self, reading: Reading) -> list[float]:
        values = [reading.static_pressure_pa, *reading.load_factor, reading.time_scale]
        values += [reading.demands_kg_s[index] for index in self._engines.values()]
        if not (all(map(le, self._lows, values)) and all(map(le, values, self._highs))):
            values = list(map(self._possible, self.names, values, self._lows, self._highs))
        self._pressure_pa = values[0]
        return values

    def _possible(self, name: str, value: float, low: float, high: float) -> float:
        if low <= value <= high:
            return value
        used = high if value > high else low
        if name == "static_pressure_pa" and not value > 0.0:
            used = self._pressure_pa
        if name != "time_scale" or not self._is_lockstep:
            self._say(
                f"the host's {name} is outside {low:g} to {high:g}",
                f": it is {value:g}, and {used:g} is used in its place",
            )
        return used

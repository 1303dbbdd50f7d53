"""Turns a reading into the model's inputs, each within its range."""

from collections.abc import Iterable, Iterator
from itertools import compress
from operator import le
from typing import Any, NamedTuple

from rtfuel.unit_registry import conversion
from rtfuel_interfaces.bridges.exchange import Reading
from rtfuel_interfaces.bridges.mapping import Input, Tables
from rtfuel_interfaces.bridges.notices import Notices
from rtfuel_interfaces.protocol import Message

_FLIGHT = ("static_pressure_pa", "nx", "ny", "nz", "time_scale")
_AIR = ("outside_temperature_k", "true_airspeed_m_s", "height_above_ground_m")
_STANDARD_DAY = {"static_pressure_pa": 101_325.0, "outside_temperature_k": 288.15}
"""For these, 0 is what a host reads where it has no such variable."""
_ROUNDING_SHARE = 1e-4


class Range(NamedTuple):
    low: float
    high: float
    dimension: str


def input_ranges(description: Message) -> dict[str, Range]:
    """The aircraft's numeric inputs, by dotted path."""
    ranges = {}
    for name, about in description["inputs"].items():
        for key in about.get("keys", [None]):
            path = name if key is None else f"{name}.{key}"
            ranges[path] = Range(about["low"], about["high"], about["dimension"])
    return ranges


def inputs_of_the_flight(tables: Tables) -> Iterator[str]:
    """Those that every reading sets, in one way or another, so that no mapping can."""
    yield from (*_FLIGHT, "pressure_altitude_m")
    yield from (
        f"{name}.{engine}" for name in ("fuel_flow_kg_s", "power") for engine in tables.engine
    )


def inputs_from_readings(tables: Tables) -> Iterator[str]:
    """With those that a reading sets unless the mapping does."""
    yield from (*inputs_of_the_flight(tables), *_AIR)
    yield from (f"shaft_speed.{engine}" for engine in tables.engine)


def input_unit(entry: Input, ranges: dict[str, Range]) -> tuple[float, float]:
    """Its factor and offset to SI."""
    if entry.unit is None:
        return 1.0, 0.0
    return conversion(entry.unit, (ranges[entry.input].dimension,))[:2]


class Inputs:
    """An input that a host may lack is sent from the first reading that has it."""

    def __init__(
        self, tables: Tables, description: Message, say: Notices, sent_before: Iterable[str]
    ) -> None:
        self._ranges, self._say = input_ranges(description), say
        self._is_lockstep = description.get("server", {}).get("mode") != "real_time"
        self._engines = [engine.index for engine in tables.engine.values()]
        self.mapped = {e.input: (e.source, *input_unit(e, self._ranges)) for e in tables.input}
        """Each input's variable in the host, with its factor and offset to SI."""
        always = [*_FLIGHT, *(f"fuel_flow_kg_s.{name}" for name in tables.engine)]
        shafts = [f"shaft_speed.{name}" for name in tables.engine]
        mapped = [entry.input for entry in tables.input]
        self._all_names = [*always, *_AIR, *shafts, *mapped]
        self._awaited = {
            at: name
            for at, name in enumerate([*always, *_AIR, *shafts])
            if name in self._ranges and name not in mapped
        }
        self._awaited |= dict(enumerate(mapped, len(self._all_names) - len(mapped)))
        self._unset_at_zero = set(shafts) - set(mapped)
        self._unset_at_zero |= {entry.input for entry in tables.input if not entry.at_start}
        self._unset_at_zero -= set(sent_before)
        self._is_sent = [False] * len(self._all_names)
        self._last: list[float] = []
        self.names: list[str] = []

    def values(self, reading: Reading) -> list[float]:
        """In the order of `names`, which this may lengthen."""
        found = [
            reading.static_pressure_pa,
            *reading.load_factor,
            reading.time_scale,
            *map(reading.demands_kg_s.get, self._engines),
            reading.outside_temperature_k,
            reading.true_airspeed_m_s,
            reading.height_above_ground_m,
            *map(reading.shaft_speeds.get, self._engines),
        ]
        for source, factor, offset in self.mapped.values():
            value = reading.sources.get(source)
            found.append(None if value is None else value * factor + offset)
        if self._awaited:
            self._begin_sending(found)
        sent: list[Any] = list(compress(found, self._is_sent))
        if None in sent or not (all(map(le, self._lows, sent)) and all(map(le, sent, self._highs))):
            sent = list(map(self._possible, self.names, sent, self._last))
        self._last = sent
        return sent

    @property
    def sent(self) -> dict[str, Range]:
        return {name: self._ranges[name] for name in self.names}

    @property
    def awaited(self) -> set[str]:
        return set(self._awaited.values())

    def _begin_sending(self, found: list[float | None]) -> None:
        for at, name in list(self._awaited.items()):
            if found[at] or (found[at] is not None and name not in self._unset_at_zero):
                del self._awaited[at]
                self._is_sent[at] = True
                last = _STANDARD_DAY | dict(zip(self.names, self._last, strict=True))
                self.names = list(compress(self._all_names, self._is_sent))
                self._lows, self._highs, _ = zip(
                    *map(self._ranges.__getitem__, self.names), strict=True
                )
                self._last = [last.get(n, self._ranges[n].low) for n in self.names]

    def _possible(self, name: str, value: float | None, last: float) -> float:
        low, high, _ = self._ranges[name]
        if value is None:
            return last
        if low <= value <= high:
            return value
        used = high if value > high else low
        if name in _STANDARD_DAY and not value > 0.0:
            used = last
        is_rounding = abs(value - used) < _ROUNDING_SHARE * (high - low)
        if not is_rounding and (name != "time_scale" or not self._is_lockstep):
            self._say(
                f"the host's {name} is outside {low:g} to {high:g}",
                f": it is {value:g}, and {used:g} is used in its place",
            )
        return used

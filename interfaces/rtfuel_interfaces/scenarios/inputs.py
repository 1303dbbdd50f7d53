"""An aircraft's inputs as scenarios and logs name them, all taken from its `describe`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rtfuel.toolkit.sides import side_of
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.conditions import dimension_in, matching, signals_of

EVERY_PART = "*"

_UNIT_ENDING = re.compile(r"_(?:kg_m3|kg_s|m3_s|m_s|kg|m3|pa|m|k|s|v)$")
_SHORTER_KEYS = {"pressure_altitude": "altitude"}
# What these mean to a scenario or a log, an aircraft's own number cannot change.
_TAKEN_KEYS = (
    "at",
    "after",
    "ramp",
    "above",
    "below",
    "load",
    "time",
    "fuel_used",
    "fuel_quantity",
)
# Of the inputs in one group, the one set last stands.
GROUPS = {
    "altitude": "ambient",
    "static_pressure": "ambient",
    "power": "demand",
    "fuel_flow": "demand",
}
_SIGNALS = {"fuel_temperature_k": "fuel.temperature_k", "fuel_flow_kg_s": "engines.{}.demand_kg_s"}
_APU = re.compile(r"(?<![a-z])apu(?![a-z])", re.IGNORECASE)
_SIDE_ORDER = {"left": 0, None: 1, "right": 2}


class Input(NamedTuple):
    key: str
    """In a scenario: its name without the unit."""
    name: str
    part: str | None
    """The engine, bus or number, for an input that is a map."""
    dimension: str
    low: float
    high: float
    signal: str | None
    """Where to read its present value."""

    @property
    def label(self) -> str:
        return f"{self.key}.{self.part}" if self.part else self.key

    @property
    def channel(self) -> tuple[str, str | None]:
        return GROUPS.get(self.key, self.key), self.part

    @property
    def dimensions(self) -> tuple[str, ...]:
        """A flow of fuel may be given by volume."""
        return (
            (self.dimension, "volume_flow") if self.dimension == "mass_flow" else (self.dimension,)
        )


class Inputs:
    def __init__(self, description: Message) -> None:
        self._components = description["components"]
        self.by_key: dict[str, dict[str | None, Input]] = {}
        for entry in _inputs_of(description):
            self.by_key.setdefault(entry.key, {})[entry.part] = entry
        self.engines = _numbered_engines(description)
        """In the order of their numbers, without an APU."""

    def key_for(self, name: str) -> str:
        """An input may go by its whole name too."""
        keys = (
            e.key for entries in self.by_key.values() for e in entries.values() if e.name == name
        )
        return name if name in self.by_key else next(keys, name)

    def for_all(self, key: str) -> list[Input]:
        """Those that one value sets. It is not meant for an APU, or for an AC bus beside DC."""
        entries = self.by_key[key]
        if self.is_by_engine(key) and self.engines:
            return [entries[engine] for engine in self.engines if engine in entries]
        direct = [entry for entry in entries.values() if not self.part_of(entry).get("alternating")]
        return direct or list(entries.values())

    def part_of(self, entry: Input) -> Message:
        part: Message = self._components.get(entry.part, {})
        return part

    def named(self, key: str, pattern: str) -> list[Input]:
        entries = self.by_key[key]
        if pattern == EVERY_PART:
            return self.for_all(key)
        parts = [part for part in entries if part]
        return [entries[part] for part in matching(key, self._kind(key), pattern, parts)]

    def is_by_engine(self, key: str) -> bool:
        return self._kind(key) == "engine"

    def _kind(self, key: str) -> str:
        return str(self._components.get(next(iter(self.by_key[key])), {}).get("kind", "name"))


def names_of(kind: str, description: Message) -> list[str]:
    return [name for name, part in description["components"].items() if part["kind"] == kind]


def _inputs_of(description: Message) -> Iterator[Input]:
    signals = signals_of(description)
    taken = {*_TAKEN_KEYS, *description["inputs"]}
    for name, described in description["inputs"].items():
        key = _UNIT_ENDING.sub("", name)
        key = _SHORTER_KEYS.get(key, key)
        taken.add(key := name if key in taken else key)
        for part in described.get("keys", [None]):
            path = f"{name}.{part}" if part else name
            entry = described | described.get("by_key", {}).get(part, {})
            places = [_SIGNALS.get(name, "").format(part), f"inputs.{path}", path, f"{path}.value"]
            places += [f"engines.{part}.{name}", f"buses.{part}.{name.removeprefix('bus_')}"]
            signal = next((place for place in places if place in signals), None)
            dimension = entry["dimension"]
            if dimension == "ratio":  # a number's own name may end in its unit
                dimension = dimension_in(signals, signal or path)
            low, high = entry["low"], entry["high"]
            yield Input(key, name, part, dimension, low, high, signal)


def _numbered_engines(description: Message) -> list[str]:
    """By the numbers in their names if all have one, and else from left to right."""
    parts = description["components"]
    engines = [
        name
        for name in names_of("engine", description)
        if not (parts[name].get("apu") or _APU.search(name))
    ]
    numbers = {name: re.findall(r"\d{1,3}", name) for name in engines}
    if all(numbers.values()) and not any(map(side_of, engines)):
        return sorted(engines, key=lambda name: int(numbers[name][-1]))

    def place(name: str) -> tuple[int, float]:
        inlet_m = description["nodes"].get(parts[name]["nodes"][0], (0.0, 0.0, 0.0))
        return _SIDE_ORDER[side_of(name)], inlet_m[1]

    return sorted(engines, key=place)

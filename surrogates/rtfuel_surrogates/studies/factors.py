"""What sets an operating point. Commands, study files and test data share these names."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from rtfuel import units
from rtfuel.description.aircraft import Aircraft, system_of
from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.fuels import FUELS, fuel_among
from rtfuel.kernel.state import INPUTS
from rtfuel.numerals import split_quantity
from rtfuel.parts.bus import Bus
from rtfuel.parts.engine.engine import Engine
from rtfuel.runtime.values import name_in
from rtfuel.toolkit.component import faults_of, positions_of

TEXT = "text"
CONFIGURATIONS = ("normal", "accumulator", "gravity")
FILTER_STATES = ("clean", "blocked")

Value = float | str


class Kind(NamedTuple):
    dimensions: tuple[str, ...]
    low: float = 0.0
    high: float = 1.0
    each: str = ""
    """The kind of component that may have a value of its own, as in `flow.engine_left`."""


KINDS = {
    "variant": Kind((TEXT,)),
    "fuel": Kind((TEXT,)),
    "configuration": Kind((TEXT,)),
    "filter": Kind((TEXT,), each="filter"),
    "temperature": Kind(("temperature",), 100.0, 700.0),
    "outside_temperature": Kind(("temperature",), *INPUTS["outside_temperature_k"].limits),
    "altitude": Kind(("length",), *INPUTS["pressure_altitude_m"].limits),
    "ambient_pressure": Kind(("absolute_pressure",), *INPUTS["static_pressure_pa"].limits),
    "flow": Kind(("mass_flow", "volume_flow"), *Engine.inputs["fuel_flow_kg_s"].limits, "engine"),
    "power": Kind(("ratio",), each="engine"),
    "bleed_pressure": Kind(
        ("absolute_pressure",), *Engine.inputs["bleed_pressure_pa"].limits, "engine"
    ),
    "true_airspeed": Kind(("speed",), *INPUTS["true_airspeed_m_s"].limits),
    "bus_voltage": Kind(("voltage",), *Bus.inputs["bus_voltage_v"].limits, "bus"),
    "level": Kind(("ratio", "volume", "mass"), 0.0, 1e9, "tank"),
    "accumulator_level": Kind(("ratio",), each="accumulator"),
    **{axis: Kind(("load_factor",), *INPUTS[axis].limits) for axis in ("nx", "ny", "nz")},
    "set": Kind((TEXT,)),
    "fail": Kind(("ratio",)),
}
_SAME_AS = {"ambient_pressure": "altitude", "power": "flow"}
# The SI unit that ends a key, and the unit in which a bare SI number is shown.
_UNITS = {
    "temperature": ("_k", "degC"),
    "length": ("_m", "m"),
    "absolute_pressure": ("_pa", "kPa"),
    "mass_flow": ("_kg_s", "kg/h"),
    "volume_flow": ("_m3_s", "L/h"),
    "volume": ("_m3", "L"),
    "mass": ("_kg", "kg"),
    "speed": ("_m_s", "m/s"),
    "voltage": ("_v", "V"),
    "ratio": ("", "%"),
}


class Factor(NamedTuple):
    kind: str
    target: str = ""
    """A component's name, or "component.fault" for `fail`. Empty means every one."""
    dimension: str = TEXT
    unit: str = ""
    """As the user typed it, for display."""

    @property
    def name(self) -> str:
        return f"{self.kind}.{self.target}" if self.target else self.kind

    @property
    def meaning(self) -> tuple[str, str]:
        """The same for two ways to say one thing."""
        return _SAME_AS.get(self.kind, self.kind), self.target

    @property
    def key(self) -> str:
        """Its name in CSV and JSON, ending in its SI unit."""
        return self.name + _UNITS.get(self.dimension, ("", ""))[0]

    @property
    def shown_unit(self) -> str:
        return re.sub("^deg ?(?=[CF]$)", "°", self.unit, flags=re.IGNORECASE)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.shown_unit})" if self.unit else self.name

    def shown_in(self, unit: str) -> "Factor":
        return self._replace(unit=unit) if unit and self.unit else self

    def shown(self, si_value: float) -> float:
        return units.to_unit(si_value, self.unit) if self.unit else si_value

    def text(self, value: Value) -> str:
        if isinstance(value, str):
            return value
        size = round(self.shown(value), 9) + 0.0
        digits = f"{size:,.0f}" if abs(size) >= 1000.0 else f"{size:.4g}"
        return f"{digits} {self.shown_unit}".rstrip()


Point = dict[Factor, Value]


class Vocabulary:
    """The factors of one aircraft, and the values that each may take."""

    def __init__(self, aircraft: Aircraft) -> None:
        system = system_of(aircraft)
        self._fuels = FUELS | system.fuel
        self._choices: dict[str, Iterable[str]] = {
            "variant": aircraft.variants,
            "configuration": [
                name for name in CONFIGURATIONS if system.accumulator or name != "accumulator"
            ],
        }
        self.names = dict.fromkeys(name for name in KINDS if name not in ("set", "fail"))
        for name, kind in KINDS.items():
            self.names |= dict.fromkeys(f"{name}.{part}" for part in getattr(system, kind.each, ()))
        for name, part in system.components.items():
            self.names |= dict.fromkeys(f"fail.{name}.{fault}" for fault in faults_of(type(part)))
            if positions := positions_of(part):
                self.names[f"set.{name}"] = None
                self._choices[f"set.{name}"] = positions

    def kind_of(self, name: object, field: str) -> Kind:
        if not isinstance(name, str) or name not in self.names:
            raise unknown_name(field, "factor", name, self.names)
        return KINDS[name.partition(".")[0]]

    def parse(self, name: str, typed: object, field: str) -> tuple[Factor, Value]:
        """A value as typed: a name, text with a unit, or a bare number in SI."""
        dimensions = self.kind_of(name, field).dimensions
        if dimensions == (TEXT,):
            return self.checked(name, typed, TEXT, field)
        if name.startswith("fail.") and isinstance(typed, bool):
            typed = float(typed)
        size, dimension = units.parse_any(typed, dimensions, field)
        factor, value = self.checked(name, size, dimension, field, typed)
        unit = split_quantity(typed)[1] if isinstance(typed, str) else ""
        return factor.shown_in(unit), value

    def checked(
        self, name: str, value: object, dimension: str, field: str, typed: object = None
    ) -> tuple[Factor, Value]:
        """A value that is already in SI."""
        kind = self.kind_of(name, field)
        kind_name, _, target = name.partition(".")
        factor = Factor(kind_name, target, dimension, _UNITS.get(dimension, ("", ""))[1])
        if not isinstance(value, float) or dimension == TEXT:
            return factor, self._choice(factor, value, field)
        high = 1.0 if dimension == "ratio" else kind.high
        if not kind.low <= value <= high:
            given = factor.text(value) if typed is None else quoted(typed)
            span = f"{factor.text(kind.low)} to {factor.text(high)}"
            raise InputError(f"{field}: must be from {span}, not {given}; check the unit")
        return factor, value

    def _choice(self, factor: Factor, value: object, field: str) -> str:
        if factor.kind == "fuel":
            fuel = fuel_among(self._fuels, value, field)
            return next(name for name, known in self._fuels.items() if known is fuel)
        if factor.kind == "filter":
            choices, what = list(FILTER_STATES), "filter state"
        else:
            choices = list(self._choices[factor.name])
            what = f"position of {factor.target}" if factor.target else factor.kind
        if isinstance(value, str) and value not in choices and value.lower() in choices:
            return value.lower()
        return name_in(field, what, value, choices)


def check_distinct(fields: Iterable[tuple[str, Factor]]) -> None:
    """Refuse a factor that is given twice, in either of its forms."""
    seen: dict[tuple[str, str], str] = {}
    for field, factor in fields:
        if factor.meaning in seen:
            raise InputError(f"{field}: sets the same thing as {seen[factor.meaning]}; keep one")
        seen[factor.meaning] = field


def describe(point: Mapping[Factor, Value]) -> str:
    return ", ".join(f"{factor.name} {factor.text(value)}" for factor, value in point.items())

"""The limits that raise cautions in flight, and that studies measure margins against."""

from typing import Annotated, NamedTuple

from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema

from rtfuel import units
from rtfuel.files.toml import Section
from rtfuel.toolkit.fields import Delay, Drop, Level, Name, Share

# How the cautions end that exist only while their limit is given.
LIMITED_CAUTIONS = (
    *("under_pressure", "over_pressure", "vapor_margin", "vapor_liquid_ratio"),
    *("short_term_vapor_liquid_ratio", "low", "low_fuel", "imbalance", "negative_g_time"),
)


class Amount(NamedTuple):
    value: float
    is_mass: bool


def _amount(value: object) -> Amount:
    size, dimension = units.parse_any(value, ("volume", "mass"))
    if size < 0.0:
        raise ValueError("must not be negative")
    return Amount(size, dimension == "mass")


def _written(amount: Amount) -> float | str:
    return f"{amount.value!r} kg" if amount.is_mass else amount.value


MassOrVolume = Annotated[
    Amount,
    PlainValidator(_amount),
    PlainSerializer(_written),
    WithJsonSchema({"type": ["number", "string"], "examples": ["20 L", "750 kg"]}),
]
_Ratio = Annotated[units.Ratio, Field(gt=0.0, lt=100.0)]


class Limits(Section):
    """Each limit that is given raises its caution, and counts the time spent beyond it."""

    min_inlet_pressure: Level | None = None
    """At each engine inlet. Raises `ENGINE.under_pressure`."""
    max_inlet_pressure: Level | None = None
    """At each engine inlet. Raises `ENGINE.over_pressure`."""
    min_vapor_margin: Drop | None = None
    """Of each engine inlet above true vapor pressure. Raises `ENGINE.vapor_margin`."""
    max_vapor_liquid_ratio: _Ratio | None = None
    """By volume, for continuous use. Raises `ENGINE.vapor_liquid_ratio`."""
    max_short_term_vapor_liquid_ratio: _Ratio | None = None
    """By volume, for limited hours. Raises `ENGINE.short_term_vapor_liquid_ratio`."""
    inlet_delay: Delay = 0.5
    """How long an inlet must be beyond one of the limits above before its caution shows."""
    max_negative_g_time: Delay | None = None
    """In one spell. Raises `negative_g_time`."""
    low_accumulator: Share | None = None
    """As a share of its capacity. Raises `ACCUMULATOR.low`."""
    low_fuel: dict[Name, MassOrVolume] = Field(default={})
    """For each tank named, a volume or a mass on its gauge. Raises `TANK.low_fuel`."""
    low_fuel_delay: Delay = 0.0
    """How long the gauge must read low before the caution shows."""
    max_imbalance: Annotated[units.Mass, Field(gt=0.0)] | None = None
    """Between the gauges of the tanks named `left` and `right`. Raises `imbalance`."""

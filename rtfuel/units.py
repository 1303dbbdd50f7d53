"""Quantities as people type them ("300 pph", "14.7 psia"), turned into floats in SI."""

import math
from collections.abc import Sequence
from functools import partial
from numbers import Real
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, WithJsonSchema

from rtfuel.errors import InputError, quoted
from rtfuel.numerals import split_quantity
from rtfuel.unit_registry import DIMENSIONS, conversion, find_unit

PRESSURE_LEVEL = ("absolute_pressure", "gauge_pressure")


class Pressure(NamedTuple):
    """A pressure level, measured from vacuum or, if `gauge`, from the ambient air."""

    pa: float
    gauge: bool

    def absolute_pa(self, ambient_pa: float) -> float:
        return self.pa + ambient_pa if self.gauge else self.pa


def parse_quantity(value: object, dimension: str, field: str = "") -> float:
    """Text with a unit, or a bare number that is already in SI, as a finite float in SI."""
    return parse_any(value, (dimension,), field)[0]


def parse_pressure(value: object, field: str = "") -> Pressure:
    """A pressure level. Plain "psi" is refused; Pa, bar, inHg and bare numbers are absolute."""
    if isinstance(value, Pressure):
        return value
    pa, dimension = parse_any(value, PRESSURE_LEVEL, field)
    return Pressure(pa, dimension == "gauge_pressure")


def parse_any(value: object, dimensions: Sequence[str], field: str = "") -> tuple[float, str]:
    """The value in SI and the first of `dimensions` that its unit fits, such as a kind of flow."""
    try:
        si_value, dimension = _to_si(value, tuple(dimensions))
        if problem := impossible(si_value, dimension):
            raise InputError(f"{quoted(value)} {problem}")
    except InputError as error:
        raise InputError(f"{field}: {error}" if field else str(error), error.code) from None
    return si_value, dimension


def impossible(si_value: float, dimension: str) -> str:
    """Why no quantity of this dimension can have this value, or "" if one can."""
    if not math.isfinite(si_value):
        return "is not a finite number"
    if dimension == "temperature" and si_value <= 0.0:
        return "is not above absolute zero"
    if dimension == "absolute_pressure" and si_value < 0.0:
        return "is below vacuum; an absolute pressure cannot be negative"
    return ""


def to_unit(si_value: float, unit: str) -> float:
    """An SI value in another unit. "degF" is a temperature, "delta_degF" a difference."""
    found = find_unit(unit)
    return (si_value - found.offset) / found.factor


def from_unit(value: float, unit: str) -> float:
    """The inverse of `to_unit`."""
    found = find_unit(unit)
    return value * found.factor + found.offset


def _to_si(value: object, dimensions: tuple[str, ...]) -> tuple[float, str]:
    if isinstance(value, str):
        number, unit = split_quantity(value)
        if unit or "ratio" in dimensions:
            factor, offset, dimension = conversion(unit, dimensions)
            return number * factor + offset, dimension
        if number == 0.0 and dimensions[0] not in ("temperature", *PRESSURE_LEVEL):
            return 0.0, dimensions[0]
        example = f"{value.strip()} {DIMENSIONS[dimensions[0]].example}"
        raise InputError(f"{quoted(value)} needs a unit, as in {quoted(example)}")
    if isinstance(value, bool) or not isinstance(value, Real):
        example = f"2 {DIMENSIONS[dimensions[0]].example}"
        raise InputError(
            f"expected a quantity such as {example!r}, not {quoted(value)}", "bad_type"
        )
    try:
        return float(value), dimensions[0]
    except OverflowError:
        return math.inf, dimensions[0]


def _plain_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"expected a number, not {quoted(value)}", "bad_type")
    return parse_quantity(value, "ratio")


def _written(pressure: Pressure) -> float | str:
    return f"{pressure.pa!r} Pa gauge" if pressure.gauge else pressure.pa


def in_si(dimension: str) -> BeforeValidator:
    """For any other dimension: `Annotated[float, in_si("current"), schema("current")]`."""
    return BeforeValidator(partial(parse_quantity, dimension=dimension))


def schema(dimension: str) -> WithJsonSchema:
    example = f"2 {DIMENSIONS[dimension].example}"
    return WithJsonSchema(
        {"type": ["number", "string"], "x-dimension": dimension, "examples": [example]}
    )


Length = Annotated[float, in_si("length"), schema("length")]
Area = Annotated[float, in_si("area"), schema("area")]
Volume = Annotated[float, in_si("volume"), schema("volume")]
Mass = Annotated[float, in_si("mass"), schema("mass")]
Duration = Annotated[float, in_si("time"), schema("time")]
Speed = Annotated[float, in_si("speed"), schema("speed")]
Power = Annotated[float, in_si("power"), schema("power")]
Temperature = Annotated[float, in_si("temperature"), schema("temperature")]
TemperatureDifference = Annotated[
    float, in_si("temperature_difference"), schema("temperature_difference")
]
PressureDifference = Annotated[float, in_si("pressure_difference"), schema("pressure_difference")]
AbsolutePressure = Annotated[float, in_si("absolute_pressure"), schema("absolute_pressure")]
Stress = Annotated[float, in_si("pressure"), schema("pressure")]  # a modulus, a Reid pressure
VolumeFlow = Annotated[float, in_si("volume_flow"), schema("volume_flow")]
MassFlow = Annotated[float, in_si("mass_flow"), schema("mass_flow")]
Density = Annotated[float, in_si("density"), schema("density")]
Viscosity = Annotated[float, in_si("kinematic_viscosity"), schema("kinematic_viscosity")]
Ratio = Annotated[float, in_si("ratio"), schema("ratio")]
Number = Annotated[float, BeforeValidator(_plain_number)]  # unlike float, refuses true and "1"
PressureLevel = Annotated[
    Pressure,
    PlainValidator(lambda value: parse_pressure(value)),
    PlainSerializer(_written),
    WithJsonSchema(
        {"type": ["number", "string"], "x-dimension": "pressure_level", "examples": ["50 psig"]}
    ),
]

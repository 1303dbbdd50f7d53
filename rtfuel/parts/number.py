"""Numbers that the host or the crew sets, for rules and lamps to read."""

from collections.abc import Iterator
from typing import Annotated, Any, NamedTuple, Self

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema, model_validator

from rtfuel import units
from rtfuel.kernel.declarations import SIGNED, Input, Signal
from rtfuel.kernel.tables import table
from rtfuel.signals import ENDINGS, dimension_of
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Flag, Label
from rtfuel.toolkit.header import Header

_LARGEST = 1e12
_ENDING_FOR = {dimension: end for end, (dimension, _) in ENDINGS.items() if end.startswith("_")}


class Measure(NamedTuple):
    """A number's name says what it measures, and is not known while its keys are read."""

    si: float
    dimension: str | None = None


def _measure(value: object) -> Measure:
    si, dimension = units.parse_any(value, ("ratio", *_ENDING_FOR, "absolute_pressure"))
    if abs(si) > _LARGEST:
        raise ValueError(f"must be within {_LARGEST:g} of zero")
    dimension = dimension.replace("absolute_pressure", "pressure_difference")
    return Measure(si, None if dimension == "ratio" else dimension)


def _written(measure: Measure) -> float | str:
    si, dimension = measure
    return f"{si!r} {ENDINGS[_ENDING_FOR[dimension]][1]}" if dimension else si


_Measure = Annotated[
    Measure,
    PlainValidator(_measure),
    PlainSerializer(_written),
    WithJsonSchema({"type": ["number", "string"], "examples": ["900 kg"]}),
]


class Number(Component):
    """A number from the host or a dial, such as `[number.bingo_kg]`. Its name ends in its SI unit,
    if it has one. It is an input of that name, and the signal `inputs.NAME`."""

    kind = "number"
    variables = {"numbers": table(value=Signal("A number from the host or the crew.", SIGNED))}

    normal: _Measure
    """Its value after a reset."""
    low: _Measure | None = None
    """The least that it can be set to."""
    high: _Measure | None = None
    """The most."""
    label: Label = ""
    """For displays. The default is its name."""
    crew: Flag = False
    """Whether the crew sets it, on a dial in the cockpit."""

    @property
    def limits(self) -> tuple[float, float]:
        return self.low.si if self.low else -_LARGEST, self.high.si if self.high else _LARGEST

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.limits[0] <= self.normal.si <= self.limits[1]:
            raise ValueError("normal must lie between low and high")
        return self

    def problems(self, name: str, system: Header) -> Iterator[str]:
        for key in ("normal", "low", "high"):
            _, dimension = getattr(self, key) or Measure(0.0)
            if dimension not in (None, dimension_of(name)):
                what = dimension.removesuffix("_difference").replace("_", " ")
                yield (
                    f"number.{name}.{key}: is a {what}, so the number's name must end in "
                    f"{_ENDING_FOR[dimension]}"
                )

    def as_input(self, name: str) -> Input:
        text = self.label or name.replace("_", " ")
        return Input(f"{text}.", "numbers", "value", *self.limits, self.normal.si, row=name)

    def details(self) -> dict[str, Any]:
        return {"label": self.label}

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add("numbers", name)

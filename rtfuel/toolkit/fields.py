"""The kinds of value that the tables of an aircraft file share."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, ValidationInfo

from rtfuel import units
from rtfuel.errors import InputError, quoted
from rtfuel.files.columns import Column
from rtfuel.toolkit.curve_files import MAX_CURVE_POINTS as MAX_CURVE_POINTS
from rtfuel.toolkit.curve_files import CurveFiles

MAX_NAME_LENGTH = 64
MAX_POSITIONS = 16

Position = tuple[float, float, float]

_NAME = re.compile(r"\w[\w-]*")


def _checked_name(name: str) -> str:
    if len(name) > MAX_NAME_LENGTH or not _NAME.fullmatch(name):
        allowed = f"up to {MAX_NAME_LENGTH} letters, digits, _ and -"
        raise ValueError(f"{quoted(name)} is not a name: use {allowed}")
    return name


def within(low: float, high: float, limits: str) -> AfterValidator:
    """A range far wider than any aircraft needs, which catches a missing or mistaken unit."""

    def check(value: Any) -> Any:
        size = value.pa if isinstance(value, units.Pressure) else value
        if not low <= size <= high:
            raise ValueError(f"must be from {limits}, not {size:g} in SI units; check the unit")
        return value

    return AfterValidator(check)


def or_csv_file(*columns: Column) -> BeforeValidator:
    """Rows in place, or the name of a CSV file in the validation context's `folder`."""

    def read(value: object, info: ValidationInfo) -> object:
        if not isinstance(value, str):
            return value
        if not info.context or info.context.get("folder") is None:
            raise InputError("only an aircraft file can name a CSV file; give the rows here")
        files = CurveFiles(info.context["folder"], info.context.get("density_kg_m3"))
        return info.context.setdefault("curve_files", files).rows(value, columns)

    return BeforeValidator(read, json_schema_input_type=str | list[Sequence[float | str]])


_Item = TypeVar("_Item")
# One item may stand for the tuple, and is written out alone.
OneOrSeveral = Annotated[
    tuple[_Item, ...],
    Field(max_length=100),
    BeforeValidator(
        lambda value: [value] if isinstance(value, str) else value,
        json_schema_input_type=str | list[str],
    ),
    PlainSerializer(lambda items: items[0] if len(items) == 1 else list(items)),
]
Name = Annotated[str, AfterValidator(_checked_name)]
Label = Annotated[str, Field(max_length=60)]
Coordinate = Annotated[units.Length, within(-1e4, 1e4, "-10 to 10 km")]
Point = tuple[Coordinate, Coordinate, Coordinate]
Size = Annotated[units.Length, within(1e-3, 1e3, "1 mm to 1 km")]
Bore = Annotated[units.Length, within(1e-4, 2.0, "0.1 mm to 2 m")]
Capacity = Annotated[units.Volume, within(1e-6, 1e6, "1 mL to 1,000,000 m3")]
Contents = Annotated[units.Volume, within(0.0, 1e6, "0 to 1,000,000 m3")]
LossCoefficient = Annotated[units.Number, Field(ge=0.0, le=1e6)]
Drop = Annotated[units.PressureDifference, within(0.0, 1e7, "0 to 10 MPa")]
Level = Annotated[units.PressureLevel, within(-1e5, 1e7, "vacuum to 10 MPa")]
Delay = Annotated[units.Duration, within(0.0, 1e6, "0 to 1,000,000 s")]
Share = Annotated[units.Ratio, Field(ge=0.0, le=1.0)]
Flag = Annotated[bool, Field(strict=True)]

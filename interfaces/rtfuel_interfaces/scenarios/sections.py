"""The tables of a scenario file, checked as far as they can be without the aircraft."""

import re
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, ConfigDict, Field, PlainValidator, StrictInt, model_validator

from rtfuel import units
from rtfuel.errors import quoted
from rtfuel.files.toml import Section
from rtfuel.toolkit.fields import Flag, Share, within

FORMAT = "rtfuel-scenario"
MAX_DURATION_S = 48 * 3600.0
MAX_ENTRIES = 5000

_SPAN = re.compile(r"(\d{1,9})(?: ?[-–] ?(\d{1,9}))?")


class Amount(NamedTuple):
    value: float
    dimension: str


def _amount(value: object) -> Amount:
    return Amount(*units.parse_any(value, ("volume", "mass", "ratio")))


def _level(value: object) -> float | str:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f'expected a number or a quantity such as "20 psia", not {quoted(value)}')
    return value


_Time = Annotated[units.Duration, within(0.0, MAX_DURATION_S, "0 to 48 h")]
_Contents = dict[str, Annotated[Amount, PlainValidator(_amount)]]
_Level = Annotated[float | str, PlainValidator(_level)]  # its unit depends on the signal


class Initial(Section):
    start: str | None = None
    variant: str | None = None
    fuel: str | None = None
    fuel_temperature: units.Temperature | None = None
    tanks: _Contents = Field(default={})
    seed: Annotated[StrictInt, Field(ge=0, lt=2**64)] = 0


class ProfilePoint(Section):
    """Its other keys are inputs, which only the aircraft can tell from mistakes."""

    model_config = ConfigDict(extra="allow")

    at: _Time = 0.0
    ramp: _Time = 0.0
    positions: dict[str, str] = Field({}, alias="set")

    @property
    def inputs(self) -> dict[str, object]:
        return self.model_extra or {}


class RecorderColumn(Section):
    heading: str | None = None
    unit: str = ""
    scale: units.Number = 1.0
    offset: units.Number = 0.0


def _by_heading(value: object) -> object:
    return None if value is False else {"heading": value} if isinstance(value, str) else value


def _lines(value: object) -> list[range]:
    """A count of lines at the top, or a list of line numbers and spans such as "5-9"."""
    if type(value) is int and value >= 0:
        return [range(1, value + 1)]
    spans = [_SPAN.fullmatch(str(item)) for item in value] if isinstance(value, list) else [None]
    if len(spans) > MAX_ENTRIES or not all(spans):
        raise ValueError('expected a number of lines, or a list of lines such as [2, "5-9"]')
    return [range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span]


class Recorder(Section):
    file: str
    skip_rows: Annotated[list[Any], PlainValidator(_lines)] = Field(default=[])
    columns: dict[str, Annotated[RecorderColumn | None, BeforeValidator(_by_heading)]] = Field(
        default={}
    )


class Watching(Section):
    signal: str | None = None
    below: _Level | None = None
    above: _Level | None = None
    is_true: Flag | None = Field(None, alias="is")

    @model_validator(mode="after")
    def _check_test(self) -> Self:
        tests = (self.below is not None or self.above is not None) + (self.is_true is not None)
        if tests != (self.signal is not None):
            raise ValueError("signal goes with below and/or above, or with is")
        return self


class Triggered(Watching):
    at: _Time = 0.0
    after: _Time = 0.0

    @model_validator(mode="after")
    def _check_delay(self) -> Self:
        if self.after and self.signal is None:
            raise ValueError("after counts from a signal's crossing; for a time, use at")
        return self


class Fault(Triggered):
    target: str
    fault: str
    severity: Share | None = None
    ramp: _Time = 0.0

    @model_validator(mode="after")
    def _check_trigger(self) -> Self:
        if self.at and self.signal is not None:
            raise ValueError("give at or signal, not both")
        return self


class Clearing(Section):
    target: str | None = None
    fault: str | None = None


class Action(Triggered, ProfilePoint):
    note: str = ""
    load: _Contents = Field(default={})
    clear: Clearing | None = None

    @model_validator(mode="after")
    def _check_effect(self) -> Self:
        if not {*self.model_fields_set, *self.inputs} - {"note", "ramp", *Triggered.model_fields}:
            raise ValueError("does nothing; give set, load, clear or an input such as power")
        return self


class Expectation(Watching):
    note: str = ""
    signal: str
    minus: str | None = None
    at: _Time | None = None
    start: _Time | None = Field(None, alias="from")
    to: _Time | None = None
    by: _Time | None = None

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        ends = [end for end in (self.at, self.to, self.by) if end is not None]
        if len(ends) > 1 or (self.at is not None and self.start is not None):
            raise ValueError("give at; or from and to; or from and by")
        if ends and ends[0] < (self.start or 0.0):
            raise ValueError("it ends before from")
        return self


class Tables(Section):
    format: str
    version: int
    title: str = ""
    notes: str = ""
    aircraft: str
    duration: _Time | None = None
    rate: Annotated[float, units.in_si("frequency")] = 120.0
    initial: Initial = Initial()
    recorder: Recorder | None = None
    profile: list[ProfilePoint] = Field(default=[], max_length=MAX_ENTRIES)
    fault: list[Fault] = Field(default=[], max_length=MAX_ENTRIES)
    action: list[Action] = Field(default=[], max_length=MAX_ENTRIES)
    expect: list[Expectation] = Field(default=[], max_length=MAX_ENTRIES)
    tolerances: dict[str, _Level] = Field(default={}, max_length=MAX_ENTRIES)

"""One test in a rule."""

import math
from typing import NamedTuple, Self

from pydantic import Field, FieldSerializationInfo, StrictFloat, field_serializer, model_validator

from rtfuel.signals import parse_difference, parse_level
from rtfuel.toolkit.cautions import Term, Test, above_ambient
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Keyed, positions_of
from rtfuel.toolkit.fields import Flag, Name


class Range(NamedTuple):
    low: float
    high: float
    hysteresis: float
    is_gauge: bool


class Condition(Keyed):
    """A test in a rule: `signal` with `below`, `above` or `is`; or `target` with `position`."""

    signal: str | None = None
    """A value, such as `tanks.centre.mass_kg`, `inputs.nz` or `rules.NAME.active_s`."""
    minus: str | None = None
    """A second signal, to test the difference."""
    below: StrictFloat | str | None = None
    """Met below this value, in the signal's kind of unit."""
    above: StrictFloat | str | None = None
    """Met above this value. With `below` too, it is met between the two."""
    hysteresis: StrictFloat | str = 0.0
    """Once met, it stays met this much further."""
    is_true: Flag | None = Field(None, alias="is")
    """Met while a true-or-false signal has this value."""
    target: Name | None = None
    """A pump, valve, selector, bus or switch."""
    position: Name | None = None
    """Met while the crew has `target` in this position."""
    negated: Flag = Field(False, alias="not")
    """Turns the test round."""

    @property
    def range(self) -> Range:
        """Where a signal meets the condition."""
        if self.is_true is not None or self.signal is None:
            if self.minus or self.hysteresis:
                raise ValueError("minus and hysteresis go with below or above")
            return Range(*((0.5, math.inf) if self.is_true else (-math.inf, 0.5)), 0.0, False)
        ends, datums = [], set()
        for key, value, default in (
            ("above", self.above, -math.inf),
            ("below", self.below, math.inf),
        ):
            if value is None:
                ends.append(default)
            elif self.minus:
                ends.append(parse_difference(self.signal, value, key))
            else:
                level, is_gauge = parse_level(self.signal, value, key)
                ends.append(level)
                datums.add(is_gauge)
        hysteresis = parse_difference(self.signal, self.hysteresis, "hysteresis")
        if len(datums) > 1:
            raise ValueError("above and below must both be absolute, or both gauge")
        if ends[0] >= ends[1] or hysteresis < 0.0:
            raise ValueError("above must be less than below, and hysteresis not negative")
        return Range(ends[0], ends[1], hysteresis, True in datums)

    @model_validator(mode="after")
    def _check(self) -> Self:
        tests = (self.below is not None or self.above is not None) + (self.is_true is not None)
        on_signal = self.signal and tests == 1 and not (self.target or self.position)
        on_switch = self.target and self.position and not (self.signal or self.minus or tests)
        if not (on_signal or on_switch):
            raise ValueError("give signal with below, above or is; or give target with position")
        _ = self.range
        return self

    @field_serializer("below", "above", "hysteresis")
    def _in_si(self, value: float | str | None, info: FieldSerializationInfo) -> float | str | None:
        if not isinstance(value, str):
            return value
        low, high, hysteresis, is_gauge = self.range
        if info.field_name == "hysteresis":
            return hysteresis
        level = high if info.field_name == "below" else low
        return f"{level!r} Pa gauge" if is_gauge else level

    def test(self, circuit: Circuit) -> Test:
        if self.signal is None:
            part = circuit.system.components[self.target or ""]
            number = positions_of(part).index(self.position or "")
            selected = Term("controls", self.target, "selected")
            return Test([selected], number - 0.5, number + 0.5, negated=self.negated)
        terms = [circuit.signals[self.signal]]
        if self.minus:
            terms.append(circuit.signals[self.minus]._replace(weight=-1.0))
        low, high, hysteresis, is_gauge = self.range
        return Test(above_ambient(terms, is_gauge), low, high, hysteresis, self.negated)

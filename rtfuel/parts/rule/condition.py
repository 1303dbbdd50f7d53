"""One test in a rule, a lamp or a budget."""

import math
from typing import Annotated, NamedTuple, Self

from pydantic import Field, FieldSerializationInfo, StrictFloat, field_serializer, model_validator

from rtfuel import units
from rtfuel.fuels import FUELS, fuel_among
from rtfuel.signals import parse_difference, parse_level
from rtfuel.toolkit.cautions import Term, Test, above_ambient
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Keyed, positions_of
from rtfuel.toolkit.fields import MAX_POSITIONS, Flag, Name, OneOrSeveral

SIGNAL_KEYS = ("signal", "plus", "minus", "sum")

_Weight = Annotated[units.Number, Field(ge=-1e9, le=1e9)]
_ARRIVED = 1e-9


class Range(NamedTuple):
    low: float
    high: float
    hysteresis: float
    is_gauge: bool


class Condition(Keyed):
    """A test: `signal` or `sum` with `below`, `above` or `is`; `target` with `position`,
    `commanded` or `disagrees`; or `fuel`."""

    signal: str | None = None
    """A value, such as `tanks.centre.mass_kg`, `inputs.nz` or `rules.NAME.active_s`."""
    plus: OneOrSeveral[str] = ()
    """Signals to add to it."""
    minus: OneOrSeveral[str] = ()
    """Signals to take from it."""
    weights: Annotated[dict[str, _Weight], Field(max_length=100)] = Field({}, alias="sum")
    """In place of `signal`, signals in quotes with their weights. The first gives the unit."""
    absolute: Flag = False
    """Test the size of the result, whatever its sign."""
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
    commanded: Name | None = None
    """Met while `target` is told to be in this position, by the crew or by a rule."""
    disagrees: Flag | None = None
    """Met while the valve or selector `target` is not where it is told to be."""
    fuel: str | None = None
    """Met while this fuel is aboard."""
    negated: Flag = Field(False, alias="not")
    """Turns the test round."""

    @property
    def weighted(self) -> list[tuple[str, float]]:
        """Each signal that it reads, with its weight."""
        added = [self.signal, *self.plus] if self.signal else self.plus
        return [*self.weights.items(), *((s, 1.0) for s in added), *((s, -1.0) for s in self.minus)]

    @property
    def range(self) -> Range:
        """Where its signals meet the condition."""
        weighted = self.weighted
        if self.is_true is not None or not weighted:
            if len(weighted) > 1 or self.weights or self.hysteresis or self.absolute:
                raise ValueError("sum, plus, minus, absolute and hysteresis go with below or above")
            return Range(*((0.5, math.inf) if self.is_true else (-math.inf, 0.5)), 0.0, False)
        signal = weighted[0][0]
        # Only a mean of pressures or temperatures has their datum.
        is_level = math.isclose(sum(weight for _, weight in weighted), 1.0, abs_tol=1e-3)
        ends, datums = [], set()
        for key, value, default in (
            ("above", self.above, -math.inf),
            ("below", self.below, math.inf),
        ):
            if value is None:
                ends.append(default)
            elif is_level:
                level, is_gauge = parse_level(signal, value, key)
                ends.append(level)
                datums.add(is_gauge)
            else:
                ends.append(parse_difference(signal, value, key))
        hysteresis = parse_difference(signal, self.hysteresis, "hysteresis")
        if len(datums) > 1:
            raise ValueError("above and below must both be absolute, or both gauge")
        if ends[0] >= ends[1] or hysteresis < 0.0:
            raise ValueError("above must be less than below, and hysteresis not negative")
        return Range(ends[0], ends[1], hysteresis, True in datums)

    @model_validator(mode="after")
    def _check(self) -> Self:
        subjects = [self.signal, self.weights, self.target, self.fuel]
        of_signal = (self.below is not None or self.above is not None) + (self.is_true is not None)
        of_target = 3 - [self.position, self.commanded, self.disagrees].count(None)
        if (
            sum(map(bool, subjects)) != 1
            or of_signal != bool(self.weighted)
            or of_target != bool(self.target)
            or (self.weighted and (self.target or self.fuel))
        ):
            raise ValueError(
                "give signal with below, above or is; or give target with position, commanded or "
                "disagrees; or give fuel"
            )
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
        if self.fuel:
            fuels = FUELS | circuit.system.fuel
            chosen = fuel_among(fuels, self.fuel, "fuel")
            row = next(i for i, fuel in enumerate(fuels.values()) if fuel is chosen)
            return self._equals(Term("chosen", None, "fuel"), row)
        if self.target and self.disagrees is not None:
            return self._disagreement(circuit, self.target)
        if self.target:
            positions = positions_of(circuit.system.components[self.target])
            term = Term("controls", self.target, "selected" if self.position else "commanded")
            return self._equals(term, positions.index(self.position or self.commanded or ""))
        terms = [circuit.signals[name]._replace(weight=weight) for name, weight in self.weighted]
        low, high, hysteresis, is_gauge = self.range
        terms = above_ambient(terms, is_gauge)
        return Test(terms, low, high, hysteresis, self.negated, self.absolute)

    def _equals(self, term: Term, number: int) -> Test:
        return Test([term], number - 0.5, number + 0.5, negated=self.negated)

    def _disagreement(self, circuit: Circuit, name: str) -> Test:
        """A sum that has one known value when the part stands where it is told to."""
        commanded = Term("controls", name, "commanded")
        if reached := circuit.signals.get(f"selectors.{name}.position"):
            moving = reached._replace(field="in_transit", weight=2.0 * MAX_POSITIONS)
            terms, agreed = [commanded, reached._replace(weight=-1.0), moving], 0.0
        else:  # open is position 0
            terms, agreed = [commanded, circuit.signals[f"valves.{name}.opening"]], 1.0
        negated = self.disagrees != self.negated
        return Test(terms, agreed - _ARRIVED, agreed + _ARRIVED, negated=negated)

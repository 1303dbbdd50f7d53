"""Expectations, each watched in every step of its span."""

import math
from collections.abc import Mapping

from rtfuel.errors import InputError
from rtfuel.numerals import split_quantity
from rtfuel.units import to_unit
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.conditions import Read, condition_on, matching
from rtfuel_interfaces.scenarios.sections import Expectation

_SLACK_STEPS = 1e-6


def step_at(time_s: float, rate_hz: int) -> int:
    """How many steps it takes to reach this time."""
    return math.ceil(time_s * rate_hz - _SLACK_STEPS)


class Check:
    """One expectation on one signal. It keeps the value that decides it."""

    def __init__(
        self,
        expected: Expectation,
        signal: str,
        signals: Mapping[str, str],
        rate_hz: int,
        end_s: float,
    ) -> None:
        self.expected = expected
        self.condition = condition_on(signal, expected, signals, expected.minus)
        self._dimension = signals[signal]
        times = {"at": expected.at, "from": expected.start, "to": expected.to, "by": expected.by}
        for key, time_s in times.items():
            if time_s is not None and step_at(time_s, rate_hz) > step_at(end_s, rate_hz):
                raise InputError(f"{key}: {time_s:g} s is after the end of the run, {end_s:g} s")
        self.start_s = expected.at or expected.start or 0.0
        ends = (expected.at, expected.to, expected.by, end_s)
        self.end_s = next(end for end in ends if end is not None)
        self.first_step, self.last_step = (step_at(t, rate_hz) for t in (self.start_s, self.end_s))
        self._rate_hz = rate_hz
        self._once = expected.by is not None
        self._margin = -math.inf if self._once else math.inf
        self._value, self._step = math.nan, self.first_step
        self._first_failure: int | None = None

    @property
    def passed(self) -> bool:
        return self._margin > 0.0

    def observe(self, step: int, read: Read) -> None:
        value = self.condition.value(read)
        margin = min(value - self.condition.low, self.condition.high - value)
        if math.isnan(value):  # a signal that has no value meets no test
            margin = -math.inf
        if self._once:
            decides = self._margin <= 0.0 and margin > self._margin  # the first, or the nearest
        else:
            decides = margin < self._margin  # the worst
            if margin <= 0.0 and self._first_failure is None:
                self._first_failure = step
        if decides:
            self._margin, self._value, self._step = margin, value, step

    def result(self) -> Message:
        signal, minus, low, high = self.condition
        failure = self.last_step if self._once and not self.passed else self._first_failure
        return {
            "passed": self.passed,
            "note": self.expected.note,
            "text": f"{self._claim()}: {self._finding()}",
            "signal": signal,
            "minus": minus,
            "above": low if math.isfinite(low) else None,
            "below": high if math.isfinite(high) else None,
            "holds": "once" if self._once else "throughout",
            "from_s": self.start_s,
            "to_s": self.end_s,
            "value": self._value,
            "value_at_s": self._step / self._rate_hz,
            "first_failure_s": None if failure is None else failure / self._rate_hz,
        }

    def _claim(self) -> str:
        expected = self.expected
        subject = self.condition.signal + (f" minus {expected.minus}" if expected.minus else "")
        ends = {"above": expected.above, "below": expected.below}
        test = " and ".join(f"{key} {end}" for key, end in ends.items() if end is not None)
        span = f"{'between' if self._once else 'from'} {self.start_s:g} "
        span += f"{'and' if self._once else 'to'} {self.end_s:g} s"
        if expected.at is not None:
            span = f"at {expected.at:g} s"
        return f"{subject} is {test or str(expected.is_true).lower()} {span}"

    def _finding(self) -> str:
        at = f"at {self._step / self._rate_hz:.2f} s"
        if self.expected.is_true is not None:
            if self._once:
                return f"first {at}" if self.passed else "it never was"
            return "it was" if self.passed else f"it was not {at}"
        if self.expected.at is not None:
            return self._as_typed()
        if self._once:
            return f"first {at}" if self.passed else f"nearest {self._as_typed()} {at}"
        finding = f"worst {self._as_typed()} {at}"
        if self._first_failure is None or self._first_failure == self._step:
            return finding
        return f"{finding}, first beyond at {self._first_failure / self._rate_hz:.2f} s"

    def _as_typed(self) -> str:
        """The deciding value in the unit of the limit."""
        typed = [end for end in (self.expected.above, self.expected.below) if isinstance(end, str)]
        unit = split_quantity(typed[0])[1] if typed else ""
        if not unit or (self._dimension == "load_factor" and unit.lower() == "g"):
            return f"{self._value:.5g} {unit}".rstrip()
        value = to_unit(self._value, unit)
        if self.expected.minus and self._dimension == "temperature":
            value -= to_unit(0.0, unit)
        return f"{value:.5g} {unit}"


def checks_of(
    expected: Expectation, signals: Mapping[str, str], rate_hz: int, end_s: float
) -> list[Check]:
    found = matching("signal", "signal", expected.signal, signals)
    return [Check(expected, signal, signals, rate_hz, end_s) for signal in found]

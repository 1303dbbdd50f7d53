"""Tests on signals, and the faults that wait for them, checked against an aircraft's `describe`."""

import fnmatch
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from rtfuel.errors import InputError, unknown_name
from rtfuel.runtime.values import name_in
from rtfuel.signals import dimension_of, parse_level
from rtfuel.unit_registry import DIMENSIONS
from rtfuel.units import parse_quantity
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.sections import Fault, Watching

Read = Callable[[str], float]

_AMBIENT = "inputs.static_pressure_pa"
_MAX_PATTERN_CHARACTERS = 200


class Condition(NamedTuple):
    """Met while `signal`, less `minus`, lies between `low` and `high`."""

    signal: str
    minus: str | None
    low: float
    high: float

    def value(self, read: Read) -> float:
        return read(self.signal) - read(self.minus) if self.minus else read(self.signal)

    def is_met(self, read: Read) -> bool:
        return self.low < self.value(read) < self.high


def signals_of(description: Message) -> dict[str, str]:
    """Each signal's dimension: by the unit that its name ends in, or else as its part says."""
    signals = {signal: dimension_of(signal) for signal in description["signals"]}
    for signal in (signal for signal, dimension in signals.items() if dimension == "ratio"):
        part, _, field = signal.partition(".")[2].partition(".")
        described = description["components"].get(part, {}).get("signals", {}).get(field, {})
        if described.get("dimension") in DIMENSIONS:
            signals[signal] = described["dimension"]
    return signals


def dimension_in(signals: Mapping[str, str], name: str) -> str:
    """Also for a name that is no signal's."""
    return signals.get(name) or dimension_of(name)


def of_difference(dimension: str) -> str:
    """The dimension of the difference between two values."""
    if "pressure" in dimension:
        return "pressure_difference"
    return "temperature_difference" if dimension == "temperature" else dimension


def matching(field: str, what: str, pattern: str, names: Collection[str]) -> list[str]:
    """The names that fit a name in which * stands for anything."""
    if pattern in names:
        return [pattern]
    is_pattern = "*" in pattern and len(pattern) <= _MAX_PATTERN_CHARACTERS
    found = [name for name in names if is_pattern and fnmatch.fnmatchcase(name, pattern)]
    if not found:
        raise unknown_name(field, what, pattern, names)
    return found


def condition_on(
    signal: object, test: Watching, signals: Mapping[str, str], minus: str | None = None
) -> Condition:
    signal = name_in("signal", "signal", signal, signals)
    if minus is not None:
        name_in("minus", "signal", minus, signals)
        if of_difference(signals[minus]) != of_difference(signals[signal]):
            raise InputError(f"minus: {minus} is not the same kind of quantity as {signal}")
    if test.is_true is not None:
        return Condition(signal, minus, *((0.5, math.inf) if test.is_true else (-math.inf, 0.5)))
    ends, datums = {"above": -math.inf, "below": math.inf}, set()
    for key, typed in (("above", test.above), ("below", test.below)):
        if typed is not None and minus:
            ends[key] = parse_quantity(typed, of_difference(signals[signal]), key)
        elif typed is not None and signals[signal] != dimension_of(signal):
            ends[key] = parse_quantity(typed, signals[signal], key)
        elif typed is not None:
            ends[key], is_gauge = parse_level(signal, typed, key)
            datums.add(is_gauge)
    if len(datums) > 1:
        raise InputError("above: it and below must both be absolute, or both gauge")
    if ends["above"] >= ends["below"]:
        raise InputError("above: must be less than below; the signal must lie between them")
    return Condition(signal, _AMBIENT if True in datums else minus, ends["above"], ends["below"])


def fault_request(fault: Fault, description: Message, start_s: float) -> dict[str, Any]:
    """The fields of a `fail` request, for a scenario that begins at `start_s`."""
    components = description["components"]
    name_in("target", "component", fault.target, components)
    name_in("fault", f"fault of {fault.target}", fault.fault, components[fault.target]["faults"])
    when: dict[str, Any] = {"at_s": start_s + fault.at}
    if fault.signal is not None:
        signal, minus, low, high = condition_on(fault.signal, fault, signals_of(description))
        if minus:
            raise InputError("signal: a fault waits for an absolute pressure, such as '20 psia'")
        ends = {key: end for key, end in (("above", low), ("below", high)) if math.isfinite(end)}
        when = {"signal": signal, **ends, **({"after_s": fault.after} if fault.after else {})}
    if fault.ramp:
        when["ramp_s"] = fault.ramp
    return {"target": fault.target, "fault": fault.fault, "severity": fault.severity, "when": when}

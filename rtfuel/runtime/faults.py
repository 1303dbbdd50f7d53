"""Inserts, arms and clears faults by name."""

import math
from typing import Any, NamedTuple

import numpy as np

from rtfuel.compiler.plant import MAX_ARMED_FAULTS, Plant
from rtfuel.errors import InputError
from rtfuel.frame import operations
from rtfuel.jit import bound
from rtfuel.runtime.inputs import Inputs
from rtfuel.runtime.triggers import checked_when
from rtfuel.runtime.values import name_in, number
from rtfuel.toolkit.component import faults_of, positions_of

_WHEN_NUMBERS = ("above", "below", "at_s", "after_s", "within_s", "ramp_s")


class Progress(NamedTuple):
    """The fields of an injection that are not given, but drawn or reached."""

    waits_for_signal: bool
    started: bool
    start_s: float
    start_severity: float
    delay_s: float


class Injection(NamedTuple):
    target: str
    fault: str
    severity: float
    when: dict[str, Any]


class Faults:
    def __init__(self, plant: Plant, inputs: Inputs) -> None:
        self._plant, self._inputs = plant, inputs
        self._injections = plant.state.arrays["injections"]
        self._pairs = list(plant.faults)
        self._rows = {pair: row for row, pair in enumerate(self._pairs)}
        self._signal_names = list(plant.names["signals"])
        offsets = plant.model.arrays["faults"]["offset"]
        self._indices = offsets // 8
        self.offsets = dict(zip(self._pairs, offsets.tolist(), strict=True))
        blocks = plant.model, plant.state
        self._fail = bound(operations.fail, blocks, 0, 0.0)
        self._arm = bound(operations.arm, blocks, 0, 0.0, 0, *[0.0] * len(_WHEN_NUMBERS))
        self._clear = bound(operations.clear, blocks, 0, 0)

    def checked(self, target: object, fault: object, severity: object, when: object) -> Injection:
        target = self._checked_target(target)
        faults = faults_of(type(self._plant.system.components[target]))
        fault = name_in("fault", f"fault of {target}", fault, faults)
        if severity is None:
            severity = faults[fault][1].default_severity
        severity = number("severity", severity, 0.0, 1.0)
        checked = {} if when is None else checked_when(when, self._plant.signals)
        if "target" in checked:
            self._position_number(checked)
        return Injection(target, fault, severity, checked)

    def insert(self, injection: Injection) -> None:
        row, when = self._rows[injection[:2]], injection.when
        if not when:
            self._fail(row, injection.severity)
            return
        if "target" in when:
            at = self._position_number(when)
            selection = f"positions.{when['target']}"
            when = when | {"signal": selection, "above": at - 0.5, "below": at + 0.5}
        signal = self._plant.names["signals"].get(when.get("signal", ""), operations.NO_SIGNAL)
        numbers = (when.get(key, math.nan) for key in _WHEN_NUMBERS)
        if not self._arm(row, injection.severity, signal, *numbers):
            raise InputError(f"when: {MAX_ARMED_FAULTS} faults are armed, which is the limit")

    def clear(self, target: object, fault: object) -> None:
        pairs = self._pairs
        if target is not None:
            target = self._checked_target(target)
            pairs = [(target, f) for f in faults_of(type(self._plant.system.components[target]))]
        if fault is not None:
            name_in("fault", "fault", fault, dict.fromkeys(name for _, name in pairs))
            for row in (self._rows[pair] for pair in pairs if pair[1] == fault):
                self._clear(row, row + 1)
        elif pairs:  # a component's faults stand together
            self._clear(self._rows[pairs[0]], self._rows[pairs[-1]] + 1)

    def active(self) -> list[tuple[str, str]]:
        return [self._pairs[i] for i in np.flatnonzero(self._plant.state.as_floats[self._indices])]

    def pending(self) -> list[tuple[Injection, Progress]]:
        """The faults that are armed or ramping."""
        rows = self._injections[: self._plant.state.fault_flags.injection_count]
        pending = []
        for values in rows.tolist():
            row = dict(zip(rows.dtype.names, values, strict=True))
            injection = Injection(*self._pairs[row["fault"]], row["severity"], self._when(row))
            pending.append((injection, Progress(*(row[field] for field in Progress._fields))))
        return pending

    def set_pending(self, pending: list[tuple[Injection, Progress]]) -> None:
        """After a snapshot's other tables are written, which this leaves as they are."""
        state = self._plant.state
        was_leaking, random_state = state.fault_flags.leaking, state.clock.random_state
        state.fault_flags.injection_count = 0
        for row, (injection, progress) in enumerate(pending):
            self.insert(injection)
            for field, value in progress._asdict().items():
                self._injections[field][row] = value
        self._clear(0, 0)  # counts them again
        # A leak that has ramped away leaves the longer network in use, and the last bits follow.
        state.fault_flags.leaking |= was_leaking
        state.clock.random_state = random_state

    def _when(self, row: dict[str, Any]) -> dict[str, Any]:
        when = {key: row[key] for key in _WHEN_NUMBERS if not math.isnan(row[key])}
        if not row["has_signal"]:
            return when
        signal = self._signal_names[row["signal"]]
        if signal in self._plant.signals:
            return {"signal": signal} | when
        target = signal.removeprefix("positions.")
        at = round(0.5 * (when.pop("above") + when.pop("below")))
        position = positions_of(self._plant.system.components[target])[at]
        return {"target": target, "position": position} | when

    def _position_number(self, when: dict[str, Any]) -> float:
        fields = ("when.target", "when.position")
        return self._inputs.checked_position(when["target"], when["position"], fields)[1]

    def _checked_target(self, target: object) -> str:
        return name_in("target", "component", target, self._plant.system.components)

"""The `when` of an armed fault."""

from collections.abc import Collection
from typing import Any

from rtfuel.errors import InputError
from rtfuel.frame.operations import MAX_TIME_S
from rtfuel.runtime.values import mapping, name_in, number

_LARGEST = 1e300
_RANGES = {
    "at_s": (0.0, MAX_TIME_S),
    "after_s": (0.0, MAX_TIME_S),
    "within_s": (0.0, MAX_TIME_S),
    "ramp_s": (0.0, MAX_TIME_S),
    "below": (-_LARGEST, _LARGEST),
    "above": (-_LARGEST, _LARGEST),
}


def checked_when(when: object, signals: Collection[str]) -> dict[str, Any]:
    checked: dict[str, Any] = {}
    for key, value in mapping("when", when, "conditions").items():
        if name_in("when", "key", key, ("signal", "target", "position", *_RANGES)) == "signal":
            checked[key] = name_in("when.signal", "signal", value, signals)
        elif key in ("target", "position"):  # the caller checks these names
            checked[key] = value
        else:
            checked[key] = number(f"when.{key}", value, *_RANGES[key])
    if not checked:
        raise InputError(
            "when: give at_s, after_s, within_s, ramp_s, signal with below or above, or target "
            "with position"
        )
    of_action = checked.keys() & {"target", "position"}
    if len(of_action) == 1 or (of_action and "signal" in checked):
        raise InputError("when: target goes with position, and neither with signal")
    if "at_s" in checked and checked.keys() - {"at_s", "ramp_s"}:
        raise InputError("when.at_s: goes with ramp_s only")
    if ("signal" in checked) != ("below" in checked or "above" in checked):
        raise InputError("when: signal goes with below or above, and they with signal")
    if checked.get("above", -_LARGEST) >= checked.get("below", 2.0 * _LARGEST):
        raise InputError("when.above: must be less than below; the signal must lie between them")
    return checked

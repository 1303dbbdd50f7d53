"""Checks on the values that a caller or a peer passes in."""

from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

from rtfuel.errors import InputError, quoted, unknown_name


def number(field: str, value: Any, low: float, high: float) -> float:
    kind = type(value)
    if kind is not float and (kind is bool or not issubclass(kind, Real)):
        raise InputError(f"{field}: expected a number, not {quoted(value)}", "bad_type")
    if not low <= value <= high:
        raise InputError(f"{field}: must be from {low:g} to {high:g}, not {quoted(value)}")
    return float(value)


def whole_number(field: str, value: Any, low: int, high: int) -> int:
    if number(field, value, low, high) % 1.0:
        raise InputError(f"{field}: must be a whole number, not {quoted(value)}")
    return int(value)


def mapping(field: str, value: object, what: str) -> Mapping[Any, Any]:
    if isinstance(value, list) and not value:  # Lua and MATLAB cannot tell it from an empty map
        return {}
    if not isinstance(value, Mapping):
        raise InputError(f"{field}: expected a map of {what}, not {quoted(value)}", "bad_type")
    return value


def name_in(field: str, what: str, name: object, valid: Collection[str]) -> str:
    if not isinstance(name, str):
        raise InputError(f"{field}: expected a {what}'s name, not {quoted(name)}", "bad_type")
    if name not in valid:
        raise unknown_name(field, what, name, valid)
    return name

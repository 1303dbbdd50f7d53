"""Makes the right side of an aircraft from its left side."""

import re
from collections.abc import Mapping
from typing import Any

from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.sides import other_side, side_of

_FREE_TEXT_KEYS = ("note", "shape", "curve", "deck")
_SIDES_IN_LABELS = {"L": "R", "LH": "RH", "LEFT": "RIGHT", "Left": "Right"}
_SIDES_IN_LABELS |= {right: left for left, right in _SIDES_IN_LABELS.items()}


def mirrored(data: Mapping[str, Any]) -> dict[str, Any]:
    """The file's tables with the twins added. They need not be valid."""
    whole = dict(data)
    if data.get("mirror") is not True:
        return whole
    for kind in KINDS:
        if kind in data:
            whole[kind] = _with_twins(data[kind], _mirrored_component)
    if "nodes" in data:
        whole["nodes"] = _with_twins(data["nodes"], _mirrored_point)
    if isinstance(limits := data.get("limits"), dict) and "low_fuel" in limits:
        whole["limits"] = limits | {"low_fuel": _with_twins(limits["low_fuel"], _swapped)}
    if isinstance(starts := data.get("start"), dict):
        whole["start"] = {name: _mirrored_start(start) for name, start in starts.items()}
    return whole


def _mirrored_start(start: object) -> object:
    if not isinstance(start, dict):
        return start
    whole = {key: _with_twins(table, _swapped) for key, table in start.items()}
    if isinstance(inputs := whole.get("inputs"), dict):
        whole["inputs"] = {name: _with_twins(value, _swapped) for name, value in inputs.items()}
    return whole


def _with_twins(table: object, make_twin: Any) -> object:
    if not isinstance(table, dict):
        return table
    whole = {}
    for name, entry in table.items():
        whole[name] = entry
        if isinstance(name, str) and side_of(name) == "left" and other_side(name) not in table:
            whole[other_side(name)] = make_twin(entry)
    return whole


def _mirrored_component(component: object) -> object:
    if not isinstance(component, dict):
        return component
    twin = {k: v if k in _FREE_TEXT_KEYS else _swapped(v) for k, v in component.items()}
    if isinstance(label := twin.get("label"), str):
        twin["label"] = re.sub(r"\w+", lambda word: _SIDES_IN_LABELS.get(word[0], word[0]), label)
    if isinstance(probes := twin.get("probes"), dict):
        twin["probes"] = {
            tank: [*map(_mirrored_point, places)] if isinstance(places, list) else places
            for tank, places in probes.items()
        }
    return twin | {"base": _mirrored_point(twin["base"])} if "base" in twin else twin


def _mirrored_point(point: object) -> object:
    match point:
        case [x, float(y), *z]:
            return [x, 0.0 - y, *z]
    return point


def _swapped(value: object, levels: int = 3) -> object:
    if isinstance(value, str):
        return other_side(value)
    if isinstance(value, list) and levels:
        return [_swapped(item, levels - 1) for item in value]
    if isinstance(value, dict) and levels:
        return {_swapped(key): _swapped(item, levels - 1) for key, item in value.items()}
    return value

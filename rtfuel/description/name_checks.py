"""Finds the names in an aircraft file that refer to nothing."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from rtfuel.description.inputs import INPUT_NAMES
from rtfuel.description.outline import Entry, Outline, names_in, tables_in
from rtfuel.description.watching import CAUTION_GROUPS, WHOLE_AIRCRAFT, part_signals
from rtfuel.errors import InputError, unknown_name
from rtfuel.fuels import FUELS, fuel_among
from rtfuel.parts.catalogue import KINDS
from rtfuel.parts.rule.condition import SIGNAL_KEYS
from rtfuel.parts.rule.rule import ACTION_KEYS, CONDITION_KEYS, Watcher
from rtfuel.parts.valve import Actuated
from rtfuel.toolkit.sides import other_side, side_of

_WHOLE_AIRCRAFT_CAUTIONS = ("imbalance", "negative_g_time")
_EXPORTED_NAMES = ("seed", "start", "total_kg", "frame")  # an export has one list of all names


def name_problems(outline: Outline) -> Iterator[str]:
    yield from _top_level_problems(outline)
    signals = part_signals(outline.names_by_kind)
    faulty = set()
    for entry in outline.entries:
        if not (entry.is_twin and other_side(entry.name) in faulty):
            for problem in _entry_problems(outline, entry, signals):
                faulty.add(entry.name)
                yield problem


def _unknown(place: str, what: str, name: object, valid: Collection[str]) -> Iterator[str]:
    if isinstance(name, str) and name not in valid:
        yield str(unknown_name(place, what, name, valid))


def _top_level_problems(outline: Outline) -> Iterator[str]:
    data, tanks = outline.data, outline.names_by_kind["tank"]
    variants = names_in(data.get("variant"))
    yield from _unknown("default_variant", "variant", data.get("default_variant"), variants)
    yield from _fuel_problems(outline, "default_fuel", data.get("default_fuel", "jet-a"))
    for name, start in tables_in(data.get("start")).items():
        yield from _setting_problems(outline, f"start.{name}.set", start.get("set"))
        for tank in names_in(start.get("tanks")):
            yield from _unknown(f"start.{name}.tanks", "tank", tank, tanks)
    if isinstance(limits := data.get("limits"), dict):
        for tank in names_in(limits.get("low_fuel")):
            yield from _unknown("limits.low_fuel", "tank", tank, tanks)
        if "max_imbalance" in limits and not {"left", "right"} <= set(map(side_of, tanks)):
            yield "limits.max_imbalance: needs tanks with left and with right in their names"


def _fuel_problems(outline: Outline, place: str, name: object) -> Iterator[str]:
    fuels = FUELS | dict.fromkeys(names_in(outline.data.get("fuel")), FUELS["jet-a"])
    try:
        fuel_among(fuels, name, place)
    except InputError as error:
        yield str(error)


def _entry_problems(outline: Outline, entry: Entry, signals: Collection[str]) -> Iterator[str]:
    if (last := outline.by_name[entry.name]) is not entry:
        yield f"{entry.place}: has the same name as {last.place}; rename one"
    for key, kind in KINDS[entry.kind].references.items():
        for name in entry.names(key):
            yield from _unknown(f"{entry.place}.{key}", kind, name, outline.names_by_kind[kind])
    for key in KINDS[entry.kind].signal_keys:
        yield from _signal_problems(f"{entry.place}.{key}", entry.table.get(key), signals)
    if entry.kind == "number" and entry.name in INPUT_NAMES:
        yield f"{entry.place}: every aircraft has an input of that name; use it, or rename this"
    elif entry.kind == "number" and entry.name in (*WHOLE_AIRCRAFT, *_EXPORTED_NAMES):
        yield f"{entry.place}: that name has another meaning for every aircraft; rename it"
    if not issubclass(KINDS[entry.kind], Watcher):
        return
    if entry.name in _WHOLE_AIRCRAFT_CAUTIONS:
        yield f"{entry.place}: that name belongs to a caution in [limits]; rename the {entry.kind}"
    for key in ACTION_KEYS:
        yield from _setting_problems(outline, f"{entry.place}.{key}", entry.table.get(key))
    for key in CONDITION_KEYS:
        conditions = entry.table.get(key)
        for i, condition in enumerate(conditions if isinstance(conditions, list) else []):
            if isinstance(condition, dict):
                place = f"{entry.place}.{key}[{i}]"
                yield from _condition_problems(outline, place, condition, signals)


def _condition_problems(
    outline: Outline, place: str, condition: Mapping[str, Any], signals: Collection[str]
) -> Iterator[str]:
    for key in SIGNAL_KEYS:
        yield from _signal_problems(f"{place}.{key}", condition.get(key), signals)
    if isinstance(condition.get("fuel"), str):
        yield from _fuel_problems(outline, f"{place}.fuel", condition["fuel"])
    if not isinstance(target := condition.get("target"), str):
        return
    if "disagrees" in condition:
        valves = [e.name for e in outline.entries if issubclass(KINDS[e.kind], Actuated)]
        yield from _unknown(f"{place}.target", "valve or selector", target, valves)
    else:
        position = condition.get("position", condition.get("commanded"))
        yield from _position_problems(outline, place, target, position)


def _signal_problems(place: str, named: object, signals: Collection[str]) -> Iterator[str]:
    for signal in named if isinstance(named, list | dict) else [named]:
        if not str(signal).startswith(CAUTION_GROUPS):
            yield from _unknown(place, "signal", signal, signals)


def _setting_problems(outline: Outline, place: str, positions: Any) -> Iterator[str]:
    for target in names_in(positions):
        yield from _position_problems(outline, place, target, positions[target])


def _position_problems(
    outline: Outline, place: str, target: str, position: object
) -> Iterator[str]:
    entry = outline.by_name.get(target)
    if entry is not None and entry.positions():
        yield from _unknown(f"{place}.{target}", "position", position, entry.positions())
    else:
        movable = [entry.name for entry in outline.entries if entry.positions()]
        yield from _unknown(place, "pump, valve or switch", target, movable)

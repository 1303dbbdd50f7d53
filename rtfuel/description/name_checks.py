"""Finds the names in an aircraft file that refer to nothing."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from rtfuel.description.outline import Entry, Outline, names_in
from rtfuel.description.watching import CAUTION_GROUPS, part_signals
from rtfuel.errors import InputError, unknown_name
from rtfuel.fuels import FUELS, fuel_among
from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.sides import other_side, side_of

_WHOLE_AIRCRAFT_CAUTIONS = ("imbalance", "negative_g_time")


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
    fuels = FUELS | dict.fromkeys(names_in(data.get("fuel")), FUELS["jet-a"])
    try:
        fuel_among(fuels, data.get("default_fuel", "jet-a"), "default_fuel")
    except InputError as error:
        yield str(error)
    if isinstance(limits := data.get("limits"), dict):
        for tank in names_in(limits.get("low_fuel")):
            yield from _unknown("limits.low_fuel", "tank", tank, tanks)
        if "max_imbalance" in limits and not {"left", "right"} <= set(map(side_of, tanks)):
            yield "limits.max_imbalance: needs tanks with left and with right in their names"


def _entry_problems(outline: Outline, entry: Entry, signals: Collection[str]) -> Iterator[str]:
    if (last := outline.by_name[entry.name]) is not entry:
        yield f"{entry.place}: has the same name as {last.place}; rename one"
    for key, kind in KINDS[entry.kind].references.items():
        for name in entry.names(key):
            yield from _unknown(f"{entry.place}.{key}", kind, name, outline.names_by_kind[kind])
    if entry.kind != "rule":
        return
    if entry.name in _WHOLE_AIRCRAFT_CAUTIONS:
        yield f"{entry.place}: that name belongs to a caution in [limits]; rename the rule"
    for target in names_in(commands := entry.table.get("set", {})):
        yield from _position_problems(outline, f"{entry.place}.set", target, commands[target])
    for key in ("all", "any", "reset"):
        conditions = entry.table.get(key)
        for i, condition in enumerate(conditions if isinstance(conditions, list) else []):
            if isinstance(condition, dict):
                place = f"{entry.place}.{key}[{i}]"
                yield from _condition_problems(outline, place, condition, signals)


def _condition_problems(
    outline: Outline, place: str, condition: Mapping[str, Any], signals: Collection[str]
) -> Iterator[str]:
    for key in ("signal", "minus"):
        if not str(condition.get(key)).startswith(CAUTION_GROUPS):
            yield from _unknown(f"{place}.{key}", "signal", condition.get(key), signals)
    if isinstance(target := condition.get("target"), str):
        yield from _position_problems(outline, place, target, condition.get("position"))


def _position_problems(
    outline: Outline, place: str, target: str, position: object
) -> Iterator[str]:
    entry = outline.by_name.get(target)
    if entry is not None and entry.positions():
        yield from _unknown(f"{place}.{target}", "position", position, entry.positions())
    else:
        movable = [entry.name for entry in outline.entries if entry.positions()]
        yield from _unknown(place, "pump, valve or switch", target, movable)

"""Events come from changes in the state, so they show what any client did, and only what told."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rtfuel_interfaces.cockpit import Lamp, Panel, value_at, words
from rtfuel_interfaces.protocol import Message

_FREEZES = {"all": "Simulation", "fuel": "Fuel quantities"}


class Change(NamedTuple):
    kind: str
    """One of fault, starved and a lamp's level, which last until a `good` with their subject;
    or crew, trouble (of the equipment), jump (a reset or restore) or note."""
    text: str
    subject: str = ""


JUMPS = {
    "start": Change("jump", "The server has started afresh"),
    "reset": Change("jump", "Reset"),
    "restore": Change("jump", "Went to a snapshot"),
    "resume": Change("good", "The server has resumed the lesson"),
}
"""By what began the server's new epoch."""
LOADED = Change("note", "Fuel load changed")


def changes(before: Message, now: Message, panel: Panel, has_jumped: bool) -> Iterator[Change]:
    """The crew comes first: a fault that their action set off is not what they answered."""
    for name, setting, is_crews in _moves(before, now, panel):
        if is_crews and not has_jumped:
            yield Change("crew", f"{name} set to {setting}")
        else:
            yield Change("note", f"{name} is now {setting}")
    yield from _fault_changes(before, now, panel.titles)
    yield from _lamp_changes(before, now, panel.lamps)
    for name, engine in now["engines"].items():
        if engine["starved"] != before["engines"].get(name, engine)["starved"]:
            subject = f"{words(name)} starved"
            if engine["starved"]:
                yield Change("starved", f"Flame-out: {subject}", subject)
            else:
                yield Change("good", f"{words(name)} is no longer starved", subject)
    for what, title in _FREEZES.items():
        if (is_frozen := now["frozen"][what]) != before["frozen"][what]:
            yield Change("note", f"{title} {'frozen' if is_frozen else 'released'}")
    if now["fuel"]["name"] != before["fuel"]["name"]:
        yield Change("note", f"Fuel is now {now['fuel']['name']}")
    was, standing = troubles(before), troubles(now)
    yield from (Change("trouble", text) for text in standing if text not in was)
    yield from (Change("good", over) for text, over in was.items() if text not in standing)


def nothing_wrong(state: Message) -> Message:
    """The state to compare a first one with, so that what is wrong at the start is told."""
    engines = {name: engine | {"starved": False} for name, engine in state["engines"].items()}
    empty: Message = {"faults": [], "armed_faults": [], "lit": [], "server": {}}
    return state | empty | {"engines": engines}


def troubles(state: Message) -> dict[str, str]:
    """What is wrong with the equipment, each with the words for its end."""
    server, found = state.get("server", {}), {}
    if server.get("host_lost") or server.get("host") == "lost":
        found["The host is silent"] = "The host is no longer silent"
    if server.get("host_conflict"):
        found["Two hosts are stepping the model"] = "Only one host is stepping the model"
    if server.get("recording") == "failed":
        found["The recording has failed"] = "The recording goes on"
    return found


def _moves(before: Message, now: Message, panel: Panel) -> Iterator[tuple[str, str, bool]]:
    """Each switch or dial that has moved, where to, and whether that was the crew's doing."""
    by_rules = {
        (switch, position)
        for rule, is_start, switch, position in panel.edges
        if value_at(before, active := f"rules.{rule}.active") != value_at(now, active) == is_start
    }
    for name, position in now["positions"].items():
        if position != before["positions"].get(name, position):
            is_crews = position in panel.switches.get(name, ()) and (name, position) not in by_rules
            yield words(name), words(position), is_crews
    for name, dial in panel.dials.items():
        if (value := now["inputs"][name]) != before["inputs"].get(name, value):
            yield dial.label, f"{value:.6g} {dial.unit}".strip(), True


def _fault_changes(before: Message, now: Message, titles: Mapping[str, str]) -> Iterator[Change]:
    was_active, active = (_named(state["faults"], titles) for state in (before, now))
    was_armed, armed = (_named(state["armed_faults"], titles) for state in (before, now))
    for name in (name for name in active if name not in was_active):
        # One that ramps has yet to reach the size that it was armed with.
        severity = max(active[name], was_armed.get(name, 0.0), armed.get(name, 0.0))
        yield Change("fault", f"Fault: {name}{_size(severity)}", name)
    yield from (Change("good", f"Cleared: {n}", n) for n in was_active if n not in active)
    yield from (Change("note", f"Armed: {name}") for name in armed if name not in was_armed)
    for name in was_armed:
        if name not in armed and name not in active:
            yield Change("note", f"Cancelled: {name}")


def _lamp_changes(before: Message, now: Message, lamps: Mapping[str, Lamp]) -> Iterator[Change]:
    was_on, on = before.get("lit", []), now["lit"]
    for name in [*(n for n in on if n not in was_on), *(n for n in was_on if n not in on)]:
        label, level, *_ = lamps.get(name) or Lamp(words(name), "caution")
        title = "Unseen caution" if level == "limit" else level.capitalize()
        if name in on:
            yield Change(level, f"{title} on: {label}", label)
        else:
            yield Change("good", f"{title} off: {label}", label)


def _named(faults: list[Message], titles: Mapping[str, str]) -> dict[str, float]:
    return {
        f"{titles.get(each['target'], words(each['target']))} {words(each['fault'])}": each[
            "severity"
        ]
        for each in faults
    }


def _size(severity: float) -> str:
    return f", size {100 * severity:.3g} %" if severity < 1 else ""

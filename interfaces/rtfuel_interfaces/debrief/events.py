"""Events come from changes in the state, so they show what any client did, and only what told."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rtfuel_interfaces.cockpit import Lamp, words
from rtfuel_interfaces.protocol import Message

_FREEZES = {"all": "Simulation", "fuel": "Fuel quantities"}


class Change(NamedTuple):
    kind: str
    """One of fault, starved, warning and advisory, which last until a `good` with their subject;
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


def changes(
    before: Message, now: Message, lamps: Mapping[str, Lamp], *, has_jumped: bool = False
) -> Iterator[Change]:
    """The crew comes first: a fault that their action set off is not what they answered."""
    for name, position in now["positions"].items():
        if position != before["positions"].get(name, position):
            if has_jumped:
                yield Change("note", f"{words(name)} is now {words(position)}")
            else:
                yield Change("crew", f"{words(name)} set to {words(position)}")
    yield from _fault_changes(before, now)
    yield from _lamp_changes(before["warnings"], now["warnings"], lamps)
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
    empty: Message = {"faults": [], "armed_faults": [], "warnings": [], "server": {}}
    return state | empty | {"engines": engines}


def troubles(state: Message) -> dict[str, str]:
    """What is wrong with the equipment, each with the words for its end."""
    server, found = state.get("server", {}), {}
    if server.get("host_lost") or server.get("host") == "lost":
        found["The host is silent"] = "The host is no longer silent"
    if server.get("host_conflict"):
        found["Two hosts are stepping the model"] = "Only one host is stepping the model"
    if server.get("recording") == "failed":
        found["The recording has failed"] = "The recording no longer fails"
    return found


def _fault_changes(before: Message, now: Message) -> Iterator[Change]:
    was_active, active = _named(before["faults"]), _named(now["faults"])
    was_armed, armed = _named(before["armed_faults"]), _named(now["armed_faults"])
    yield from (Change("fault", f"Fault: {n}", n) for n in active if n not in was_active)
    yield from (Change("good", f"Cleared: {n}", n) for n in was_active if n not in active)
    yield from (Change("note", f"Armed: {name}") for name in armed if name not in was_armed)
    for name in was_armed:
        if name not in armed and name not in active:
            yield Change("note", f"Cancelled: {name}")


def _lamp_changes(was_on: list[str], on: list[str], lamps: Mapping[str, Lamp]) -> Iterator[Change]:
    if on == was_on:
        return
    for name in [*(n for n in on if n not in was_on), *(n for n in was_on if n not in on)]:
        label, level, _ = lamps.get(name) or Lamp(words(name), "caution", False)
        kind = "advisory" if level == "advisory" else "warning"
        if name in on:
            yield Change(kind, f"{kind.capitalize()} on: {label}", label)
        else:
            yield Change("good", f"{kind.capitalize()} off: {label}", label)


def _named(faults: list[Message]) -> dict[str, None]:
    return dict.fromkeys(words(f"{fault['target']} {fault['fault']}") for fault in faults)

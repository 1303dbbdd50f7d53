"""How long the crew took to move a switch. Whether it was the right one is for the instructor."""

from collections.abc import Iterable
from dataclasses import dataclass

from rtfuel_interfaces.debrief.lesson import Event

_INDICATIONS = ("warning", "caution", "starved")


@dataclass
class Reaction:
    cause: Event
    """A fault; or a warning, caution or flame-out that no unanswered fault came before."""
    indication: Event | None = None
    action: Event | None = None

    @property
    def after_cause_s(self) -> float | None:
        return self.action and self.action.elapsed_s - self.cause.elapsed_s

    @property
    def after_indication_s(self) -> float | None:
        if self.action is None or self.indication is None:
            return None
        return self.action.elapsed_s - self.indication.elapsed_s


def reactions(events: Iterable[Event]) -> list[Reaction]:
    found: list[Reaction] = []
    waiting: list[Reaction] = []
    for event in events:
        if event.kind == "fault" or (event.kind in _INDICATIONS and not waiting):
            found.append(Reaction(event))
            waiting.append(found[-1])
        if event.kind in _INDICATIONS:
            for reaction in waiting:
                reaction.indication = reaction.indication or event
        elif event.kind == "good":
            waiting = [each for each in waiting if each.cause.subject != event.subject]
        elif event.kind in ("crew", "jump"):
            for reaction in waiting if event.kind == "crew" else ():
                reaction.action = event
            waiting = []
    return found

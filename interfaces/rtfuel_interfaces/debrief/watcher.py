"""Makes a debrief from a simulation as it is replayed."""

from pathlib import Path
from typing import TYPE_CHECKING

from rtfuel.files.output import write_text
from rtfuel_interfaces.debrief.events import JUMPS, LOADED
from rtfuel_interfaces.debrief.lesson import Lesson

if TYPE_CHECKING:
    from rtfuel import Simulation

_PERIOD_S = 0.099


class Watcher:
    def __init__(self, simulation: "Simulation") -> None:
        self._simulation = simulation
        self.lesson = Lesson()
        self._meet()
        self._follow()

    def look(self, op: str | None = None) -> None:
        """Call it after every frame, and after every other change with the operation's name."""
        if op in JUMPS:
            self._meet()
        if op is not None or self._simulation.time_s >= self._next_s:
            self._follow(op)
        if op == "load":
            self.lesson.log(LOADED)

    def write(self, path: Path, name: str, units: str = "metric") -> None:
        from rtfuel_interfaces.debrief.page import debrief_html

        self._follow()
        write_text(path, debrief_html(self.lesson.copy(), name, units))

    def _meet(self) -> None:
        self.lesson.meet(self._simulation.describe(), self._simulation.state())

    def _follow(self, op: str | None = None) -> None:
        self.lesson.follow(self._simulation.state(), JUMPS.get(op or ""))
        self._next_s = self._simulation.time_s + _PERIOD_S

"""`--hold-after`: the server's own freeze of the quantities, while no inputs come."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rtfuel_interfaces.recording.recorder import Recorder

if TYPE_CHECKING:
    from rtfuel import Simulation


class Hold:
    def __init__(self, simulation: "Simulation", recorder: Recorder | None) -> None:
        self.is_wanted = False
        self._simulation = simulation
        self._recorder = recorder
        self._is_ours = False

    def want(self, wanted: bool) -> None:
        if wanted == self.is_wanted:
            return
        self.is_wanted = wanted
        # A freeze that an instructor asked for stays when the host returns.
        is_ours = wanted and not self._simulation.state()["frozen"]["fuel"]
        if is_ours != self._is_ours:
            self._is_ours = is_ours
            self._simulation.freeze("fuel", is_ours)
            if self._recorder is not None:
                self._recorder.add_hold(is_ours)

    @contextlib.contextmanager
    def set_aside(self) -> Iterator[None]:
        """A snapshot must not keep the hold, nor `reset` or `freeze` undo it."""
        self.want(False)
        try:
            yield
        finally:
            self.want(True)

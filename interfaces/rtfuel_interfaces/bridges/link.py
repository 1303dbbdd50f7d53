"""The model as a bridge uses it: one request a frame, to a server or in this process."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rtfuel.errors import RtfuelError
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.protocol import Message

if TYPE_CHECKING:
    from rtfuel import Simulation

_MAX_STEP_S = 60.0


class Link:
    def __init__(self, model: "Client | Simulation") -> None:
        self.model = model
        self.signals: list[str] = []
        """What each frame reads."""
        self.epoch: int | None = None
        self.origin = "start"
        """What began the epoch: a start, resume, reset or restore."""
        self.has_begun_epoch()

    @property
    def is_lockstep(self) -> bool:
        return bool(self.description.get("server", {}).get("mode") != "real_time")

    def index_of(self, signal: str) -> int:
        """Where a signal will stand in each frame's values."""
        if signal not in self.signals:
            self.signals.append(signal)
        return self.signals.index(signal)

    def claim(self, name: str) -> None:
        if isinstance(self.model, Client):
            self.model.claim_host(name)

    def release(self) -> None:
        if isinstance(self.model, Client):
            with contextlib.suppress(RtfuelError):  # the server has gone, or the client is closed
                self.model.release_host()

    def has_begun_epoch(self) -> bool:
        """Whether the model has been reset, restored or restarted since this was last asked."""
        model = self.model
        status: Message = {"epoch": 0, "origin": "reset"}
        if isinstance(model, Client):
            status = model.status()
        if status["epoch"] == self.epoch:
            return False
        self.description: Message = model.describe()
        self.state: Message = model.state()
        self.epoch, self.origin = status["epoch"], status["origin"]
        return True

    def frame(
        self,
        names: Sequence[str],
        values: Sequence[float],
        positions: Mapping[str, str],
        dt_s: float,
    ) -> Sequence[float] | None:
        """Set these inputs, and step if the host sets the pace. None if an epoch has begun."""
        model, dt_s = self.model, min(dt_s, _MAX_STEP_S)
        inputs: Message = {}
        for name, value in zip(names, values, strict=True):
            name, _, key = name.partition(".")
            inputs[name] = {**inputs.get(name, {}), key: value} if key else value
        for target, position in positions.items():
            model.set(target, position)
        if not self.is_lockstep:
            model.set_inputs(**inputs)
        if not (state := self.is_lockstep and model.advance(dt_s, inputs)):
            state = model.state()
        if getattr(model, "epoch", 0) != self.epoch:
            return None
        self.state = state
        return [_at(state, signal) for signal in self.signals]


def _at(state: Any, signal: str) -> float:
    if signal.startswith("warnings."):
        return float(signal.removeprefix("warnings.") in state["warnings"])
    for key in signal.split("."):
        state = state[int(key)] if isinstance(state, list) else state.get(key, 0.0)
    return float("nan") if state is None else float(state)

"""The model as a bridge uses it: one request a frame, to a server or in this process."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import msgpack

from rtfuel.errors import RtfuelError
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.protocol import Message

if TYPE_CHECKING:
    from rtfuel import Simulation

NIL = 1e9
"""What a signal reads while the state has nil for it."""

_MAX_STEP_S = 60.0


class Link(ABC):
    def __init__(self, model: "Client | Simulation") -> None:
        self.model = model
        self.signals: list[str] = []
        """What each frame reads."""
        self.epoch: int | None = None
        self.origin = "start"
        """What began the epoch: a start, resume, reset or restore."""
        self.has_begun_epoch()

    @property
    @abstractmethod
    def state(self) -> Message:
        """It is fetched when first asked for after a frame."""

    @abstractmethod
    def frame(
        self,
        names: Sequence[str],
        values: Sequence[float],
        positions: Mapping[str, str],
        dt_s: float,
    ) -> Sequence[float] | None:
        """Set these inputs, and step if the host sets the pace. None if an epoch has begun."""

    @abstractmethod
    def claim(self, name: str) -> None: ...

    @abstractmethod
    def leave(self, is_answering: bool) -> None: ...

    @abstractmethod
    def _epoch_and_origin(self) -> tuple[int, str]: ...

    def index_of(self, signal: str) -> int:
        """Where a signal will stand in each frame's values."""
        if signal not in self.signals:
            self.signals.append(signal)
        return self.signals.index(signal)

    def has_begun_epoch(self) -> bool:
        """Whether the model has been reset, restored or restarted since this was last asked."""
        epoch, origin = self._epoch_and_origin()
        if epoch == self.epoch:
            return False
        self.description: Message = self.model.describe()
        self.is_lockstep: bool = self.description.get("server", {}).get("mode") != "real_time"
        self._state: Message = self.model.state()
        self._is_stale = False
        self.epoch, self.origin = epoch, origin
        return True


class ServerLink(Link):
    """It asks for the whole state only while someone looks at it."""

    model: Client
    _is_watched = False

    @property
    def state(self) -> Message:
        if self._is_stale:
            self._is_stale = False
            with contextlib.suppress(RtfuelError):  # the next frame will meet it too
                self._state = self.model.state()
        self._is_watched = True
        return self._state

    def frame(
        self,
        names: Sequence[str],
        values: Sequence[float],
        positions: Mapping[str, str],
        dt_s: float,
    ) -> Sequence[float] | None:
        inputs, dt_s = _nested(names, values, positions), min(dt_s, _MAX_STEP_S)
        is_watched, self._is_watched, self._is_stale = self._is_watched, False, False
        if is_watched and self.is_lockstep and all(map(_reads_as_in_state, self.signals)):
            state = self.model.advance(dt_s, inputs)
            if self.model.epoch != self.epoch:
                return None
            self._state = state
            return [value_in(state, signal) for signal in self.signals]
        read = self.model.exchange(self.signals, inputs, dt_s if self.is_lockstep else None)
        self._is_stale = True
        return read if self.model.epoch == self.epoch else None

    def claim(self, name: str) -> None:
        self.model.claim_host(name)

    def leave(self, is_answering: bool) -> None:
        is_stale, self._is_stale = self._is_stale, False
        if is_answering:
            with contextlib.suppress(RtfuelError):  # the server has gone, or the client is closed
                self._state = self.model.state() if is_stale else self._state
                self.model.release_host()

    def _epoch_and_origin(self) -> tuple[int, str]:
        status = self.model.status()
        return status["epoch"], status["origin"]


class LocalLink(Link):
    model: "Simulation"

    @property
    def state(self) -> Message:
        if self._is_stale:
            self._state, self._is_stale = self.model.state(), False
        return self._state

    def frame(
        self,
        names: Sequence[str],
        values: Sequence[float],
        positions: Mapping[str, str],
        dt_s: float,
    ) -> Sequence[float] | None:
        if self.model.epoch != self.epoch:
            return None
        self.advance(min(dt_s, _MAX_STEP_S), _nested(names, values, positions))
        return self.values()

    def advance(self, dt_s: float, inputs: Message | None = None) -> None:
        self.model.advance(dt_s, inputs)
        self._is_stale = True

    def values(self) -> Sequence[float]:
        read: list[float] = msgpack.unpackb(self.model.packed_values(self.signals))
        return read

    def claim(self, name: str) -> None:
        """No other process can reach the model."""

    def leave(self, is_answering: bool) -> None:
        self._state = self.state

    def _epoch_and_origin(self) -> tuple[int, str]:
        return self.model.epoch, "reset"


def link_to(model: "Client | Simulation") -> Link:
    return ServerLink(model) if isinstance(model, Client) else LocalLink(model)


def value_in(state: Message, signal: str) -> float:
    """A signal, or any other number or flag in a state, by its dotted path."""
    group, _, name = signal.partition(".")
    if group == "warnings":
        return float(name in state[group])
    if group == "exceedances_s":
        return float(state[group].get(name, 0.0))
    value: Any = state[group]
    for key in name.split(".") if name else ():
        value = value[key]
    return NIL if value is None else float(value)


def _reads_as_in_state(signal: str) -> bool:
    """A state has no links, and has nil for an input that was never sent."""
    return signal == "inputs.static_pressure_pa" or not signal.startswith(("links.", "inputs."))


def _nested(names: Sequence[str], values: Sequence[float], positions: Mapping[str, str]) -> Message:
    inputs: Message = {"positions": positions} if positions else {}
    for path, value in zip(names, values, strict=True):
        name, _, key = path.partition(".")
        if key:
            inputs.setdefault(name, {})[key] = value
        else:
            inputs[name] = value
    return inputs

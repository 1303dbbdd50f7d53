"""A short cut through the frames in which nothing happens but flight, for a model in this process.

The coupling's rules cost several times a step of the model. So once they have run, each of them
lays out here what it would do again, and within which bounds. A frame outside those goes to them.
"""

import math
import struct
from collections import deque
from collections.abc import Callable, Collection, Mapping
from operator import call

import numpy as np

from rtfuel import Simulation
from rtfuel.frame.operations import set_input
from rtfuel.jit import bind, entry
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State, read_signal
from rtfuel.kernel.tables import COUNT, FLAG, FLOAT, INDEX, Table
from rtfuel_interfaces.bridges.exchange import Outcome
from rtfuel_interfaces.bridges.inputs import Range
from rtfuel_interfaces.bridges.link import NIL, LocalLink
from rtfuel_interfaces.bridges.outputs import NO_VALUE

Getter = Callable[[], float]
Setter = Callable[[float], None]

_NONE = -1
_ROUNDING = 1e-6
_SCALE_AND_BOUNDS = [(name, FLOAT) for name in ("factor", "offset", "low", "high")]
_READ = np.dtype([*_SCALE_AND_BOUNDS, ("input", COUNT), ("is_tally", FLAG)], align=True)
_WRITE = np.dtype([*_SCALE_AND_BOUNDS, ("end_term", COUNT), ("tally", COUNT)], align=True)
_TERM = np.dtype([("at", INDEX), ("is_byte", FLAG), ("weight", FLOAT)], align=True)


class Shortcut:
    """`sent` are the inputs that each frame sets, and `awaited` those that a change would start."""

    def __init__(self, link: LocalLink, sent: Mapping[str, Range], awaited: Collection[str]):
        self._link, self._unfed, self._awaited = link, dict(sent), awaited
        self._plant = link.model._plant
        self._places = self._plant.model.arrays["signals"]
        self._input_rows = {name: row for row, name in enumerate(self._plant.inputs)}
        self._signal_rows = {name: row for row, name in enumerate(self._plant.signals)}
        self._getters: list[Getter] = []
        self._setters: list[Setter] = []
        self._reads: list[tuple[float, ...]] = []
        self._writes: list[tuple[float, ...]] = []
        self._terms: list[tuple[float, ...]] = []
        self._watches: list[tuple[str, float, float]] = []

    def feed(self, name: str, get: Getter, factor: float, offset: float = 0.0) -> None:
        """An input comes from here, unless something feeds it already."""
        if name in self._unfed:
            low, high, _ = self._unfed.pop(name)
            self._read(get, factor, offset, low, high, self._input_rows[name], False)
        elif name in self._awaited:
            self.hold(get)

    def hold(self, get: Getter, value: float | None = None) -> None:
        """A variable must keep this value, or else its present one."""
        value = get() if value is None else value
        self._read(get, 1.0, 0.0, value, value, _NONE, False)

    def tally(self, get: Getter, rises: bool) -> int:
        """Fuel that must rise in each frame, or else must not. Their sum must not fall."""
        bounds = (math.ulp(0.0), math.inf) if rises else (-math.inf, _ROUNDING)
        self._read(get, 1.0, -get(), *bounds, _NONE, True)
        return len(self._reads) - 1

    def show(
        self,
        put: Setter,
        weights: Mapping[str, float],
        factor: float = 1.0,
        offset: float = 0.0,
        bounds: tuple[float, float] = (-math.inf, math.inf),
        tally: int = _NONE,
    ) -> None:
        """Write a sum of signals, held within `bounds`, in the unit that has this factor to SI."""
        self._setters.append(put)
        self._add_sum(weights, factor, offset, bounds, tally)

    def watch(self, signal: str, low: float, high: float) -> None:
        self._watches.append((signal, low, high))

    def finish(self) -> None:
        assert not self._unfed, self._unfed
        for signal, low, high in self._watches:
            self._add_sum({signal: 1.0}, 1.0, 0.0, (low, high), _NONE)
        self._read_table = reads = np.array(self._reads, _READ)
        self._found, self._shown = np.zeros(len(reads)), np.zeros(len(self._setters))
        self._pack = struct.Struct(f"{len(reads)}d").pack_into
        self._found_bytes = self._found.data
        writes, terms = np.array(self._writes, _WRITE), np.array(self._terms, _TERM)
        self._taking = self._plant.model, self._plant.state, reads, self._found
        self._putting = self._plant.state, reads, self._found, writes, terms, self._shown
        self._take, self._put = _compiled(self._link.model)

    def run(self, dt_s: float) -> Outcome:
        link = self._link
        self._pack(self._found_bytes, 0, *map(call, self._getters))
        if link.model.epoch != link.epoch or not self._take(*self._taking):
            return Outcome.REFUSED
        link.advance(dt_s)
        if not self._put(*self._putting):
            return Outcome.STEPPED
        deque(map(call, self._setters, self._shown.tolist()), 0)
        return Outcome.DONE

    def last(self, tally: int) -> float:
        """As the last frame that was done left it."""
        return -float(self._read_table[tally]["offset"])

    def _read(self, get: Getter, *row: float) -> None:
        self._getters.append(get)
        self._reads.append(row)

    def _add_sum(
        self,
        weights: Mapping[str, float],
        factor: float,
        offset: float,
        bounds: tuple[float, float],
        tally: int,
    ) -> None:
        for signal, weight in weights.items():
            self._terms.append((*self._places[self._signal_rows[signal]].item(), weight))
        self._writes.append((factor, offset, *bounds, len(self._terms), tally))


def prepare(simulation: Simulation) -> None:
    """Load the jitted code now, so that no frame waits for it."""
    _compiled(simulation)


_kernels: list[Callable[..., bool]] = []


def _compiled(simulation: Simulation) -> list[Callable[..., bool]]:
    if not _kernels:
        model, state = simulation._plant.model, simulation._plant.state
        reads, writes, terms, floats = (np.zeros(0, row) for row in (_READ, _WRITE, _TERM, FLOAT))
        take = bind(_take, model, state, reads, floats)
        _kernels[:] = take, bind(_put, state, reads, floats, writes, terms, floats)
    return _kernels


@entry
def _take(model: Model, state: State, reads: Table, found: Table) -> bool:
    gained = 0.0
    for i in range(len(reads)):
        value = found[i] * reads[i]["factor"] + reads[i]["offset"]
        if not reads[i]["low"] <= value <= reads[i]["high"]:
            return False
        if reads[i]["is_tally"]:
            gained += value
    if gained < -_ROUNDING:
        return False
    for i in range(len(reads)):
        read = reads[i]
        if read["input"] != _NONE:
            set_input(model, state, read["input"], found[i] * read["factor"] + read["offset"])
    return True


@entry
def _put(
    state: State, reads: Table, found: Table, writes: Table, terms: Table, shown: Table
) -> bool:
    """The writes beyond those that are shown are watches."""
    first_term = 0
    for i in range(len(writes)):
        write, total = writes[i], 0.0
        for k in range(first_term, write["end_term"]):
            total += terms[k]["weight"] * read_signal(state, terms[k]["at"], terms[k]["is_byte"])
        first_term, held = write["end_term"], max(write["low"], min(total, write["high"]))
        if i < len(shown):
            shown[i] = NO_VALUE if total == NIL else (held - write["offset"]) / write["factor"]
        elif held != total:
            return False
    for i in range(len(reads)):
        if reads[i]["is_tally"]:
            reads[i]["offset"] = -found[i]
    for i in range(len(shown)):
        if writes[i]["tally"] != _NONE:
            reads[writes[i]["tally"]]["offset"] = -shown[i]
    return True

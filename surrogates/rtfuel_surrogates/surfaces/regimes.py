"""The ways in which an aircraft can feed its engines, found from its plumbing alone."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from rtfuel.frame.step import settle
from rtfuel.kernel.model import ON
from rtfuel.toolkit.component import positions_of
from rtfuel_surrogates.surfaces.envelope import Envelope, Points
from rtfuel_surrogates.surfaces.plumbing import Plumbing

PUMP, ACCUMULATOR, GRAVITY, CROSSFEED = "pump", "accumulator", "gravity", "crossfeed"
OTHER_SWITCHES = "one switch moved"

_LEAST_UPWARD_G = 0.3
_MAX_PAIRED_MOVES = 40

_Move = tuple[int, int]  # a control, and a position
_Positions = NDArray[np.uint8]


class Regimes:
    def __init__(self, plumbing: Plumbing) -> None:
        self.plumbing, self.plant = plumbing, plumbing.plant
        self.envelope = Envelope(self.plant)
        self._model = model = self.plant.model.arrays
        self._normal: _Positions = model["controls"]["normal_position"]
        self._pump_controls = model["pumps"]["control"]
        is_coupling = np.isin(model["gates"]["link"], list(plumbing.couplings))
        self._valve_moves = self._moves(model["gates"]["control"][~is_coupling].tolist())
        self._all_moves = self._valve_moves + self._moves(self._pump_controls.tolist())
        self._crossfeed = self._joining_moves() if plumbing.pumps else []
        needs = {PUMP: plumbing.pumps, ACCUMULATOR: plumbing.accumulators, GRAVITY: True}
        needs |= {CROSSFEED: self._crossfeed, OTHER_SWITCHES: self._all_moves}
        self.names = [name for name, need in needs.items() if need]

    def draw(
        self, regime: str, random: np.random.Generator, count: int, fuel: str | None = None
    ) -> tuple[Points, _Positions]:
        """Operating points of a regime, and the crew's selections at each."""
        points = self.envelope.draw(random, count, fuel)
        selected = np.tile(self._normal, (count, 1))
        failed = np.zeros((count, len(self._pump_controls)))
        units = self._model["accumulators"]["capacity_m3"]
        shares = np.ones((count, len(units)))
        part_full = random.uniform(0.02, 1.0, shares.shape)
        nz = points["inputs", "nz"]
        if regime != ACCUMULATOR:
            nz[:] = np.maximum(np.abs(nz), _LEAST_UPWARD_G)

        if regime in (PUMP, CROSSFEED):
            selected[:, self._pump_controls] = ON
        if regime == PUMP:
            shares = np.where(random.random(shares.shape) < 0.3, part_full, 1.0)
        elif regime == ACCUMULATOR:
            shares = part_full
            failed[:] = (nz > 0.0) | (random.random(nz.shape) < 0.2)
        elif regime == GRAVITY:
            failed[:], shares[:] = 1.0, 0.0
        elif regime == CROSSFEED:
            for control, position in self._crossfeed:
                selected[:, control] = position
            failed[:] = 1.0
            failed[np.arange(count), random.integers(failed.shape[1], size=count)] = 0.0
        else:
            moves = np.array(self._all_moves)[random.integers(len(self._all_moves), size=count)]
            selected[np.arange(count), moves[:, 0]] = moves[:, 1]
        points["pumps", "fault_failed"] = failed
        self.envelope.fill(points, "accumulators", shares * units)
        return points, selected

    def visit(self, points: Points, selected: _Positions) -> Iterator[int]:
        """Settles the plant at each point in turn."""
        plant, state = self.plant, self.plant.state
        indices, rows = self.envelope.flat(points)
        controls = state.arrays["controls"]["selected"]
        for i, row in enumerate(rows):
            state.clear()
            state.as_floats[indices] = row
            controls[:] = selected[i]
            settle(plant.model, plant.tight_network, state)
            yield i

    def _moves(self, controls: list[int]) -> list[_Move]:
        names = {row: name for name, row in self.plant.names["controls"].items()}
        return [
            (control, position)
            for control in dict.fromkeys(controls)
            for position in range(len(positions_of(self.plant.system.components[names[control]])))
            if position != self._normal[control]
        ]

    def _joining_moves(self) -> list[_Move]:
        """The one or two moves that leave the engines on the fewest circuits."""
        choices = [[], *([move] for move in self._valve_moves)]
        if len(self._valve_moves) <= _MAX_PAIRED_MOVES:
            choices += [list(pair) for pair in combinations(self._valve_moves, 2)]
        return min(choices, key=self._count_feeds)

    def _count_feeds(self, moves: list[_Move]) -> int:
        selected = self._normal.copy()
        for control, position in moves:
            selected[control] = position
        gates = self._model["gates"]
        is_shut = (gates["open_positions"] >> selected[gates["control"]]) & 1 == 0
        circuits = self.plumbing.circuits(set(gates["link"][is_shut].tolist()))
        return sum(bool(circuit.links & self.plumbing.engines.keys()) for circuit in circuits)

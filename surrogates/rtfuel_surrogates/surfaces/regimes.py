"""Random operating points of an aircraft, in each of the ways in which it can feed its engines.

They are flown as a host would fly them. A part is known only by what `describe` says of it.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtfuel import Aircraft, Simulation
from rtfuel.frame.step import settle
from rtfuel.fuels import FUELS, ZERO_CELSIUS_K
from rtfuel.laws.atmosphere import SEA_LEVEL_PRESSURE_PA
from rtfuel_surrogates.surfaces.kernel.settings import ON_BOUND_M3_S
from rtfuel_surrogates.surfaces.plumbing import Plumbing

Floats = NDArray[np.float64]

ORDINARY, PUMP, ACCUMULATOR, GRAVITY = "ordinary", "pump", "accumulator", "gravity"
CROSSFEED, OTHER_SWITCHES = "crossfeed", "one switch moved"

TEMPERATURE_RANGE_K = (ZERO_CELSIUS_K - 45.0, ZERO_CELSIUS_K + 55.0)

_RATE_HZ = 30
_POINTS_PER_START = 6
_BETWEEN_POINTS_S = 0.1
_BETWEEN_ROLLS_S = 1.0
_FLIGHT_POWER, _CRUISE_POWER = 0.8, 0.5
_LONGEST_FLIGHT_S = 12 * 3600
_LOG_PERIOD_S = 20
_PITCH_G = 0.1  # tanks that lie along the aircraft empty in another order when it climbs
_MAX_PAIRED_MOVES = 40

_Move = tuple[str, str]  # a component, and a position


def with_ends(
    random: np.random.Generator,
    shape: tuple[int, ...],
    low: float,
    high: float,
    ends: tuple[float, float] = (0.08, 0.08),
) -> Floats:
    """Uniform, but for the two shares of `ends` that lie at `low` and at `high`."""
    way = (random.random(shape) - ends[0]) / (1.0 - sum(ends))
    return low + (high - low) * np.minimum(np.maximum(way, 0.0), 1.0)


def are_free(branches: NDArray[Any]) -> NDArray[np.bool_]:
    """Of rows of the network's branches, after a solve."""
    flows = branches["flow_m3_s"]
    room_m3_s = np.minimum(flows - branches["min_flow_m3_s"], branches["max_flow_m3_s"] - flows)
    return np.asarray(room_m3_s > ON_BOUND_M3_S)


class Regimes:
    def __init__(self, aircraft: Aircraft, variant: str | None) -> None:
        self.sim = Simulation(aircraft, rate_hz=_RATE_HZ, variant=variant)
        self.plant = plant = self.sim._plant
        self.plumbing = Plumbing(plant)
        self._fuels = FUELS | plant.system.fuel
        self._engines = list(plant.names["engines"])
        self._tanks = list(plant.names["tanks"])
        self._lowest_pa = 0.95 * float(plant.model.deck_rows.ambient_pa.min())

        parts = {n: p for n, p in self.sim.describe()["components"].items() if p["links"]}
        self._pumps = {
            name: [position for position in part["positions"] if position != "off"]
            for name, part in parts.items()
            if "off" in part["positions"] and "failed" in part["faults"]
        }
        self._blockable = [name for name, part in parts.items() if "blocked" in part["faults"]]
        self._reserves = [  # stores other than tanks
            rows["mass_kg"]
            for table, rows in plant.state.arrays.items()
            if "mass_carry_kg" in (rows.dtype.names or ()) and table != "tanks" and len(rows)
        ]
        self._moves = [
            (name, position)
            for name, part in parts.items()
            for i, position in enumerate(part["positions"])
            if i != plant.inputs[f"positions.{name}"].default
        ]
        self._crossfeed = self._joining_moves() if self._pumps else []
        high_pa = 0.7 * self._lowest_pa + 0.3 * SEA_LEVEL_PRESSURE_PA
        self._flights = {
            ORDINARY: [
                self._fly_until_empty(_FLIGHT_POWER, SEA_LEVEL_PRESSURE_PA),
                self._fly_until_empty(_CRUISE_POWER, high_pa),
            ]
        }
        if self._crossfeed:
            pumps = list(self._pumps)
            self._flights[CROSSFEED] = [
                self._fly_until_empty(_FLIGHT_POWER, ambient_pa, self._crossfeed, failed)
                for failed in ([], pumps[:1], pumps[-1:])
                for ambient_pa in (high_pa, SEA_LEVEL_PRESSURE_PA)[: 1 + len(failed)]
            ]
        needs = {ORDINARY: True, PUMP: self._pumps, ACCUMULATOR: self._reserves, GRAVITY: True}
        needs |= {CROSSFEED: self._crossfeed, OTHER_SWITCHES: self._moves}
        self.names = [name for name, need in needs.items() if need]

    def visit(self, regime: str, random: np.random.Generator, count: int) -> Iterator[None]:
        """Flies to `count` points, and stops at those that a surface may serve."""
        for _ in range(count // _POINTS_PER_START):
            self._start(regime, random)
            # A crew shuts down an engine whose valve it closes.
            is_cut_off = self.plant.state.arrays["engines"]["starved"] & (regime == OTHER_SWITCHES)
            if stopped := dict.fromkeys(compress(self._engines, is_cut_off), 0.0):
                self.sim.set_inputs(fuel_flow_kg_s=stopped)
                self._settle()
            for _ in range(_POINTS_PER_START):
                inputs = self._manoeuvre(regime, random)
                inputs["power"] = {e: p for e, p in inputs["power"].items() if e not in stopped}
                self.sim.advance(
                    _BETWEEN_ROLLS_S if regime == ACCUMULATOR else _BETWEEN_POINTS_S, inputs
                )
                if self._is_clear_of_limits():
                    yield

    def _is_clear_of_limits(self) -> bool:
        arrays = self.plant.state.arrays
        is_short = arrays["engines"]["line_drawn_kg"].max() > 1e-12
        return not (is_short or arrays["survey"]["needs_solver"][0])

    def _start(self, regime: str, random: np.random.Generator) -> None:
        sim, way = self.sim, random.random()
        flights = self._flights.get(regime, self._flights[ORDINARY])
        flight = flights[random.integers(len(flights))]
        snapshot, volumes_m3 = flight[random.integers(len(flight))]
        inputs = self._manoeuvre(regime, random) | self._surroundings(random)
        if regime in self._flights and way < 0.5:  # with whatever its rules have latched by then
            sim.restore(snapshot)
            sim.set_inputs(**inputs, fuel_temperature_k=self._temperature_k(None, random))
        else:
            capacities_m3 = self.plant.model.arrays["tanks"]["capacity_m3"]
            if way > (0.85 if regime in self._flights else 0.6):
                shares = with_ends(random, capacities_m3.shape, 0.0, 1.0, ends=(0.03, 0.3))
                volumes_m3 = shares * capacities_m3
            tanks_m3 = zip(self._tanks, np.minimum(volumes_m3, capacities_m3).tolist(), strict=True)
            fuel = list(self._fuels)[random.integers(len(self._fuels))]
            inputs["fuel_temperature_k"] = self._temperature_k(fuel, random)
            sim.reset(fuel=fuel, tanks_m3=dict(tanks_m3), inputs=inputs)
            if regime != ORDINARY:
                self._configure(regime, random)
        self._settle()

    def _configure(self, regime: str, random: np.random.Generator) -> None:
        moves: list[_Move] = []
        failed = list(self._pumps)
        if regime in (PUMP, CROSSFEED):
            moves += [(name, on[random.integers(len(on))]) for name, on in self._pumps.items()]
        if regime == CROSSFEED:
            moves += self._crossfeed
            failed = random.permutation(failed)[: random.choice([0, 1, len(failed) - 1])].tolist()
        elif regime == OTHER_SWITCHES:
            moves.append(self._moves[random.integers(len(self._moves))])
        if regime in (PUMP, OTHER_SWITCHES) or (regime == ACCUMULATOR and random.random() < 0.6):
            failed = []
        self._arrange(moves, failed)
        for name in self._blockable:
            if (severity := random.uniform(-1.5, 1.3)) > 0.0:
                self.sim.fail(name, "blocked", min(severity, 1.0))
        for masses_kg in self._reserves:
            if regime == GRAVITY:
                masses_kg[:] = 0.0
            elif regime == ACCUMULATOR or random.random() < 0.3:
                masses_kg *= random.uniform(0.02, 1.0, masses_kg.shape)

    def _arrange(self, moves: Sequence[_Move], failed: Sequence[str] = ()) -> None:
        for move in moves:
            self.sim.set(*move)
        for name in failed:
            self.sim.fail(name, "failed")

    def _surroundings(self, random: np.random.Generator) -> dict[str, Any]:
        ambient_pa = with_ends(random, (), self._lowest_pa, 1.04 * SEA_LEVEL_PRESSURE_PA)
        return {"static_pressure_pa": float(ambient_pa)}

    def _temperature_k(self, fuel: str | None, random: np.random.Generator) -> float:
        liquid = self._fuels[fuel or self.plant.system.default_fuel]
        low_k, high_k = TEMPERATURE_RANGE_K
        return random.uniform(
            min(max(low_k, liquid.min_temperature), liquid.max_temperature),
            max(min(high_k, liquid.max_temperature), liquid.min_temperature),
        )

    def _manoeuvre(self, regime: str, random: np.random.Generator) -> dict[str, Any]:
        """Level flight, ordinary manoeuvres or aerobatics, at any power."""
        powers = with_ends(random, (len(self._engines),), 0.0, 1.0).tolist()
        kind, size, together, x, y, z, roll = random.random(7).tolist()
        if together < 0.4:
            powers = powers[:1] * len(powers)
        if kind < 0.7 or regime == ORDINARY:
            size = max(1.2 * size - 0.2, 0.0) ** 2  # most are gentle
            nx, ny, nz = (
                size * (0.8 * x - 0.4),
                size * (0.3 * y - 0.15),
                1.0 + size * (2.0 * z - 0.5),
            )
        else:
            nx, ny, nz = 1.2 * x - 0.6, 1.2 * y - 0.6, 0.3 + 6.2 * z
        if regime == ACCUMULATOR and roll < 0.6:
            nz = -0.1 - 3.4 * z
        power = dict(zip(self._engines, powers, strict=True))
        return {"nx": nx, "ny": ny, "nz": nz, "power": power}

    def _settle(self) -> None:
        settle(self.plant.model, self.plant.network, self.plant.state)

    def _fly_until_empty(
        self,
        power: float,
        ambient_pa: float,
        moves: Sequence[_Move] = (),
        failed: Sequence[str] = (),
    ) -> list[tuple[bytes, Floats]]:
        """Snapshots and the tanks' contents, from full until an engine starves."""
        arrays, flight = self.plant.state.arrays, []
        powers = dict.fromkeys(self._engines, power)
        self.sim.reset(inputs={"power": powers, "static_pressure_pa": ambient_pa})
        self._arrange(moves, failed)
        for i in range(_LONGEST_FLIGHT_S // _LOG_PERIOD_S):
            flight.append((self.sim.snapshot(), arrays["tanks"]["volume_m3"].copy()))
            self.sim.advance(_LOG_PERIOD_S, {"nx": _PITCH_G * math.sin(0.3 * i)})
            if arrays["engines"]["starved"].any():
                break
        return flight

    def _joining_moves(self) -> list[_Move]:
        """The one or two moves that leave the engines on the fewest circuits."""
        moves = [move for move in self._moves if move[0] not in self._pumps]
        choices = [[], *([move] for move in moves)]
        if len(moves) <= _MAX_PAIRED_MOVES:
            choices += [list(pair) for pair in combinations(moves, 2)]
        return min(choices, key=self._count_feeds)

    def _count_feeds(self, moves: list[_Move]) -> int:
        plumbing = self.plumbing
        self.sim.reset(inputs={"power": dict.fromkeys(self._engines, _FLIGHT_POWER)})
        self._arrange(moves)
        self._settle()
        inlets = {min(plumbing.ends[plumbing.branch_of[name]]) for name in self._engines}
        free = set(np.flatnonzero(are_free(plumbing.network.arrays["branches"])).tolist())
        joined = [plumbing.junctions(circuit) & inlets for circuit in plumbing.circuits(free)]
        return len(inlets) - sum(len(engines) - 1 for engines in joined if engines)

"""Flies one operating point with the frame solver until an engine goes short of fuel."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel.frame.step import run_frame
from rtfuel_surrogates.studies.factors import Point
from rtfuel_surrogates.studies.margins import Limit
from rtfuel_surrogates.studies.steady import Rig

RATE_HZ = 30
MAX_DURATION_S = 24 * 3600.0
FLOW_LIMIT = "flow"

_SAMPLES = 500
_SHORTFALL_SHARE = 1e-3


class Breach(NamedTuple):
    time_s: float
    engine: str
    limit: str
    """A limit's name, or `FLOW_LIMIT` when the engine gets less than it asks for."""
    mass_kg: float
    """The fuel still aboard."""


class History(NamedTuple):
    """A row for each time, and a column for each tank or engine."""

    time_s: NDArray[np.float64]
    volume_m3: NDArray[np.float64]
    outflow_m3_s: NDArray[np.float64]
    inlet_pressure_pa: NDArray[np.float64]


class Draining(NamedTuple):
    unsafe: Breach | None
    """The first time beyond any limit. None if that is more than `MAX_DURATION_S` away."""
    short: Breach | None
    history: History
    converged: bool


def drain(rig: Rig, point: Point, limits: Sequence[Limit]) -> Draining:
    """`rig` is compiled for `RATE_HZ`."""
    converged = rig.solve(point).converged
    flight = _Flight(rig)
    state = rig.plant.state
    burn_s = min(state.books.mass_kg / state.engines.demand_kg_s.sum(), MAX_DURATION_S)
    stride = max(int(burn_s * RATE_HZ / _SAMPLES), 1)

    def unsafe_now() -> Breach | None:
        return flight.short_of_flow() or flight.beyond(limits)

    unsafe, short, rows = unsafe_now(), flight.short_of_flow(), [flight.sample()]
    while short is None and state.clock.time_s < MAX_DURATION_S:
        if unsafe is None:
            unsafe = flight.run_until(unsafe_now, stride)
            short = flight.short_of_flow()
        else:
            short = flight.run_until(flight.short_of_flow, stride)
        if short is None:  # a starved inlet would dwarf the rest of a plot
            rows.append(flight.sample())
    history = History(*(np.array(column) for column in zip(*rows, strict=True)))
    return Draining(unsafe, short, history, converged and not state.solver.unconverged_steps)


class _Flight:
    def __init__(self, rig: Rig) -> None:
        self._plant = rig.plant
        self._state = rig.plant.state
        self._running = self._state.engines.demand_kg_s > 0.0

    def run_until(self, find: Callable[[], Breach | None], steps: int) -> Breach | None:
        """Runs that many steps. If there is a breach by then, it goes back to the first one."""
        before = self._state.as_bytes.copy()
        self._run(steps)
        if find() is None:
            return None
        while steps > 1:
            self._state.as_bytes[:] = before
            self._run(half := steps // 2)
            if find() is None:
                before, steps = self._state.as_bytes.copy(), steps - half
            else:
                steps = half
        self._state.as_bytes[:] = before
        self._run(1)
        return find()

    def short_of_flow(self) -> Breach | None:
        state = self._state
        flows_m3_s = state.links.flow_m3_s[self._plant.model.engines.link]
        least_kg_s = state.engines.demand_kg_s * (1.0 - _SHORTFALL_SHARE)
        return self._first(flows_m3_s * state.fuel.density_kg_m3 < least_kg_s, FLOW_LIMIT)

    def beyond(self, limits: Sequence[Limit]) -> Breach | None:
        engines = self._state.engines
        measured = {
            "pressure_pa": engines.inlet_pressure_pa,
            "vapor_margin_pa": engines.vapor_margin_pa,
            "vapor_liquid_ratio": engines.vapor_liquid_ratio,
        }
        for limit in limits:
            margins = limit.margin(measured, self._state.inputs.static_pressure_pa)
            if breach := self._first(margins < 0.0, limit.name):
                return breach
        return None

    def sample(self) -> tuple[object, ...]:
        state = self._state
        return (
            float(state.clock.time_s),
            state.tanks.volume_m3.copy(),
            state.links.flow_m3_s[self._plant.model.tanks.link],
            state.engines.inlet_pressure_pa.copy(),
        )

    def _first(self, is_breached: NDArray[np.bool_], limit: str) -> Breach | None:
        for name, is_so in zip(self._plant.system.engine, is_breached & self._running, strict=True):
            if is_so:
                time_s, mass_kg = self._state.clock.time_s, self._state.books.mass_kg
                return Breach(float(time_s), name, limit, float(mass_kg))
        return None

    def _run(self, steps: int) -> None:
        run_frame(self._plant.model, self._plant.network, self._state, steps)

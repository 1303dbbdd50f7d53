"""Gravity feed from all tanks at once, beside the traditional estimate from a single tank."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel.compiler.plant import Plant
from rtfuel.description.aircraft import Aircraft, fuel_of, system_of, variant_of
from rtfuel.description.plumbing_checks import reached_from
from rtfuel.description.system import System
from rtfuel.errors import InputError
from rtfuel.runtime.values import name_in
from rtfuel.toolkit.component import nodes_of
from rtfuel.toolkit.geometry import neighbours_in
from rtfuel.units import Pressure
from rtfuel_surrogates.endurance.draining import RATE_HZ, Breach, Draining, drain
from rtfuel_surrogates.studies.factors import Factor, Point
from rtfuel_surrogates.studies.margins import Limit, limits_of
from rtfuel_surrogates.studies.steady import Rig

_LIMITS = ("min_inlet_pressure", "min_vapor_margin", "max_vapor_liquid_ratio")
_ROUNDING_SHARE = 1e-6  # of the largest flow; less is not feeding


class Endurance(NamedTuple):
    system: System
    conditions: dict[str, Any]
    limits: list[Limit]
    network: Draining
    single_tanks: list[str]
    single_tank: Draining

    @property
    def levels_m(self) -> NDArray[np.float64]:
        """Of each tank's surface above its floor, through the run."""
        curves = (np.array(tank.levels).T for tank in self.system.tank.values())
        volumes_m3 = self.network.history.volume_m3.T
        return np.array(
            [np.interp(v, *curve) for v, curve in zip(volumes_m3, curves, strict=True)]
        ).T

    def summary(self) -> dict[str, Any]:
        history = self.network.history
        tanks, least_m3_s = {}, _ROUNDING_SHARE * history.outflow_m3_s.max()
        for i, name in enumerate(self.system.tank):
            feeding_s = history.time_s[history.outflow_m3_s[:, i] > least_m3_s]
            tanks[name] = {
                "feeds_from_s": feeding_s[0] if len(feeding_s) else None,
                "start_volume_m3": history.volume_m3[0, i],
            }
        return {
            **self.conditions,
            "converged": self.network.converged and self.single_tank.converged,
            **_outcome(self.network),
            "tanks": tanks,
            "single_tank": {"tanks": self.single_tanks, **_outcome(self.single_tank)},
        }

    def table(self) -> dict[str, NDArray[np.float64]]:
        history, system = self.network.history, self.system
        table = {"time_s": history.time_s}
        for key, names, values in (
            ("tanks.{}.volume_m3", system.tank, history.volume_m3),
            ("tanks.{}.level_m", system.tank, self.levels_m),
            ("tanks.{}.outflow_m3_s", system.tank, history.outflow_m3_s),
            ("engines.{}.inlet_pressure_pa", system.engine, history.inlet_pressure_pa),
        ):
            table |= {key.format(name): values[:, i] for i, name in enumerate(names)}
        return table


def find_endurance(
    aircraft: Aircraft,
    point: Point,
    min_pressure: Pressure | None = None,
    single_tanks: Sequence[str] = (),
) -> Endurance:
    """No pump runs and no accumulator feeds. `min_pressure` replaces the aircraft's limits."""
    variant = variant_of(aircraft, point.get(Factor("variant")))
    system = system_of(aircraft, variant)
    for name in single_tanks:
        name_in("tanks", "tank", name, system.tank)
    point = _with_demands(system, point) | {Factor("configuration"): "gravity"}
    limits = [limit for name, limit in limits_of(system.limits).items() if name in _LIMITS]
    if min_pressure is not None:
        limits = [Limit("min_inlet_pressure", "pressure_pa", *min_pressure)]

    rig = Rig(system, RATE_HZ)
    start, state = rig.solve(point), rig.plant.state
    demands_kg_s = dict(zip(system.engine, (i.demand_kg_s for i in start.inlets), strict=True))
    running = sum(demand_kg_s > 0.0 for demand_kg_s in demands_kg_s.values())
    if not running:
        raise InputError("no engine asks for fuel; give it a flow or a power")
    conditions = {
        "aircraft": aircraft.name,
        "variant": variant,
        "fuel": fuel_of(system, point.get(Factor("fuel")))[0],
        "fuel_temperature_k": float(state.fuel.temperature_k),
        "vapor_pressure_pa": start.vapor_pressure_pa,
        "pressure_altitude_m": float(state.inputs.pressure_altitude_m),
        "static_pressure_pa": start.ambient_pressure_pa,
        "demand_kg_s": demands_kg_s,
        "start_mass_kg": float(state.books.mass_kg),
    }
    chosen = list(dict.fromkeys(single_tanks)) or _first_tanks(rig.plant, running)
    network = drain(rig, point, limits)

    others = [name for name in system.tank if name not in (*chosen, *_reservoirs(system))]
    blocked: Point = {Factor("fail", f"{name}.outlet_blocked", "ratio"): 1.0 for name in others}
    return Endurance(
        system, conditions, limits, network, chosen, drain(rig, point | blocked, limits)
    )


def _with_demands(system: System, point: Point) -> Point:
    """A demand for all engines, by default full power, skips one that is shut down at power 0."""
    demands = {f: value for f, value in point.items() if f.kind in ("flow", "power")}
    common = [(factor, value) for factor, value in demands.items() if not factor.target]
    factor, value = common[0] if common else (Factor("power", "", "ratio"), 1.0)
    idling = [name for name, engine in system.engine.items() if engine.deck[0][2] > 0.0]
    named = {given.target for given in demands}
    each = {factor._replace(target=n): value for n in idling or system.engine if n not in named}
    return {given: v for given, v in point.items() if given != factor} | each


def _first_tanks(plant: Plant, count: int) -> list[str]:
    """The feed tanks whose outlets give the most just now, one for each running engine."""
    flows_m3_s, links, tanks = plant.state.links.flow_m3_s, plant.names["links"], plant.system.tank
    given_m3_s = {
        name: sum(flows_m3_s[links[f"{name}.{outlet}"]] for outlet in tanks[name].outlets)
        for name in tanks
    }
    feed_tanks = _feed_tanks(plant.system)
    gives = any(given_m3_s[name] > 0.0 for name in feed_tanks)
    ranked = sorted(feed_tanks if gives else tanks, key=lambda name: -given_m3_s[name])[:count]
    least_m3_s = _ROUNDING_SHARE * given_m3_s[ranked[0]]
    feeding = [name for name in ranked if given_m3_s[name] > least_m3_s] or ranked
    return [name for name in tanks if name in feeding]


def _reservoirs(system: System) -> list[str]:
    """Small tanks that stand full under another's head. They count as part of the line."""
    mean_m3 = sum(tank.capacity for tank in system.tank.values()) / len(system.tank)
    return [n for n, tank in system.tank.items() if not tank.overflows and tank.capacity < mean_m3]


def _feed_tanks(system: System) -> list[str]:
    """Those whose fuel need not pass through another tank, unless that one is a reservoir."""
    neighbours, reservoirs = neighbours_in(system), _reservoirs(system)
    for tank in map(system.tank.__getitem__, reservoirs):
        for outlet in tank.outlets:
            neighbours[outlet] += nodes_of(tank)
    joined = reached_from((engine.inlet for engine in system.engine.values()), neighbours)
    return [n for n, t in system.tank.items() if n not in reservoirs and joined & set(t.outlets)]


def _outcome(run: Draining) -> dict[str, Any]:
    unsafe: Breach | None = run.unsafe
    return {
        "safe_time_s": unsafe and unsafe.time_s,
        "limit": unsafe and unsafe.limit,
        "engine": unsafe and unsafe.engine,
        "remaining_kg": unsafe and unsafe.mass_kg,
        "full_flow_time_s": run.short and run.short.time_s,
    }

"""The practice's cases: each tank alone with its level valve closing, then all tanks together."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rtfuel.errors import InputError, unknown_name
from rtfuel.files.text import PathLike
from rtfuel.fuels import Fuel
from rtfuel.laws.friction import bore_area_m2
from rtfuel.methods.report import Check, bounded, shown
from rtfuel.methods.surge.boundaries import POLYTROPIC_EXPONENT
from rtfuel.methods.surge.grid import Closure, Reaches
from rtfuel.methods.surge.hydraulics import Hydraulics, Steady, check_reliefs, steady_flow
from rtfuel.methods.surge.manifold import ALL_TANKS, Manifold, read_manifold
from rtfuel.methods.surge.parts import MAX_CLOSING_S, Pipe
from rtfuel.methods.surge.results import Event, Station, SurgeCase, SurgeReport
from rtfuel.methods.surge.search import shortest_safe_s
from rtfuel.units import parse_quantity

MAX_POINTS = 200_000
MAX_POINT_STEPS = 2e10

_ROUND_TRIPS_WATCHED = 10
_LONGEST_SEARCHED = 20.0  # times the closing time or the round trip, whichever is longer
_RUNS_IN_A_SEARCH = 30  # as many runs of the usual length; an estimate for the limit on work
_POINTS_FOR_A_NODE = 10  # and a node takes as long as this many points
_COARSE_ROUNDING = 0.1


@dataclass(frozen=True)
class _Plan:
    name: str
    tanks: tuple[str, ...]
    valve: str
    steady: Steady
    closing_s: float


def analyse_surge(
    manifold: PathLike,
    *,
    fuel: str | Fuel | None = None,
    temperature_k: float | None = None,
    case: str | None = None,
    closing_time_s: float | None = None,
    time_step_s: float | None = None,
    watch_s: float | None = None,
    search: bool = True,
) -> SurgeReport:
    """Close each case's valve from steady flow, and watch for `watch_s` after it has shut."""
    hydraulics = _filled(read_manifold(manifold), fuel, temperature_k)
    described = hydraulics.manifold
    chosen = _chosen_cases(described, case)
    if closing_time_s is not None:
        closing_time_s = bounded(closing_time_s, "closing_time", "time", 0, MAX_CLOSING_S, "s")
    with _named(f"{manifold}"):
        check_reliefs(hydraulics)
    plans = []
    for name, (tanks, valve) in chosen.items():
        with _named(f"{manifold}: case {name}"):
            steady = steady_flow(hydraulics, tanks)
        own_s = described.valve[valve].closing_s(steady.flows_m3_s[valve])
        closing_s = own_s if closing_time_s is None else closing_time_s
        plans.append(_Plan(name, tanks, valve, steady, closing_s))
    reaches = Reaches(hydraulics, time_step_s)
    watch_s = (
        _usual_watch_s(hydraulics)
        if watch_s is None
        else bounded(watch_s, "watch", "time", 1e-6, 1e4, "s")
    )
    runs = 1 + _RUNS_IN_A_SEARCH * search
    _refuse_too_much(
        described, reaches, runs * sum(plan.closing_s + watch_s for plan in plans), search
    )
    cases = {}
    for plan in plans:
        with _named(f"{manifold}: case {plan.name}"):
            cases[plan.name] = _run_case(hydraulics, reaches, plan, watch_s, search)
    notes = list(_notes(described, reaches, cases, search))
    if closing_time_s is None:
        notes += _flows_off_tables(described, cases)
    return SurgeReport(
        described.title,
        described.absolute_pa(described.limit),
        described.ambient_pressure,
        hydraulics.vapor_pressure_pa,
        reaches.step_s,
        reaches.total,
        reaches.rounding,
        {name: hydraulics.wave_speed_m_s(pipe) for name, pipe in described.pipe.items()},
        cases,
        checks=tuple(_check(described, name, result) for name, result in cases.items()),
        notes=tuple(notes),
    )


@contextmanager
def _named(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _filled(manifold: Manifold, name: str | Fuel | None, temperature_k: float | None) -> Hydraulics:
    fuel = manifold.find_fuel(manifold.default_fuel if name is None else name, "fuel")
    if temperature_k is None:
        temperature_k = manifold.default_fuel_temperature
    temperature_k = parse_quantity(temperature_k, "temperature", "temperature")
    fuel.check_temperature(temperature_k, "temperature")
    return Hydraulics.of(manifold, fuel, temperature_k)


def _chosen_cases(manifold: Manifold, only: str | None) -> dict[str, tuple[tuple[str, ...], str]]:
    """The tanks that fill in each case, and the valve that closes."""
    cases: dict[str, tuple[tuple[str, ...], str]] = {
        name: ((name,), tank.valve) for name, tank in manifold.tank.items()
    }
    if manifold.isolation_valve:
        cases[ALL_TANKS] = (tuple(manifold.tank), manifold.isolation_valve)
    if only is not None and only not in cases:
        raise unknown_name("case", "case", only, cases)
    return {name: case for name, case in cases.items() if only in (None, name)}


def _pipes_to(manifold: Manifold, node: str) -> list[Pipe]:
    return [branch.part for branch in manifold.path_to(node) if isinstance(branch.part, Pipe)]


def _usual_watch_s(hydraulics: Hydraulics) -> float:
    """Several round trips of a wave, or one slow swing of the fuel on its dampers."""
    manifold = hydraulics.manifold
    paths = [_pipes_to(manifold, node) for node in manifold.feeds]
    longest_s = max(sum(map(hydraulics.travel_s, path)) for path in paths)
    per_m = max(sum(pipe.length / bore_area_m2(pipe.bore) for pipe in path) for path in paths)
    compliance_m3_pa = sum(
        damper.volume / (POLYTROPIC_EXPONENT * manifold.absolute_pa(damper.precharge))
        for damper in manifold.damper.values()
    )
    swing_s = 2.0 * math.pi * math.sqrt(hydraulics.density_kg_m3 * per_m * compliance_m3_pa)
    return max(_ROUND_TRIPS_WATCHED * 2.0 * longest_s, swing_s)


def _refuse_too_much(
    manifold: Manifold, reaches: Reaches, simulated_s: float, search: bool
) -> None:
    steps = simulated_s / reaches.step_s
    work = steps * (reaches.total + _POINTS_FOR_A_NODE * len(manifold.parts_at))
    if reaches.total > MAX_POINTS or work > MAX_POINT_STEPS:
        raise InputError(
            f"the grid is too large to finish: {reaches.total} reaches for {steps:.3g} steps of "
            f"{shown(reaches.step_s, 'ms')}, against limits of {MAX_POINTS} reaches and "
            f"{MAX_POINT_STEPS:.0e} reach-steps. Use a longer time step (the pipe "
            f"{reaches.shortest_pipe!r} is the shortest, and bounds it), or run one case"
            + (" or no search" if search else "")
        )


def _run_case(
    hydraulics: Hydraulics, reaches: Reaches, plan: _Plan, watch_s: float, search: bool
) -> SurgeCase:
    manifold, step_s, steady = hydraulics.manifold, reaches.step_s, plan.steady
    shut = [tank.valve for name, tank in manifold.tank.items() if name not in plan.tanks]
    closure = Closure(hydraulics, reaches, steady, plan.valve, shut)
    grid, setup = closure.grid, closure.grid.setup
    pipes = _pipes_to(manifold, manifold.branches[plan.valve].upstream)
    travel_s, flow_m3_s = sum(map(hydraulics.travel_s, pipes)), steady.flows_m3_s[plan.valve]

    def is_safe(closing_s: float) -> bool:
        _refuse_too_much(manifold, reaches, closing_s + watch_s, search)
        closure.run(closing_s, closing_s + watch_s)
        return not setup.vapor_step and setup.peak_pa <= manifold.absolute_pa(manifold.limit)

    shortest_s = None
    if search:
        start_s = max(plan.closing_s, 2.0 * travel_s)
        least_s = max(step_s, 0.2 * min(map(hydraulics.travel_s, pipes)))
        shortest_s = shortest_safe_s(is_safe, 2.0 * start_s, least_s, _LONGEST_SEARCHED * start_s)
    is_safe(plan.closing_s)
    times_s, traces_pa = closure.traces()
    vapor = Event(int(setup.vapor_step) * step_s, closure.place_of(setup.vapor_point))
    return SurgeCase(
        plan.valve,
        flow_m3_s,
        plan.closing_s,
        sum(pipe.length for pipe in pipes) / travel_s,
        2.0 * travel_s,
        plan.closing_s <= 2.0 * travel_s,
        hydraulics.impedance_pa_s_m3(pipes[-1]) * flow_m3_s,
        float(setup.peak_pa),
        Event(int(setup.peak_step) * step_s, closure.place_of(setup.peak_point)),
        vapor if setup.vapor_step else None,
        shortest_s,
        {
            name: Station(
                float(trace[0]), float(grid.highest_pa[at]), float(grid.lowest_pa[at]), trace
            )
            for (name, at), trace in zip(closure.stations.items(), traces_pa.T, strict=True)
        },
        times_s,
        closure.relieved_m3(),
    )


def _check(manifold: Manifold, name: str, case: SurgeCase) -> Check:
    limit_pa, ambient_pa = manifold.absolute_pa(manifold.limit), manifold.ambient_pressure
    detail = (
        f"{shown(case.peak_pressure_pa - ambient_pa, 'psig')} at {case.peak.place}; "
        f"the limit is {shown(limit_pa - ambient_pa, 'psig')}"
    )
    if case.vapor:
        detail = f"reaches vapor pressure, so its true peak is unknown. Until then, {detail}"
    return Check(name, not case.vapor and case.peak_pressure_pa <= limit_pa, detail)


def _flows_off_tables(manifold: Manifold, cases: dict[str, SurgeCase]) -> Iterator[str]:
    for name, case in cases.items():
        points = manifold.valve[case.valve].closing_time_by_flow
        if points and not points[0][0] <= case.flow_m3_s <= points[-1][0]:
            yield (
                f"In the case {name}, {shown(case.flow_m3_s, 'L/min')} is outside the "
                f"closing_time_by_flow of {case.valve}, so the time at its nearer end was used."
            )


def _notes(
    manifold: Manifold, reaches: Reaches, cases: dict[str, SurgeCase], search: bool
) -> Iterator[str]:
    for name, case in cases.items():
        if case.vapor:
            yield (
                f"WARNING: in the case {name}, the pressure falls to vapor pressure at "
                f"{case.vapor.place} after {shown(case.vapor.time_s, 's')}. The fuel column parts "
                "there, and can strike harder when it rejoins. No result past that time is valid, "
                "so the run stops."
            )
        if search and case.shortest_closing_time_s is None:
            yield f"The case {name} is not safe even closing {_LONGEST_SEARCHED:g} times as slowly."
    if len(manifold.tank) > 1 and not manifold.isolation_valve:
        yield "There is no isolation_valve, so the case with all tanks together was not run."
    if reaches.rounding > _COARSE_ROUNDING:
        yield f"A pipe's travel time was rounded by {reaches.rounding:.0%}; shorten the time step."

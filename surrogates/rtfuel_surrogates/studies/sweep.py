"""Runs a study, and judges each run against its limits."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtfuel.description.aircraft import system_of
from rtfuel.errors import InputError
from rtfuel_surrogates.studies.factors import describe
from rtfuel_surrogates.studies.margins import Limit, inlet_fields, measures, usual_limits
from rtfuel_surrogates.studies.steady import Inlet, SteadySolver
from rtfuel_surrogates.studies.study import Study

MAX_RUNS_TIMES_ENGINES = 10_000_000
_CHUNK_RUNS = 512

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Results:
    """An array has a row for each run, and a column for each engine where that applies."""

    def __init__(self, study: Study, solver: SteadySolver, common: Floats, inlets: Floats) -> None:
        self.study, self.solver = study, solver
        self.engines = list(system_of(study.aircraft).engine)
        self.converged: Flags = common[:, 0] > 0.0
        self.ambient_pressure_pa, self.vapor_pressure_pa = common[:, 1:2], common[:, 2:3]
        self.fuel_temperature_k = common[:, 3]
        self.inlet = Inlet(*np.moveaxis(inlets, 2, 0))
        self.measured = measures(self.inlet, self.vapor_pressure_pa)
        is_running = self.inlet.demand_kg_s > 0.0
        self.is_judged: Flags = is_running | ~is_running.any(axis=1, keepdims=True)
        """An engine that is shut down has no limits to keep, unless every one is."""
        self.is_short: Flags = ~self.inlet.gets_flow

    def margins(self, limit: Limit) -> Floats:
        """NaN for an engine that is not judged."""
        margins = limit.margin(self.measured, self.ambient_pressure_pa)
        return np.where(self.is_judged, margins, np.nan)

    def breaks(self, limit: Limit) -> Flags:
        return self.margins(limit) < 0.0

    @cached_property
    def lowest_pressure_pa(self) -> Floats:
        """Of the judged inlets, at demand. It is the response that the plots show."""
        lowest: Floats = np.where(self.is_judged, self.measured["pressure_pa"], np.inf).min(axis=1)
        return lowest

    @cached_property
    def delivered_share(self) -> Floats:
        """Of the demand, with cavitation, air and wax."""
        demand_kg_s = np.where(self.is_short, self.inlet.demand_kg_s, 1.0)
        return np.where(self.is_short, self.inlet.fuel_flow_kg_s / demand_kg_s, 1.0)

    @cached_property
    def pressure_lost_pa(self) -> Floats:
        """To cavitation, air and wax, at an engine that gets its flow."""
        lost_pa = self.measured["pressure_pa"] - self.inlet.inlet_pressure_pa
        return np.where((self.inlet.demand_kg_s > 0.0) & ~self.is_short, lost_pa, 0.0)

    @property
    def is_short_within_limits(self) -> Flags:
        """Where a plain liquid would have passed."""
        breaks = [np.zeros_like(self.is_short), *map(self.breaks, self.study.limits)]
        is_short: Flags = self.is_short & ~np.any(breaks, axis=0)
        return is_short

    @cached_property
    def status(self) -> NDArray[Any]:
        status = np.full(len(self.converged), "ok", object)
        for limit in self.study.limits:
            status[self.breaks(limit).any(axis=1)] = "beyond_limit"
        status[self.is_short.any(axis=1)] = "short_of_flow"
        status[~self.converged] = "not_converged"
        return status

    def summary(self) -> dict[str, Any]:
        def counts(flags: Flags) -> dict[str, Any]:
            by_engine = dict(zip(self.engines, flags.sum(axis=0).tolist(), strict=True))
            return {"runs": int(flags.any(axis=1).sum()), "engines": by_engine}

        return {
            "study": self.study.name,
            "title": self.study.title,
            "aircraft": self.study.aircraft.name,
            "runs": len(self.converged),
            "not_converged": int((~self.converged).sum()),
            "failing": int((self.status != "ok").sum()),
            "short_of_flow": counts(self.is_short),
            "short_within_limits": counts(self.is_short_within_limits),
            "least_delivered_share": self.delivered_share.min(),
            "most_pressure_lost_pa": self.pressure_lost_pa.max(),
            "beyond_limit": {
                limit.name: counts(self.breaks(limit))
                | {"least_margin" + "_pa" * limit.is_pressure: np.nanmin(self.margins(limit))}
                for limit in self.study.limits
            },
        }

    def columns(self) -> dict[str, NDArray[Any]]:
        """The results as the CSV has them."""
        by_engine = inlet_fields(self.inlet, self.measured)
        for limit in (*usual_limits(system_of(self.study.aircraft).limits), *self.study.limits):
            by_engine[limit.key] = self.margins(limit)
        return {
            "status": self.status,
            "static_pressure_pa": self.ambient_pressure_pa[:, 0],
            "vapor_pressure_pa": self.vapor_pressure_pa[:, 0],
            **{
                f"{engine}.{key}": values[:, i]
                for i, engine in enumerate(self.engines)
                for key, values in by_engine.items()
            },
            "fuel_temperature_k": self.fuel_temperature_k,
        }


def run_study(
    study: Study,
    solver: SteadySolver | None = None,
    advance: Callable[[int], object] = lambda runs: None,
) -> Results:
    """`advance` is told of each batch of runs that is done."""
    solver = solver or SteadySolver(study.aircraft)
    design, engines = study.design, len(system_of(study.aircraft).engine)
    if not 0 < design.runs * engines <= MAX_RUNS_TIMES_ENGINES:
        raise InputError(
            f"{study.files[0]}: has {design.runs:,} runs of {engines} engines; runs times engines "
            f"must be from 1 to {MAX_RUNS_TIMES_ENGINES:,}"
        )
    common = np.empty((design.runs, 4))
    inlets = np.empty((design.runs, engines, len(Inlet._fields)))
    for run, point in enumerate(design.points()):
        try:
            *common[run], inlets[run] = solver.solve(point)
        except InputError as error:
            varied = describe({factor: point[factor] for factor in design.varied})
            raise InputError(f"{study.files[0]}: {error} (in run {run + 1}: {varied})") from None
        if (run + 1) % _CHUNK_RUNS == 0:
            advance(_CHUNK_RUNS)
    advance(design.runs % _CHUNK_RUNS)
    return Results(study, solver, common, inlets)

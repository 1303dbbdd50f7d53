"""Comparisons over the five studies: failing runs, influence, surfaces and conclusions."""

from collections import Counter
from typing import Any

import numpy as np

from rtfuel.description.aircraft import Aircraft
from rtfuel_surrogates.studies.effects import Effects
from rtfuel_surrogates.studies.steady import SteadySolver
from rtfuel_surrogates.studies.study import BUNDLED, load_study
from rtfuel_surrogates.studies.sweep import Results, run_study
from rtfuel_surrogates.validation import published, published_surfaces
from rtfuel_surrogates.validation.points import plain_liquid_flows


class Envelope:
    def __init__(self, twin: Aircraft) -> None:
        self._twin, self._solver = twin, SteadySolver(twin)
        self.results = {name: self._run(name) for name in BUNDLED}

    def avi_count_when_full(self) -> int:
        results = self._run("avi-feed", accumulator_level=1.0)
        return int(results.breaks(results.study.limits[0]).any(axis=1).sum())

    def crossfeed_failures(self, name: str) -> dict[str, Any]:
        """What the runs below the limit have in common."""
        results = self.results[name]
        runs = np.flatnonzero(results.breaks(results.study.limits[0]).any(axis=1))
        flows_m3_s = []
        for point in map(results.study.design.point, runs.tolist()):
            solved = plain_liquid_flows(self._solver.rig_for(point), point)
            flows_m3_s.append(solved["links"]["pump_left"]["flow_m3_s"])
        return {
            "by_fuel": dict(Counter(_columns(results)["fuel"][runs].tolist())),
            "least_pump_flow_m3_s": min(flows_m3_s, default=np.nan),
        }

    def influence(self) -> dict[str, dict[str, Any]]:
        """The source ranks every factor but the fuel."""
        ranked = {}
        for name, theirs in published.INFLUENCE.items():
            results = self.results[name]
            effects = Effects(results.study.design, results.lowest_pressure_pa, results.converged)
            sizes = {
                effect.bins.factor.name: {"rms_pa": effect.rms, "range_pa": effect.size}
                for effect in effects.main
            }
            ranked[name] = {
                "published": theirs,
                "by_rms": sorted(theirs, key=lambda factor: -sizes[factor]["rms_pa"]),
                "by_range": sorted(theirs, key=lambda factor: -sizes[factor]["range_pa"]),
                "effects": sizes,
            }
        return ranked

    def surfaces(self) -> dict[str, dict[str, Any]]:
        """Ours less each published surface, over the runs of normal feed that it describes."""
        results = self.results["normal"]
        columns = _columns(results)
        is_worst = (columns["filter"] == "blocked") & (columns["level"] == columns["level"].min())
        compared = {}
        for name, fuels in published_surfaces.FUELS.items():
            runs = is_worst & np.isin(columns["fuel"], fuels)
            flows_kg_s, ambient_pa = columns["flow"][runs], results.ambient_pressure_pa[runs, 0]
            differences_pa = results.lowest_pressure_pa[runs] - published_surfaces.pressure_pa(
                name, flows_kg_s, ambient_pa, columns["temperature"][runs]
            )
            compared[name] = {
                "mean_pa": differences_pa.mean(),
                "rms_pa": np.sqrt(np.mean(differences_pa**2)),
                "largest_pa": np.abs(differences_pa).max(),
                "flows_kg_s": flows_kg_s,
                "differences_pa": differences_pa,
            }
        return compared

    def conclusions(self) -> dict[str, dict[str, float | None]]:
        """By fuel, the least altitude or temperature at which a run fails."""
        avi = self.results["avi-feed"]
        tank_lost = self._run("tank-lost", **published.RECOVERY)
        gravity = self._run("gravity-feed", **published.RECOVERY)
        short_term = [limit for limit in gravity.study.limits if "short_term" in limit.name]
        return {
            "avi_fails_from_m": _least(avi, avi.status != "ok", "altitude"),
            "tank_lost_fails_from_k": _least(tank_lost, tank_lost.status != "ok", "temperature"),
            **{
                f"gravity_{limit.measure}_fails_from_k": _least(
                    gravity, gravity.breaks(limit).any(axis=1), "temperature"
                )
                for limit in short_term
            },
        }

    def _run(self, name: str, **changes: object) -> Results:
        return run_study(load_study(name, self._twin, changes), self._solver)


def _columns(results: Results) -> dict[str, Any]:
    return {factor.name: column for factor, column in results.study.design.columns.items()}


def _least(results: Results, fails: Any, name: str) -> dict[str, float | None]:
    columns = _columns(results)
    return {
        fuel: min(columns[name][fails & (columns["fuel"] == fuel)].tolist(), default=None)
        for fuel in dict.fromkeys(columns["fuel"].tolist())
    }

"""What the solver found at many points, sorted by circuit: what the surfaces are fitted to."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel_surrogates.surfaces.kernel.circuits import FLOW_TOLERANCE, NEGLIGIBLE_PA
from rtfuel_surrogates.surfaces.kernel.network import PRESSURE_TOLERANCE_PA
from rtfuel_surrogates.surfaces.kernel.tables import (
    FUEL_INPUT_COUNT,
    MAX_INPUTS,
    OPENING,
    PER_DENSITY,
)
from rtfuel_surrogates.surfaces.plumbing import Circuit, Plumbing, Tree
from rtfuel_surrogates.surfaces.quantities import Quantity, Source, sources
from rtfuel_surrogates.surfaces.regimes import Floats, Regimes, are_free

Indices = NDArray[np.intp]

# A quantity that matters at fewer of a circuit's points, as while a valve travels, is no input.
_LEAST_VARYING_SHARE = 0.025
_FELT_SHARE = 0.3  # of a flow's tolerance


class Points(NamedTuple):
    """A row for each. The first two are the network's tables."""

    branches: NDArray[Any]
    impeller_speeds: Floats
    densities_kg_m3: Floats
    viscosities_m2_s: Floats

    def at(self, rows: Indices) -> "Points":
        return Points(*(values[rows] for values in self))

    def slopes_pa_s_m3(self) -> Floats:
        """Of each branch's law. A shut one conducts nothing."""
        return np.asarray(1.0 / np.maximum(self.branches["conductance_m3_s_pa"], 1e-30))


class Samples(NamedTuple):
    names: list[tuple[Quantity, int]]
    inputs: Floats
    flows_m3_s: Floats
    tolerances_m3_s: Floats
    """For each point and chord: about the error at which the kernel refuses the step."""


def survey(regimes: Regimes, counts: Mapping[str, int], random: np.random.Generator) -> Points:
    branches, state = regimes.plumbing.network.arrays["branches"], regimes.plant.state.arrays
    size, fuel = sum(counts.values()), state["fuel"]
    found = (
        branches.view(np.uint8),
        regimes.plumbing.network.impeller_speeds,
        fuel["density_kg_m3"],
        fuel["viscosity_m2_s"],
    )
    logs, row = [np.empty((size, len(values)), values.dtype) for values in found], 0
    for regime, count in counts.items():
        for _ in regimes.visit(regime, random, count):
            for log, values in zip(logs, found, strict=True):
                log[row] = values
            row += 1
    rows, speeds, densities, viscosities = (log[:row] for log in logs)
    return Points(rows.view(branches.dtype), speeds, densities[:, 0], viscosities[:, 0])


def rows_by_circuit(plumbing: Plumbing, points: Points) -> dict[Circuit, list[int]]:
    patterns: dict[bytes, list[int]] = defaultdict(list)
    found: dict[Circuit, list[int]] = defaultdict(list)
    for row, free in enumerate(are_free(points.branches)):
        patterns[free.tobytes()].append(row)
    for pattern, rows in patterns.items():
        for circuit in plumbing.circuits({i for i, is_free in enumerate(pattern) if is_free}):
            found[circuit] += rows
    return found


def samples_of(plumbing: Plumbing, tree: Tree, points: Points) -> Samples:
    """The inputs are the quantities that move the chords' flows most often."""
    branches, chords = points.branches, [loop.chord for loop in tree.loops]
    slopes = points.slopes_pa_s_m3()
    loop_slopes = np.column_stack([slopes[:, list(loop.signs)].sum(axis=1) for loop in tree.loops])
    inside = [*chords, *(limb.branch for limb in tree.limbs)]
    largest_m3_s = np.abs(branches["flow_m3_s"][:, inside]).max(axis=1, keepdims=True)
    tolerances_m3_s = np.minimum(
        np.maximum(FLOW_TOLERANCE * largest_m3_s, NEGLIGIBLE_PA / loop_slopes),
        PRESSURE_TOLERANCE_PA / len(chords) ** 0.5 / (loop_slopes - slopes[:, chords] + 1.0),
    )

    known, matters = sources(plumbing, tree), {}
    for (quantity, branch), source in known.items():
        change = _change(points, quantity, branch, source)
        if quantity == "flow":
            felt = tolerances_m3_s.min(axis=1)
        else:
            loops = [i for i, loop in enumerate(tree.loops) if branch in loop.signs]
            felt = (tolerances_m3_s * loop_slopes)[:, loops].min(axis=1)
        matters[quantity, branch] = change > _FELT_SHARE * felt
    shares = {name: found.mean() for name, found in matters.items()}
    most = sorted(shares, key=shares.__getitem__, reverse=True)[: MAX_INPUTS - FUEL_INPUT_COUNT]
    names = [name for name in known if name in most and shares[name] > _LEAST_VARYING_SHARE]

    inputs = [1.0 / points.densities_kg_m3, np.sqrt(points.viscosities_m2_s)]
    inputs += [_input(points, known[name]) for name in names]
    flows_m3_s = branches["flow_m3_s"][:, chords] * [plumbing.signs[chord] for chord in chords]
    rare = [matters[name] for name in known if shares[name] <= _LEAST_VARYING_SHARE]
    kept = ~np.any([np.zeros(len(branches), bool), *rare], axis=0)
    return Samples(names, np.column_stack(inputs)[kept], flows_m3_s[kept], tolerances_m3_s[kept])


def _sum(points: Points, source: Source) -> Floats:
    values = getattr(points, source.table)
    values = values[source.field] if source.field else values
    return np.asarray(values[:, list(source.weights)] @ list(source.weights.values()))


def _input(points: Points, source: Source) -> Floats:
    """As the kernel reads it."""
    values = _sum(points, source)
    if source.form in (PER_DENSITY, OPENING):
        values = values / points.densities_kg_m3
    return 1.0 / np.sqrt(values + 1.0) if source.form == OPENING else values


def _change(points: Points, quantity: Quantity, branch: int, source: Source) -> Floats:
    """What its departure from the usual adds to a loss in Pa, or to a flow in m³/s.

    The usual may follow the density, which is an input already.
    """
    values, rows = _sum(points, source), points.branches[:, branch]
    terms = np.column_stack([np.ones(len(values)), points.densities_kg_m3])
    change = np.abs(values - np.median(values))
    for _ in range(3):
        near = change <= np.median(change)
        change = np.abs(values - terms @ np.linalg.lstsq(terms[near], values[near], rcond=None)[0])
    flows_m3_s = np.abs(rows["flow_m3_s"])
    if quantity == "speed":  # the head goes as its square
        head_pa = np.abs(rows["loss_pa"] + rows["rise_pa"]).max()
        return np.asarray(2.0 * change * head_pa)
    return np.asarray(change * flows_m3_s ** {"opening": 2, "resistance": 1}.get(quantity, 0))

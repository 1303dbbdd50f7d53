"""Fits an aircraft's surfaces: fly its regimes, fit each circuit that they use, then check."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rtfuel.description.aircraft import Aircraft, system_of, variant_of
from rtfuel.errors import InputError
from rtfuel_surrogates.surfaces.checking import accuracy
from rtfuel_surrogates.surfaces.plumbing import Circuit, Plumbing
from rtfuel_surrogates.surfaces.regimes import CROSSFEED, ORDINARY, Regimes
from rtfuel_surrogates.surfaces.ridges import fit_surface, fitting_share
from rtfuel_surrogates.surfaces.samples import Points, Samples, rows_by_circuit, samples_of, survey
from rtfuel_surrogates.surfaces.schema import (
    MAX_CIRCUITS,
    MAX_OUTPUTS,
    MAX_SURFACES,
    Placement,
    Surface,
    Surfaces,
    Variant,
    term_count,
)
from rtfuel_surrogates.surfaces.wiring import wire

MAX_COMPONENTS = 300

_WEIGHTS = {ORDINARY: 4, CROSSFEED: 10}  # other regimes have 1
_LEAST_POINTS = 20
_LEAST_POINTS_PER_TERM = 1.1
_LEAST_FITTING_SHARE = 0.15  # before the correction
_MENTIONED_USE = 0.01


class Effort(NamedTuple):
    surveyed_points: int  # in a regime of weight 1
    fitted_points: int
    wanted_share: float
    most_ridges: int
    checked_points: int


THOROUGH = Effort(4000, 3000, 0.98, 48, 1200)
QUICK = Effort(1200, 1000, 0.95, 16, 300)


class Fitter:
    """Fits every variant. The same aircraft and effort give the same points."""

    def __init__(self, aircraft: Aircraft, effort: Effort) -> None:
        if (count := len(system_of(aircraft).components)) > MAX_COMPONENTS:
            raise InputError(
                f"{aircraft.name}: has {count:,} components, and surfaces can be fitted to at "
                f"most {MAX_COMPONENTS}; use the solver"
            )
        self._aircraft, self._effort, self._random = aircraft, effort, np.random.default_rng(0)
        self._variants: list[str | None] = [*aircraft.variants]
        if variant_of(aircraft, None) is None:
            self._variants.insert(0, None)
        self._surfaces: list[Surface] = []
        self._fitted: list[tuple[object, float]] = []  # the shape and fitting share of each
        self.part_count = 3 * len(self._variants)

    def fit(self, advance: Callable[[int], object] = lambda _: None) -> Surfaces:
        """`advance` is told of each of the `part_count` parts as it is done."""
        variants = [self._fit_variant(name, advance) for name in self._variants]
        name, fingerprint = self._aircraft.name, self._aircraft.fingerprint
        return Surfaces(
            aircraft=name, fingerprint=fingerprint, variants=variants, surfaces=self._surfaces
        )

    def _fit_variant(self, name: str | None, advance: Callable[[int], object]) -> Variant:
        regimes, effort, random = Regimes(self._aircraft, name), self._effort, self._random
        plumbing = regimes.plumbing
        counts = {r: _WEIGHTS.get(r, 1) * effort.surveyed_points for r in regimes.names}
        points = survey(regimes, counts, random)
        advance(1)

        rows, lines = rows_by_circuit(plumbing, points), plumbing.lines()
        most_used = sorted((c for c in rows if c not in lines), key=lambda c: -len(rows[c]))
        room = len(self._surfaces) + MAX_SURFACES // len(self._variants)
        placements, left_to_solver = [], []
        for circuit in most_used[:MAX_CIRCUITS]:
            taken = random.permutation(rows[circuit])[: effort.fitted_points]
            found = self._place(plumbing, circuit, points.at(taken), room)
            if isinstance(found, Placement):
                placements.append(found)
            elif len(rows[circuit]) >= _MENTIONED_USE * len(points.branches):
                names = ", ".join(sorted(map(plumbing.name, circuit)))
                left_to_solver.append(f"the circuit of {names}: {found}")
        advance(1)

        checked = {}
        if effort.checked_points:
            surrogate = wire(plumbing, placements, self._surfaces)
            for regime in regimes.names:
                checked[regime] = accuracy(
                    regimes, surrogate, regime, random, effort.checked_points
                )
        advance(1)
        return Variant(
            name=name, circuits=placements, regimes=checked, left_to_solver=left_to_solver
        )

    def _place(
        self, plumbing: Plumbing, circuit: Circuit, points: Points, room: int
    ) -> Placement | str:
        """The circuit with its surface, or why it has none."""
        # A valve that is nearly shut at times, as a float valve is, must not be a limb then.
        slopes = np.quantile(points.slopes_pa_s_m3(), 0.75, axis=0)
        chords = plumbing.chords(circuit, slopes.tolist())
        links = [name for branch in sorted(circuit) for name in plumbing.links[branch]]
        if not chords:
            return Placement(links=links)
        tree = plumbing.tree(circuit, chords)
        if tree is None or len(chords) > MAX_OUTPUTS:
            return "it has too many loops for one surface"
        if len(points.branches) < _LEAST_POINTS:
            return "it is seldom used"
        samples = samples_of(plumbing, tree, points)
        found = self._surface_for(samples, room)
        if isinstance(found, str):
            return found
        return Placement(
            links=links,
            chords=[plumbing.name(chord) for chord in chords],
            inputs=[(quantity, plumbing.name(branch)) for quantity, branch in samples.names],
            surface=found,
        )

    def _surface_for(self, samples: Samples, room: int) -> int | str:
        """An earlier one serves if it fits as well here, as that of a mirror image does."""
        names, *data = samples
        count, width = samples.inputs.shape
        shape = ([quantity for quantity, _ in names], samples.flows_m3_s.shape[1])
        wanted = self._effort.wanted_share
        for i, (other, share) in enumerate(self._fitted):
            enough = min(share, wanted) - 0.03
            if count and other == shape and fitting_share(self._surfaces[i], *data) >= enough:
                return i
        if count < _LEAST_POINTS_PER_TERM * term_count(width, 0):
            return "it is seldom used"
        if len(self._surfaces) >= room:
            return f"a file holds at most {MAX_SURFACES} surfaces"
        inputs, flows_m3_s, tolerances_m3_s = data
        surface = fit_surface(inputs, flows_m3_s, tolerances_m3_s, wanted, self._effort.most_ridges)
        if (share := fitting_share(surface, *data)) < _LEAST_FITTING_SHARE:
            return f"its surface fitted only {share:.0%} of its points"
        self._surfaces.append(surface)
        self._fitted.append((shape, share))
        return len(self._surfaces) - 1

"""Compiles stored surfaces into the kernel's tables for one plant."""

from collections.abc import Sequence
from itertools import product, starmap

import numpy as np

from rtfuel.toolkit.rows import Rows
from rtfuel_surrogates.surfaces.kernel.lanes import LANES
from rtfuel_surrogates.surfaces.kernel.tables import MAX_INPUTS, Surrogate
from rtfuel_surrogates.surfaces.plumbing import Circuit, Plumbing, Tree
from rtfuel_surrogates.surfaces.quantities import Source, sources
from rtfuel_surrogates.surfaces.schema import MAX_OUTPUTS, MAX_RIDGES, Placement, Surface

_FORKS = ("starts", "start_and_end", "end_and_start", "ends")


def wire(
    plumbing: Plumbing, placements: Sequence[Placement], surfaces: Sequence[Surface]
) -> Surrogate:
    """A circuit that the plumbing does not have is left out, so the solver makes its steps."""
    tables = Builder()
    for branch, junction in plumbing.stores.items():
        tables.add("stores", branch=branch, junction=junction)
    seen = set(plumbing.lines())
    for line in plumbing.lines():
        if tree := plumbing.tree(line, list(line - plumbing.stores.keys())):
            _add_circuit(tables, plumbing, line, tree, [], None)

    rows: dict[int | None, int] = {}
    for placement in placements:
        circuit = frozenset(plumbing.branch_of.get(name, -1) for name in placement.links)
        chords = [plumbing.branch_of.get(name, -1) for name in placement.chords]
        if circuit in seen or -1 in circuit or plumbing.circuits(circuit) != [circuit]:
            continue
        if (tree := plumbing.tree(circuit, chords)) is None:
            continue
        known = sources(plumbing, tree)
        wanted = [(kind, plumbing.branch_of.get(name, -1)) for kind, name in placement.inputs]
        if known.keys() >= set(wanted):
            seen.add(circuit)
            if placement.surface is not None and placement.surface not in rows:
                rows[placement.surface] = tables.add_surface(surfaces[placement.surface])
            inputs = [known[key] for key in wanted]
            _add_circuit(tables, plumbing, circuit, tree, inputs, rows.get(placement.surface))
    return tables.built(branches=len(plumbing.ends), junctions=plumbing.ground + 1)


def _add_circuit(
    tables: Rows,
    plumbing: Plumbing,
    circuit: Circuit,
    tree: Tree,
    inputs: Sequence[Source],
    surface: int | None,
) -> None:
    runs = ("condition", "input", "limb", "chord")
    firsts = {f"first_{run}": tables.count(f"{run}s") for run in (*runs, "pair")}
    for branch in [*sorted(circuit), *tree.held]:
        tables.add("conditions", branch=branch, is_free=branch in circuit)
    for source in inputs:
        first = tables.count("terms")
        values = plumbing.network.arrays[source.table]
        values = values[source.field] if source.field else values
        for row, weight in source.weights.items():
            offset = values[row:].ctypes.data - plumbing.network.as_floats.ctypes.data
            tables.add("terms", index=offset // 8, weight=weight)
        tables.add("inputs", first_term=first, end_term=tables.count("terms"), form=source.form)
    for limb in tree.limbs:
        tables.add("limbs", **limb._asdict())
    chords = [loop.chord for loop in tree.loops]
    for i, chord in enumerate(chords):
        fork = tree.fork(*plumbing.ends[chord])
        tables.add("chords", branch=chord, fork=fork, sign=plumbing.signs[chord])
        for other in chords[:i]:
            forks = starmap(tree.fork, product(plumbing.ends[chord], plumbing.ends[other]))
            tables.add("pairs", **dict(zip(_FORKS, forks, strict=True)))
    ends = {f"end_{run}": tables.count(f"{run}s") for run in runs}
    flags = {"has_surface": surface is not None, "is_trimmed": bool(circuit & plumbing.trimmed)}
    tables.add("circuits", **firsts, **ends, **flags, surface=surface or 0)


class Builder(Rows):
    def __init__(self) -> None:
        super().__init__()
        self._numbers: list[float] = []

    def add_surface(self, surface: Surface) -> int:
        """Returns its row."""
        padding = [0.0] * (-len(surface.ridges) % LANES)
        row = self.add(
            "surfaces",
            input_count=len(surface.centres),
            ridge_blocks=(len(surface.ridges) + len(padding)) // LANES,
            output_count=len(surface.outputs),
            first_axis=self.count("axes"),
            first_weight=self._add_matrix(surface.ridges),
            first_coefficient=self._add_matrix([output + padding for output in surface.outputs]),
        )
        for centre, scale in zip(surface.centres, surface.scales, strict=True):
            self.add("axes", centre=centre, per_scale=1.0 / scale)
        return row

    def _add_matrix(self, rows: list[list[float]]) -> int:
        """In blocks of `LANES` rows, each column by column. Returns where it starts."""
        first = len(self._numbers)
        for start in range(0, len(rows), LANES):
            block = np.array(rows[start : start + LANES])
            self._numbers += np.pad(block, [(0, LANES - len(block)), (0, 0)]).T.ravel().tolist()
        return first

    def built(self, **lengths: int) -> Surrogate:
        lengths |= {"point": MAX_INPUTS, "scaled": 1 + MAX_INPUTS, "ramps": MAX_RIDGES + LANES}
        lengths |= {"values": MAX_OUTPUTS + LANES, "numbers": len(self._numbers)}
        surrogate = self.filled(Surrogate, lengths | {"chosen": self.count("circuits")})
        surrogate.numbers[:] = self._numbers
        return surrogate

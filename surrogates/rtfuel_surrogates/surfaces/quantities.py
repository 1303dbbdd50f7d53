"""What a surface may take as inputs: the parts of its circuit's laws that change.

Whatever a part does reaches the solver through these. So level, load factor and air pressure act
only as each loop's head, and fuel and temperature only as density and viscosity.
"""

from typing import Literal, NamedTuple

from rtfuel_surrogates.surfaces.kernel.tables import OPENING, PER_DENSITY, PLAIN
from rtfuel_surrogates.surfaces.plumbing import Plumbing, Tree

Quantity = Literal["head", "flow", "opening", "resistance", "speed"]


class Source(NamedTuple):
    """The input is made from a weighted sum of some rows of a table of the network."""

    form: int
    weights: dict[int, float]
    field: str = ""
    table: str = "branches"


def sources(plumbing: Plumbing, tree: Tree) -> dict[tuple[Quantity, int], Source]:
    """Every possible input, by its quantity and branch."""
    found: dict[tuple[Quantity, int], Source] = {}
    for loop in tree.loops:
        found["head", loop.chord] = Source(PER_DENSITY, loop.signs, "rise_pa")
    for branch in sorted(tree.held, key=plumbing.name):
        found["flow", branch] = Source(PLAIN, {branch: plumbing.signs[branch]}, "flow_m3_s")
    for branch in sorted({b for loop in tree.loops for b in loop.signs}, key=plumbing.name):
        found["opening", branch] = Source(OPENING, {branch: 1.0}, "quadratic_pa_s2_m6")
        found["resistance", branch] = Source(PER_DENSITY, {branch: 1.0}, "linear_pa_s_m3")
        if (row := plumbing.network.branches[branch]).has_impeller:
            weights = {int(row.impeller): 1.0}
            found["speed", branch] = Source(PLAIN, weights, table="impeller_speeds")
    return found

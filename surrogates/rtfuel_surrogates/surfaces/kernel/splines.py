"""Evaluates a surface: a quadratic, plus one quadratic spline along each of several directions.

Ridges and outputs are worked on in blocks of `LANES`. `wiring.py` lays their numbers out in the
order in which they are read here.
"""

from numpy import uint64

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.tables import Row
from rtfuel_surrogates.surfaces.kernel.lanes import LANES, clip, load, spread, store
from rtfuel_surrogates.surfaces.kernel.tables import MAX_INPUTS, Surrogate

# Adding a signed number would give every index a test for its sign.
_ZERO, _ONE, _LANES = uint64(0), uint64(1), uint64(LANES)


@kernel
def evaluate(surrogate: Surrogate, surface: Row) -> None:
    """From `point` to `values`."""
    surrogate.scaled[0] = 1.0
    for i in range(uint64(surface.input_count)):
        axis = surrogate.axes[surface.first_axis + i]
        surrogate.scaled[_ONE + i] = (surrogate.point[i] - axis.centre) * axis.per_scale
    _climb_ridges(surrogate, surface)
    _add_up_terms(surrogate, surface)


@inlined
def _climb_ridges(surrogate: Surrogate, surface: Row) -> None:
    """From `scaled` to `ramps`."""
    numbers, ramps, at = surrogate.numbers, surrogate.ramps, uint64(surface.first_weight)
    input_count = uint64(surface.input_count)
    for block in range(uint64(surface.ridge_blocks)):
        heights = load(numbers, at)
        for i in range(MAX_INPUTS):  # a loop of known length is unrolled, at half the cost
            if uint64(i) == input_count:
                break
            at += _LANES
            heights = heights + load(numbers, at) * spread(surrogate.scaled[1 + i])
        slopes = clip(heights, spread(0.0), spread(1.0))
        store(ramps, block * _LANES, slopes * (heights - spread(0.5) * slopes))
        at += _LANES


@inlined
def _add_up_terms(surrogate: Surrogate, surface: Row) -> None:
    """From `scaled` and `ramps` to `values`. Short sums come first, since they can overlap."""
    numbers, scaled, ramps = surrogate.numbers, surrogate.scaled, surrogate.ramps
    at, output = uint64(surface.first_coefficient), _ZERO
    while output < surface.output_count:
        total = spread(0.0)
        for i in range(_ONE + surface.input_count):
            part = spread(0.0)
            for j in range(1 + MAX_INPUTS):
                part = part + load(numbers, at) * spread(scaled[j])
                at += _LANES
                if uint64(j) == i:
                    break
            total = total + part * spread(scaled[i])
        for block in range(uint64(surface.ridge_blocks)):
            part = spread(0.0)
            for lane in range(_LANES):
                part = part + load(numbers, at) * spread(ramps[block * _LANES + lane])
                at += _LANES
            total = total + part
        store(surrogate.values, output, total)
        output += _LANES

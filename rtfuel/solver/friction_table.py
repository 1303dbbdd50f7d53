"""Pipe friction of a whole branch in one look-up.

For given tubes, Δp / (ρ ν Q) depends on Q/ν alone, so one table serves every fuel and temperature.
It is constant in laminar flow. Above that, its points are spaced like floating-point numbers, 32
to the octave, so that the bits of the argument are the index and no logarithm is needed.
"""

import numpy as np

from rtfuel.jit import entry, inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.tables import Row, Table
from rtfuel.laws.friction import pipe_loss_pa

_INDEX_BITS = 5
_PER_OCTAVE = 1 << _INDEX_BITS
_OCTAVES = 12  # to Re 8 million
_FRACTION_BITS = 52 - _INDEX_BITS
_INDEX_OF_ONE = 1023 << _INDEX_BITS
_TOP = float(1 << _OCTAVES)

TABLE_LENGTH = _OCTAVES * _PER_OCTAVE + 1


@kernel
def tube_loss_pa(
    model: Model, link: int, flow_m3_s: float, density_kg_m3: float, viscosity_m2_s: float
) -> float:
    """The friction law itself, for the tubes of one link."""
    loss_pa = 0.0
    for i in range(model.links[link].first_tube, model.links[link].end_tube):
        tube = model.tubes[i]
        loss_pa += pipe_loss_pa(
            flow_m3_s, tube.length_m, tube.bore_m, tube.roughness_m, density_kg_m3, viscosity_m2_s
        )
    return loss_pa


@entry
def fill_friction_tables(model: Model, network: Network) -> None:
    for branch in network.branches:
        # Branches with the same tubes share a table.
        if not branch.has_friction or network.friction[branch.first_friction] > 0.0:
            continue
        for i in range(TABLE_LENGTH):
            ratio = (1 << (i >> _INDEX_BITS)) * (1.0 + (i % _PER_OCTAVE) / _PER_OCTAVE)
            flow = ratio / branch.laminar_limit_per_m
            for j in range(branch.first_member, branch.end_member):
                loss = tube_loss_pa(model, network.members[j].link, flow, 1.0, 1.0)
                network.friction[branch.first_friction + i] += loss / flow


@inlined
def look_up_friction(friction: Table, branch: Row, flow_per_nu_m: float) -> tuple[float, float]:
    """Δp/Q and dΔp/dQ at |Q|/ν, each still to be multiplied by ρ ν."""
    ratio = flow_per_nu_m * branch.laminar_limit_per_m
    if ratio <= 1.0:
        return friction[branch.first_friction], friction[branch.first_friction]
    if not ratio < _TOP:  # fully rough
        value = friction[branch.first_friction + TABLE_LENGTH - 1] * ratio / _TOP
        return value, 2.0 * value
    bits = np.float64(ratio).view(np.int64)
    index = (bits >> _FRACTION_BITS) - _INDEX_OF_ONE
    fraction = (bits & ((1 << _FRACTION_BITS) - 1)) * 0.5**_FRACTION_BITS
    start = friction[branch.first_friction + index]
    change = friction[branch.first_friction + index + 1] - start
    value = start + change * fraction
    return value, value + change * (_PER_OCTAVE + (index & (_PER_OCTAVE - 1)) + fraction)

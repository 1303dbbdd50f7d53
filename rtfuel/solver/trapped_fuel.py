"""The pressure of fuel that is shut in, which no law fixes: it only bleeds slowly away.

Without this, a line behind a check valve would keep the highest guess that the solver made.
"""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp, lag
from rtfuel.kernel.pressure import piezometric_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.balance import bounded
from rtfuel.solver.elimination import FLOW_TOLERANCE_M3_S, find_regions

_PASSES = 3  # one shut-in region can hold back the next
_BLEEDING_S = 60.0  # past seats and seals; an estimate
_BLED_PA = 1.0


@kernel
def relax_trapped_fuel(network: Network, state: State) -> None:
    """Call it on a solved network, while the state still has the last step's pressures."""
    junctions = network.junctions
    find_regions(network)
    for _ in range(_PASSES):
        for k in range(len(junctions) - 1):
            root = junctions[k]
            if root.region == k and root.to_ground_m3_s_pa == 0.0:
                wanted_pa = _return_pa(network, state, k)
                if wanted_pa != 0.0:
                    _shift(network, k, _free_shift_pa(network, k, wanted_pa))


@kernel
def _return_pa(network: Network, state: State, region: int) -> float:
    """The shift that leaves no part of it above its last pressure: a line cannot pump up a tank."""
    shift_pa = math.inf
    for junction in network.junctions:
        if junction.region == region:
            last_pa = state.nodes[junction.node].piezometric_pa
            shift_pa = min(shift_pa, last_pa - junction.piezometric_pa)
    return shift_pa


@kernel
def bleed_trapped_fuel(model: Model, network: Network, state: State, elapsed_s: float) -> None:
    """Towards ambient, on a solved network. The drops that this takes are too few to book."""
    junctions = network.junctions
    find_regions(network)
    for k in range(len(junctions) - 1):
        root = junctions[k]
        if root.region == k and root.to_ground_m3_s_pa == 0.0:
            wanted_pa = bleeding_pa(model, state, root, elapsed_s)
            if wanted_pa != 0.0:
                _shift(network, k, _free_shift_pa(network, k, wanted_pa))
    for junction in junctions:
        state.nodes[junction.node].piezometric_pa = junction.piezometric_pa


@kernel
def bleeding_pa(model: Model, state: State, junction: Row, elapsed_s: float) -> float:
    """How far a shut-in junction's pressure moves, if no valve opens for that."""
    ambient_pa = piezometric_pa(model, state, junction.node, state.inputs.static_pressure_pa)
    gap_pa = ambient_pa - junction.piezometric_pa
    return lag(0.0, gap_pa, _BLEEDING_S, elapsed_s) if abs(gap_pa) > _BLED_PA else 0.0


@kernel
def _outward_sign(network: Network, branch_index: int, region: int) -> int:
    branch = network.branches[branch_index]
    leaves = network.junctions[branch.from_junction].region == region
    return int(leaves) - int(network.junctions[branch.to_junction].region == region)


@kernel
def _free_shift_pa(network: Network, region: int, shift_pa: float) -> float:
    """As much of the shift as changes no flow into or out of the region."""
    for i in range(len(network.branches)):
        branch, sign = network.branches[i], _outward_sign(network, i, region)
        if sign != 0 and branch.min_flow_m3_s < branch.max_flow_m3_s:
            if sign * shift_pa > 0.0:
                is_kept = branch.free_flow_m3_s >= branch.max_flow_m3_s - FLOW_TOLERANCE_M3_S
            else:
                is_kept = branch.free_flow_m3_s <= branch.min_flow_m3_s + FLOW_TOLERANCE_M3_S
            if not is_kept:  # one that is pressed further on to its bound sets no limit
                gap_m3_s = bounded(branch, branch.free_flow_m3_s) - branch.free_flow_m3_s
                gap_pa = abs(gap_m3_s) / branch.conductance_m3_s_pa
                shift_pa = clamp(shift_pa, -gap_pa, gap_pa)
    return shift_pa


@kernel
def _shift(network: Network, region: int, shift_pa: float) -> None:
    for i in range(len(network.branches)):
        branch = network.branches[i]
        branch.free_flow_m3_s += (
            _outward_sign(network, i, region) * branch.conductance_m3_s_pa * shift_pa
        )
    for junction in network.junctions:
        if junction.region == region:
            junction.piezometric_pa += shift_pa

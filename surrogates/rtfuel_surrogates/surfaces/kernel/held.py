"""The branches that rest on a bound, and the fuel that they shut in."""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.branches import branch_loss_pa, drop_pa
from rtfuel.solver.trapped_fuel import bleeding_pa
from rtfuel_surrogates.surfaces.kernel.circuits import NEGLIGIBLE_PA, REFUSED_PA
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate

_PASSES = 4  # one shut-in region can push the next


@kernel
def largest_push_pa(
    model: Model, network: Network, state: State, surrogate: Surrogate, error_pa: float
) -> float:
    """How hard the pressures would move any held branch off its bound, or `REFUSED_PA`.

    A valve that the error alone seems to open is left shut. Shut-in fuel takes no flow, so its
    pressure follows a push. Of two such regions the higher falls, as in the solver.
    """
    for _ in range(_PASSES):
        pushed_pa, has_moved = 0.0, False
        for i in range(len(network.branches)):
            branch = network.branches[i]
            if surrogate.branches[i].is_free or branch.min_flow_m3_s == branch.max_flow_m3_s:
                continue
            way, push_pa = _push(model, network, state, branch)
            pushed_pa = max(pushed_pa, push_pa)
            if push_pa > error_pa + NEGLIGIBLE_PA:
                start = surrogate.junctions[branch.from_junction]
                end = surrogate.junctions[branch.to_junction]
                higher, lower = (start, end) if way > 0.0 else (end, start)
                if higher.is_shut_in:
                    _shift(network, surrogate, higher.region, -push_pa)
                elif lower.is_shut_in:
                    _shift(network, surrogate, lower.region, push_pa)
                else:
                    return REFUSED_PA
                has_moved = True
        if not has_moved:
            return pushed_pa
    return REFUSED_PA


@kernel
def bleed_shut_in(
    model: Model, network: Network, state: State, surrogate: Surrogate, elapsed_s: float
) -> None:
    """As the solver's regions bleed, after a step that the surfaces made."""
    junctions = surrogate.junctions
    for k in range(len(junctions)):
        if not junctions[k].is_shut_in or junctions[k].region != k:
            continue
        shift_pa = bleeding_pa(model, state, network.junctions[k], elapsed_s)
        for branch in network.branches:
            leaves = junctions[branch.from_junction].region == k
            is_edge = leaves != (junctions[branch.to_junction].region == k)
            if is_edge and branch.min_flow_m3_s < branch.max_flow_m3_s:
                way, push_pa = _push(model, network, state, branch)
                if shift_pa * (way if leaves else -way) > 0.0:
                    shift_pa = clamp(shift_pa, min(push_pa, 0.0), max(-push_pa, 0.0))
        _shift(network, surrogate, k, shift_pa)
    for junction in network.junctions:
        state.nodes[junction.node].piezometric_pa = junction.piezometric_pa


@inlined
def _push(model: Model, network: Network, state: State, branch: Row) -> tuple[float, float]:
    """The way in which its flow can leave its bound, and how hard the pressures push that way."""
    loss_pa, _ = branch_loss_pa(model, network, state, branch, branch.flow_m3_s)
    way = -1.0 if branch.flow_m3_s == branch.max_flow_m3_s else 1.0
    return way, way * (drop_pa(network, branch) - loss_pa)


@kernel
def _shift(network: Network, surrogate: Surrogate, region: int, shift_pa: float) -> None:
    for k in range(len(network.junctions)):
        if surrogate.junctions[k].region == region:
            network.junctions[k].piezometric_pa += shift_pa

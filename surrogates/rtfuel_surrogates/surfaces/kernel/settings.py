"""Finds which branches are free, and chooses the circuits that were fitted for that."""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.branches import branch_loss_pa, drop_pa, start_branch
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate

ON_BOUND_M3_S = 1e-11
# A bound that moves, such as an engine's demand, is followed if it stays this near the flow.
_REACH, _REACH_M3_S = 8.0, 1e-5


@kernel
def choose_circuits(model: Model, network: Network, state: State, surrogate: Surrogate) -> bool:
    """Returns whether they take in every free branch. The held ones get their flows."""
    choice = surrogate.choice
    for junction in network.junctions:
        junction.piezometric_pa = state.nodes[junction.node].piezometric_pa
        junction.surplus_m3_s = 0.0
    for i in range(len(network.branches)):
        branch = network.branches[i]
        is_free = False
        if not branch.is_shut:
            start_branch(state, branch)
            is_free = not _hold(model, network, state, branch)
            if not is_free and branch.flow_m3_s != 0.0:
                pass_flow(network, branch, branch.flow_m3_s)
        if is_free != surrogate.branches[i].is_free:
            surrogate.branches[i].is_free, choice.is_made = is_free, False
    if not choice.is_made:
        _choose(surrogate)
    return bool(choice.is_complete)


@inlined
def pass_flow(network: Network, branch: Row, flow_m3_s: float) -> None:
    network.junctions[branch.from_junction].surplus_m3_s -= flow_m3_s
    network.junctions[branch.to_junction].surplus_m3_s += flow_m3_s


@inlined
def _hold(model: Model, network: Network, state: State, branch: Row) -> bool:
    """Put it on a bound if the last step left it there, or its pressures would. Returns whether."""
    above_m3_s = branch.flow_m3_s - branch.min_flow_m3_s
    below_m3_s = branch.max_flow_m3_s - branch.flow_m3_s
    is_upper = below_m3_s < above_m3_s
    bound_m3_s = branch.max_flow_m3_s if is_upper else branch.min_flow_m3_s
    if min(above_m3_s, below_m3_s) > ON_BOUND_M3_S:
        is_upper = branch.flow_m3_s > 0.0 if bound_m3_s == 0.0 else is_upper
        bound_m3_s = branch.max_flow_m3_s if is_upper else branch.min_flow_m3_s
        if abs(bound_m3_s) > _REACH * abs(branch.flow_m3_s) + _REACH_M3_S:
            return False
        loss_pa, _ = branch_loss_pa(model, network, state, branch, bound_m3_s)
        if (drop_pa(network, branch) > loss_pa) != is_upper:
            return False
    branch.flow_m3_s = bound_m3_s
    return True


@kernel
def _choose(surrogate: Surrogate) -> None:
    """A circuit's conditions include the held branches around it, so no two that apply overlap."""
    choice, junctions, left = surrogate.choice, surrogate.junctions, 0
    for branch in surrogate.branches:
        left += branch.is_free
    for i in range(len(junctions)):
        junctions[i].resistance_pa_s_m3, junctions[i].is_shut_in = 0.0, i + 1 < len(junctions)
        junctions[i].region = i
    for store in surrogate.stores:
        left -= surrogate.branches[store.branch].is_free
        junctions[store.junction].is_shut_in = not surrogate.branches[store.branch].is_free
    choice.circuit_count = 0
    for i in range(len(surrogate.circuits)):
        circuit = surrogate.circuits[i]
        if _applies(surrogate, circuit):
            surrogate.chosen[choice.circuit_count] = i
            choice.circuit_count += 1
            for j in range(circuit.first_limb, circuit.end_limb):
                limb = surrogate.limbs[j]
                junctions[limb.child].is_shut_in = junctions[limb.parent].is_shut_in
                junctions[limb.child].region = junctions[limb.parent].region
            left -= circuit.end_limb - circuit.first_limb + circuit.end_chord - circuit.first_chord
    choice.is_made, choice.is_complete = True, left == 0


@inlined
def _applies(surrogate: Surrogate, circuit: Row) -> bool:
    for i in range(circuit.first_condition, circuit.end_condition):
        condition = surrogate.conditions[i]
        if surrogate.branches[condition.branch].is_free != condition.is_free:
            return False
    return True

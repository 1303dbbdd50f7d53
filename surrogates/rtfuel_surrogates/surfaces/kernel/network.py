"""What stands in for the network solve. Like it, this knows branches and laws, and no part."""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel.solver.branches import scatter_solution
from rtfuel_surrogates.surfaces.kernel.circuits import REFUSED_PA, run_circuit
from rtfuel_surrogates.surfaces.kernel.held import largest_push_pa
from rtfuel_surrogates.surfaces.kernel.settings import choose_circuits
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate

# 0.08 psi. The error is estimated from the laws' slopes, so this leaves room below 0.1 psi.
PRESSURE_TOLERANCE_PA = 550.0
_ROUNDING_M3_S = 1e-16


@kernel
def apply_surfaces(model: Model, network: Network, state: State, surrogate: Surrogate) -> bool:
    """Returns whether they could make the step. If not, the state is as it was."""
    if not choose_circuits(model, network, state, surrogate):
        return False
    _read_stores(network, surrogate)
    error_pa = 0.0
    for i in range(surrogate.choice.circuit_count):
        circuit = surrogate.circuits[surrogate.chosen[i]]
        found_pa = run_circuit(model, network, state, surrogate, circuit)
        if not found_pa <= PRESSURE_TOLERANCE_PA:
            return False
        error_pa = max(error_pa, found_pa)
    error_pa += largest_push_pa(model, network, state, surrogate, error_pa)
    if error_pa + _draw_on_stores(network, surrogate) > PRESSURE_TOLERANCE_PA:
        return False
    for i in range(len(network.junctions) - 1):  # fuel that is shut in cannot be drawn on
        if abs(network.junctions[i].surplus_m3_s) > _ROUNDING_M3_S:
            return False

    scatter_solution(network, state)
    return True


@kernel
def _read_stores(network: Network, surrogate: Surrogate) -> None:
    """Their pressures at the end of the step, if their flows stay as they were."""
    for store in surrogate.stores:
        if surrogate.branches[store.branch].is_free:
            branch = network.branches[store.branch]
            slope = branch.linear_pa_s_m3 + branch.quadratic_pa_s2_m6 * abs(branch.flow_m3_s)
            rise_pa = branch.rise_pa - slope * branch.flow_m3_s
            network.junctions[store.junction].piezometric_pa = branch.ground_sign * rise_pa
            surrogate.junctions[store.junction].resistance_pa_s_m3 = slope


@kernel
def _draw_on_stores(network: Network, surrogate: Surrogate) -> float:
    """Returns how far that moves any of their pressures, or `REFUSED_PA` at empty or full."""
    moved_pa = 0.0
    for store in surrogate.stores:
        if surrogate.branches[store.branch].is_free:
            branch, junction = network.branches[store.branch], network.junctions[store.junction]
            flow_m3_s = 0.0 - branch.ground_sign * junction.surplus_m3_s
            if not branch.min_flow_m3_s <= flow_m3_s <= branch.max_flow_m3_s:
                return REFUSED_PA
            slope = branch.linear_pa_s_m3 + branch.quadratic_pa_s2_m6 * abs(flow_m3_s)
            found_pa = branch.ground_sign * (branch.rise_pa - slope * flow_m3_s)
            moved_pa = max(moved_pa, abs(found_pa - junction.piezometric_pa))
            branch.flow_m3_s, junction.surplus_m3_s = flow_m3_s, 0.0
    return moved_pa

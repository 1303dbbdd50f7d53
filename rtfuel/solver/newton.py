"""Solves the network: linearise every law, balance the flows, and repeat until the laws hold.

This is the global gradient method of Todini and Pilati, with bounds on the flows.
"""

import math

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.balance import add_to_balance, assemble, balance_once, bounded, clear_balance
from rtfuel.solver.branches import branch_loss_pa, drop_pa, scatter_solution, start_branch
from rtfuel.solver.elimination import FLOW_TOLERANCE_M3_S
from rtfuel.solver.trapped_fuel import relax_trapped_fuel

MAX_ITERATIONS = 100
_LENIENT_ROUNDS = 6
_MAX_STEPS_BACK = 8
PRESSURE_TOLERANCE_PA = 0.1
RELATIVE_TOLERANCE = 1e-5
# A loss that grows as Qⁿ leaves its tangent by n(n−1)/2 times the square of the relative change.
# n stays below 4 even in transition, so up to this change the tolerance is met without a test.
_TRUSTED_SHARE = 1e-3


@kernel
def solve_network(model: Model, network: Network, state: State) -> None:
    """The branches' laws have been gathered."""
    _start(model, network, state)
    iterations = rounds = 0
    converged = False
    while not converged and iterations < MAX_ITERATIONS:
        if iterations > 0:
            assemble(network)
        iterations += 1
        if not balance_once(network):
            continue
        rounds += 1
        converged = _take_new_flows(model, network, state)
        if not converged:
            _linearise(model, network, state)
            if rounds > 1:
                _step_back(model, network, state, rounds > _LENIENT_ROUNDS)

    if converged and iterations > 1:
        relax_trapped_fuel(network, state)
    _close_books(network)
    scatter_solution(network, state)
    solver = state.solver
    solver.by_surrogate = False
    solver.converged = converged
    solver.iterations = iterations
    solver.unconverged_steps += not converged


@kernel
def _start(model: Model, network: Network, state: State) -> None:
    """From the last step's answer."""
    for junction in network.junctions:
        junction.piezometric_pa = state.nodes[junction.node].piezometric_pa
    clear_balance(network)
    for branch in network.branches:
        if not branch.is_shut:
            start_branch(state, branch)
            _linearise_branch(model, network, state, branch)
            if branch.free_flow_m3_s * branch.flow_m3_s < 0.0:
                _keep_open(branch)
            add_to_balance(network, branch)


@kernel
def _keep_open(branch: Row) -> None:
    """The last step's pressures can turn a link with hardly any loss round and on to its bound.

    The correction mends them, so it starts on a steeper chord, which leaves it half its flow.
    """
    if bounded(branch, branch.free_flow_m3_s) != branch.free_flow_m3_s:
        half_m3_s = 0.5 * branch.flow_m3_s
        branch.conductance_m3_s_pa *= half_m3_s / (branch.flow_m3_s - branch.free_flow_m3_s)
        branch.free_flow_m3_s, branch.trusted_m3_s = half_m3_s, 0.0


@inlined
def _miss_and_slope(
    model: Model, network: Network, state: State, branch: Row
) -> tuple[float, float, float, bool]:
    """The law's loss at the branch's flow, what the pressures miss it by, and the slope to follow.

    The last value says whether that slope is the law's own.
    """
    loss_pa, slope = branch_loss_pa(model, network, state, branch, branch.flow_m3_s)
    steepness = branch.quadratic_pa_s2_m6
    if branch.has_impeller:
        impeller = model.impellers[branch.impeller]
        steepness += impeller.stopped_loss_factor_per_m4 * state.fuel.density_kg_m3

    residual_pa = drop_pa(network, branch) - loss_pa
    # From rest a square law's tangent is flat and would overshoot by orders of magnitude. The
    # chord to the flow that this residual would drive does not.
    if steepness * abs(residual_pa) > slope * slope:
        return loss_pa, residual_pa, math.sqrt(steepness * abs(residual_pa)), False
    return loss_pa, residual_pa, slope, True


@kernel
def _linearise(model: Model, network: Network, state: State) -> None:
    for branch in network.branches:
        if not branch.is_shut:
            _linearise_branch(model, network, state, branch)


@inlined
def _linearise_branch(model: Model, network: Network, state: State, branch: Row) -> None:
    loss_pa, residual_pa, slope, is_tangent = _miss_and_slope(model, network, state, branch)
    branch.loss_pa = loss_pa
    branch.conductance_m3_s_pa = 1.0 / slope
    branch.free_flow_m3_s = branch.flow_m3_s + residual_pa * branch.conductance_m3_s_pa
    branch.trusted_m3_s = _TRUSTED_SHARE * abs(branch.flow_m3_s) if is_tangent else 0.0
    if branch.has_impeller:
        branch.trusted_m3_s = min(branch.trusted_m3_s, branch.from_corner_m3_s)


@kernel
def _take_new_flows(model: Model, network: Network, state: State) -> bool:
    """They have met the linearised laws. Returns whether they also meet the true ones."""
    laws_hold = True
    for branch in network.branches:
        if branch.is_shut:
            continue
        branch.free_flow_m3_s += branch.change_m3_s
        previous_m3_s, flow_m3_s = branch.flow_m3_s, bounded(branch, branch.free_flow_m3_s)
        if abs(flow_m3_s) < FLOW_TOLERANCE_M3_S:
            flow_m3_s = 0.0
        branch.previous_flow_m3_s, branch.previous_loss_pa = previous_m3_s, branch.loss_pa
        branch.flow_m3_s = flow_m3_s
        if abs(flow_m3_s - previous_m3_s) > branch.trusted_m3_s and laws_hold:
            laws_hold = _law_holds(model, network, state, branch)
    return laws_hold


@inlined
def _law_holds(model: Model, network: Network, state: State, branch: Row) -> bool:
    flow_m3_s = branch.flow_m3_s
    if abs(flow_m3_s) < FLOW_TOLERANCE_M3_S < abs(branch.previous_flow_m3_s):
        return False  # a flow that stops may shut fuel in, which only another round shows
    loss_pa, residual_pa, slope, _ = _miss_and_slope(model, network, state, branch)
    # A branch that is pressed against a bound obeys its law, whatever the pressure drop.
    unmet_pa = abs(bounded(branch, flow_m3_s + residual_pa / slope) - flow_m3_s) * slope
    tolerance_pa = PRESSURE_TOLERANCE_PA + RELATIVE_TOLERANCE * abs(loss_pa + branch.rise_pa)
    return bool(unmet_pa <= tolerance_pa)


@kernel
def _step_back(model: Model, network: Network, state: State, is_strict: bool) -> None:
    """Go back part of the way if the flows overshot, as they can across a bend in a pump curve.

    Both the old and the new flows balance, so every blend of them does too. Along the blend, the
    sum of unmet pressure times change of flow rises through zero at the best one.
    """
    low, high, share = 0.0, 1.0, 1.0
    start_w, high_w = _unmet_power_w(network)
    low_w = start_w
    allowed_w = 0.0 if is_strict else -0.5 * start_w
    if start_w >= 0.0 or high_w <= allowed_w:
        return
    for _ in range(_MAX_STEPS_BACK):
        new_share = low + (high - low) * clamp(low_w / (low_w - high_w), 0.1, 0.9)
        for branch in network.branches:
            change_m3_s = (branch.flow_m3_s - branch.previous_flow_m3_s) * new_share / share
            branch.flow_m3_s = branch.previous_flow_m3_s + change_m3_s
        share = new_share
        _linearise(model, network, state)
        power_w = _unmet_power_w(network)[1] / share
        if power_w > allowed_w:
            high, high_w = share, power_w
        elif power_w < 0.5 * start_w:
            low, low_w = share, power_w
        else:
            return


@kernel
def _unmet_power_w(network: Network) -> tuple[float, float]:
    """At the previous flows, and at the present ones."""
    before_w = after_w = 0.0
    for branch in network.branches:
        change_m3_s = branch.flow_m3_s - branch.previous_flow_m3_s
        before_w += (branch.previous_loss_pa - drop_pa(network, branch)) * change_m3_s
        after_w += (branch.loss_pa - drop_pa(network, branch)) * change_m3_s
    return before_w, after_w


@kernel
def _close_books(network: Network) -> None:
    """Make what enters the network equal what leaves it, even after a solve that failed.

    The larger side is scaled down, which keeps every flow within its bounds.
    """
    entering_m3_s = leaving_m3_s = 0.0
    for i in network.grounded:
        inflow_m3_s = network.branches[i].ground_sign * network.branches[i].flow_m3_s
        entering_m3_s += max(inflow_m3_s, 0.0)
        leaving_m3_s += max(-inflow_m3_s, 0.0)
    excess_m3_s = entering_m3_s - leaving_m3_s
    if abs(excess_m3_s) <= 1e-14 * entering_m3_s:
        return
    scale = min(entering_m3_s, leaving_m3_s) / max(entering_m3_s, leaving_m3_s)
    for i in network.grounded:
        branch = network.branches[i]
        if branch.ground_sign * branch.flow_m3_s * excess_m3_s > 0.0:
            branch.flow_m3_s *= scale

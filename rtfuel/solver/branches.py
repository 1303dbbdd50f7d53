"""The law of a branch: the laws of its links, added up."""

from rtfuel.jit import inlined, kernel, unrolled
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.rest import rest_laws
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.balance import bounded
from rtfuel.solver.friction_table import look_up_friction
from rtfuel.solver.impellers import branch_impeller_loss_pa

# Every branch has this much resistance (0.01 Pa at 1 L/s), so that none is singular at rest.
_LEAST_RESISTANCE_PA_S_M3 = 10.0


@kernel
def gather_steady_laws(model: Model, network: Network, state: State) -> None:
    """With what the last survey found of air, vapor and viscosity."""
    density_kg_m3 = state.fuel.density_kg_m3
    for branch in network.branches:
        branch.min_flow_m3_s, branch.max_flow_m3_s = -UNBOUNDED_M3_S, UNBOUNDED_M3_S
        branch.rise_pa, branch.linear_pa_s_m3 = 0.0, _LEAST_RESISTANCE_PA_S_M3
        branch.quadratic_pa_s2_m6 = branch.loss_factor_per_m4 * density_kg_m3
        branch.is_shut = False
        if branch.has_friction:
            excess = state.lines[branch.gauged_link].viscosity_excess
            viscosity_m2_s = state.fuel.viscosity_m2_s * (1.0 + excess)
            branch.viscosity_pa_s = viscosity_m2_s * density_kg_m3
            branch.per_viscosity_s_m2 = 1.0 / viscosity_m2_s
    for member in network.members:
        branch = network.branches[member.branch]
        _add_air_and_vapor(branch, state.lines[member.link], member.sign)
        if model.links[member.link].is_steady:
            _add_law(branch, network.laws[member.link], member.sign)
        if branch.max_flow_m3_s == branch.min_flow_m3_s:
            _shut(branch)
    for moving in network.moving_members:
        _copy_law(network.branches[moving.branch], moving)
    rest_laws(network, state)


@unrolled
def gather_moving_laws(network: Network) -> None:
    for moving in network.moving_members:
        branch = network.branches[moving.branch]
        if moving.is_first:
            _copy_law(moving, branch)
        _add_law(branch, network.laws[moving.link], moving.sign)


@inlined
def _copy_law(law: Row, copy: Row) -> None:
    copy.min_flow_m3_s, copy.max_flow_m3_s = law.min_flow_m3_s, law.max_flow_m3_s
    copy.rise_pa, copy.linear_pa_s_m3 = law.rise_pa, law.linear_pa_s_m3
    copy.quadratic_pa_s2_m6 = law.quadratic_pa_s2_m6


@inlined
def _add_law(branch: Row, law: Row, sign: float) -> None:
    one_end, other_end = sign * law.min_flow_m3_s, sign * law.max_flow_m3_s
    branch.min_flow_m3_s = max(branch.min_flow_m3_s, min(one_end, other_end))
    branch.max_flow_m3_s = min(branch.max_flow_m3_s, max(one_end, other_end))
    branch.rise_pa += sign * law.rise_pa
    branch.linear_pa_s_m3 += law.linear_pa_s_m3
    branch.quadratic_pa_s2_m6 += law.quadratic_pa_s2_m6


@inlined
def _add_air_and_vapor(branch: Row, line: Row, sign: float) -> None:
    branch.linear_pa_s_m3 += line.froth_pa_s_m3
    if line.cavity_pa != 0.0:
        branch.rise_pa -= sign * line.cavity_pa
        if sign * line.cavity_pa > 0.0:  # it holds a flow back, and drives none
            branch.min_flow_m3_s = max(branch.min_flow_m3_s, 0.0)
        else:
            branch.max_flow_m3_s = min(branch.max_flow_m3_s, 0.0)


@inlined
def _shut(branch: Row) -> None:
    """The solver passes it over until the next gathering."""
    branch.is_shut = True
    branch.flow_m3_s = branch.previous_flow_m3_s = branch.free_flow_m3_s = 0.0
    branch.change_m3_s = branch.conductance_m3_s_pa = 0.0
    branch.loss_pa = branch.previous_loss_pa = 0.0


@kernel
def drop_pa(network: Network, branch: Row) -> float:
    from_pa: float = network.junctions[branch.from_junction].piezometric_pa
    to_pa: float = network.junctions[branch.to_junction].piezometric_pa
    return from_pa - to_pa


@inlined
def start_branch(state: State, branch: Row) -> None:
    """At the last step's flow."""
    flow_m3_s = branch.gauged_sign * state.links[branch.gauged_link].flow_m3_s
    branch.flow_m3_s = bounded(branch, flow_m3_s)


@unrolled
def scatter_solution(network: Network, state: State) -> None:
    for member in network.members:
        flow_m3_s = network.branches[member.branch].flow_m3_s
        state.links[member.link].flow_m3_s = member.sign * flow_m3_s
    for junction in network.junctions:
        state.nodes[junction.node].piezometric_pa = junction.piezometric_pa


@inlined
def branch_loss_pa(
    model: Model, network: Network, state: State, branch: Row, flow_m3_s: float
) -> tuple[float, float]:
    """The drop in piezometric pressure at this flow, and its slope against flow."""
    speed_term = branch.quadratic_pa_s2_m6 * abs(flow_m3_s)
    resistance = branch.linear_pa_s_m3 + speed_term
    slope = resistance + speed_term
    if branch.has_friction:
        friction, friction_slope = look_up_friction(
            network.friction, branch, abs(flow_m3_s) * branch.per_viscosity_s_m2
        )
        resistance += friction * branch.viscosity_pa_s
        slope += friction_slope * branch.viscosity_pa_s
    loss_pa = resistance * flow_m3_s - branch.rise_pa
    if branch.has_impeller:
        own_pa, own_slope, branch.from_corner_m3_s = branch_impeller_loss_pa(
            model, network, state, branch, flow_m3_s
        )
        loss_pa += own_pa
        slope += own_slope
    return loss_pa, slope

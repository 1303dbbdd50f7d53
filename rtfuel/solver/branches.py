"""The law of a branch: the laws of its links, added up."""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.balance import bounded
from rtfuel.solver.friction_table import look_up_friction
from rtfuel.solver.impellers import branch_impeller_loss_pa

# Every branch has this much resistance (0.01 Pa at 1 L/s), so that none is singular at rest.
_LEAST_RESISTANCE_PA_S_M3 = 10.0


@inlined
def gather_branch(network: Network, state: State, branch: Row) -> None:
    """Add up its members' laws, and start it at the last step's flow."""
    low_m3_s, high_m3_s = -UNBOUNDED_M3_S, UNBOUNDED_M3_S
    rise_pa, linear = 0.0, _LEAST_RESISTANCE_PA_S_M3
    quadratic = branch.loss_factor_per_m4 * state.fuel.density_kg_m3
    for i in range(branch.first_member, branch.end_member):
        member = network.members[i]
        law = network.laws[member.link]
        one_end, other_end = member.sign * law.min_flow_m3_s, member.sign * law.max_flow_m3_s
        low_m3_s = max(low_m3_s, min(one_end, other_end))
        high_m3_s = min(high_m3_s, max(one_end, other_end))
        rise_pa += member.sign * law.rise_pa
        linear += law.linear_pa_s_m3
        quadratic += law.quadratic_pa_s2_m6
    branch.min_flow_m3_s, branch.max_flow_m3_s = low_m3_s, high_m3_s
    branch.rise_pa = rise_pa
    branch.linear_pa_s_m3, branch.quadratic_pa_s2_m6 = linear, quadratic
    first = network.members[branch.first_member]
    if state.survey.alters_links:
        _add_air_and_vapor(network, state, branch)
    if branch.has_friction:
        viscosity_m2_s = branch_viscosity_m2_s(network, state, branch)
        branch.viscosity_pa_s = viscosity_m2_s * state.fuel.density_kg_m3
        branch.per_viscosity_s_m2 = 1.0 / viscosity_m2_s
    branch.flow_m3_s = bounded(branch, first.sign * state.links[first.link].flow_m3_s)


@kernel
def _add_air_and_vapor(network: Network, state: State, branch: Row) -> None:
    for i in range(branch.first_member, branch.end_member):
        member = network.members[i]
        line = state.lines[member.link]
        branch.linear_pa_s_m3 += line.froth_pa_s_m3
        cavity_pa = member.sign * line.cavity_pa
        branch.rise_pa -= cavity_pa
        if cavity_pa > 0.0:  # it holds a flow back, and drives none
            branch.min_flow_m3_s = max(branch.min_flow_m3_s, 0.0)
        elif cavity_pa < 0.0:
            branch.max_flow_m3_s = min(branch.max_flow_m3_s, 0.0)


@inlined
def branch_viscosity_m2_s(network: Network, state: State, branch: Row) -> float:
    """Of the fuel at its upstream end, or at its other one if that is the ground."""
    viscosity_m2_s: float = state.fuel.viscosity_m2_s
    if state.survey.alters_links:
        first = network.members[branch.first_member]
        along = first.sign * state.links[first.link].flow_m3_s
        is_from = branch.ground_sign < 0.0 or (along >= 0.0 and branch.ground_sign == 0.0)
        junction = network.junctions[branch.from_junction if is_from else branch.to_junction]
        viscosity_m2_s *= 1.0 + state.streams[junction.node].viscosity_excess
    return viscosity_m2_s


@inlined
def scatter_branch(network: Network, state: State, branch: Row) -> None:
    for i in range(branch.first_member, branch.end_member):
        member = network.members[i]
        state.links[member.link].flow_m3_s = member.sign * branch.flow_m3_s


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
        own_pa, own_slope = branch_impeller_loss_pa(model, network, state, branch, flow_m3_s)
        loss_pa += own_pa
        slope += own_slope
    return loss_pa, slope

"""The pressures inside merged branches."""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.pressure import absolute_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.friction_table import tube_loss_pa
from rtfuel.solver.impellers import branch_impeller_loss_pa


@kernel
def trace_branches(model: Model, network: Network, state: State) -> None:
    """Fill in `traced_pressure_pa`, from the laws as they stand."""
    for branch in network.branches:
        # What the laws do not account for stands across the link that holds the flow back.
        upstream_pa = state.nodes[network.junctions[branch.from_junction].node].piezometric_pa
        downstream_pa = state.nodes[network.junctions[branch.to_junction].node].piezometric_pa
        held_pa = upstream_pa - downstream_pa
        for i in range(branch.first_member, branch.end_member):
            held_pa -= _member_loss_pa(model, network, state, branch, network.members[i])
        holder = _tightest_member(network, branch, held_pa)

        pressure_pa = upstream_pa
        for i in range(branch.first_member, branch.end_member):
            member = network.members[i]
            pressure_pa -= _member_loss_pa(model, network, state, branch, member)
            if i == holder:
                pressure_pa -= held_pa
            link = model.links[member.link]
            node = link.to_node if member.sign > 0.0 else link.from_node
            network.traced_pressure_pa[node] = absolute_pa(model, state, node, pressure_pa)
    for junction in network.junctions:
        pressure_pa = state.nodes[junction.node].piezometric_pa
        network.traced_pressure_pa[junction.node] = absolute_pa(
            model, state, junction.node, pressure_pa
        )


@kernel
def _member_loss_pa(
    model: Model, network: Network, state: State, branch: Row, member: Row
) -> float:
    law, fuel = network.laws[member.link], state.fuel
    flow_m3_s = state.links[member.link].flow_m3_s
    fittings = model.links[member.link].loss_factor_per_m4 * fuel.density_kg_m3
    resistance = law.linear_pa_s_m3 + (law.quadratic_pa_s2_m6 + fittings) * abs(flow_m3_s)
    loss_pa = resistance * flow_m3_s - law.rise_pa
    loss_pa += tube_loss_pa(model, member.link, flow_m3_s, fuel.density_kg_m3, fuel.viscosity_m2_s)
    if branch.has_impeller and model.impellers[branch.impeller].link == member.link:
        loss_pa += branch_impeller_loss_pa(model, network, state, branch, flow_m3_s)[0]
    return float(member.sign * loss_pa)


@kernel
def _tightest_member(network: Network, branch: Row, held_pa: float) -> int:
    """The member that allows the least flow in the direction in which `held_pa` pushes."""
    tightest, least_m3_s = int(branch.first_member), math.inf
    for i in range(branch.first_member, branch.end_member):
        member = network.members[i]
        law = network.laws[member.link]
        allowed_m3_s = law.max_flow_m3_s if member.sign * held_pa > 0.0 else -law.min_flow_m3_s
        if allowed_m3_s < least_m3_s:
            tightest, least_m3_s = i, allowed_m3_s
    return tightest

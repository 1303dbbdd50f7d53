"""The pressures inside merged branches."""

import math

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.pressure import piezometric_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.solver.friction_table import look_up_friction, tube_loss_pa
from rtfuel.solver.impellers import branch_impeller_loss_pa


@kernel
def trace_branches(model: Model, network: Network, state: State) -> None:
    """Each place's pressure and each link's loss, from the laws as they stand.

    A pressure is as the liquid would have it, so that of a column that parts can be below zero.
    """
    for branch in network.branches:
        # What the laws do not account for stands across the link that holds the flow back.
        pressure_pa = state.nodes[network.junctions[branch.from_junction].node].piezometric_pa
        downstream_pa = state.nodes[network.junctions[branch.to_junction].node].piezometric_pa
        viscosity_m2_s = branch.viscosity_pa_s / state.fuel.density_kg_m3
        held_pa = pressure_pa - downstream_pa
        for i in range(branch.first_member, branch.end_member):
            member = network.members[i]
            _find_drop(model, network, state, branch, member.link, viscosity_m2_s)
            held_pa -= member.sign * network.passages[member.link].drop_pa
        branch.held_pa = held_pa
        holder = network.members[_tightest_member(network, state, branch)]
        network.passages[holder.link].drop_pa += holder.sign * held_pa

        for i in range(branch.first_member, branch.end_member - 1):
            member = network.members[i]
            pressure_pa -= member.sign * network.passages[member.link].drop_pa
            link = model.links[member.link]
            node = link.to_node if member.sign > 0.0 else link.from_node
            network.places[node].pressure_pa = pressure_pa - piezometric_pa(model, state, node, 0.0)
    for junction in network.junctions:
        vacuum_pa = piezometric_pa(model, state, junction.node, 0.0)
        network.places[junction.node].pressure_pa = (
            state.nodes[junction.node].piezometric_pa - vacuum_pa
        )


@inlined
def _find_drop(
    model: Model, network: Network, state: State, branch: Row, link: int, viscosity_m2_s: float
) -> None:
    law, line, passage = network.laws[link], state.lines[link], network.passages[link]
    flow_m3_s, density_kg_m3 = state.links[link].flow_m3_s, state.fuel.density_kg_m3
    loss_pa = 0.0
    if flow_m3_s != 0.0:
        quadratic = law.quadratic_pa_s2_m6 + model.links[link].loss_factor_per_m4 * density_kg_m3
        loss_pa = quadratic * abs(flow_m3_s) * flow_m3_s
        if not branch.has_one_pipe:
            loss_pa += tube_loss_pa(model, link, flow_m3_s, density_kg_m3, viscosity_m2_s)
        elif link == branch.gauged_link:
            friction, _ = look_up_friction(
                network.friction, branch, abs(flow_m3_s) / viscosity_m2_s
            )
            loss_pa += friction * branch.viscosity_pa_s * flow_m3_s
    passage.liquid_loss_pa = abs(loss_pa)
    loss_pa += (law.linear_pa_s_m3 + line.froth_pa_s_m3) * flow_m3_s + line.cavity_pa - law.rise_pa
    if branch.has_impeller and model.impellers[branch.impeller].link == link:
        loss_pa += branch_impeller_loss_pa(model, network, state, branch, flow_m3_s)[0]
    passage.drop_pa = loss_pa


@inlined
def _tightest_member(network: Network, state: State, branch: Row) -> int:
    """The member that allows the least flow in the direction in which `held_pa` pushes."""
    tightest, least_m3_s = int(branch.first_member), math.inf
    for i in range(branch.first_member, branch.end_member):
        member = network.members[i]
        law, pushing_pa = network.laws[member.link], member.sign * branch.held_pa
        allowed_m3_s = law.max_flow_m3_s if pushing_pa > 0.0 else -law.min_flow_m3_s
        if pushing_pa * state.lines[member.link].cavity_pa < 0.0:
            allowed_m3_s = -1.0
        if allowed_m3_s < least_m3_s:
            tightest, least_m3_s = i, allowed_m3_s
    return tightest

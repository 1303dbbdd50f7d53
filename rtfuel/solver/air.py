"""Finds the lines that are open to air.

Parts offer air at dry ports and holes. It spreads wherever the liquid's pressure is lower than its
own, through links that would pass fuel that way, and never against a flow.
"""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.pressure import apparent_height_m, head_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.laws.air_flow import AIR_J_KG_K

# Air comes in freely from this far below its own pressure: a few centimetres of fuel. An estimate.
AIR_SUCTION_PA = 300.0
_LINGERING_S = 1.0  # an estimate
_REACH_PA = 100.0  # so that a level line counts as open, whatever the rounding


@kernel
def air_density_kg_m3(state: State, pressure_pa: float) -> float:
    density_kg_m3: float = pressure_pa / (AIR_J_KG_K * state.fuel.temperature_k)
    return density_kg_m3


@kernel
def age_air(network: Network, state: State, elapsed_s: float) -> None:
    """Before the offers. Air lingers, so a line that is on the point of drawing it stays open."""
    network.waiting.count = 0
    for node in range(len(network.places)):
        place, stream = network.places[node], state.streams[node]
        place.is_reached = place.is_waiting = place.air_joins = False
        place.hole_pa_s2_m6 = 0.0
        if stream.is_open:
            stream.open_s = max(stream.open_s - elapsed_s, 0.0)
            stream.joining_s = max(stream.joining_s - elapsed_s, 0.0)
            stream.is_open = stream.open_s > 0.0


@kernel
def offer_air(
    network: Network, state: State, node: int, air_pa: float, line_m3: float, joins: bool
) -> None:
    """`line_m3` is what it has filled on its way. It `joins` unless it comes with the fuel."""
    place, stream = network.places[node], state.streams[node]
    if place.pressure_pa >= air_pa + _REACH_PA or (place.is_reached and air_pa <= place.air_pa):
        return
    place.is_reached, place.air_pa, place.air_joins = True, air_pa, joins
    stream.is_open, stream.open_s, stream.aired_m3 = True, _LINGERING_S, line_m3
    if joins or stream.joining_s == 0.0:  # only air that joins may throttle the fuel
        stream.air_gauge_pa = air_pa - state.inputs.static_pressure_pa
    if not place.is_waiting:
        place.is_waiting = True
        network.waiting_nodes[network.waiting.count] = node
        network.waiting.count += 1


@kernel
def offer_hole(
    network: Network, state: State, node: int, loss_factor_per_m4: float, line_m3: float
) -> None:
    """A hole to the outside. A small one holds no pressure up, but still lets bubbles in."""
    ambient_pa = state.inputs.static_pressure_pa
    quadratic = loss_factor_per_m4 * air_density_kg_m3(state, ambient_pa)
    network.places[node].hole_pa_s2_m6 = quadratic
    air_pa = ambient_pa - quadratic * state.survey.draw_m3_s**2
    offer_air(network, state, node, air_pa, line_m3, True)


@kernel
def hole_air_m3_s(state: State, place: Row) -> float:
    suction_pa = max(state.inputs.static_pressure_pa - place.pressure_pa, 0.0)
    return float(suction_pa / math.sqrt(place.hole_pa_s2_m6 * (suction_pa + AIR_SUCTION_PA)))


@kernel
def spread_air(model: Model, network: Network, state: State) -> None:
    waiting = network.waiting
    while waiting.count > 0:
        waiting.count -= 1
        node = network.waiting_nodes[waiting.count]
        place, stream = network.places[node], state.streams[node]
        if place.air_joins:
            stream.joining_s = _LINGERING_S
        place.is_waiting = False
        for i in range(place.first_way, place.end_way):
            way = network.ways[i]
            law, link = network.laws[way.link], model.links[way.link]
            flow_m3_s = way.sign * state.links[way.link].flow_m3_s
            allowed_m3_s = law.max_flow_m3_s if way.sign > 0.0 else -law.min_flow_m3_s
            if flow_m3_s < 0.0 or allowed_m3_s <= 0.0 or model.nodes[way.node].is_store:
                continue
            air_pa = place.air_pa + min(way.sign * law.rise_pa, 0.0)
            if flow_m3_s == 0.0:
                factor = link.loss_factor_per_m4 + law.quadratic_pa_s2_m6 / state.fuel.density_kg_m3
                density_kg_m3 = air_density_kg_m3(state, max(place.air_pa, 0.0))
                air_pa -= factor * density_kg_m3 * state.survey.draw_m3_s**2
            else:  # among fuel, it loses what the fuel does
                climb_m = apparent_height_m(model.nodes[way.node], state.inputs)
                climb_m -= apparent_height_m(model.nodes[node], state.inputs)
                loss_pa = network.passages[way.link].liquid_loss_pa
                air_pa -= max(loss_pa - max(way.sign * law.rise_pa, 0.0), 0.0)
                air_pa -= head_pa(state, max(climb_m, 0.0))
            line_m3 = stream.aired_m3 + link.volume_m3
            offer_air(network, state, way.node, air_pa, line_m3, flow_m3_s == 0.0)

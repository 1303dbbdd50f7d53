"""Carries the fuel's temperature, air and water downstream, and finds what they do to the lines.

Lines hold nothing back: what enters one leaves it at once, mixed by mass where lines meet.
"""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import GROUND, Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.pressure import floored_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import (
    bring_stream_to,
    fade_stream,
    mix_stream,
    stream_temperature_k,
    stream_vapor_pa,
)
from rtfuel.kernel.tables import Row
from rtfuel.laws.heat import FUEL_J_KG_K, exchanged_share
from rtfuel.laws.vapor import margin_at_ratio_pa, released_air_ratio, two_phase_excess
from rtfuel.solver.air import hole_air_m3_s

_STILL_LINE_S = 300.0  # in which fuel that stands takes the mean temperature; an estimate
_FROTHING_S = 1.0  # an estimate
# Less than these is left out, so that a line without air is exactly a liquid.
_LEAST_FROTH_PA = 20.0
_LEAST_FROTH_PA_S_M3 = 10.0


@kernel
def carry_streams(model: Model, network: Network, state: State, elapsed_s: float) -> None:
    """The stores have described their streams. A node is taken once all its inflows are known."""
    waiting, places = network.waiting, network.places
    waiting.count = 0
    for node in range(len(places)):
        place = places[node]
        place.pressure_pa = floored_pa(state, node, place.pressure_pa)
        place.inflow_m3_s, place.unknown_inflows = 0.0, 0
        if not model.nodes[node].is_store:
            for i in range(place.first_way, place.end_way):
                way = network.ways[i]
                place.unknown_inflows += way.sign * state.links[way.link].flow_m3_s < 0.0
        place.is_waiting = True
        if place.unknown_inflows == 0:
            _make_ready(network, node)

    kept = _STILL_LINE_S / (_STILL_LINE_S + elapsed_s)
    for _ in range(len(places)):
        if waiting.count == 0:
            _make_ready(network, _entry_to_a_loop(network))
        waiting.count -= 1
        node = int(network.waiting_nodes[waiting.count])
        if not model.nodes[node].is_store:
            _finish(model, state, places[node], state.streams[node], kept)
        _pass_on(model, network, state, node, _FROTHING_S / (_FROTHING_S + elapsed_s))


@kernel
def _make_ready(network: Network, node: int) -> None:
    network.places[node].is_waiting = False
    network.waiting_nodes[network.waiting.count] = node
    network.waiting.count += 1


@kernel
def _entry_to_a_loop(network: Network) -> int:
    """What goes round a loop is what came into it."""
    entry, most_m3_s = 0, -1.0
    for node in range(len(network.places)):
        place = network.places[node]
        if place.is_waiting and place.inflow_m3_s > most_m3_s:
            entry, most_m3_s = node, place.inflow_m3_s
    return entry


@inlined
def _finish(model: Model, state: State, place: Row, stream: Row, kept: float) -> None:
    is_still = place.inflow_m3_s == 0.0
    if is_still:
        fade_stream(stream, kept)
        stream.water_share = 0.0
    if place.heating_w_k > 0.0:
        capacity_w_k = place.inflow_m3_s * state.fuel.density_kg_m3 * FUEL_J_KG_K
        inlet_k = stream_temperature_k(state, stream)
        rise_k = exchanged_share(place.heating_w_k, capacity_w_k) * (place.heat_source_k - inlet_k)
        place.heat_w = rise_k * capacity_w_k
        bring_stream_to(model, state, stream, inlet_k + rise_k)
    margin_pa = place.pressure_pa - stream_vapor_pa(state, stream)
    least_pa = margin_pa if is_still else min(stream.least_margin_pa, margin_pa)
    if place.hole_pa_s2_m6 > 0.0 and not is_still:
        solubility, air_pa = state.fuel.air_solubility, stream.dissolved_air_pa
        ratio = released_air_ratio(solubility, air_pa, least_pa)
        let_in = hole_air_m3_s(state, place) / place.inflow_m3_s
        if let_in > 0.0:
            least_pa = min(least_pa, margin_at_ratio_pa(solubility, air_pa, ratio + let_in))
    stream.least_margin_pa = least_pa


@inlined
def _pass_on(model: Model, network: Network, state: State, node: int, kept: float) -> None:
    place, stream = network.places[node], state.streams[node]
    place.onward_m3_s = 0.0
    for i in range(place.first_way, place.end_way):
        way = network.ways[i]
        flow_m3_s = way.sign * state.links[way.link].flow_m3_s
        if flow_m3_s <= 0.0:
            if flow_m3_s == 0.0 and way.sign > 0.0:
                _fill_line(state.lines[way.link], stream, 0.0, kept)
            continue
        line, froth_pa = state.lines[way.link], _froth_pa(model, network, state, node, way)
        unrest_pa = abs(froth_pa - line.froth_pa_s_m3 * flow_m3_s)
        state.survey.unrest_pa = max(state.survey.unrest_pa, unrest_pa)
        _fill_line(line, stream, froth_pa / flow_m3_s, kept)
        if way.node != GROUND:
            place.onward_m3_s += flow_m3_s
        other, other_stream = network.places[way.node], state.streams[way.node]
        if not other.is_waiting:
            continue
        other.inflow_m3_s += flow_m3_s
        share = flow_m3_s / other.inflow_m3_s
        least_pa = other.pressure_pa - stream_vapor_pa(state, other_stream)
        if node != GROUND or model.links[way.link].is_supply:  # else the node's own fuel is back
            mix_stream(other_stream, stream, share)
        if node != GROUND:  # a boost drives the air back into solution
            drop_pa = network.passages[way.link].drop_pa - state.lines[way.link].cavity_pa
            least_pa = stream.least_margin_pa + max(-way.sign * drop_pa, 0.0)
        other_stream.least_margin_pa += share * (least_pa - other_stream.least_margin_pa)
        other.unknown_inflows -= 1
        if other.unknown_inflows == 0:
            _make_ready(network, way.node)


@inlined
def _froth_pa(model: Model, network: Network, state: State, node: int, way: Row) -> float:
    """What free air adds to a link's loss, at the mean of the pressures at its ends."""
    stream, loss_pa = state.streams[node], network.passages[way.link].liquid_loss_pa
    if loss_pa == 0.0 or state.study.forces_demand:
        return 0.0
    if model.nodes[node].is_store or model.nodes[way.node].is_store:
        return 0.0
    mean_pa = 0.5 * (network.places[node].pressure_pa + network.places[way.node].pressure_pa)
    margin_pa = min(mean_pa - stream_vapor_pa(state, stream), stream.least_margin_pa)
    ratio = released_air_ratio(state.fuel.air_solubility, stream.dissolved_air_pa, margin_pa)
    return float(max(two_phase_excess(ratio) * loss_pa - _LEAST_FROTH_PA, 0.0))


@inlined
def _fill_line(line: Row, stream: Row, wanted_pa_s_m3: float, kept: float) -> None:
    """With the stream's fuel, and after a lag with its froth."""
    line.viscosity_excess = stream.viscosity_excess
    line.froth_pa_s_m3 = wanted_pa_s_m3 + kept * (line.froth_pa_s_m3 - wanted_pa_s_m3)
    if line.froth_pa_s_m3 < _LEAST_FROTH_PA_S_M3:
        line.froth_pa_s_m3 = 0.0

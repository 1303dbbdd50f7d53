"""What a pump makes of the fuel that reaches it. All figures are estimates."""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp, lag
from rtfuel.kernel.pressure import head_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import stream_vapor_pa
from rtfuel.kernel.tables import Row
from rtfuel.laws.vapor import released_air_ratio
from rtfuel.solver.air import offer_air
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.rows import Fields

# Tank pumps are qualified on boiling fuel, so one that is covered never loses all its head.
_MOST_HEAD_LOST = 0.7
_NPSH_AT_NO_FLOW_SHARE = 0.3
_FROTH_BEGINS_RATIO = 1.0
_FROTH_IS_WORST_RATIO = 3.0
_CAVITATION_LAG_S = 2.0
_LEAST_CAVITATION = 1e-6
_PURGING_SHARE = 0.25  # of an impeller's rated flow; vanes pump air too
_AWASH_M = 1e-3
_LOCKING_PA = 10e3
_EFFICIENCY = 0.25
_TYPICAL_PA_M = 8000.0
_TYPICAL_RPM = 8000.0
_SUCTION_SPECIFIC_SPEED = 20_000.0  # with an inducer, in rpm, US gal/min and feet
_US_GAL_MIN_M3_S = 6.30902e-5
_FOOT_M = 0.3048


def suction_fields(
    circuit: Circuit, npsh_m: float | None, power_w: float | None, displaces: bool
) -> Fields:
    """For the pump whose impeller was added last."""
    impeller, points = circuit.tables["impellers"][-1], circuit.tables["points"]
    shut_off_m = points[impeller["first_point"]]["y"]
    rated_m3_s = 0.5 * points[impeller["end_point"] - 1]["x"]
    ratio = _TYPICAL_RPM * (rated_m3_s / _US_GAL_MIN_M3_S) ** 0.5 / _SUCTION_SPECIFIC_SPEED
    usual_w = _TYPICAL_PA_M * shut_off_m * rated_m3_s / _EFFICIENCY
    return {
        "rated_m3_s": rated_m3_s,
        "purging_m3_s": rated_m3_s * (1.0 if displaces else _PURGING_SHARE),
        "shut_off_m": shut_off_m,
        "npsh_required_m": npsh_m or _FOOT_M * ratio ** (4.0 / 3.0),
        "input_power_w": usual_w if power_w is None else power_w,
    }


@kernel
def _smooth_step(share: float) -> float:
    share = clamp(share, 0.0, 1.0)
    return share * share * (3.0 - 2.0 * share)


@kernel
def offer_air_at_dry_pumps(model: Model, network: Network, state: State) -> None:
    """The last drops in a tank feed what a dry pump passes, and yet they cannot purge it."""
    for i in range(len(model.pumps)):
        now, inlet = state.pumps[i], model.links[model.pumps[i].link].from_node
        if now.line_air_m3 > 0.0 and now.flow_m3_s > 0.0:
            link = _source_link(model, network, state, inlet)
            for j in range(len(model.ports)):
                if model.ports[j].link == link and state.ports[j].depth_m < _AWASH_M:
                    air_pa = state.tanks[model.ports[j].tank].air_pressure_pa
                    offer_air(network, state, inlet, air_pa, now.line_air_m3, False)


@kernel
def _source_link(model: Model, network: Network, state: State, node: int) -> int:
    """Where the strongest flow to a node starts."""
    link = -1
    for _ in range(len(network.places)):
        place, most_m3_s = network.places[node], 0.0
        for i in range(place.first_way, place.end_way):
            way = network.ways[i]
            inflow_m3_s = -way.sign * state.links[way.link].flow_m3_s
            if inflow_m3_s > most_m3_s:
                most_m3_s, link, node = inflow_m3_s, int(way.link), int(way.node)
        if most_m3_s == 0.0 or model.nodes[node].is_store:
            break
    return link


@kernel
def survey_pumps(model: Model, network: Network, state: State, elapsed_s: float) -> None:
    survey = state.survey
    for i in range(len(model.pumps)):
        pump, now = model.pumps[i], state.pumps[i]
        inlet = model.links[pump.link].from_node
        place, stream = network.places[inlet], state.streams[inlet]
        flow_m3_s = max(state.links[pump.link].flow_m3_s, 0.0)
        share = _NPSH_AT_NO_FLOW_SHARE
        required = share * now.speed**2 + (1.0 - share) * (flow_m3_s / pump.rated_m3_s) ** 2
        now.required_npsh_m = pump.npsh_required_m * required
        now.npsh_m = (place.pressure_pa - stream_vapor_pa(state, stream)) / head_pa(state, 1.0)
        now.density_excess = stream.density_excess

        lost = 0.0
        if now.speed > 0.0 and not stream.is_open and not state.study.forces_demand:
            lost = _MOST_HEAD_LOST * (1.0 - _kept_share(state, now, stream))
        if pump.has_engine and not state.study.forces_demand:
            lost = max(lost, _locked_share(state, state.engines[pump.engine], place))
        unrest_pa = head_pa(state, abs(lost - now.cavitation) * pump.shut_off_m)
        survey.unrest_pa = max(survey.unrest_pa, unrest_pa)
        now.cavitation = lag(now.cavitation, lost, _CAVITATION_LAG_S, elapsed_s)
        if now.cavitation < _LEAST_CAVITATION:
            now.cavitation = 0.0
        survey.is_near_limit |= now.cavitation > 0.0

        if not pump.has_port:
            now.draws_air = stream.is_open
            if stream.is_open:
                now.line_air_m3 = stream.aired_m3
            else:
                purging_m3_s = max(flow_m3_s, pump.purging_m3_s * now.speed)
                now.line_air_m3 = max(now.line_air_m3 - purging_m3_s * elapsed_s, 0.0)
            survey.is_near_limit |= now.speed > 0.0 and now.prime < 1.0 and flow_m3_s > 0.0


@kernel
def _locked_share(state: State, engine: Row, place: Row) -> float:
    """A pump on an engine soaks in its heat, and pumps nothing while it is full of vapor."""
    if engine.soak_k <= 0.0:
        return 0.0
    vapor_pa = state.fuel.vapor_pressure_pa * (1.0 + engine.vapor_excess)
    return _smooth_step((vapor_pa - place.pressure_pa) / _LOCKING_PA)


@kernel
def _kept_share(state: State, now: Row, stream: Row) -> float:
    solubility = state.fuel.air_solubility
    ratio = released_air_ratio(solubility, stream.dissolved_air_pa, stream.least_margin_pa)
    frothing = (ratio - _FROTH_BEGINS_RATIO) / (_FROTH_IS_WORST_RATIO - _FROTH_BEGINS_RATIO)
    by_head = _smooth_step(now.npsh_m / max(now.required_npsh_m, 1e-9))
    return min(by_head, 1.0 - _smooth_step(frothing))


@kernel
def warm_tanks_by_pumps(model: Model, state: State) -> None:
    """A pump in a tank leaves its power there."""
    for now in state.tanks:
        now.pump_heat_w = 0.0
    for i in range(len(model.pumps)):
        pump, pump_now = model.pumps[i], state.pumps[i]
        if pump.has_port:
            heat_w = pump.input_power_w * pump_now.speed**3 * pump_now.prime
            state.tanks[model.ports[pump.port].tank].pump_heat_w += heat_w

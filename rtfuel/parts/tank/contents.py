"""What a tank's fuel holds besides its mass: heat, dissolved air and water."""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import describe_stream, stream_temperature_k
from rtfuel.kernel.tables import Row
from rtfuel.laws.heat import exchanged_share
from rtfuel.parts.tank.heat import (
    BOILING_OFF_S,
    boil,
    exchange_heat,
    follow_temperatures,
    watch_cold,
)
from rtfuel.parts.tank.tables import MOST_WATER_SHARE
from rtfuel.solver.air import offer_air

_DEGASSING_S = 1200.0  # fitted to the half hour after which an A320 feeds by gravity at any level
_GULPING_S = 0.1  # a port with less than this much of its flow above it draws air too
_RUNNING_DRY_S = 1.0
_FULL_SHARE = 0.999
_LAST_DROP_M3 = 1e-9
_ANY_MARGIN_PA = 1e7


@kernel
def offer_air_at_ports(model: Model, network: Network, state: State) -> None:
    gulping_s = max(_GULPING_S, 1.5 * model.setup.step_s)
    for i in range(len(model.ports)):
        port = model.ports[i]
        tank, now = model.tanks[port.tank], state.tanks[port.tank]
        flow_m3_s, law = state.links[port.link].flow_m3_s, network.laws[port.link]
        if flow_m3_s < 0.0 or law.min_flow_m3_s == 0.0:  # it fills the tank, or is blocked
            continue
        share_m3 = state.ports[i].available_m3 / max(now.covered_ports, 1)
        drawn_m3_s = flow_m3_s if now.volume_m3 < _FULL_SHARE * tank.capacity_m3 else 0.0
        state.survey.is_near_limit |= share_m3 < drawn_m3_s * _RUNNING_DRY_S
        if share_m3 <= drawn_m3_s * gulping_s:
            offer_air(
                network, state, model.links[port.link].to_node, now.air_pressure_pa, 0.0, False
            )


@kernel
def describe_outflows(model: Model, state: State) -> None:
    beat_s = model.setup.quiet_steps * model.setup.step_s
    for i in range(len(model.tanks)):
        tank, now = model.tanks[i], state.tanks[i]
        stream, vapor_pa = state.streams[tank.node], now.vapor_pressure_pa
        state.survey.needs_solver |= now.is_cold or now.is_boiling
        if not state.study.forces_demand:
            vapor_pa = min(vapor_pa, now.air_pressure_pa)  # what boils leaves saturated
        describe_stream(
            state, stream, now.temperature_k, now.density_kg_m3, now.viscosity_m2_s, vapor_pa
        )
        stream.boiled_share, stream.dissolved_air_pa = now.boiled_share, now.dissolved_air_pa
        stream.water_share = 0.0
        if now.water_m3 > 0.0:  # it lies lowest, so it goes first
            leaving_m3 = _outflow_m3_s(model, state, tank) * beat_s
            stream.water_share = now.water_m3 / max(leaving_m3, now.water_m3)
        stream.least_margin_pa = _ANY_MARGIN_PA
        if not tank.overflows and now.volume_m3 >= _FULL_SHARE * tank.brim_m3:
            _pass_froth(model, state, tank, stream)


@kernel
def _pass_froth(model: Model, state: State, tank: Row, stream: Row) -> None:
    """A tank that stands full has no surface at which bubbles could leave."""
    inflow_m3_s = 0.0
    for j in range(tank.first_port, tank.end_port):
        link = model.ports[j].link
        flow_m3_s = -state.links[link].flow_m3_s
        if flow_m3_s > 0.0:
            inflow_m3_s += flow_m3_s
            least_pa = state.streams[model.links[link].to_node].least_margin_pa
            stream.least_margin_pa += (least_pa - stream.least_margin_pa) * flow_m3_s / inflow_m3_s


@kernel
def _outflow_m3_s(model: Model, state: State, tank: Row) -> float:
    outflow_m3_s = state.links[tank.leak_link].flow_m3_s * state.fault_flags.leaking
    for j in range(tank.first_port, tank.end_port):
        outflow_m3_s += max(state.links[model.ports[j].link].flow_m3_s, 0.0)
    return float(outflow_m3_s)


@kernel
def take_in(state: State, now: Row, stream: Row, mass_kg: float) -> None:
    """Mix in fuel whose mass the tank already counts."""
    share = mass_kg / max(now.mass_kg, mass_kg)
    warmer_k = stream_temperature_k(state, stream) - now.temperature_k
    now.temperature_k += share * warmer_k
    now.boiled_share += share * (stream.boiled_share - now.boiled_share)
    now.dissolved_air_pa += share * (stream.dissolved_air_pa - now.dissolved_air_pa)
    now.water_m3 += stream.water_share * mass_kg / state.fuel.density_kg_m3
    state.fuel.is_uneven |= warmer_k != 0.0


@kernel
def saturate_contents(model: Model, state: State) -> None:
    """As after standing long where they are."""
    for i in range(len(model.tanks)):
        now = state.tanks[i]
        now.dissolved_air_pa = max(now.air_pressure_pa - now.vapor_pressure_pa, 0.0)
        watch_cold(model, state, model.tanks[i], now)
        boil(model, state, model.tanks[i], now, 0.0)
    ambient_pa = max(state.inputs.static_pressure_pa - state.fuel.vapor_pressure_pa, 0.0)
    for stream in state.streams:
        stream.dissolved_air_pa = ambient_pa


@kernel
def age_contents(model: Model, state: State, elapsed_s: float, flowing_s: float) -> None:
    """Frozen quantities stop what moves mass. Air and heat go on."""
    kg_per_m3_s = state.fuel.density_kg_m3 * flowing_s
    degassed = exchanged_share(elapsed_s, _DEGASSING_S)
    has_water_fault = False
    for now in state.tanks:
        has_water_fault |= now.fault_water > 0.0
    for i in range(len(model.tanks)):
        tank, now = model.tanks[i], state.tanks[i]
        for j in range(tank.first_port, tank.end_port):
            link = model.ports[j].link
            inflow_kg = -state.links[link].flow_m3_s * kg_per_m3_s
            if inflow_kg > 0.0:
                take_in(state, now, state.streams[model.links[link].to_node], inflow_kg)
        if has_water_fault:
            _move_water(model, state, tank, now, flowing_s)
        else:
            now.water_m3 = now.admitted_water = 0.0
        if state.inputs.has_outside_temperature:
            exchange_heat(state, tank, now, elapsed_s)
        # Behind a blocked vent, neither vapor nor the air that comes out can get away.
        venting = 1.0 - max(now.fault_vent_blocked, state.vents[tank.vent].fault_blocked)
        boil(model, state, tank, now, flowing_s * venting)
        share = exchanged_share(elapsed_s, BOILING_OFF_S) if now.is_boiling else degassed
        saturated_pa = max(now.air_pressure_pa - now.vapor_pressure_pa, 0.0)
        now.dissolved_air_pa += share * venting * (saturated_pa - now.dissolved_air_pa)
        watch_cold(model, state, tank, now)
    if state.fuel.is_uneven:
        follow_temperatures(model, state)


@kernel
def _move_water(model: Model, state: State, tank: Row, now: Row, flowing_s: float) -> None:
    """The fault turns some of the contents into water, so no gauge or book can tell."""
    now.water_m3 += (now.fault_water - now.admitted_water) * MOST_WATER_SHARE * tank.capacity_m3
    now.admitted_water = now.fault_water
    drawn_m3_s = state.streams[tank.node].water_share * _outflow_m3_s(model, state, tank)
    now.water_m3 = min(now.water_m3 - drawn_m3_s * flowing_s, now.volume_m3)
    if now.water_m3 < _LAST_DROP_M3:
        now.water_m3 = 0.0

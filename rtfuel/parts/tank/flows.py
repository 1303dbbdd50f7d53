"""The laws of a tank's links, and how its contents change."""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.books import book_lost
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.openings import SEATED_OPENING, set_opening
from rtfuel.kernel.pressure import head_pa, piezometric_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.stores import TOPPING_UP_S, draw_from
from rtfuel.kernel.tables import Row
from rtfuel.parts.tank.contents import take_in

# A tank with air in its sump has room for a little more, so even a full one holds no pressure.
_BUBBLE_SHARE = 1e-4
_BUBBLE_M3_S = 1e-9
# Fuel that swells in a closed tank strains its walls, and so is pushed out. Estimates.
_WALL_STIFFNESS_PA = 2e8
_MOST_STRAIN_PA = 20e3


@kernel
def set_tank_laws(model: Model, network: Network, state: State) -> None:
    per_kg_s = model.setup.rate_hz / state.fuel.density_kg_m3
    for i in range(len(model.tanks)):
        tank, now = model.tanks[i], state.tanks[i]
        rate_hz = per_kg_s * now.density_kg_m3  # flows are in volumes of the mean fuel
        # Ports share what stands above them, or a trickle through the tank would come in gulps.
        port_rate_hz = rate_hz / max(now.covered_ports, 1)
        available_m3 = now.volume_m3 if now.fault_leak > 0.0 else 0.0
        has_bubble = False
        for j in range(tank.first_port, tank.end_port):
            _set_port_law(model.ports[j], state.ports[j], now, network, state, port_rate_hz)
            has_bubble |= model.ports[j].is_in_sump and state.ports[j].available_m3 == 0.0
            available_m3 = max(available_m3, state.ports[j].available_m3)
        liquid_m3 = max(now.volume_m3 - now.wax * now.wax * now.waxing_m3, 0.0)

        law = network.laws[tank.link]
        law.rise_pa = now.surface_pa
        law.linear_pa_s_m3 = now.stiffness_pa_m3 * model.setup.step_s  # makes the level implicit
        law.max_flow_m3_s = min(available_m3, liquid_m3) * rate_hz
        room_m3 = tank.brim_m3 - now.volume_m3
        if tank.overflows and state.inputs.nz >= 0.0:  # inverted, a gravity valve shuts its vent
            law.min_flow_m3_s = -UNBOUNDED_M3_S
        elif has_bubble:
            room_m3 += _BUBBLE_SHARE * tank.brim_m3
            law.min_flow_m3_s = -max(room_m3 * rate_hz, _BUBBLE_M3_S)
        else:
            law.min_flow_m3_s = -max(room_m3, 0.0) * rate_hz / (1.0 + TOPPING_UP_S * rate_hz)
            if room_m3 < -_BUBBLE_SHARE * tank.brim_m3:
                strain_pa = _WALL_STIFFNESS_PA * (-room_m3 / tank.brim_m3 - _BUBBLE_SHARE)
                law.rise_pa += min(strain_pa, _MOST_STRAIN_PA)
                law.linear_pa_s_m3 += _WALL_STIFFNESS_PA / tank.brim_m3 * model.setup.step_s


@inlined
def _set_port_law(
    port: Row, now: Row, tank_now: Row, network: Network, state: State, rate_hz: float
) -> None:
    law = network.laws[port.link]
    law.rise_pa = head_pa(state, max(-now.depth_m, 0.0))  # inflow must climb to a dry port
    law.max_flow_m3_s = now.available_m3 * rate_hz
    law.min_flow_m3_s = -UNBOUNDED_M3_S
    law.quadratic_pa_s2_m6 = 0.0
    blockage = max(tank_now.fault_outlet_blocked, tank_now.wax)
    if port.is_outlet and blockage > 0.0:
        opening = 1.0 - blockage
        if opening > SEATED_OPENING:
            velocity_heads = 1.0 / (opening * opening) - 1.0
            law.quadratic_pa_s2_m6 = (
                velocity_heads * port.loss_factor_per_m4 * state.fuel.density_kg_m3
            )
        else:
            law.min_flow_m3_s = law.max_flow_m3_s = 0.0


@kernel
def set_tank_leak_laws(model: Model, network: Network, state: State) -> None:
    ambient_pa, density_kg_m3 = state.inputs.static_pressure_pa, state.fuel.density_kg_m3
    for i in range(len(model.tanks)):
        tank, now = model.tanks[i], state.tanks[i]
        floor_m = -0.5 * tank.height_m * state.inputs.nz
        law = network.laws[tank.leak_link]
        law.rise_pa = -piezometric_pa(model, state, tank.node, ambient_pa) - head_pa(state, floor_m)
        set_opening(law, now.fault_leak, tank.leak_loss_factor_per_m4 * density_kg_m3, 0.0)
        # A hole above the surface lets out air, however high the tank's pressure.
        at_floor_pa = piezometric_pa(model, state, tank.node, now.air_pressure_pa)
        if at_floor_pa + head_pa(state, floor_m) >= now.surface_pa:
            law.max_flow_m3_s = 0.0


@kernel
def drain_tanks(model: Model, state: State, flowing_s: float) -> None:
    for i in range(len(model.tanks)):
        tank, now = model.tanks[i], state.tanks[i]
        draw_from(now, state, state.links[tank.link].flow_m3_s * flowing_s)
        spilled_kg = now.mass_kg - tank.brim_m3 * now.density_kg_m3
        if spilled_kg > 0.0 and tank.overflows and state.inputs.nz >= 0.0 and flowing_s > 0.0:
            now.mass_kg -= spilled_kg
            if tank.has_overflow_tank:
                below = state.tanks[tank.overflow_tank]
                below.mass_kg += spilled_kg
                take_in(state, below, state.streams[tank.node], spilled_kg)
            else:
                book_lost(state, spilled_kg)


@kernel
def book_tank_leaks(model: Model, state: State, flowing_s: float) -> None:
    kg_per_m3_s = state.fuel.density_kg_m3 * flowing_s
    for tank in model.tanks:
        book_lost(state, state.links[tank.leak_link].flow_m3_s * kg_per_m3_s)


@kernel
def measure_tanks(model: Model, state: State) -> float:
    """Volumes and gauge readings, from the masses. Returns the mass in all of them."""
    aboard_kg = 0.0
    for i in range(len(model.tanks)):
        now = state.tanks[i]
        m3_per_kg = 1.0 / now.density_kg_m3
        now.volume_m3 = now.mass_kg * m3_per_kg
        if now.fault_gauge_stuck == 0.0 and not model.tanks[i].has_gauge:
            bias_kg = now.fault_gauge_biased * model.tanks[i].capacity_m3 * now.density_kg_m3
            now.indicated_mass_kg = now.mass_kg + bias_kg
            now.indicated_volume_m3 = now.indicated_mass_kg * m3_per_kg
        aboard_kg += now.mass_kg
    return aboard_kg

"""A tank's temperature, and what follows from it. All figures are estimates."""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.books import book_lost
from rtfuel.kernel.fuel import properties_at, set_mean_temperature, vapor_pressure_at, wax_at
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import fade_stream
from rtfuel.kernel.tables import Row
from rtfuel.laws.heat import (
    EVAPORATION_J_KG,
    FUEL_J_KG_K,
    exchanged_share,
    recovery_temperature_k,
    skin_transfer_w_m2_k,
    wax_thickening,
    weathered_share,
)

BOILING_OFF_S = 30.0
_BOILING_SHARE = 0.995  # of the tank's pressure, which boiling brings the vapor pressure down to
_COLD_ABOVE_FREEZING_K = 3.0
_COLD_HYSTERESIS_K = 0.2
_STRUCTURE_SHARE = 0.02  # an empty tank warms and cools as if it were this full
_HOLDS_FUEL_SHARE = 0.01
_HOTTEST_K = 600.0


@kernel
def set_fuel_temperature(model: Model, state: State, temperature_k: float) -> None:
    """Of all the fuel."""
    mean = state.fuel
    set_mean_temperature(model, state, temperature_k)
    if mean.is_uneven:
        for stream in state.streams:
            fade_stream(stream, 0.0)
    for i in range(len(model.tanks)):
        state.tanks[i].temperature_k = temperature_k
        _follow_temperature(model, state, i)
    mean.is_uneven = False


@kernel
def follow_temperatures(model: Model, state: State) -> None:
    """After tanks have warmed or cooled. The mean is by mass."""
    mean = state.fuel
    total_kg = warmer_kg_k = boiled_kg = 0.0
    for now in state.tanks:
        weight_kg = now.mass_kg + 1e-9
        total_kg += weight_kg
        warmer_kg_k += weight_kg * (now.temperature_k - mean.temperature_k)
        boiled_kg += weight_kg * now.boiled_share
    mean.boiled_share = boiled_kg / total_kg
    set_mean_temperature(model, state, mean.temperature_k + warmer_kg_k / total_kg)
    for i in range(len(model.tanks)):
        _follow_temperature(model, state, i)


@kernel
def _follow_temperature(model: Model, state: State, index: int) -> None:
    now, mean = state.tanks[index], state.fuel
    if now.temperature_k == mean.temperature_k and now.boiled_share == mean.boiled_share:
        now.density_kg_m3, now.viscosity_m2_s = mean.density_kg_m3, mean.viscosity_m2_s
        now.vapor_pressure_pa = mean.vapor_pressure_pa
    else:
        now.density_kg_m3, now.viscosity_m2_s, fresh_pa = properties_at(
            model, state, now.temperature_k
        )
        now.vapor_pressure_pa = fresh_pa * weathered_share(now.boiled_share)
    now.wax = wax_at(model, state, now.temperature_k)
    now.viscosity_m2_s *= wax_thickening(now.wax)


@kernel
def watch_cold(model: Model, state: State, tank: Row, now: Row) -> None:
    cold_k = model.fuels[state.chosen.fuel].freezing_point_k + _COLD_ABOVE_FREEZING_K
    is_cold = now.temperature_k <= cold_k + _COLD_HYSTERESIS_K * now.is_cold
    now.is_cold = is_cold and now.volume_m3 > _HOLDS_FUEL_SHARE * tank.capacity_m3
    now.waxing_m3 = max(now.volume_m3, now.waxing_m3) if now.wax > 0.0 else 0.0


@kernel
def exchange_heat(state: State, tank: Row, now: Row, elapsed_s: float) -> None:
    inputs = state.inputs
    wetted_m2 = tank.floor_m2 + tank.walls_m2 * min(now.volume_m3 / tank.capacity_m3, 1.0)
    conductance_w_k = wetted_m2 * skin_transfer_w_m2_k(inputs.true_airspeed_m_s)
    least_kg = _STRUCTURE_SHARE * tank.capacity_m3 * now.density_kg_m3
    capacity_j_k = max(now.mass_kg, least_kg) * FUEL_J_KG_K
    skin_k = recovery_temperature_k(inputs.outside_temperature_k, inputs.true_airspeed_m_s)
    share = exchanged_share(conductance_w_k * elapsed_s, capacity_j_k)
    rise_k = share * (skin_k - now.temperature_k) + now.pump_heat_w * elapsed_s / capacity_j_k
    now.temperature_k = min(now.temperature_k + rise_k, _HOTTEST_K)
    state.fuel.is_uneven = True


@kernel
def boil(model: Model, state: State, tank: Row, now: Row, venting_s: float) -> None:
    """The heat above the boiling point leaves as vapor."""
    holds_fuel = now.volume_m3 > _HOLDS_FUEL_SHARE * tank.capacity_m3
    now.is_boiling = holds_fuel and now.vapor_pressure_pa > _BOILING_SHARE * now.air_pressure_pa
    if now.vapor_pressure_pa <= now.air_pressure_pa or now.mass_kg == 0.0:
        return
    warmest_k = min(now.temperature_k, model.fuels[state.chosen.fuel].max_temperature_k)
    cooler_pa = max(vapor_pressure_at(model, state, warmest_k - 1.0), 1e-9)
    per_k = max(math.log(vapor_pressure_at(model, state, warmest_k) / cooler_pa), 0.01)
    superheat_k = math.log(now.vapor_pressure_pa / now.air_pressure_pa) / per_k
    superheat_k += now.temperature_k - warmest_k
    cooling_k = superheat_k * exchanged_share(venting_s, BOILING_OFF_S)
    boiled_share = cooling_k * FUEL_J_KG_K / EVAPORATION_J_KG
    boiled_kg = now.mass_kg * exchanged_share(boiled_share, 1.0)
    now.mass_kg -= boiled_kg
    book_lost(state, boiled_kg)
    now.temperature_k -= cooling_k
    now.boiled_share += boiled_share
    state.fuel.is_uneven = True

"""The fuel as it reaches an engine: its air, its heat, and the air in its line."""

import math

from rtfuel.jit import kernel
from rtfuel.kernel.fuel import vapor_pressure_at
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import lag
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import stream_temperature_k, stream_vapor_pa
from rtfuel.kernel.tables import Row
from rtfuel.laws.vapor import air_solubility, margin_at_ratio_pa
from rtfuel.solver.air import air_density_kg_m3

# Estimates.
_WORST_IN_RATED_RATIOS = 2.0
_AIR_LAG_S = 2.0
_WARMING_UP_S = 300.0
_COOLING_DOWN_S = 2400.0
_LINE_SOAKING_S = 300.0
_BLOWN_BAY_SHARE = 0.5  # cooling air carries off the rest while the engine runs
# With the times above, the line peaks at this share of the bay's first excess, after 12 minutes.
_PEAK_SHARE = 0.743
_NEAR_LIMIT = 1.25


@kernel
def find_draw(state: State) -> None:
    """The flow that air has to keep up with, if it is to hold a line's pressure."""
    most_kg_s = 0.0
    for now in state.engines:
        most_kg_s = max(most_kg_s, now.demand_kg_s)
    most_m3_s = most_kg_s / state.fuel.density_kg_m3
    state.survey.draw_m3_s = most_m3_s


@kernel
def survey_engines(model: Model, network: Network, state: State, elapsed_s: float) -> None:
    survey = state.survey
    for i in range(len(model.engines)):
        engine, now = model.engines[i], state.engines[i]
        place, stream = network.places[engine.node], state.streams[engine.node]
        _soak(model, state, engine, now, place, elapsed_s)
        now.water_share, now.dissolved_air_pa = stream.water_share, stream.dissolved_air_pa
        now.air_solubility = air_solubility(now.fuel_temperature_k, state.fuel.specific_gravity)
        if state.study.forces_demand:
            now.dip_pa = now.full_margin_pa = now.no_flow_margin_pa = now.line_air_m3 = 0.0
            continue

        # Air that came out further up is still there, so the inlet counts as that much lower.
        dip_pa = place.pressure_pa - stream_vapor_pa(state, stream) - stream.least_margin_pa
        survey.unrest_pa = max(survey.unrest_pa, abs(dip_pa - now.dip_pa))
        now.dip_pa = lag(now.dip_pa, max(dip_pa, 0.0), _AIR_LAG_S, elapsed_s)
        solubility, air_pa, rated = now.air_solubility, now.dissolved_air_pa, engine.rated_ratio
        now.full_margin_pa = margin_at_ratio_pa(solubility, air_pa, rated)
        worst = _WORST_IN_RATED_RATIOS * rated
        now.no_flow_margin_pa = margin_at_ratio_pa(solubility, air_pa, worst)

        _purge(state, engine, now, place, elapsed_s)
        if now.demand_kg_s > 0.0:
            least_pa = min(stream.least_margin_pa, now.vapor_margin_pa - now.dip_pa)
            is_near = least_pa < _NEAR_LIMIT * max(now.full_margin_pa, engine.fade_pa)
            survey.is_near_limit |= is_near or stream.is_open or now.line_air_m3 > 0.0


@kernel
def _purge(state: State, engine: Row, now: Row, place: Row, elapsed_s: float) -> None:
    """Once air has starved the engine its whole line is air, which must all go before fuel comes.

    The engine passes its demand's volume. A vent passes air faster than fuel, by the root of their
    densities. Pressure packs more air into both.
    """
    is_open = state.streams[engine.node].is_open
    if is_open and now.starved and state.links[engine.link].flow_m3_s == 0.0:
        now.line_air_m3 = max(now.line_air_m3, state.streams[engine.node].aired_m3)
    elif now.line_air_m3 > 0.0 and not is_open:
        density_kg_m3, inlet_pa = state.fuel.density_kg_m3, max(place.pressure_pa, 1.0)
        faster = math.sqrt(density_kg_m3 / air_density_kg_m3(state, inlet_pa))
        leaving_m3_s = now.demand_kg_s / density_kg_m3 + faster * place.onward_m3_s
        packing = inlet_pa / state.inputs.static_pressure_pa
        now.line_air_m3 = max(now.line_air_m3 - leaving_m3_s * packing * elapsed_s, 0.0)
    now.is_purging = now.line_air_m3 > 0.0 and not place.is_reached


@kernel
def _soak(model: Model, state: State, engine: Row, now: Row, place: Row, elapsed_s: float) -> None:
    """The engine heats its bay, the bay heats the line, and fuel that passes cools it."""
    stream = state.streams[engine.node]
    inlet_k = stream_temperature_k(state, stream)
    is_running = now.demand_kg_s > 0.0 and not now.starved
    warmth, lag_s = (1.0, _WARMING_UP_S) if is_running else (0.0, _COOLING_DOWN_S)
    now.warmth = lag(now.warmth, warmth, lag_s, elapsed_s)
    now.fuel_temperature_k, now.vapor_excess = inlet_k, stream.vapor_excess
    if engine.heat_soak_k == 0.0 or not state.inputs.has_outside_temperature:
        now.soak_k = 0.0
        return
    excess_k = engine.heat_soak_k / _PEAK_SHARE * now.warmth
    bay_k = state.inputs.outside_temperature_k + excess_k * (
        _BLOWN_BAY_SHARE if is_running else 1.0
    )
    flushing = place.inflow_m3_s / engine.line_m3 * _LINE_SOAKING_S
    steady_k = (bay_k - inlet_k) / (1.0 + flushing)
    now.soak_k = lag(now.soak_k, steady_k, _LINE_SOAKING_S / (1.0 + flushing), elapsed_s)
    now.fuel_temperature_k = inlet_k + now.soak_k
    soaked_pa = vapor_pressure_at(model, state, now.fuel_temperature_k)
    rise = soaked_pa / max(vapor_pressure_at(model, state, inlet_k), 1e-9)
    now.vapor_excess = (1.0 + stream.vapor_excess) * rise - 1.0

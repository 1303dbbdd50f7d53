"""What an engine gets."""

from rtfuel.jit import kernel
from rtfuel.kernel.books import book_burned
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.pressure import node_pressure_pa, piezometric_pa, setting_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.laws.vapor import released_air_ratio

# Estimates.
_LINE_REFILL_S = 4.0
_TOLERATED_WATER_SHARE = 0.05

_RECOVERED_LINE_SHARE = 0.5
_NO_FLOW_M3_S = 1e-12


@kernel
def asked_m3_s(model: Model, state: State, index: int) -> float:
    """The demand, and what it takes to refill the engine's line."""
    engine, now = model.engines[index], state.engines[index]
    m3_per_kg = 1.0 / state.fuel.density_kg_m3
    most_m3_s = engine.line_m3 * (1.0 / _LINE_REFILL_S)
    # Water takes the place of fuel in the line, and leaves no room that more could fill.
    most_m3_s *= max(1.0 - now.water_share * (1.0 / _TOLERATED_WATER_SHARE), 0.0)
    refill_m3_s = min(now.line_drawn_kg * m3_per_kg * model.setup.rate_hz, most_m3_s)
    flow_m3_s: float = now.demand_kg_s * m3_per_kg + refill_m3_s
    return flow_m3_s if flow_m3_s > _NO_FLOW_M3_S else 0.0


@kernel
def _vapor_pa(state: State, now: Row) -> float:
    vapor_pa: float = state.fuel.vapor_pressure_pa * (1.0 + now.vapor_excess)
    return vapor_pa


@kernel
def set_engine_laws(model: Model, network: Network, state: State) -> None:
    """Its flow fades in proportion to its inlet pressure, from all of it to none.

    The air that comes out of the fuel sets those two pressures, unless its own limits are higher.
    """
    for i in range(len(model.engines)):
        engine, now, flow_m3_s = model.engines[i], state.engines[i], asked_m3_s(model, state, i)
        limit_pa = setting_pa(state, engine.suction_limit_pa, engine.suction_limit_is_gauge)
        boils_pa = _vapor_pa(state, now) + now.dip_pa
        no_flow_pa = max(limit_pa, boils_pa + now.no_flow_margin_pa)
        fade_pa = max(engine.fade_pa, boils_pa + now.full_margin_pa - no_flow_pa)
        law = network.laws[engine.link]
        law.rise_pa = -piezometric_pa(model, state, engine.node, no_flow_pa)
        law.linear_pa_s_m3 = fade_pa / max(flow_m3_s, _NO_FLOW_M3_S)
        law.max_flow_m3_s = 0.0 if now.is_purging else flow_m3_s
        law.min_flow_m3_s = flow_m3_s if state.study.forces_demand else 0.0


@kernel
def feed_engines(model: Model, state: State, elapsed_s: float, flowing_s: float) -> None:
    fuel = state.fuel
    for i in range(len(model.engines)):
        engine, now = model.engines[i], state.engines[i]
        delivered_kg_s = state.links[engine.link].flow_m3_s * fuel.density_kg_m3
        book_burned(state, delivered_kg_s * flowing_s)  # fuel counts as burned once past the inlet
        now.burned_kg += delivered_kg_s * flowing_s
        burnable_kg_s = delivered_kg_s * (1.0 - min(now.water_share, 1.0))
        _use_line(now, engine.line_m3 * fuel.density_kg_m3, burnable_kg_s, elapsed_s)

        inlet_pa = now.inlet_pressure_pa = node_pressure_pa(model, state, engine.node)
        now.vapor_margin_pa = inlet_pa - _vapor_pa(state, now)
        now.vapor_liquid_ratio = released_air_ratio(
            now.air_solubility, now.dissolved_air_pa, now.vapor_margin_pa - now.dip_pa
        )


@kernel
def _use_line(now: Row, line_kg: float, delivered_kg_s: float, elapsed_s: float) -> None:
    """The fuel in the engine's own line covers a shortfall until it is gone."""
    drawn_kg = now.line_drawn_kg + (now.demand_kg_s - delivered_kg_s) * elapsed_s
    now.fuel_flow_kg_s = now.demand_kg_s
    if drawn_kg > line_kg:
        now.fuel_flow_kg_s = delivered_kg_s + max(line_kg - now.line_drawn_kg, 0.0) / elapsed_s
        now.starved = True
    elif drawn_kg < (1.0 - _RECOVERED_LINE_SHARE) * line_kg:
        now.starved = False
    now.line_drawn_kg = clamp(drawn_kg, 0.0, line_kg)

"""What an engine gets."""

from rtfuel.jit import kernel
from rtfuel.kernel.books import book_burned
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import clamp
from rtfuel.kernel.pressure import node_pressure_pa, piezometric_pa, setting_pa
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Row
from rtfuel.laws.vapor import vapor_liquid_ratio

_LINE_REFILL_S = 4.0  # an estimate
_RECOVERED_LINE_SHARE = 0.5
_NO_FLOW_M3_S = 1e-12


@kernel
def asked_m3_s(model: Model, state: State, index: int) -> float:
    """The demand, and what it takes to refill the engine's line."""
    engine, now = model.engines[index], state.engines[index]
    m3_per_kg = 1.0 / state.fuel.density_kg_m3
    refill_m3_s = min(
        now.line_drawn_kg * m3_per_kg * model.setup.rate_hz, engine.line_m3 * (1.0 / _LINE_REFILL_S)
    )
    flow_m3_s: float = now.demand_kg_s * m3_per_kg + refill_m3_s
    return flow_m3_s if flow_m3_s > _NO_FLOW_M3_S else 0.0


@kernel
def no_flow_pressure_pa(state: State, engine: Row) -> float:
    """The inlet pressure at which the engine can draw nothing."""
    limit_pa = setting_pa(state, engine.suction_limit_pa, engine.suction_limit_is_gauge)
    vapor_pa: float = state.fuel.vapor_pressure_pa
    return max(limit_pa, vapor_pa)


@kernel
def set_engine_laws(model: Model, network: Network, state: State) -> None:
    """Full flow down to `fade_pa` above the no-flow pressure, then less in proportion."""
    for i in range(len(model.engines)):
        engine, flow_m3_s = model.engines[i], asked_m3_s(model, state, i)
        law = network.laws[engine.link]
        law.rise_pa = -piezometric_pa(model, state, engine.node, no_flow_pressure_pa(state, engine))
        law.linear_pa_s_m3 = engine.fade_pa / max(flow_m3_s, _NO_FLOW_M3_S)
        law.max_flow_m3_s = flow_m3_s
        law.min_flow_m3_s = flow_m3_s if state.study.forces_demand else 0.0


@kernel
def feed_engines(model: Model, state: State, elapsed_s: float, flowing_s: float) -> None:
    fuel = state.fuel
    for i in range(len(model.engines)):
        engine, now = model.engines[i], state.engines[i]
        delivered_kg_s = state.links[engine.link].flow_m3_s * fuel.density_kg_m3
        book_burned(state, delivered_kg_s * flowing_s)  # fuel counts as burned once past the inlet
        now.burned_kg += delivered_kg_s * flowing_s
        _use_line(now, engine.line_m3 * fuel.density_kg_m3, delivered_kg_s, elapsed_s)

        inlet_pa = now.inlet_pressure_pa = node_pressure_pa(model, state, engine.node)
        now.vapor_margin_pa = inlet_pa - fuel.vapor_pressure_pa
        now.vapor_liquid_ratio = vapor_liquid_ratio(
            state.tanks[engine.tank].air_pressure_pa,
            inlet_pa,
            fuel.vapor_pressure_pa,
            fuel.temperature_k,
            fuel.specific_gravity,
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

"""What follows the solve at a slower beat: air, vapor, heat and water.

Each acts on later steps through the links' laws, so none of it is in the solver's loop. The beats
are counted in steps, so that any slicing of time gives the same state.
"""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.rest import wake, wake_laws
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import describe_supply
from rtfuel.parts.engine.suction import find_draw, survey_engines
from rtfuel.parts.filter import chill_filters
from rtfuel.parts.heat_exchanger import offer_heat, read_heat_exchangers
from rtfuel.parts.pipe import offer_air_at_holes
from rtfuel.parts.pump.suction import offer_air_at_dry_pumps, survey_pumps, warm_tanks_by_pumps
from rtfuel.parts.tank.contents import age_contents, describe_outflows, offer_air_at_ports
from rtfuel.solver.air import age_air, spread_air
from rtfuel.solver.cavities import grow_cavities
from rtfuel.solver.tracing import trace_branches
from rtfuel.solver.transport import carry_streams
from rtfuel.solver.trapped_fuel import bleed_trapped_fuel

NEAR_LIMIT_RATE_HZ = 30.0
QUIET_RATE_HZ = 3.0


@kernel
def forget_surveys(state: State) -> None:
    """Lines full of plain liquid, and pumps primed."""
    state.survey.cavity_count = 0
    for line in state.lines:
        line.cavity_pa = line.froth_pa_s_m3 = line.viscosity_excess = 0.0
    for stream in state.streams:
        stream.is_open = False
    for pump in state.pumps:
        pump.prime, pump.draws_air = 1.0, False
        pump.cavitation = pump.line_air_m3 = 0.0


@kernel
def survey_lines(model: Model, network: Network, state: State, elapsed_s: float) -> None:
    survey = state.survey
    survey.steps_since, survey.is_due = 0, False
    survey.is_near_limit, survey.needs_solver, survey.unrest_pa = False, False, 0.0
    trace_branches(model, network, state)
    age_air(network, state, elapsed_s)
    if not state.study.forces_demand:
        find_draw(state)
        offer_air_at_ports(model, network, state)
        offer_air_at_holes(model, network, state)
        offer_air_at_dry_pumps(model, network, state)
        spread_air(model, network, state)
        grow_cavities(model, network, state)
    offer_heat(model, network, state)
    describe_supply(model, state)
    describe_outflows(model, state)
    carry_streams(model, network, state, elapsed_s)
    read_heat_exchangers(model, network, state)
    survey_pumps(model, network, state, elapsed_s)
    survey_engines(model, network, state, elapsed_s)
    survey.needs_solver |= survey.is_near_limit
    survey.is_near_limit |= survey.cavity_count > 0
    wake_laws(state)


@kernel
def survey_when_due(model: Model, network: Network, state: State) -> None:
    """Between the solve and the moving of fuel."""
    survey, setup = state.survey, model.setup
    survey.steps_since += 1
    beat = setup.near_limit_steps if survey.is_near_limit else setup.quiet_steps
    if survey.steps_since >= beat or survey.is_due:
        survey_lines(model, network, state, survey.steps_since * setup.step_s)


@kernel
def age_when_due(model: Model, network: Network, state: State, flowing_s: float) -> bool:
    """After the fuel has moved. Returns whether the contents may have changed."""
    survey, steps = state.survey, model.setup.quiet_steps
    survey.steps_aged += 1
    if survey.steps_aged < steps:
        return False
    survey.steps_aged = 0
    elapsed_s = steps * model.setup.step_s
    if not (state.solver.by_surrogate or state.study.forces_demand):
        bleed_trapped_fuel(model, network, state, elapsed_s)
    chill_filters(model, state, elapsed_s)
    warm_tanks_by_pumps(model, state)
    age_contents(model, state, elapsed_s, steps * flowing_s)
    wake(state)
    return True

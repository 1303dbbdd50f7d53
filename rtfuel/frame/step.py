"""One fixed step: move the parts, solve the network, then move the fuel and read the sensors.

`elapsed_s` is how long lags and delays run. `flowing_s` is how long fuel moves: the same, or zero
while the quantities are frozen.
"""

from rtfuel.frame.injections import inject_faults
from rtfuel.frame.panel import read_panel
from rtfuel.frame.survey import (
    NEAR_LIMIT_RATE_HZ,
    age_when_due,
    forget_surveys,
    survey_lines,
    survey_when_due,
)
from rtfuel.jit import entry, kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.numerics import FOREVER_S
from rtfuel.kernel.rest import laws_rest, wake, wake_laws
from rtfuel.kernel.state import State
from rtfuel.parts.accumulator import (
    drain_accumulators,
    drive_accumulator_air,
    measure_accumulators,
    set_accumulator_laws,
)
from rtfuel.parts.bus import power_buses
from rtfuel.parts.check_valve import set_check_valve_laws
from rtfuel.parts.coupling import book_couplings, set_coupling_laws
from rtfuel.parts.ejector import drive_ejectors, set_ejector_laws
from rtfuel.parts.engine.deck import read_decks
from rtfuel.parts.engine.feed import feed_engines, set_engine_laws
from rtfuel.parts.filter import chill_filters, clog_filters, set_filter_laws
from rtfuel.parts.float_valve import move_floats, set_float_valve_laws
from rtfuel.parts.gauge.reading import read_gauges
from rtfuel.parts.nozzle import read_nozzles, set_nozzle_laws
from rtfuel.parts.pipe import book_pipe_leaks, set_pipe_leak_laws
from rtfuel.parts.pressure_switch import read_pressure_switches
from rtfuel.parts.proportioner import set_proportioner_laws, trim_proportioners
from rtfuel.parts.pump.displacement import read_rotors, set_rotor_laws
from rtfuel.parts.pump.pump import drive_pumps, read_pumps, set_pump_laws
from rtfuel.parts.pylon import set_pylon_laws, work_pylons
from rtfuel.parts.regulator import set_flow_limiter_laws, set_regulator_laws, trim_regulators
from rtfuel.parts.rule.logic import apply_rules, issue_commands
from rtfuel.parts.selector import read_selectors, set_channel_laws
from rtfuel.parts.tank.contents import saturate_contents
from rtfuel.parts.tank.flows import (
    book_tank_leaks,
    drain_tanks,
    measure_tanks,
    set_tank_laws,
    set_tank_leak_laws,
)
from rtfuel.parts.tank.surface import find_surfaces
from rtfuel.parts.valve import move_gates, set_gate_laws
from rtfuel.parts.vent import breathe
from rtfuel.solver.branches import gather_moving_laws, gather_steady_laws
from rtfuel.solver.newton import solve_network

_MOST_SOLVES = 6
_SURVEY_S = 1.0 / NEAR_LIMIT_RATE_HZ
_MOST_SURVEYS = 900
_SETTLED_PA = 0.5
_SETTLING_PASSES = 4
_SETTLING_PASSES_WITH_FEEDBACK = 24


@kernel
def flowing_time_s(model: Model, state: State) -> float:
    step_s: float = model.setup.step_s
    return 0.0 if state.clock.fuel_frozen else step_s


@kernel
def _move_resting_parts(model: Model, state: State, elapsed_s: float, flowing_s: float) -> None:
    state.rest.parts = True  # one that is still moving wakes them again
    wake_laws(state)
    issue_commands(model, state)
    power_buses(model, state)
    move_gates(model, state, elapsed_s)
    read_selectors(model, state)
    clog_filters(model, state, flowing_s)


@kernel
def move_parts(model: Model, state: State, elapsed_s: float, flowing_s: float) -> None:
    if state.fault_flags.injection_count:
        inject_faults(model, state)
    if not state.rest.parts:
        _move_resting_parts(model, state, elapsed_s, flowing_s)
    read_decks(model, state)
    work_pylons(model, state, elapsed_s)
    breathe(model, state, elapsed_s)
    find_surfaces(model, state)
    drive_pumps(model, state, elapsed_s)
    drive_ejectors(model, state, elapsed_s)
    move_floats(model, state)
    drive_accumulator_air(model, state, elapsed_s)


@kernel
def set_laws(model: Model, network: Network, state: State) -> None:
    if not laws_rest(network, state):
        set_gate_laws(model, network, state)
        set_channel_laws(model, network, state)
        set_check_valve_laws(model, network, state)
        set_filter_laws(model, network, state)
        gather_steady_laws(model, network, state)
    set_tank_laws(model, network, state)
    set_pylon_laws(model, network, state)
    set_pump_laws(model, network, state)
    set_rotor_laws(model, network, state)
    set_float_valve_laws(model, network, state)
    set_regulator_laws(model, network, state)
    set_flow_limiter_laws(model, network, state)
    set_proportioner_laws(model, network, state)
    set_ejector_laws(model, network, state)
    set_coupling_laws(model, network, state)
    set_accumulator_laws(model, network, state)
    set_engine_laws(model, network, state)
    set_nozzle_laws(model, network, state)
    if state.fault_flags.leaking:
        set_pipe_leak_laws(model, network, state)
        set_tank_leak_laws(model, network, state)
    gather_moving_laws(network)


@kernel
def trim_valves(model: Model, network: Network, state: State) -> bool:
    """Moves those that follow the solved flows. Returns whether they need another solve."""
    has_moved = trim_regulators(model, network, state)
    has_moved |= trim_proportioners(model, state)
    if has_moved:
        set_regulator_laws(model, network, state)
        set_proportioner_laws(model, network, state)
        gather_moving_laws(network)
    return has_moved


@kernel
def solve_flows(model: Model, network: Network, state: State) -> None:
    """Regulators and proportioners are quicker than a step, so it is solved again as they move."""
    for _ in range(_MOST_SOLVES):
        solve_network(model, network, state)
        if not trim_valves(model, network, state):
            return


@kernel
def measure_fuel(model: Model, state: State) -> None:
    """Volumes, gauge readings and the total aboard, from the masses."""
    state.books.mass_kg = measure_accumulators(state, measure_tanks(model, state))


@kernel
def move_fuel(model: Model, state: State, elapsed_s: float, flowing_s: float) -> None:
    """Needs the flows of the links to the ground, and the pressures where parts sense them."""
    drain_tanks(model, state, flowing_s)
    drain_accumulators(model, state, flowing_s)
    feed_engines(model, state, elapsed_s, flowing_s)
    read_nozzles(model, state, flowing_s)
    book_couplings(model, state, flowing_s)
    if state.fault_flags.leaking:
        book_pipe_leaks(model, state, flowing_s)
        book_tank_leaks(model, state, flowing_s)
    measure_fuel(model, state)
    read_pumps(model, state)
    read_rotors(model, state)
    read_pressure_switches(model, state, elapsed_s)


@kernel
def end_step(model: Model, state: State) -> None:
    clock, step_s = state.clock, model.setup.step_s
    clock.steps += 1
    clock.time_s = clock.steps / model.setup.rate_hz
    clock.negative_g_s = clock.negative_g_s + step_s if state.inputs.nz < 0.0 else 0.0
    apply_rules(model, state, 0, model.stepped.conditions, step_s, step_s)
    state.books.just_loaded = False
    if clock.steps % model.setup.panel_steps == 0:
        beat_s = model.setup.panel_steps * step_s
        read_panel(model, state, beat_s, beat_s)


@kernel
def finish_step(model: Model, network: Network, state: State, flowing_s: float) -> None:
    """All that follows the solve."""
    survey_when_due(model, network, state)
    move_fuel(model, state, model.setup.step_s, flowing_s)
    if age_when_due(model, network, state, flowing_s):
        measure_fuel(model, state)
    end_step(model, state)


@entry
def run_frame(model: Model, network: Network, state: State, steps: int) -> None:
    state.clock.frame += 1
    if state.clock.frozen:
        return
    for _ in range(steps):
        flowing_s = flowing_time_s(model, state)
        move_parts(model, state, model.setup.step_s, flowing_s)
        set_laws(model, network, state)
        solve_flows(model, network, state)
        finish_step(model, network, state, flowing_s)


@kernel
def _settle_once(model: Model, network: Network, state: State, surveyed_s: float) -> None:
    for engine in state.engines:
        engine.line_drawn_kg = 0.0
    state.solver.unconverged_steps = 0
    wake(state)
    move_parts(model, state, FOREVER_S, 0.0)
    saturate_contents(model, state)
    chill_filters(model, state, 0.0)
    set_laws(model, network, state)
    solve_flows(model, network, state)
    survey_lines(model, network, state, surveyed_s)
    move_fuel(model, state, FOREVER_S, 0.0)


@entry
def settle(model: Model, network: Network, state: State) -> None:
    """The steady state at the present contents: every lag and delay has run out, no fuel moves."""
    measure_fuel(model, state)
    forget_surveys(state)
    has_feedback = len(model.actions) + len(model.edges) + len(model.ejectors) > 0
    has_feedback |= len(model.regulators) + len(model.proportioners) > 0
    passes = _SETTLING_PASSES_WITH_FEEDBACK if has_feedback else _SETTLING_PASSES
    for i in range(passes):
        is_near_limit = i > 1 and state.survey.is_near_limit
        _settle_once(model, network, state, _SURVEY_S if is_near_limit else FOREVER_S)
        # Air and vapor feed back too strongly to be settled in leaps.
        for _ in range(_MOST_SURVEYS * (i == 1) + _MOST_SURVEYS * (i == passes - 2)):
            if not state.survey.is_near_limit:
                break
            _settle_once(model, network, state, _SURVEY_S)
            if state.survey.unrest_pa < _SETTLED_PA:
                break
        if i >= 2:  # until then the sensors are still catching up, and a latch would keep that
            read_gauges(model, state, FOREVER_S, False)
            apply_rules(model, state, 0, model.stepped.conditions, FOREVER_S, 0.0)
        if i >= passes - 2:  # and lamps would keep what the rules are still putting right
            read_panel(model, state, FOREVER_S, 0.0)
    wake(state)
    state.survey.steps_since = model.setup.quiet_steps // 2  # so that no step has both beats
    for engine in state.engines:
        if not engine.starved:
            engine.line_drawn_kg = 0.0  # for ever is long enough for rounding to draw on it

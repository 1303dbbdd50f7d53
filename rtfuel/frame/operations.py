"""What a host can do between steps. `Simulation` and every export check names, and call these.

Inputs, signals, faults, tanks and fuels are given by their rows in `Model`, which must exist. An
operation that returns false has changed nothing.
"""

import math

from rtfuel.frame.injections import drop_done_injections, end_ramps
from rtfuel.frame.panel import read_panel
from rtfuel.frame.step import measure_fuel
from rtfuel.jit import entry, kernel
from rtfuel.kernel.books import book_added
from rtfuel.kernel.declarations import (
    SELECTS,
    SETS_ALTITUDE,
    SETS_FUEL_TEMPERATURE,
    SETS_PRESSURE,
    WAKES,
)
from rtfuel.kernel.model import GROUND, Model
from rtfuel.kernel.numerics import FOREVER_S, next_random
from rtfuel.kernel.rest import wake
from rtfuel.kernel.state import State
from rtfuel.kernel.streams import describe_supply
from rtfuel.kernel.tables import Row
from rtfuel.laws.atmosphere import pressure_altitude_m, static_pressure_pa
from rtfuel.parts.gauge.reading import read_gauges
from rtfuel.parts.selector import place_selectors
from rtfuel.parts.tank.contents import take_in
from rtfuel.parts.tank.heat import follow_temperatures, set_fuel_temperature
from rtfuel.parts.valve import place_gates
from rtfuel.parts.vent import resize_air_spaces

MAX_ADVANCE_S = 60.0
MAX_TIME_S = 1e9
NO_SIGNAL = -1
ROUNDING_SHARE = 1e-9

_TICKS_PER_STEP = 10**12
_SLACK_TICKS = 10**6  # a slice that rounding leaves a millionth of a step short still makes it


@entry
def set_input(model: Model, state: State, row: int, value: float) -> bool:
    """A position is given by its number. NaN hands an input back to the model, where it can be."""
    target = model.host_inputs[row]
    is_set = _set_input(model, state, target, value)
    _follow_altitude(state)
    if target.effect == SETS_FUEL_TEMPERATURE and state.books.mass_kg > 0.0:  # not within a reset
        measure_fuel(model, state)
    return is_set


@kernel
def _set_input(model: Model, state: State, target: Row, value: float) -> bool:
    if target.effect == WAKES and (state.as_floats[target.offset >> 3] != value or value == 0.0):
        wake(state)
    if target.can_release and math.isnan(value):
        state.as_floats[target.offset >> 3] = 0.0
        state.as_bytes[target.flag_offset] = 0
        return True
    if not accepts(model, state, target, value):
        return False
    if target.effect == SELECTS:
        if state.as_bytes[target.offset] != int(value):
            wake(state)
        state.as_bytes[target.offset] = int(value)
        return True
    state.as_floats[target.offset >> 3] = value
    if target.has_flag:
        state.as_bytes[target.flag_offset] = int(target.flag_value)
    if target.effect == SETS_ALTITUDE:
        state.inputs.static_pressure_pa = static_pressure_pa(value)
    elif target.effect == SETS_PRESSURE:
        state.inputs.pressure_altitude_m = pressure_altitude_m(value)
    elif target.effect == SETS_FUEL_TEMPERATURE:
        set_fuel_temperature(model, state, value)
        wake(state)
    return True


@kernel
def _follow_altitude(state: State) -> None:
    if not state.inputs.host_sets_height:
        state.inputs.height_above_ground_m = max(state.inputs.pressure_altitude_m, 0.0)


@kernel
def accepts(model: Model, state: State, target: Row, value: float) -> bool:
    if target.effect == SETS_FUEL_TEMPERATURE:
        fuel = model.fuels[state.chosen.fuel]
        return bool(fuel.min_temperature_k - 1e-9 <= value <= fuel.max_temperature_k + 1e-9)
    if not target.low <= value <= target.high:
        return False
    return bool(target.effect != SELECTS or value == int(value))


@entry
def steps_due(model: Model, state: State, dt_s: float) -> int:
    """The whole steps in `dt_s`, which is from 0 to `MAX_ADVANCE_S`. The remainder is carried."""
    clock = state.clock
    if clock.frozen:
        return 0
    ticks = clock.carry_ticks + round(dt_s * model.setup.rate_hz * _TICKS_PER_STEP)
    steps = (ticks + _SLACK_TICKS) // _TICKS_PER_STEP
    rest = ticks - steps * _TICKS_PER_STEP
    clock.carry_ticks = rest if rest > _SLACK_TICKS else 0
    return int(steps)


@entry
def freeze(state: State, only_fuel: bool, on: bool) -> None:
    if only_fuel:
        state.clock.fuel_frozen = on
    else:
        state.clock.frozen = on


@entry
def fail(model: Model, state: State, fault: int, severity: float) -> bool:
    if not 0.0 <= severity <= 1.0:
        return False
    state.as_floats[model.faults[fault].offset >> 3] = severity
    state.survey.is_due = True
    end_ramps(state, fault)
    _take_stock_of_faults(model, state)
    return True


@entry
def arm(
    model: Model,
    state: State,
    fault: int,
    severity: float,
    signal: int,
    above: float,
    below: float,
    at_s: float,
    after_s: float,
    within_s: float,
    ramp_s: float,
) -> bool:
    """What is not given is NaN, or `NO_SIGNAL`. `within_s` adds a random delay of up to that."""
    flags, has_signal = state.fault_flags, signal != NO_SIGNAL
    if flags.injection_count >= len(state.injections) or not 0.0 <= severity <= 1.0:
        return False
    if has_signal == (math.isnan(above) and math.isnan(below)) or above >= below:
        return False
    if _is_no_time(at_s) or _is_no_time(after_s) or _is_no_time(within_s) or _is_no_time(ramp_s):
        return False
    if at_s >= 0.0 and (has_signal or after_s >= 0.0 or within_s >= 0.0):
        return False

    armed = state.injections[flags.injection_count]
    flags.injection_count += 1
    armed.fault, armed.severity, armed.start_severity = fault, severity, 0.0
    armed.signal, armed.above, armed.below = max(signal, 0), above, below
    armed.signal_offset = model.signals[armed.signal].offset
    armed.at_s, armed.after_s, armed.within_s, armed.ramp_s = at_s, after_s, within_s, ramp_s
    armed.has_signal = armed.waits_for_signal = has_signal
    armed.started = armed.is_done = False
    armed.delay_s = after_s if after_s > 0.0 else 0.0
    if within_s > 0.0:
        armed.delay_s += within_s * next_random(state.clock)
    armed.start_s = at_s if at_s >= 0.0 else state.clock.time_s + armed.delay_s
    _take_stock_of_faults(model, state)
    return True


@kernel
def _is_no_time(given_s: float) -> bool:
    return given_s < 0.0 or given_s > MAX_TIME_S


@entry
def clear(model: Model, state: State, first_fault: int, end_fault: int) -> None:
    """Mend a run of faults, and cancel those of them that are armed."""
    for fault in range(first_fault, end_fault):
        state.as_floats[model.faults[fault].offset >> 3] = 0.0
    for i in range(state.fault_flags.injection_count):
        state.injections[i].is_done |= first_fault <= state.injections[i].fault < end_fault
    _take_stock_of_faults(model, state)


@kernel
def _take_stock_of_faults(model: Model, state: State) -> None:
    """`leaking` says which of the two networks the next step needs."""
    drop_done_injections(state)
    leaking = False
    for fault in model.faults:
        leaking |= fault.is_leak and state.as_floats[fault.offset >> 3] > 0.0
    for i in range(state.fault_flags.injection_count):
        leaking |= model.faults[state.injections[i].fault].is_leak
    state.fault_flags.leaking = leaking
    wake(state)


@kernel
def room_kg(model: Model, state: State, tank: int) -> float:
    """The most that can be loaded. A tank that is over its capacity may stay that full."""
    most_m3 = max(model.tanks[tank].capacity_m3, state.tanks[tank].volume_m3)
    return float(most_m3 * state.tanks[tank].density_kg_m3)


@entry
def load(model: Model, state: State, tank: int, mass_kg: float) -> bool:
    """Change a tank's contents in flight, and book the change. A dropped tank takes nothing."""
    most_kg, now = room_kg(model, state, tank), state.tanks[tank]
    if not 0.0 <= mass_kg <= most_kg * (1.0 + ROUNDING_SHARE):
        return False
    _put(model, state, now, 0.0 if now.is_gone else min(mass_kg, most_kg))
    _take_stock_of_fuel(model, state)
    return True


@kernel
def full_kg(model: Model, state: State, tank: int) -> float:
    """Its share of the greatest total that can be loaded."""
    at_capacity_kg: float = model.tanks[tank].capacity_m3 * state.tanks[tank].density_kg_m3
    return 0.0 if state.tanks[tank].is_gone else at_capacity_kg


@entry
def load_total(model: Model, state: State, total_kg: float) -> bool:
    """Tanks fill in their `load_order`, and those of one order to the same share."""
    most_kg = 0.0
    for i in range(len(model.tanks)):
        most_kg += full_kg(model, state, i)
    if not 0.0 <= total_kg <= most_kg * (1.0 + ROUNDING_SHARE):
        return False
    for i in range(len(model.tanks)):
        left_kg, together_kg = total_kg, 0.0
        for j in range(len(model.tanks)):
            if model.tanks[j].load_order < model.tanks[i].load_order:
                left_kg -= full_kg(model, state, j)
            elif model.tanks[j].load_order == model.tanks[i].load_order:
                together_kg += full_kg(model, state, j)
        share = min(left_kg / together_kg, 1.0) if min(left_kg, together_kg) > 0.0 else 0.0
        mass_kg = share * full_kg(model, state, i)
        _put(model, state, state.tanks[i], mass_kg)
    _take_stock_of_fuel(model, state)
    return True


@kernel
def _put(model: Model, state: State, tank: Row, mass_kg: float) -> None:
    added_kg = mass_kg - tank.mass_kg
    book_added(state, added_kg)
    state.books.just_loaded |= mass_kg > tank.mass_kg * (1.0 + ROUNDING_SHARE)
    tank.mass_kg, tank.mass_carry_kg = mass_kg, 0.0
    if added_kg > 0.0 and state.inputs.has_refuel_temperature:
        describe_supply(model, state)
        take_in(state, tank, state.streams[GROUND], added_kg)


@kernel
def _take_stock_of_fuel(model: Model, state: State) -> None:
    if state.fuel.is_uneven:
        follow_temperatures(model, state)
        wake(state)
    measure_fuel(model, state)
    resize_air_spaces(model, state)
    read_gauges(model, state, FOREVER_S, True)


@entry
def settle_panel(model: Model, state: State) -> None:
    """For the gauges and lamps that an old snapshot does not have."""
    read_panel(model, state, FOREVER_S, 0.0)


@entry
def begin_reset(model: Model, state: State, fuel: int, seed: int) -> None:
    """Defaults and full tanks. `set_input` and `fill_tank` may follow, then `finish_reset` must."""
    for i in range(model.setup.first_state_float, len(state.as_floats)):
        state.as_floats[i] = 0.0
    state.chosen.fuel, state.clock.random_state = fuel, seed
    for target in model.host_inputs:
        if target.has_default:
            _set_input(model, state, target, target.default_value)
    for i in range(len(model.tanks)):
        state.tanks[i].volume_m3 = model.tanks[i].capacity_m3


@entry
def apply_start(model: Model, state: State, start: int) -> bool:
    """Right after `begin_reset`. Starts count from 1, and 0 is none. False if the fuel cannot have
    the start's temperature: the reset then goes on without that."""
    is_whole = True
    for setting in model.start_settings:
        if setting.start == start and setting.is_tank:
            volume_m3 = setting.value / (state.fuel.density_kg_m3 if setting.is_mass else 1.0)
            state.tanks[setting.row].volume_m3 = min(
                volume_m3, model.tanks[setting.row].capacity_m3
            )
        elif setting.start == start:
            is_whole &= _set_input(model, state, model.host_inputs[setting.row], setting.value)
    _follow_altitude(state)
    return is_whole


@entry
def fill_tank(model: Model, state: State, tank: int, volume_m3: float) -> bool:
    capacity_m3 = model.tanks[tank].capacity_m3
    if not 0.0 <= volume_m3 <= capacity_m3 * (1.0 + ROUNDING_SHARE):
        return False
    state.tanks[tank].volume_m3 = min(volume_m3, capacity_m3)
    return True


@entry
def finish_reset(model: Model, state: State) -> None:
    """Put the fuel aboard. `settle` on the network without leaks then makes it ready to fly."""
    for tank in state.tanks:
        tank.mass_kg = tank.volume_m3 * state.fuel.density_kg_m3
    for i in range(len(model.accumulators)):
        state.accumulators[i].mass_kg = model.accumulators[i].capacity_m3 * state.fuel.density_kg_m3
    place_gates(model, state)
    place_selectors(model, state)

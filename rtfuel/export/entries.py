"""What `c/fuelsys.c` calls. These are only ever translated, and do what `Simulation` does.

A variable is an action, and a row of the table that the action works on.
"""

import math
from collections.abc import Callable

from rtfuel.frame import operations
from rtfuel.frame.operations import MAX_ADVANCE_S, NO_SIGNAL
from rtfuel.frame.readout import find_centre_of_gravity
from rtfuel.frame.step import run_frame, settle
from rtfuel.kernel.declarations import SELECTS, SETS_FUEL_TEMPERATURE
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import Network
from rtfuel.kernel.state import State, read_signal

SEED, START, INPUT, LOAD_M3, LOAD_KG, LOAD_TOTAL, FAULT, FREEZE, SIGNAL, REPORT = range(10)

# What the state on the wire has besides the signals.
REPORTED = {
    "cg_m.x": ("m", "The fuel's centre of gravity, positive aft."),
    "cg_m.y": ("m", "The fuel's centre of gravity, positive to the right."),
    "cg_m.z": ("m", "The fuel's centre of gravity, positive up."),
    "frame": ("", "Calls that advanced time since the reset."),
    "solver.iterations": ("", "In the last step."),
    "solver.unconverged_steps": ("", "Steps since the reset that missed the solver's tolerance."),
}


def host_may_set(action: int, is_reset: bool) -> bool:
    if is_reset:
        return action in (SEED, START, INPUT, LOAD_M3)
    return INPUT <= action <= FREEZE


def host_set(model: Model, state: State, action: int, row: int, value: float) -> bool:
    if action == INPUT:
        return operations.set_input(model, state, row, value)
    if action == LOAD_M3:
        return operations.load(model, state, row, value * state.tanks[row].density_kg_m3)
    if action == LOAD_KG:
        return operations.load(model, state, row, value)
    if action == LOAD_TOTAL:
        return operations.load_total(model, state, value)
    if action == FAULT:
        return operations.fail(model, state, row, value)
    operations.freeze(state, row == 1, value == 1.0)
    return True


def host_get(model: Model, state: State, action: int, row: int) -> float:
    if action == REPORT:
        return _reported(model, state, row)
    if action == SIGNAL:
        return read_signal(state, model.signals[row].offset, model.signals[row].is_byte)
    if action == INPUT:
        target = model.host_inputs[row]
        if target.can_release and not state.as_bytes[target.flag_offset]:
            return math.nan
        return read_signal(state, target.offset, target.effect == SELECTS)
    if action == FAULT:
        return read_signal(state, model.faults[row].offset, False)
    if action == FREEZE:
        return float(state.clock.fuel_frozen if row == 1 else state.clock.frozen)
    if action in (LOAD_M3, LOAD_KG):
        return float(state.tanks[row].volume_m3 if action == LOAD_M3 else state.tanks[row].mass_kg)
    total_kg = 0.0
    if action == LOAD_TOTAL:
        for i in range(len(state.tanks)):
            total_kg += state.tanks[i].mass_kg
    return total_kg


def _reported(model: Model, state: State, row: int) -> float:
    """In the order of `REPORTED`."""
    if row >= 3:
        solver = state.solver
        return float((state.clock.frame, solver.iterations, solver.unconverged_steps)[row - 3])
    find_centre_of_gravity(model, state)
    centre = state.centre_of_gravity
    return float((centre.x_m, centre.y_m, centre.z_m)[row])


def host_begin_reset(model: Model, state: State, fuel: int, seed: int, start: int) -> bool:
    """False if the fuel cannot have the start's temperature, so that the host must give one."""
    operations.begin_reset(model, state, fuel, seed)
    return operations.apply_start(model, state, start)


def host_is_temperature(model: Model, action: int, row: int) -> bool:
    return bool(action == INPUT and model.host_inputs[row].effect == SETS_FUEL_TEMPERATURE)


def host_set_in_reset(model: Model, state: State, action: int, row: int, value: float) -> bool:
    if action == LOAD_M3:
        return operations.fill_tank(model, state, row, value)
    return action != INPUT or operations.set_input(model, state, row, value)


def host_finish_reset(model: Model, tight: Network, state: State) -> None:
    operations.finish_reset(model, state)
    settle(model, tight, state)


def host_run(model: Model, tight: Network, leaky: Network, state: State, steps: int) -> None:
    if state.fault_flags.leaking:
        run_frame(model, leaky, state, steps)
    else:
        run_frame(model, tight, state, steps)


def host_advance(model: Model, tight: Network, leaky: Network, state: State, dt_s: float) -> bool:
    if not 0.0 <= dt_s <= MAX_ADVANCE_S:
        return False
    host_run(model, tight, leaky, state, operations.steps_due(model, state, dt_s))
    return True


def host_signal_of_input(model: Model, row: int) -> int:
    """The one that an armed fault watches for the crew's action."""
    for i in range(len(model.signals)):
        if model.signals[i].offset == model.host_inputs[row].offset:
            return i
    return NO_SIGNAL


def host_can_arm(state: State) -> bool:
    return bool(state.fault_flags.injection_count < len(state.injections))


ENTRIES: tuple[Callable[..., object], ...] = (
    *(host_may_set, host_set, host_get, host_begin_reset, host_set_in_reset, host_finish_reset),
    host_is_temperature,
    *(host_run, host_advance, host_signal_of_input, host_can_arm, operations.arm, operations.clear),
)

"""Armed faults: wait for the condition, then ramp the severity."""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.numerics import TIME_SLACK_S
from rtfuel.kernel.rest import wake
from rtfuel.kernel.state import State, read_signal
from rtfuel.kernel.tables import Row


@kernel
def inject_faults(model: Model, state: State) -> None:
    injections = state.injections
    for i in range(state.fault_flags.injection_count):
        if not injections[i].is_done:
            injections[i].is_done = _advance(model, state, injections[i])
    drop_done_injections(state)


@kernel
def drop_done_injections(state: State) -> None:
    injections = state.injections
    kept = armed = 0
    for i in range(state.fault_flags.injection_count):
        if not injections[i].is_done:
            armed += not injections[i].started
            injections[kept] = injections[i]
            kept += 1
    state.fault_flags.injection_count, state.fault_flags.armed_count = kept, armed


@kernel
def end_ramps(state: State, fault: int) -> None:
    """The insertion that starts last stands."""
    for i in range(state.fault_flags.injection_count):
        other = state.injections[i]
        other.is_done |= other.started and other.fault == fault


@kernel
def _advance(model: Model, state: State, injection: Row) -> bool:
    """Returns whether the fault has reached its severity. No comparison with NaN holds."""
    time_s = state.clock.time_s
    if injection.waits_for_signal:
        signal = model.signals[injection.signal]
        value = read_signal(state, signal.offset, signal.is_byte)
        if value <= injection.above or value >= injection.below:
            return False
        injection.waits_for_signal = False
        injection.start_s = time_s + injection.delay_s
    if time_s + TIME_SLACK_S < injection.start_s:
        return False

    wake(state)
    target = model.faults[injection.fault].offset >> 3
    if not injection.started:
        end_ramps(state, injection.fault)
        injection.started = True
        injection.start_s = time_s
        injection.start_severity = state.as_floats[target]
    ramped_s = time_s - injection.start_s
    if ramped_s + TIME_SLACK_S < injection.ramp_s:
        change = injection.severity - injection.start_severity
        state.as_floats[target] = injection.start_severity + change * ramped_s / injection.ramp_s
        return False
    state.as_floats[target] = injection.severity
    return True

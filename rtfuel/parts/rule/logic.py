"""Rules in flight: they command parts and raise cautions."""

from rtfuel.jit import inlined, kernel
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.numerics import TIME_SLACK_S
from rtfuel.kernel.state import State, read_signal


@kernel
def issue_commands(model: Model, state: State) -> None:
    """The crew's selections, overridden by the active rules. A later rule beats an earlier one."""
    for control in state.controls:
        control.commanded = control.selected
    for action in model.actions:
        if state.rules[action.rule].active:
            state.controls[action.control].commanded = action.position


@kernel
def apply_rules(
    model: Model, state: State, first: int, end: int, elapsed_s: float, counted_s: float
) -> None:
    """Delays run for `elapsed_s`, and the rules' clocks for `counted_s`."""
    for i in range(first, end):
        rule, now = model.rules[i], state.rules[i]
        all_met, any_met, is_reset = True, rule.first_any == rule.first_reset, False
        for j in range(rule.first_all, rule.end_reset):
            is_met = _test(model, state, j)
            if j < rule.first_any:
                all_met &= is_met
            elif j < rule.first_reset:
                any_met |= is_met
            else:
                is_reset |= is_met
        is_met = all_met and any_met
        if is_met:
            now.total_met_s += counted_s
        elif not now.active:  # most rules, most of the time
            now.waiting_s = 0.0
            continue

        was_active = now.active
        works = state.controls[rule.control].commanded == ON and state.buses[rule.bus].powered
        if is_reset or not works:
            now.active = False
            now.waiting_s = 0.0
        elif is_met == now.active or (now.active and rule.latches):
            now.waiting_s = 0.0
        else:
            now.waiting_s += elapsed_s
            if now.waiting_s + TIME_SLACK_S >= (rule.delay_s if is_met else rule.off_delay_s):
                now.active = is_met
                now.waiting_s = 0.0
        now.active_s = now.active_s + counted_s if now.active else 0.0
        if works and now.active != was_active:
            for k in range(rule.first_edge, rule.end_edge):
                edge = model.edges[k]
                if edge.is_rising == now.active:
                    state.controls[edge.control].selected = edge.position


@inlined
def sum_of_terms(model: Model, state: State, first: int, end: int) -> float:
    value = 0.0
    for i in range(first, end):
        term = model.terms[i]
        value += term.weight * read_signal(state, term.offset, term.is_byte)
    return value


@inlined
def _test(model: Model, state: State, index: int) -> bool:
    condition, now = model.conditions[index], state.conditions[index]
    value = sum_of_terms(model, state, condition.first_term, condition.end_term)
    if condition.is_absolute:
        value = abs(value)
    margin = condition.hysteresis if now.inside else 0.0
    now.inside = condition.low - margin < value < condition.high + margin
    return bool(now.inside != condition.negated)

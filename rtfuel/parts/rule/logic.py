"""Rules in flight: they command parts and raise cautions."""

from rtfuel.jit import inlined, kernel, unrolled
from rtfuel.kernel.model import ON, Model
from rtfuel.kernel.numerics import TIME_SLACK_S
from rtfuel.kernel.rest import wake
from rtfuel.kernel.state import State, read_signal
from rtfuel.kernel.tables import Row


@kernel
def issue_commands(model: Model, state: State) -> None:
    """The crew's selections, overridden by the active rules. A later rule beats an earlier one."""
    for control in state.controls:
        control.commanded = control.selected
    for action in model.actions:
        if state.rules[action.rule].active:
            state.controls[action.control].commanded = action.position


@unrolled
def apply_rules(
    model: Model, state: State, first: int, end: int, elapsed_s: float, counted_s: float
) -> None:
    """Those of a run of conditions. Delays run for `elapsed_s`, and clocks for `counted_s`.

    Most rules are neither met nor active, and rest until one of their conditions changes.
    """
    for i in range(first, end):
        condition, now = model.conditions[i], state.conditions[i]
        value = sum_of_terms(model, state, condition.first_term, condition.end_term)
        if condition.is_absolute:
            value = abs(value)
        if now.inside:
            margin = condition.hysteresis
            has_changed = not condition.low - margin < value < condition.high + margin
        else:
            has_changed = condition.low < value < condition.high
        if has_changed:
            now.inside = not now.inside
            state.resting_rules[condition.rule].is_resting = False
        if condition.is_last and not state.resting_rules[condition.rule].is_resting:
            _apply_rule(model, state, condition.rule, elapsed_s, counted_s)


@kernel
def _apply_rule(model: Model, state: State, index: int, elapsed_s: float, counted_s: float) -> None:
    rule, now = model.rules[index], state.rules[index]
    all_met, any_met, is_reset = True, rule.first_any == rule.first_reset, False
    for j in range(rule.first_all, rule.end_reset):
        is_met = state.conditions[j].inside != model.conditions[j].negated
        if j < rule.first_any:
            all_met &= is_met
        elif j < rule.first_reset:
            any_met |= is_met
        else:
            is_reset |= is_met
    is_met = all_met and any_met
    if is_met:
        now.total_met_s += counted_s
    elif not now.active:
        now.waiting_s, state.resting_rules[index].is_resting = 0.0, True
        return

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
    if now.active != was_active:
        wake(state)
        for k in range(rule.first_edge, rule.end_edge):
            edge = model.edges[k]
            if works and edge.is_rising == now.active:
                state.controls[edge.control].selected = edge.position


@inlined
def sum_of_terms(model: Model, state: State, first: int, end: int) -> float:
    """Of at least one, and as a rule no more."""
    value = _term(state, model.terms[first])
    for i in range(first + 1, end):
        value += _term(state, model.terms[i])
    return value


@inlined
def _term(state: State, term: Row) -> float:
    value: float = term.weight * read_signal(state, term.offset, term.is_byte)
    return value

"""Gauges, lamps and budgets. No eye needs them in every step, so they have a slower beat."""

from rtfuel.jit import kernel
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State
from rtfuel.parts.budget import count_budgets
from rtfuel.parts.gauge.reading import read_gauges
from rtfuel.parts.lamp import light_lamps
from rtfuel.parts.rule.logic import apply_rules

PANEL_RATE_HZ = 15.0


@kernel
def read_panel(model: Model, state: State, elapsed_s: float, counted_s: float) -> None:
    read_gauges(model, state, elapsed_s, False)
    first, end = model.stepped.conditions, len(model.conditions)
    apply_rules(model, state, first, end, elapsed_s, counted_s)
    light_lamps(model, state)
    count_budgets(model, state)

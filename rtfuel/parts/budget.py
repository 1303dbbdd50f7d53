"""Allowances of time."""

from collections.abc import Iterator
from typing import Annotated

from rtfuel import units
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Input, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLOAT, INDEX, table
from rtfuel.parts.rule.rule import Watcher
from rtfuel.toolkit.cautions import Caution, Term, Test
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Label, within
from rtfuel.toolkit.header import Header

_LONGEST_S = 1e9


class Budget(Watcher):
    """An allowance of time, used while its conditions are met. Spent, it raises `NAME.spent`."""

    kind = "budget"
    group = "budgets"
    own_rows = ("budgets",)
    constants = {"budgets": table(rule=INDEX, allowance_s=FLOAT)}
    variables = {
        "budgets": table(
            earlier_s=Signal("What earlier flights used."),
            used_s=Signal("In this flight and earlier ones."),
            left_s=Signal("What remains of its allowance."),
        )
    }
    inputs = {
        "used_earlier_s": Input(
            "What earlier flights used. A reset makes it 0.",
            "budgets",
            "earlier_s",
            0.0,
            _LONGEST_S,
        )
    }

    allowance: Annotated[units.Duration, within(1.0, _LONGEST_S, "1 s to 30 years")]
    """The time allowed."""
    label: Label = ""
    """For displays. The default is its name."""

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add("budgets", name, rule=self.add_logic(name, circuit), allowance_s=self.allowance)

    @classmethod
    def cautions(cls, system: Header) -> Iterator[Caution]:
        for name, budget in system.of(Budget).items():
            is_spent = Test([Term("budgets", name, "used_s")], low=budget.allowance)
            yield Caution(f"{name}.spent", is_spent)


@kernel
def count_budgets(model: Model, state: State) -> None:
    for i in range(len(model.budgets)):
        budget, now = model.budgets[i], state.budgets[i]
        now.used_s = now.earlier_s + state.rules[budget.rule].total_met_s
        now.left_s = max(budget.allowance_s - now.used_s, 0.0)

"""Cockpit lamps."""

from typing import Literal, Self

from pydantic import model_validator

from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Fault, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, INDEX, table
from rtfuel.parts.rule.rule import Timed
from rtfuel.toolkit.cautions import Test
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import Label


class Lamp(Timed):
    """A light or a message. While a warning or a caution is lit, its name stands in `warnings`."""

    kind = "lamp"
    group = "lamps"
    own_rows = ("lamps",)
    structural_keys = (*Timed.structural_keys, "shows", "level")
    constants = {"lamps": table(rule=INDEX)}
    variables = {
        "lamps": table(
            lit=Signal("The crew sees it.", FLAG),
            fault_failed=Fault("Stays dark."),
            fault_stuck_on=Fault("Is lit whenever it has power."),
        )
    }

    label: Label = ""
    """What is written on it. The default is its name."""
    level: Literal["warning", "caution", "advisory"] = "caution"
    """How urgent it is."""
    shows: str | None = None
    """A caution that lights it, such as `engine_left.low_pressure`, in place of `all` and `any`.
    That caution then stands for it in `warnings`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.shows) == bool(self.all_of or self.any_of):
            raise ValueError("give either shows, or at least one condition in all or any")
        return self

    def warning(self, name: str) -> str | None:
        """The name in `warnings` that goes with it."""
        return self.shows or (None if self.level == "advisory" else name)

    def build(self, name: str, circuit: Circuit) -> None:
        shown = []
        if self.shows:  # a caution whose limit is not given never comes
            flag = circuit.signals.get(f"warnings.{self.shows}")
            shown = [Test([flag] if flag else [], low=0.5)]
        circuit.add("lamps", name, rule=self.add_logic(name, circuit, *shown))


@kernel
def light_lamps(model: Model, state: State) -> None:
    for i in range(len(model.lamps)):
        rule, now = model.lamps[i].rule, state.lamps[i]
        is_shorted = now.fault_stuck_on > 0.0 and state.buses[model.rules[rule].bus].powered
        now.lit = (state.rules[rule].active or is_shorted) and now.fault_failed == 0.0

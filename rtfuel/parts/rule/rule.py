"""A rule's keys and rows."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rtfuel.kernel.declarations import Signal
from rtfuel.kernel.tables import BYTE, FLAG, FLOAT, INDEX, table
from rtfuel.parts.bus import ON_OFF, Powered
from rtfuel.parts.rule.condition import Condition
from rtfuel.toolkit.cautions import Test
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import positions_of
from rtfuel.toolkit.fields import Delay, Flag, Name

_Conditions = Annotated[tuple[Condition, ...], Field(max_length=100)]


class Rule(Powered):
    """Control logic. While active it overrides the crew, and a later rule beats an earlier one."""

    kind = "rule"
    group = "rules"
    own_rows = ("rules",)
    fixed_positions = ON_OFF
    structural_keys = ("all", "any", "reset", "set", "warning")
    constants = {
        # Its conditions lie in three runs: all of these, any of these, and those that reset it.
        "rules": table(
            control=INDEX,
            first_all=INDEX,
            first_any=INDEX,
            first_reset=INDEX,
            end_reset=INDEX,
            latches=FLAG,
            delay_s=FLOAT,
            off_delay_s=FLOAT,
        ),
        # Met while low < sum of terms < high; once met, the range is wider by the hysteresis.
        "conditions": table(
            first_term=INDEX, end_term=INDEX, negated=FLAG, low=FLOAT, high=FLOAT, hysteresis=FLOAT
        ),
        "terms": table(offset=INDEX, is_byte=FLAG, weight=FLOAT),
        "actions": table(rule=INDEX, control=INDEX, position=BYTE),
    }
    variables = {
        "rules": table(
            active=Signal("It overrides the crew.", FLAG),
            waiting_s=FLOAT,
            active_s=Signal("How long it has been active."),
            total_met_s=FLOAT,
        ),
        "conditions": table(inside=FLAG),
    }

    all_of: _Conditions = Field((), alias="all")
    """It becomes active when all of these are met..."""
    any_of: _Conditions = Field((), alias="any")
    """...and, if there are any here, at least one of these."""
    delay: Delay = 0.0
    """How long they must be met first."""
    off_delay: Delay = 0.0
    """How long it stays active once they are not."""
    latch: Flag = False
    """Stay active until it is reset, switched off or without power."""
    reset: _Conditions = ()
    """Any of these makes it inactive."""
    commands: dict[Name, Name] = Field({}, alias="set")
    """The position that it commands for each pump, valve, selector or bus."""
    warning: Flag = False
    """Show the rule's name in `warnings` while it is active."""
    normal: Literal["on", "off"] = "on"
    """Its own switch after a reset."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.all_of and not self.any_of:
            raise ValueError("give at least one condition in all or any")
        return self

    @classmethod
    def build_all(cls, circuit: Circuit) -> None:
        for name, test, delay_s, off_delay_s, only_while in circuit.cautions:
            add_rule(circuit, name, [test, *only_while], delay_s=delay_s, off_delay_s=off_delay_s)
        super().build_all(circuit)

    def build(self, name: str, circuit: Circuit) -> None:
        all_of, any_of, reset = (
            [condition.test(circuit) for condition in conditions]
            for conditions in (self.all_of, self.any_of, self.reset)
        )
        index = add_rule(
            circuit,
            name,
            all_of,
            any_of,
            reset,
            control=circuit.controls[name],
            latches=self.latch,
            delay_s=self.delay,
            off_delay_s=self.off_delay,
        )
        for target, position in self.commands.items():
            number = positions_of(circuit.system.components[target]).index(position)
            circuit.add("actions", rule=index, control=circuit.controls[target], position=number)


def add_rule(
    circuit: Circuit,
    name: str,
    all_of: Sequence[Test] = (),
    any_of: Sequence[Test] = (),
    reset: Sequence[Test] = (),
    **fields: float,
) -> int:
    first = circuit.count("conditions")
    for i, test in enumerate((*all_of, *any_of, *reset)):
        first_term = circuit.count("terms")
        for term in test.terms:
            circuit.add("terms", source=term, weight=term.weight)
        circuit.add(
            "conditions",
            f"{name}:{i}",
            first_term=first_term,
            end_term=circuit.count("terms"),
            negated=test.negated,
            low=test.low,
            high=test.high,
            hysteresis=test.hysteresis,
        )
    return circuit.add(
        "rules",
        name,
        first_all=first,
        first_any=first + len(all_of),
        first_reset=first + len(all_of) + len(any_of),
        end_reset=circuit.count("conditions"),
        **fields,
    )

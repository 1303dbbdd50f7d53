"""A rule's keys and rows, and what lamps and budgets share with it."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from rtfuel.kernel.declarations import Signal
from rtfuel.kernel.tables import BYTE, FLAG, FLOAT, INDEX, single, table
from rtfuel.parts.bus import ON_OFF, OnBus
from rtfuel.parts.rule.condition import Condition
from rtfuel.toolkit.cautions import Term, Test
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component, positions_of
from rtfuel.toolkit.fields import Delay, Flag, Name

CONDITION_KEYS = ("all", "any", "reset")
ACTION_KEYS = ("set", "select", "select_at_end")

_Conditions = Annotated[tuple[Condition, ...], Field(max_length=100)]


class Watcher(Component):
    """A part with conditions, and a row among the rules."""

    structural_keys: ClassVar[tuple[str, ...]] = CONDITION_KEYS

    all_of: _Conditions = Field((), alias="all")
    """It acts when all of these are met..."""
    any_of: _Conditions = Field((), alias="any")
    """...and, if there are any here, at least one of these."""

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return (*self.all_of, *self.any_of, *vars(self).get("reset", ()))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.all_of and not self.any_of:
            raise ValueError("give at least one condition in all or any")
        return self

    def add_logic(self, name: str, circuit: Circuit, *also: Test, **fields: Any) -> int:
        all_of, any_of, reset = (
            [condition.test(circuit) for condition in conditions]
            for conditions in (self.all_of, self.any_of, vars(self).get("reset", ()))
        )
        return add_rule(circuit, name, [*all_of, *also], any_of, reset, **fields)


class Timed(Watcher, OnBus):
    delay: Delay = 0.0
    """How long they must be met first."""
    off_delay: Delay = 0.0
    """How long it stays active once they are not."""
    latch: Flag = False
    """Stay active until it is reset, switched off or without power."""
    reset: _Conditions = ()
    """Any of these makes it inactive."""

    def add_logic(self, name: str, circuit: Circuit, *also: Test, **fields: Any) -> int:
        fields |= {"latches": self.latch, "delay_s": self.delay, "off_delay_s": self.off_delay}
        return super().add_logic(name, circuit, *also, bus=self.bus_row(circuit), **fields)


class Rule(Timed):
    """Control logic. While active it overrides the crew, and a later rule beats an earlier one."""

    kind = "rule"
    group = "rules"
    own_rows = ("rules",)
    fixed_positions = ON_OFF
    structural_keys = (*CONDITION_KEYS, *ACTION_KEYS, "warning")
    constants = {
        # Its conditions lie in three runs: all of these, any of these, and those that reset it.
        "rules": table(
            control=INDEX,
            bus=INDEX,
            first_all=INDEX,
            first_any=INDEX,
            first_reset=INDEX,
            end_reset=INDEX,
            first_edge=INDEX,
            end_edge=INDEX,
            latches=FLAG,
            delay_s=FLOAT,
            off_delay_s=FLOAT,
        ),
        # Met while low < sum of terms < high; once met, the range is wider by the hysteresis.
        "conditions": table(
            first_term=INDEX,
            end_term=INDEX,
            rule=INDEX,
            is_last=FLAG,
            negated=FLAG,
            is_absolute=FLAG,
            low=FLOAT,
            high=FLOAT,
            hysteresis=FLOAT,
        ),
        "stepped": single(conditions=INDEX),  # those after them are read with the panel
        "terms": table(offset=INDEX, is_byte=FLAG, weight=FLOAT),
        "actions": table(rule=INDEX, control=INDEX, position=BYTE),
        "edges": table(control=INDEX, position=BYTE, is_rising=FLAG),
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

    commands: dict[Name, Name] = Field({}, alias="set")
    """The position that it commands for each pump, valve, selector or bus."""
    select: dict[Name, Name] = Field({})
    """Switches that it moves once, as it becomes active. The crew can move them back."""
    select_at_end: dict[Name, Name] = Field({})
    """Switches that it moves once as it ends, unless it was switched off or lost its power."""
    warning: Flag = False
    """Show the rule's name in `warnings` while it is active."""
    normal: Literal["on", "off"] = "on"
    """Its own switch after a reset."""
    crew: Flag = False
    """Whether that switch is in the cockpit."""

    def details(self) -> dict[str, Any]:
        return {"select": dict(self.select), "select_at_end": dict(self.select_at_end)}

    @classmethod
    def build_all(cls, circuit: Circuit) -> None:
        _add_cautions(circuit, slow=False)
        super().build_all(circuit)
        circuit.add("stepped", conditions=circuit.count("conditions"))
        _add_cautions(circuit, slow=True)

    def build(self, name: str, circuit: Circuit) -> None:
        first_edge = circuit.count("edges")
        _add_actions(circuit, "edges", self.select, is_rising=True)
        _add_actions(circuit, "edges", self.select_at_end)
        edges = {"first_edge": first_edge, "end_edge": circuit.count("edges")}
        index = self.add_logic(name, circuit, control=circuit.controls[name], **edges)
        _add_actions(circuit, "actions", self.commands, rule=index)


def _add_cautions(circuit: Circuit, slow: bool) -> None:
    for name, test, delay_s, off_delay_s, only_while, is_slow in circuit.cautions:
        if is_slow == slow:
            add_rule(circuit, name, [test, *only_while], delay_s=delay_s, off_delay_s=off_delay_s)


def _add_actions(circuit: Circuit, rows: str, positions: Mapping[str, str], **fields: int) -> None:
    for target, position in positions.items():
        number = positions_of(circuit.system.components[target]).index(position)
        circuit.add(rows, control=circuit.controls[target], position=number, **fields)


def add_terms(circuit: Circuit, terms: Sequence[Term]) -> dict[str, int]:
    first = circuit.count("terms")
    for term in terms:
        circuit.add("terms", source=term, weight=term.weight)
    return {"first_term": first, "end_term": circuit.count("terms")}


def add_rule(
    circuit: Circuit,
    name: str,
    all_of: Sequence[Test] = (),
    any_of: Sequence[Test] = (),
    reset: Sequence[Test] = (),
    **fields: float,
) -> int:
    first, tests = circuit.count("conditions"), (*all_of, *any_of, *reset)
    circuit.add("resting_rules")
    for i, test in enumerate(tests):
        circuit.add(
            "conditions",
            f"{name}:{i}",
            **add_terms(circuit, test.terms),
            rule=circuit.count("rules"),
            is_last=i == len(tests) - 1,
            negated=test.negated,
            is_absolute=test.is_absolute,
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

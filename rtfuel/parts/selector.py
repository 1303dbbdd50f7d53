"""Selector valves."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rtfuel.errors import suggestion
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Ranged, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, INDEX, Row, table
from rtfuel.parts.valve import Actuated, driven_position, opening_at
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.fields import MAX_POSITIONS, Name

_JoinedPorts = Annotated[tuple[Name, ...], Field(max_length=MAX_POSITIONS)]


class Selector(Actuated):
    """A valve with several ports. Each position joins some of them, with `k` between any two."""

    kind = "selector"
    group = "selectors"
    own_rows = ("selectors", "controls")
    fixed_positions = ()
    node_keys = ("ports",)
    structural_keys = ("positions", "decks")
    constants = Actuated.constants | {
        "selectors": table(control=INDEX, first_gate=INDEX, end_gate=INDEX)
    }
    variables = Actuated.variables | {
        "selectors": table(
            position=Signal(
                "The position that it last reached, counted from 0 among its `positions`.",
                Ranged(0, MAX_POSITIONS - 1),
            ),
            in_transit=Signal("It is between positions.", FLAG),
        )
    }

    ports: Annotated[dict[Name, Name], Field(min_length=2, max_length=MAX_POSITIONS)]
    """Each port's name, and its node."""
    positions: Annotated[dict[Name, _JoinedPorts], Field(min_length=2, max_length=MAX_POSITIONS)]
    """Each position's name, and the ports that it joins."""
    decks: Annotated[tuple[_JoinedPorts, ...], Field(max_length=MAX_POSITIONS)] = ()
    """The ports of each deck, if one shaft turns several. Fuel never passes between decks."""
    normal: Name
    """Its position after a reset."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        problems = [
            f"position {position!r} has the unknown port {port!r}; {suggestion(port, self.ports)}"
            for position, ports in self.positions.items()
            for port in ports
            if port not in self.ports
        ]
        in_decks = [port for deck in self.decks for port in deck]
        if self.decks and (sorted(in_decks) != sorted(self.ports) or min(map(len, self.decks)) < 2):
            problems.append(
                f"decks must list each port once, at least two to a deck: {', '.join(self.ports)}"
            )
        if self.normal not in self.positions:
            hint = suggestion(self.normal, self.positions)
            problems.append(f"normal is the unknown position {self.normal!r}; {hint}")
        if problems:
            raise ValueError("\n".join(problems))
        return self

    def build(self, name: str, circuit: Circuit) -> None:
        centres: dict[str, int] = {}
        for i, deck in enumerate(self.decks or [tuple(self.ports)]):
            place = circuit.positions[self.ports[deck[0]]]
            centres |= dict.fromkeys(deck, circuit.add_node(f"{name}:centre{i or ''}", place))
        first_gate = circuit.count("gates")
        for port, node in self.ports.items():
            joined = (port in ports for ports in self.positions.values())
            positions = sum(is_joined << i for i, is_joined in enumerate(joined))
            link = circuit.add_link(f"{name}.{port}", circuit.nodes[node], centres[port])
            self.add_gate(f"{name}.{port}", circuit, link, positions, 0.5 * self.k)
        circuit.add(
            "selectors",
            name,
            control=circuit.controls[name],
            first_gate=first_gate,
            end_gate=circuit.count("gates"),
        )

    def links(self, name: str) -> dict[str, str | None]:
        return {f"{name}.{port}": node for port, node in self.ports.items()}


@kernel
def place_selectors(model: Model, state: State) -> None:
    for i in range(len(model.selectors)):
        state.selectors[i].position = float(state.controls[model.selectors[i].control].selected)


@kernel
def read_selectors(model: Model, state: State) -> None:
    for i in range(len(model.selectors)):
        selector, now = model.selectors[i], state.selectors[i]
        commanded = driven_position(model, state, model.gates[selector.first_gate])
        if _stands_at(model, state, selector, commanded):
            now.position, now.in_transit = float(commanded), False
        else:
            now.in_transit = not _stands_at(model, state, selector, int(now.position))


@kernel
def _stands_at(model: Model, state: State, selector: Row, position: int) -> bool:
    stands = True
    for i in range(selector.first_gate, selector.end_gate):
        stands &= state.gates[i].opening == opening_at(model.gates[i], position)
    return stands

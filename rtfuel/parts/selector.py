"""Selector valves."""

from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from rtfuel.errors import suggestion
from rtfuel.jit import kernel
from rtfuel.kernel.declarations import Ranged, Signal
from rtfuel.kernel.model import Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.kernel.openings import set_opening
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, Row, table
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.parts.valve import Actuated, OpenLoss, driven_position, opening_at
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Keyed
from rtfuel.toolkit.fields import MAX_POSITIONS, Name

_JoinedPorts = Annotated[tuple[Name, ...], Field(max_length=MAX_POSITIONS)]
_PORT_SHARE = 0.01  # of the least channel's loss, which stays at each port's own gate


class Channel(Keyed):
    """A passage between two ports of a selector."""

    ports: tuple[Name, Name]
    """The two that it joins."""
    k: OpenLoss | None = None
    """Velocity heads lost between them. The default is the selector's."""


class Selector(Actuated):
    """A valve with several ports. Each position joins some of them, with `k` between any two."""

    kind = "selector"
    group = "selectors"
    own_rows = ("selectors", "controls")
    fixed_positions = ()
    node_keys = ("ports",)
    structural_keys = ("positions", "decks")
    constants = Actuated.constants | {
        "selectors": table(control=INDEX, first_gate=INDEX, end_gate=INDEX),
        "channels": table(link=INDEX, gate=INDEX, other_gate=INDEX, loss_factor_per_m4=FLOAT),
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
    channels: Annotated[tuple[Channel, ...], Field(max_length=2 * MAX_POSITIONS)] = ()
    """A passage of its own for each pair of ports that a position joins, as in
    `{ ports = ["tank", "engine"], k = 50 }`. Without them, all flows share one chamber."""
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
        if self.channels and not problems:
            problems += self._channel_problems()
        if self.normal not in self.positions:
            hint = suggestion(self.normal, self.positions)
            problems.append(f"normal is the unknown position {self.normal!r}; {hint}")
        if problems:
            raise ValueError("\n".join(problems))
        return self

    def _channel_problems(self) -> Iterator[str]:
        joined = {
            pair
            for ports in self.positions.values()
            for deck in self.decks or [tuple(self.ports)]
            for pair in combinations(sorted(set(ports) & set(deck)), 2)
        }
        listed = [(min(channel.ports), max(channel.ports)) for channel in self.channels]
        for pair in sorted(joined.union(listed)):
            between = "between {!r} and {!r}".format(*pair)
            if pair not in joined:
                yield f"channels has one {between}, but no position joins such ports"
            elif listed.count(pair) != 1:
                yield f"channels must have one {between}, and has {listed.count(pair)}"

    def build(self, name: str, circuit: Circuit) -> None:
        chambers = [(port,) for port in self.ports] if self.channels else self.decks
        ks = [channel.k or self.k for channel in self.channels]
        port_k = _PORT_SHARE * min(ks) if ks else 0.5 * self.k
        centres: dict[str, int] = {}
        for i, deck in enumerate(chambers or [tuple(self.ports)]):
            place = circuit.positions[self.ports[deck[0]]]
            centres |= dict.fromkeys(deck, circuit.add_node(f"{name}:centre{i or ''}", place))
        first_gate = circuit.count("gates")
        for port, node in self.ports.items():
            joined = (port in ports for ports in self.positions.values())
            positions = sum(is_joined << i for i, is_joined in enumerate(joined))
            link = circuit.add_link(
                f"{name}.{port}", circuit.nodes[node], centres[port], is_steady=True
            )
            self.add_gate(f"{name}.{port}", circuit, link, positions, port_k)
        for channel, k in zip(self.channels, ks, strict=True):
            one, other = channel.ports
            circuit.add(
                "channels",
                link=circuit.add_link(
                    f"{name}:{one}:{other}", centres[one], centres[other], is_steady=True
                ),
                gate=circuit.names["gates"][f"{name}.{one}"],
                other_gate=circuit.names["gates"][f"{name}.{other}"],
                loss_factor_per_m4=loss_factor_per_m4(k - 2.0 * port_k, self.bore),
            )
        circuit.add(
            "selectors",
            name,
            control=circuit.controls[name],
            first_gate=first_gate,
            end_gate=circuit.count("gates"),
        )

    def details(self) -> dict[str, Any]:
        return {"decks": [list(deck) for deck in self.decks]} if self.decks else {}

    def links(self, name: str) -> dict[str, str | None]:
        return {f"{name}.{port}": node for port, node in self.ports.items()}


@kernel
def place_selectors(model: Model, state: State) -> None:
    for i in range(len(model.selectors)):
        state.selectors[i].position = float(state.controls[model.selectors[i].control].selected)


@kernel
def set_channel_laws(model: Model, network: Network, state: State) -> None:
    for channel in model.channels:
        opening = min(state.gates[channel.gate].opening, state.gates[channel.other_gate].opening)
        quadratic = channel.loss_factor_per_m4 * state.fuel.density_kg_m3
        set_opening(network.laws[channel.link], opening, quadratic, -UNBOUNDED_M3_S)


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

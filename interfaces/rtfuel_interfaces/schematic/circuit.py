"""The fuel circuit as hubs (tanks, junctions, selectors, ends) and the chains between them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import NamedTuple

from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.schematic.names import other_side, without_side
from rtfuel_interfaces.schematic.symbols import outline, place_of

Flow = tuple[tuple[str, int], ...]
"""Links and signs. The sum of their flows is the flow along a line."""


class Symbol(NamedTuple):
    part: str
    kind: str
    forward: bool
    """Whether the part's own direction is that of its chain."""


class Stretch(NamedTuple):
    """The plain line between two symbols."""

    pipes: tuple[str, ...]
    flow: Flow

    def reversed(self) -> "Stretch":
        return Stretch(self.pipes[::-1], opposite(self.flow))


@dataclass(eq=False)
class Hub:
    name: str
    kind: str
    """Tank, engine, end, body, junction, or bend for the turning point of a U."""
    position_m: tuple[float, ...]
    chains: list["Chain"] = field(default_factory=list)
    mirror: "Hub | None" = None
    crosspiece: "Chain | None" = None
    """What a bend carries from one side of the aircraft to the other."""
    direction: int = 1
    """1 above the tanks, -1 below."""
    level: int = 0
    """Rows of symbols between it and the tanks."""
    rank: int = 0
    """Grows outwards from the tanks."""

    @property
    def is_terminal(self) -> bool:
        return self.kind in ("engine", "end")

    @property
    def has_body(self) -> bool:
        return self.kind == "body"


@dataclass(eq=False)
class Chain:
    start: Hub
    end: Hub
    symbols: list[Symbol]
    stretches: list[Stretch]
    """One more than there are symbols."""
    y_m: float
    ports: tuple[Flow, Flow]
    """The flow at its very start and end, which names the leg of a selector there."""
    mirror: "Chain | None" = None
    weight: float = 0.0
    """How much of the feed passes here."""

    @property
    def names(self) -> list[str]:
        return sorted(link for stretch in self.stretches for link, _ in stretch.flow)

    def reverse(self) -> None:
        self.start, self.end = self.end, self.start
        self.symbols = [s._replace(forward=not s.forward) for s in reversed(self.symbols)]
        self.stretches = [stretch.reversed() for stretch in reversed(self.stretches)]
        self.ports = opposite(self.ports[1]), opposite(self.ports[0])

    def port_at(self, hub: Hub) -> tuple[str, bool]:
        """The link by which it meets a body, and whether that is the outlet."""
        link, sign = self.ports[1][0] if hub is self.end else opposite(self.ports[0])[0]
        return link, sign < 0

    def towards(self, hub: Hub) -> Stretch:
        """The stretch that touches `hub`, running into it."""
        return self.stretches[-1] if hub is self.end else self.stretches[0].reversed()


@dataclass
class Circuit:
    hubs: list[Hub]
    chains: list[Chain]
    tanks: list[Hub] = field(default_factory=list)
    """From left to right."""
    side_links: list[Chain] = field(default_factory=list)
    """Chains from a tank straight across to the next."""


class _Vertex(NamedTuple):
    kind: str
    name: str


@dataclass(frozen=True, eq=False)
class _Edge:
    start: _Vertex
    end: _Vertex
    part: str
    kind: str
    """Empty for a port of a tank or a body, and "line" for one that has no symbol."""
    links: tuple[str, ...]


def opposite(flow: Flow) -> Flow:
    return tuple((link, -sign) for link, sign in flow)


def with_decks_apart(description: Message) -> Message:
    """Each further deck of a selector becomes a part of its own, named `NAME.deck_2` and so on."""
    components = {}
    for name, part in description["components"].items():
        components[name] = part
        for number, ports in enumerate(part.get("decks", ()), start=1):
            links = {link: part["links"][link] for link in (f"{name}.{port}" for port in ports)}
            deck = part | {"links": links, "nodes": list(links.values())}
            components[name if number == 1 else f"{name}.deck_{number}"] = deck
    return description | {"components": components}


def read_circuit(description: Message) -> Circuit:
    components, nodes = description["components"], description["nodes"]
    edges = [edge for name, part in components.items() for edge in _edges(name, part)]
    _insert_taps(edges, components)
    edges = _without_tank_ports(edges)
    meeting: dict[_Vertex, list[_Edge]] = defaultdict(list)
    for edge in edges:
        meeting[edge.start].append(edge)
        meeting[edge.end].append(edge)

    def position_m(vertex: _Vertex) -> tuple[float, ...]:
        names = [vertex.name] if vertex.kind == "junction" else components[vertex.name]["nodes"]
        points = [nodes[name] for name in names] or [(0.0, 0.0, 0.0)]
        return tuple(fmean(axis) for axis in zip(*points, strict=True))

    def is_hub(vertex: _Vertex) -> bool:
        if vertex.kind != "junction":
            return vertex.kind != "tap"
        # A branch on one side only must not make the two sides differ in all else.
        twin = meeting.get(_Vertex("junction", other_side(vertex.name)), meeting[vertex])
        return len(meeting[vertex]) != 2 or len(twin) > 2

    tanks = [_Vertex("tank", name) for name, part in components.items() if part["kind"] == "tank"]
    hubs = {v: Hub(v.name, v.kind, position_m(v)) for v in [*tanks, *filter(is_hub, meeting)]}
    chains, walked = [], set[_Edge]()
    # The second pass finds rings with no hub on them.
    for origin in [*hubs, *meeting]:
        for edge in meeting[origin]:
            if edge not in walked:
                start = hubs.setdefault(origin, Hub(origin.name, origin.kind, position_m(origin)))
                steps = list(_walk(origin, edge, meeting, hubs))
                walked.update(step for step, _, _ in steps)
                y_m = fmean([start.position_m[1], *(position_m(v)[1] for _, _, v in steps)])
                ports = _flow(steps[0]), _flow(steps[-1])
                chains.append(Chain(start, hubs[steps[-1][2]], *_contents(steps), y_m, ports))
    return Circuit(list(hubs.values()), chains)


def _edges(name: str, part: Message) -> Iterator[_Edge]:
    kind, place = part["kind"], place_of(part)
    body = _Vertex("engine" if kind == "engine" else place, name)
    draws = place != "tank" and outline(kind).draws_from_nodes
    for link, node in part["links"].items():
        if node is None:
            start, end = (_Vertex("junction", node) for node in part["nodes"])
            yield _Edge(start, end, name, place if place == "line" else kind, (link,))
            continue
        port = _Vertex("junction", node)
        start, end = (port, body) if draws else (body, port)
        yield _Edge(start, end, name, kind if place == "end" else "", (link,))
    if place == "body" and len(part["nodes"]) > len(part["links"]):  # all leave at its last node
        yield _Edge(body, _Vertex("junction", part["nodes"][-1]), name, "", tuple(part["links"]))


def _without_tank_ports(edges: list[_Edge]) -> list[_Edge]:
    """Lines that share a port of a tank are clearer drawn each to the tank itself."""
    ports = [edge for edge in edges if edge.start.kind == "tank" and edge.end.kind == "junction"]
    owners = Counter(port.end for port in ports)
    tank_at = {port.end: port.start for port in ports if owners[port.end] == 1}
    return [
        replace(
            edge, start=tank_at.get(edge.start, edge.start), end=tank_at.get(edge.end, edge.end)
        )
        for edge in edges
        if not (edge.start.kind == "tank" and edge.end in tank_at)
    ]


def _insert_taps(edges: list[_Edge], components: Message) -> None:
    """Put each on a line that leaves its node: the engine's, if there is one.

    One with no node belongs to an engine, and stands next to it.
    """
    engines = {name for name, part in components.items() if part["kind"] == "engine"}
    for name, part in sorted(components.items(), key=lambda item: bool(item[1]["nodes"])):
        if place_of(part) != "tap":
            continue
        nodes = part["nodes"] or components[part["engine"]]["nodes"]
        node, tap = _Vertex("junction", nodes[0]), _Vertex("tap", name)
        lines = [edge for edge in edges if node in (edge.start, edge.end)]
        if not lines:
            continue
        line = min(
            lines, key=lambda e: (e.links[0] not in engines, e.start != node, without_side(e.part))
        )
        leaves = line.start == node
        edges[edges.index(line)] = replace(line, start=tap) if leaves else replace(line, end=tap)
        start, end = (node, tap) if leaves else (tap, node)
        edges.append(_Edge(start, end, name, part["kind"], line.links))


_Step = tuple[_Edge, bool, _Vertex]  # an edge, whether it is walked forwards, and where it leads


def _walk(
    vertex: _Vertex, edge: _Edge, meeting: dict[_Vertex, list[_Edge]], hubs: dict[_Vertex, Hub]
) -> Iterator[_Step]:
    while True:
        forward = edge.start == vertex
        vertex = edge.end if forward else edge.start
        yield edge, forward, vertex
        if vertex in hubs:
            return
        first, second = meeting[vertex]
        edge = second if first is edge else first


def _flow(step: _Step) -> Flow:
    edge, forward, _ = step
    return tuple((link, 1 if forward else -1) for link in edge.links)


def _contents(steps: list[_Step]) -> tuple[list[Symbol], list[Stretch]]:
    symbols: list[Symbol] = []
    stretches: list[Stretch] = []
    pipes: list[str] = []
    for step in steps:
        edge, forward, _ = step
        if edge.kind == "line":
            pipes.append(edge.part)
        elif edge.kind:
            symbols.append(Symbol(edge.part, edge.kind, forward))
            stretches.append(Stretch(tuple(pipes), _flow(step)))
            pipes = []
    return symbols, [*stretches, Stretch(tuple(pipes), _flow(steps[-1]))]

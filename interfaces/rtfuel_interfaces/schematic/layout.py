"""Runs the stages, and turns their result into points and lines. y grows downwards."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from rtfuel.errors import InputError
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.schematic.bands import TANK_HEIGHT, Bands, assign_bands
from rtfuel_interfaces.schematic.circuit import Chain, Hub, Stretch, read_circuit
from rtfuel_interfaces.schematic.levels import assign_levels
from rtfuel_interfaces.schematic.mirror import pair_mirror_images
from rtfuel_interfaces.schematic.ordering import order_strands
from rtfuel_interfaces.schematic.spacing import space_out, symbol_pitch
from rtfuel_interfaces.schematic.strands import Strands, join_strands

MAX_COMPONENTS = 2000
_SIDE_LINK_Y = 8
_LANE_SPREAD = 12  # between the outermost of the legs that reach a selector from one side


class Point(NamedTuple):
    x: float
    y: float


class Line(NamedTuple):
    """Horizontal or vertical. Its stretch runs from `start` to `end`."""

    start: Point
    end: Point
    stretch: Stretch


class Placed(NamedTuple):
    part: str
    at: Point
    heading: Point
    """The way that fuel passes it."""
    label_side: int
    """-1 left, 1 right, 0 above and below."""
    legs: tuple[tuple[str, Point], ...] = ()
    """The links of a body, and the direction in which each leaves it."""


@dataclass
class Layout:
    half_width: float
    top: float
    bottom: float
    tanks: dict[str, tuple[float, float]]
    """Left and right edges. The middle of a tank is at y = 0."""
    symbols: list[Placed] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    dots: list[Point] = field(default_factory=list)


def lay_out(description: Message) -> Layout:
    components = description["components"]
    if len(components) > MAX_COMPONENTS:
        raise InputError(
            f"{description['aircraft']}: {len(components)} components are too many for a "
            f"schematic; the limit is {MAX_COMPONENTS}",
            "too_large",
        )
    circuit = read_circuit(description)
    pair_mirror_images(circuit)
    assign_levels(circuit)
    strands = join_strands(circuit)
    order_strands(circuit, strands)
    bands = assign_bands(circuit, strands, components)
    edges, half_width = space_out(circuit, strands, bands, components)

    layout = Layout(half_width, bands.top, bands.bottom, {t.name: x for t, x in edges.items()})
    tracer = _Tracer(layout, strands, bands, components)
    for hub in circuit.hubs:
        tracer.add_hub(hub)
    for chain in circuit.chains:
        tracer.add_vertical(chain)
    for chain in circuit.side_links:
        left, right = edges[chain.start][1], edges[chain.end][0]
        tracer.add_horizontal(chain, left, right, (left + right) / 2, _SIDE_LINK_Y)
    ends = Counter(point for line in layout.lines for point in (line.start, line.end))
    layout.dots = [point for point in dict.fromkeys(tracer.joints) if ends[point] != 2]
    return layout


class _Tracer:
    def __init__(self, layout: Layout, strands: Strands, bands: Bands, components: Message) -> None:
        self._layout, self._strands, self._bands = layout, strands, bands
        self._components = components
        self.joints: list[Point] = []
        self._lanes: dict[tuple[Hub, Chain], float] = {}

    def add_hub(self, hub: Hub) -> None:
        if hub.kind == "tank" or hub.is_terminal:
            return
        y = self._bands.y[self._bands.of_hub[hub]]
        if hub.crosspiece is not None:
            left, right = map(self._x, hub.chains)
            body = self._strands.of_body.get(hub)
            self.add_horizontal(hub.crosspiece, left, right, body.x if body else 0.0, y)
        elif hub.has_body:
            self._add_body(hub, y)
        else:
            self._add_bar(hub, y)

    def add_vertical(self, chain: Chain) -> None:
        strand = self._strands.of_chain[chain]
        rows = [self._bands.y[band] for band in self._bands.of_symbols[chain]]
        ys = [self._end_y(chain.start, chain), *rows, self._end_y(chain.end, chain)]
        heading = Point(0, -chain.end.direction)
        self._add(chain, [Point(strand.x, y) for y in ys], heading, strand.label_side)

    def add_horizontal(
        self, chain: Chain, start: float, end: float, middle: float, y: float
    ) -> None:
        way, count = (1 if end > start else -1), len(chain.symbols)
        pitch = way * symbol_pitch(chain, self._components)
        xs = [start, *(middle + pitch * (i - (count - 1) / 2) for i in range(count)), end]
        self._add(chain, [Point(x, y) for x in xs], Point(way, 0), 0)

    def _add(self, chain: Chain, points: Sequence[Point], heading: Point, side: int) -> None:
        for (start, end), stretch in zip(pairwise(points), chain.stretches, strict=True):
            self._add_line(start, end, stretch)
        for symbol, point in zip(chain.symbols, points[1:], strict=False):
            way = heading if symbol.forward else Point(-heading.x, -heading.y)
            self._layout.symbols.append(Placed(symbol.part, point, way, side))

    def _add_line(self, start: Point, end: Point, stretch: Stretch) -> None:
        if start != end:
            self._layout.lines.append(Line(start, end, stretch))

    def _add_bar(self, hub: Hub, y: float) -> None:
        """Each piece of a junction's line carries all that came in to its left."""
        xs = sorted({self._x(chain) for chain in hub.chains})
        for left, right in pairwise(xs):
            behind = [chain.towards(hub) for chain in hub.chains if self._x(chain) <= left]
            ahead = [c.towards(hub).reversed() for c in hub.chains if self._x(c) >= right]
            fewer = min(behind, ahead, key=len)
            flow = tuple(term for stretch in fewer for term in stretch.flow)
            stretch = fewer[0] if len(fewer) == 1 else Stretch((), flow)
            self._add_line(Point(left, y), Point(right, y), stretch)
        self.joints += [Point(x, y) for x in xs]

    def _add_body(self, hub: Hub, y: float) -> None:
        strand = self._strands.of_body[hub]
        legs, heading = [], Point(0, -1)
        for side in (-1, 1):
            self._assign_lanes(hub, [c for c in hub.chains if side * (self._x(c) - strand.x) > 0])
        for chain in hub.chains:
            x, lane, stretch = (
                self._x(chain),
                self._lanes.get((hub, chain), 0.0),
                chain.towards(hub),
            )
            self._add_line(Point(x, y + lane), Point(strand.x, y + lane), stretch)
            way = Point(0, self._leaves(hub, chain))
            if x != strand.x:
                way = Point(1 if x > strand.x else -1, lane / _LANE_SPREAD)
            link, is_outlet = chain.port_at(hub)
            legs.append((link, way))
            if is_outlet:
                heading = Point(way.x, 0 if way.x else way.y)
        at = Point(strand.x, y)
        self._layout.symbols.append(Placed(hub.name, at, heading, strand.label_side, tuple(legs)))

    def _assign_lanes(self, hub: Hub, chains: list[Chain]) -> None:
        """Legs from one side run beside each other, in an order that needs no crossing."""

        def from_top(chain: Chain) -> tuple[int, float]:
            way = 0 if self._is_flat(chain) else self._leaves(hub, chain)
            return way, -way * abs(self._x(chain) - self._strands.of_body[hub].x)

        if len(chains) > 1:
            for lane, chain in enumerate(sorted(chains, key=from_top)):
                self._lanes[hub, chain] = _LANE_SPREAD * (lane / (len(chains) - 1) - 0.5)

    def _leaves(self, hub: Hub, chain: Chain) -> int:
        """-1 if the chain leaves the hub upwards, 1 if downwards."""
        return hub.direction if chain.end is hub else -hub.direction

    def _is_flat(self, chain: Chain) -> bool:
        """Whether it needed no height, so that one horizontal line runs on into the next."""
        return self._bands.of_hub.get(chain.start) == self._bands.of_hub[chain.end]

    def _x(self, chain: Chain) -> float:
        return self._strands.of_chain[chain].x

    def _end_y(self, hub: Hub, chain: Chain) -> float:
        if hub.kind == "tank":
            return -chain.end.direction * TANK_HEIGHT / 2
        return self._bands.y[self._bands.of_hub[hub]] + self._lanes.get((hub, chain), 0.0)

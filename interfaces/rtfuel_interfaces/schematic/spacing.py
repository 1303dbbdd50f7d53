"""The x of every strand and tank: the shortest lines that keep all labels apart.

With the order settled, that is a linear programme.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import pairwise

from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.schematic.bands import Band, Bands
from rtfuel_interfaces.schematic.circuit import Chain, Circuit, Hub
from rtfuel_interfaces.schematic.labels import label
from rtfuel_interfaces.schematic.programme import Programme, Sum
from rtfuel_interfaces.schematic.strands import Strand, Strands
from rtfuel_interfaces.schematic.symbols import half_width

LABEL_GAP = 6
_CLEARANCE = 12
_COMPACT_SHARE = 0.4  # of the gaps, in a drawing with brief labels
_LINE_HALF_WIDTH = 6
_TANK_GAP = _LINK_GAP = 28
_TANK_INSET = 22
_SMALLEST_TANK, _LARGEST_TANK = 84, 150
_TANK_LABEL_SCALE = 1.2  # tanks are lettered larger
_COMFORTABLE_HALF_WIDTH = 480
_MAX_TURNED = 40
_LONE_LINE_COST = 3.0  # more than a longer junction costs, so the line stays central
_WIDTH_COST, _CENTRING_COST, _TANK_COST = 4.0, 0.3, 0.8


def narrowed(usual: float, components: Message) -> float:
    return usual * (_COMPACT_SHARE if next(iter(components.values())).get("is_brief") else 1)


def symbol_pitch(chain: Chain, components: Message) -> float:
    """The width that each symbol of a horizontal chain takes, with its label above it."""
    widths = [
        max(label(s.part, components, 1).width, 2 * half_width(s.kind)) for s in chain.symbols
    ]
    return max(widths, default=0) + narrowed(_CLEARANCE, components)


def space_out(
    circuit: Circuit, strands: Strands, bands: Bands, components: Message
) -> tuple[dict[Hub, tuple[float, float]], float]:
    """Sets each strand's `x` and `label_side`. Returns the tanks' edges, and half the width."""
    for strand in strands.all:
        strand.label_side = -1 if strand.order < 0 and strand.sideways != (0, 0) else 1
    x = _positions(circuit, strands, bands, components)
    # Labels in different rows can share a gap, if they face each other.
    turnable = [s for s in strands.all if s.mirror is None or s.order < 0]
    for strand in turnable if len(turnable) <= _MAX_TURNED else ():
        if x["half width"] > _COMFORTABLE_HALF_WIDTH:
            _turn_labels(strand)
            tried = _positions(circuit, strands, bands, components)
            if tried["half width"] < x["half width"] - _CLEARANCE:
                x = tried
            else:
                _turn_labels(strand)
    for strand in strands.all:
        strand.x = x[strand]
    return {tank: (x[tank, "left"], x[tank, "right"]) for tank in circuit.tanks}, x["half width"]


def _turn_labels(strand: Strand) -> None:
    for each in filter(None, (strand, strand.mirror)):
        each.label_side *= -1


def _positions(circuit: Circuit, strands: Strands, bands: Bands, components: Message) -> Sum:
    programme, clearance = Programme(), narrowed(_CLEARANCE, components)
    programme.cost["half width"] = _WIDTH_COST
    for occupants in _occupants(strands, bands, components).values():
        row = sorted(occupants, key=lambda strand: strand.order)
        for left, right in pairwise(row):
            programme.apart(left, right, occupants[left][1] + clearance + occupants[right][0])
        programme.at_least({"half width": 1, row[0]: 1}, occupants[row[0]][0])
        programme.apart(row[-1], "half width", occupants[row[-1]][1])
    for strand in strands.all:
        if strand.mirror is None:
            share = 1 if strand.hubs[-1].kind == "engine" else 1 / len(strands.all)
            programme.near_zero({strand: 1}, _CENTRING_COST * share)
        else:
            programme.opposite(strand, strand.mirror)
    for hub, meeting in strands.at.items():
        if hub.kind != "tank":
            _shorten_bar(programme, hub, meeting, strands)
    _space_tanks(programme, circuit, strands, components)
    return programme.solve()


def _shorten_bar(programme: Programme, hub: Hub, meeting: list[Strand], strands: Strands) -> None:
    row = sorted(meeting, key=lambda strand: strand.order)
    programme.cost[row[0]] -= 1
    programme.cost[row[-1]] += 1
    if hub.mirror is None and len(row) > 2 and row[0].mirror is row[-1]:
        for strand in row:
            if strand.mirror is None:
                programme.near_zero({strand: 1}, 3 if strand is strands.of_body.get(hub) else 1)


def _occupants(
    strands: Strands, bands: Bands, components: Message
) -> dict[Band, dict[Strand, tuple[float, float]]]:
    """For each band, the strands in it, with the room that each takes to its left and right."""
    ordered = sorted(bands.y)
    occupants: dict[Band, dict[Strand, tuple[float, float]]] = defaultdict(dict)

    def labelled(part: str, strand: Strand, max_lines: int) -> tuple[float, float]:
        half = half_width(components[part]["kind"])
        width = label(part, components, max_lines).width
        room = half, half + (width and LABEL_GAP + width)
        return room if strand.label_side > 0 else (room[1], room[0])

    for strand in strands.all:
        first = bands.of_hub.get(strand.hubs[0], Band(strand.direction, 0))
        last = bands.of_hub[strand.hubs[-1]]
        for band in ordered[bisect_left(ordered, first) : bisect_right(ordered, last)]:
            occupants[band][strand] = _LINE_HALF_WIDTH, _LINE_HALF_WIDTH
        for chain in strand.chains:
            for symbol, band in zip(chain.symbols, bands.of_symbols[chain], strict=True):
                occupants[band][strand] = labelled(symbol.part, strand, 2)
    for hub, strand in strands.of_body.items():
        if hub.crosspiece is None:
            room = labelled(hub.name, strand, 1)
        else:
            half = symbol_pitch(hub.crosspiece, components) * len(hub.crosspiece.symbols) / 2
            room = half, half
        occupants[bands.of_hub[hub]][strand] = room
    return occupants


def _space_tanks(
    programme: Programme, circuit: Circuit, strands: Strands, components: Message
) -> None:
    largest_m3 = max(components[tank.name]["capacity_m3"] for tank in circuit.tanks)
    inset, least_gap = narrowed(_TANK_INSET, components), narrowed(_TANK_GAP, components)
    for tank in circuit.tanks:
        left, right = (tank, "left"), (tank, "right")
        share = components[tank.name]["capacity_m3"] / largest_m3
        lettering = label(tank.name, components, 1).width * _TANK_LABEL_SCALE + narrowed(
            _CLEARANCE, components
        )
        size = _SMALLEST_TANK + share * narrowed(_LARGEST_TANK - _SMALLEST_TANK, components)
        programme.apart(left, right, max(size, lettering))
        programme.cost[left], programme.cost[right] = -_TANK_COST, _TANK_COST
        for strand in (meeting := strands.at[tank]):
            programme.apart(left, strand, inset)
            programme.apart(strand, right, inset)
        for direction in (1, -1):
            lines = [strand for strand in meeting if strand.direction == direction]
            if lines:
                middle: Sum = dict.fromkeys(lines, -1 / len(lines))
                cost = _LONE_LINE_COST if len(meeting) == 1 else _CENTRING_COST
                programme.near_zero({left: 0.5, right: 0.5} | middle, cost)
        if tank.mirror is not None:
            programme.opposite(left, (tank.mirror, "right"))
        elif any(strand.mirror in meeting for strand in meeting):
            programme.near_zero({left: 1, right: 1}, _WIDTH_COST)

    links = {chain.start: chain for chain in circuit.side_links}
    for tank, following in pairwise(circuit.tanks):
        link = links.get(tank)
        gap = max(_LINK_GAP + least_gap / 2, symbol_pitch(link, components)) if link else least_gap
        programme.apart((tank, "right"), (following, "left"), gap)
        programme.cost[tank, "right"] -= _CENTRING_COST
        programme.cost[following, "left"] += _CENTRING_COST
    programme.at_least({"half width": 1, (circuit.tanks[0], "left"): 1}, 0)
    programme.apart((circuit.tanks[-1], "right"), "half width", 0)

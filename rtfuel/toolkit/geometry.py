"""Where each node is."""

from collections import defaultdict, deque

from rtfuel.toolkit.component import nodes_of
from rtfuel.toolkit.fields import Position
from rtfuel.toolkit.header import Header


def neighbours_in(system: Header) -> defaultdict[str, list[str]]:
    """For each node, those that one part joins it to. A tank joins none."""
    neighbours: defaultdict[str, list[str]] = defaultdict(list)
    for part in system.components.values():
        nodes = nodes_of(part) if part.joins_nodes else ()
        for node in nodes:
            neighbours[node] += nodes
    return neighbours


def node_positions(system: Header) -> dict[str, Position]:
    """A node that the file does not place is put with the nearest one that it does."""
    positions: dict[str, Position] = dict(system.nodes)
    for part in system.components.values():
        positions |= part.placed_nodes(system)
    neighbours = neighbours_in(system)
    waiting = deque(positions)
    while waiting:
        node = waiting.popleft()
        for neighbour in neighbours[node]:
            if neighbour not in positions:
                positions[neighbour] = positions[node]
                waiting.append(neighbour)
    return positions

"""How far from the tanks each hub stands. Afterwards every chain starts at its inner end."""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from rtfuel_interfaces.schematic.circuit import Chain, Circuit, Hub, opposite
from rtfuel_interfaces.schematic.mirror import image, sideways
from rtfuel_interfaces.schematic.names import without_side
from rtfuel_interfaces.schematic.symbols import outline

_RETURN_CONDUCTANCE = 0.02  # a line that can only fill a tank carries none of the feed
_OUTWARD_CONDUCTANCE = 1e-4  # lifts a dead end just past the hub that it hangs on


def assign_levels(circuit: Circuit) -> None:
    tanks = [hub for hub in circuit.hubs if hub.kind == "tank"]
    circuit.tanks = sorted(tanks, key=lambda tank: (sideways(tank), tank.position_m[0]))
    _take_out_side_links(circuit)
    _bend_level_chains(circuit)
    for chain in circuit.chains:
        chain.start.chains.append(chain)
        chain.end.chains.append(chain)
    _choose_directions(circuit.hubs)

    potentials = _potentials(circuit)
    circuit.hubs.sort(
        key=lambda hub: (
            hub.kind != "tank",
            hub.is_terminal,
            round(potentials[hub] + potentials[image(hub)], 10),
            min(without_side(hub.name), without_side(image(hub).name)),
            sideways(hub),
        )
    )
    for rank, hub in enumerate(circuit.hubs):
        hub.rank = rank
    for chain in circuit.chains:
        if chain.start.rank > chain.end.rank:
            chain.reverse()
        chain.weight = (potentials[chain.end] - potentials[chain.start]) * _conductance(chain)
    _count_rows(circuit.hubs)


def _take_out_side_links(circuit: Circuit) -> None:
    """A short and only line between neighbouring tanks is drawn straight across the gap."""
    column = {tank: index for index, tank in enumerate(circuit.tanks)}
    lines = Counter(frozenset((chain.start, chain.end)) for chain in circuit.chains)
    for chain in circuit.chains:
        if chain.start in column and chain.end in column and len(chain.symbols) <= 1:
            step = column[chain.end] - column[chain.start]
            if abs(step) == 1 and lines[frozenset((chain.start, chain.end))] == 1:
                circuit.side_links.append(chain)
                if step < 0:
                    chain.reverse()
    circuit.chains = [chain for chain in circuit.chains if chain not in circuit.side_links]
    for chain in circuit.chains:
        if chain.mirror in circuit.side_links:
            chain.mirror = None


def _bend_level_chains(circuit: Circuit) -> None:
    """A chain whose ends are level cannot be vertical: it becomes two legs and a bend."""
    chains, bent = [], {}
    for chain in circuit.chains:
        start, end = chain.start, chain.end
        crosses_over = start.mirror is end and not start.is_terminal
        if not (crosses_over or start is end or start.kind == end.kind == "tank"):
            chains.append(chain)
            continue
        bend = Hub(" ".join(chain.names), "bend", (0.0, chain.y_m, 0.0))
        if crosses_over:
            if sideways(start) > sideways(end):
                chain.reverse()
            bend.crosspiece = chain
            legs = _leg(chain, chain.start, bend), _leg(chain, chain.end, bend)
            legs[0].mirror, legs[1].mirror = legs[1], legs[0]
        else:
            legs = replace(chain, end=bend, mirror=None), _leg(chain, end, bend)
            bent[chain] = bend, legs
        circuit.hubs.append(bend)
        chains += legs
    for chain, (bend, legs) in bent.items():
        if chain.mirror in bent:
            bend.mirror, (legs[0].mirror, legs[1].mirror) = bent[chain.mirror]
    circuit.chains = chains


def _leg(chain: Chain, hub: Hub, bend: Hub) -> Chain:
    """The plain line from one end of a chain to its bend."""
    port = opposite(chain.ports[1]) if hub is chain.end else chain.ports[0]
    return Chain(hub, bend, [], [chain.towards(hub).reversed()], hub.position_m[1], (port, port))


def _choose_directions(hubs: list[Hub]) -> None:
    """Above the tanks goes whatever reaches an engine without passing through one."""
    for hub in hubs:
        hub.direction = -1
    waiting = [hub for hub in hubs if hub.kind == "engine"]
    while waiting:
        hub = waiting.pop()
        if hub.direction < 0 and hub.kind != "tank":
            hub.direction = 1
            waiting += [image(hub), *(end for c in hub.chains for end in (c.start, c.end))]


def _conductance(chain: Chain) -> float:
    if any(link.endswith(".motive") for flow in chain.ports for link, _ in flow):
        return _RETURN_CONDUCTANCE
    for symbol in chain.symbols:
        if outline(symbol.kind).is_one_way:
            outlet = chain.end if symbol.forward else chain.start
            if outlet.kind == "tank":
                return _RETURN_CONDUCTANCE
    return 1.0


def _potentials(circuit: Circuit) -> dict[Hub, float]:
    """Voltages, were the chains resistors between tanks at 0 and engines at 1.

    They rise along every way from a tank to an engine, and so put the hubs in the order of the
    flow, whichever way a pipe was written and whatever loops there are.
    """
    index = {hub: i for i, hub in enumerate(circuit.hubs)}
    entries, sources = [], np.zeros(len(index))
    for hub, i in index.items():
        is_fixed = hub.kind in ("tank", "engine")
        pull = 1.0 if is_fixed else _OUTWARD_CONDUCTANCE
        entries.append((pull, i, i))
        sources[i] = 0.0 if hub.kind == "tank" else pull
        for chain in () if is_fixed else hub.chains:
            other = chain.end if chain.start is hub else chain.start
            entries += [(_conductance(chain), i, i), (-_conductance(chain), i, index[other])]
    values, rows, columns = zip(*entries, strict=True)
    solution = spsolve(coo_array((values, (rows, columns))).tocsr(), sources)
    return dict(zip(index, map(float, solution), strict=True))


def _count_rows(hubs: list[Hub]) -> None:
    """Each hub as near the tanks as its symbols allow, and all engines in the top row."""
    for hub in hubs:
        inner = [c for end in (hub, image(hub)) for c in end.chains if c.end is end]
        hub.level = max((chain.start.level + len(chain.symbols) for chain in inner), default=0)
    top = max((hub.level for hub in hubs if hub.direction > 0), default=0)
    for hub in hubs:
        if hub.kind == "engine" and hub.level > 0:
            hub.level = top

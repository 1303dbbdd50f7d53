"""Strands: chains that continue each other in one vertical line."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import fmean

from rtfuel_interfaces.schematic.circuit import Chain, Circuit, Hub
from rtfuel_interfaces.schematic.names import named_side, without_side


@dataclass(eq=False)
class Strand:
    hubs: list[Hub]
    """Outwards from the tanks. A body that no chain lines up with is a strand by itself."""
    chains: list[Chain] = field(default_factory=list)
    mirror: "Strand | None" = None
    order: float = 0.0
    """Sorts from left to right; 0 is the centre line."""
    x: float = 0.0
    label_side: int = 1
    """-1 left, 1 right."""

    @property
    def direction(self) -> int:
        return self.hubs[-1].direction

    @property
    def sideways(self) -> tuple[float, int]:
        y_m = fmean([chain.y_m for chain in self.chains] or [self.hubs[0].position_m[1]])
        names = [hub.name for hub in self.hubs] + [n for c in self.chains for n in c.names]
        return round(y_m, 6), sum(map(named_side, names))


@dataclass
class Strands:
    all: list[Strand]
    at: dict[Hub, list[Strand]]
    of_chain: dict[Chain, Strand]
    of_body: dict[Hub, Strand]
    """Where a body such as a selector, or the symbols of a crosspiece stand."""

    def flattenable(self) -> Iterator[Chain]:
        """Plain lines that need no height, if their junctions lie on opposite sides of them."""
        for chain, strand in self.of_chain.items():
            start, end = chain.start, chain.end
            if chain.symbols or start.level != end.level or start.kind == "tank":
                continue
            joins_bars = start.kind == end.kind == "junction" and strand.chains[-1] is chain
            if (joins_bars or end.crosspiece) and len(self.at[start]) > 1 and len(self.at[end]) > 1:
                yield chain


def join_strands(circuit: Circuit) -> Strands:
    lined_up = _lined_up(circuit.hubs)
    strands = Strands([], {hub: [] for hub in circuit.hubs}, {}, {})
    for chain in sorted(circuit.chains, key=lambda chain: chain.start.rank):
        inner, outer = lined_up.get(chain.start, (None, None))
        if inner is not None and outer is chain:
            strand = strands.of_chain[inner]
        else:
            strands.all.append(strand := Strand([chain.start]))
        strand.hubs.append(chain.end)
        strand.chains.append(chain)
        strands.of_chain[chain] = strand

    for hub in circuit.hubs:
        if hub.has_body or (hub.crosspiece and hub.crosspiece.symbols):
            carrier = next(filter(None, lined_up.get(hub, ())), None)
            if carrier is None:
                strands.all.append(Strand([hub]))
            strands.of_body[hub] = strands.of_chain[carrier] if carrier else strands.all[-1]
    for strand in strands.all:
        for hub in strand.hubs:
            strands.at[hub].append(strand)
    _pair(strands)
    return strands


def _lined_up(hubs: list[Hub]) -> dict[Hub, tuple[Chain | None, Chain | None]]:
    """At each hub, the inner and the outer chain that carry most of the feed."""
    chosen: dict[Hub, tuple[Chain | None, Chain | None]] = {}
    for hub in hubs:
        if hub.kind in ("tank", "bend"):
            continue
        if hub.mirror in chosen:
            inner, outer = (chain and chain.mirror for chain in chosen[hub.mirror])
        else:
            # Only like with like, or one side would drag the other off its mirror image.
            fit = [c for c in hub.chains if (c.mirror is None) == (hub.mirror is None)]
            fit = [chain for chain in fit if chain.end.crosspiece is None]
            inner = max((c for c in fit if c.end is hub), key=_importance, default=None)
            if hub.mirror is None and len(inlets := [c for c in fit if c.end is hub]) > 2:
                pumped = [*filter(_has_pump, inlets)]
                inner = pumped[0] if len(pumped) == 1 else None  # a manifold's outlet is central
            outer = max((c for c in fit if c.start is hub), key=_importance, default=None)
        chosen[hub] = (
            inner if inner and inner.end is hub else None,
            outer if outer and outer.start is hub else None,
        )
    return chosen


def _importance(chain: Chain) -> tuple[object, ...]:
    names = [*map(without_side, chain.names)]
    return round(chain.weight, 6), _has_pump(chain), abs(chain.y_m), names


def _has_pump(chain: Chain) -> bool:
    return any(symbol.kind == "pump" and symbol.forward for symbol in chain.symbols)


def _pair(strands: Strands) -> None:
    for strand in strands.all:
        if strand.chains:
            mirror = strand.chains[0].mirror
            twin = strands.of_chain.get(mirror) if mirror else None
        else:
            hub = strand.hubs[0].mirror
            twin = strands.of_body.get(hub) if hub else None
        if twin and twin is not strand and twin.chains == [c.mirror for c in strand.chains]:
            strand.mirror = twin
    for strand in strands.all:
        if strand.mirror and strand.mirror.mirror is not strand:
            strand.mirror = None

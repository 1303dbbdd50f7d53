"""Horizontal bands: rows hold symbols, and the tracks between them hold junctions.

No horizontal line runs in a row, so none can strike through a symbol or its label.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.schematic.circuit import Chain, Circuit, Hub
from rtfuel_interfaces.schematic.labels import label
from rtfuel_interfaces.schematic.strands import Strands

TANK_HEIGHT = 76
_ROW_HEIGHT, _BARE_ROW_HEIGHT = 48, 34
_ENGINE_ROW_HEIGHT = 62
_TRACK_HEIGHT = 16
_BODY_TRACK_HEIGHT = 56
_TANK_CLEARANCE = 6
_ROW = -1


class Band(NamedTuple):
    """Bands of one direction sort outwards from the tanks."""

    direction: int
    level: int
    track: int = _ROW


@dataclass
class Bands:
    of_hub: dict[Hub, Band]
    """Tanks have none."""
    of_symbols: dict[Chain, list[Band]]
    y: dict[Band, float]
    """Of the middle, downwards from the middle of the tanks."""
    top: float
    bottom: float


def assign_bands(circuit: Circuit, strands: Strands, components: Message) -> Bands:
    of_hub = _tracks(circuit.hubs, strands)
    of_symbols = _rows(circuit.chains)
    heights: dict[Band, int] = {}
    for chain, rows in of_symbols.items():
        for symbol, band in zip(chain.symbols, rows, strict=True):
            least = _ROW_HEIGHT if label(symbol.part, components).lines else _BARE_ROW_HEIGHT
            heights[band] = max(least, heights.get(band, 0))
    for hub, band in of_hub.items():
        height = _BODY_TRACK_HEIGHT if hub in strands.of_body else _TRACK_HEIGHT
        height = _ENGINE_ROW_HEIGHT if hub.kind == "engine" else height
        heights[band] = max(height, heights.get(band, 0))
    reach = dict.fromkeys((1, -1), TANK_HEIGHT / 2 + _TANK_CLEARANCE)
    y = {}
    for band, height in sorted(heights.items()):
        y[band] = -band.direction * (reach[band.direction] + height / 2)
        reach[band.direction] += height
    return Bands(of_hub, of_symbols, y, -reach[1], reach[-1])


def _rows(chains: list[Chain]) -> dict[Chain, list[Band]]:
    """Symbols stay near the tanks, unless there is room to leave a crowded row."""
    rows: dict[Chain, list[Band]] = {}
    crowd: Counter[Band] = Counter()

    def slack(chain: Chain) -> int:
        is_tied = chain.start.kind == "tank" and any(s.kind == "pump" for s in chain.symbols)
        return 0 if is_tied else chain.end.level - chain.start.level - len(chain.symbols)

    def shifted(chain: Chain, shift: int) -> list[Band]:
        first = chain.start.level + 1 + shift
        bands = [Band(chain.end.direction, first + i) for i in range(len(chain.symbols))]
        if chain.end.is_terminal:
            bands[-1] = Band(chain.end.direction, chain.end.level)
        return bands

    for chain in sorted(chains, key=slack):
        twin = chain.mirror
        if twin in rows and _levels(twin) == _levels(chain):
            rows[chain] = rows[twin]
        else:
            options = [shifted(chain, shift) for shift in range(slack(chain) + 1)]
            rows[chain] = min(options, key=lambda bands: max((crowd[b] for b in bands), default=0))
        crowd.update(rows[chain])
    return rows


def _levels(chain: Chain) -> tuple[int, int, int]:
    return chain.end.direction, chain.start.level, chain.end.level


def _tracks(hubs: list[Hub], strands: Strands) -> dict[Hub, Band]:
    """Junctions between the same two rows share a track unless their lines would meet."""
    spans = {
        hub: (min(strand.order for strand in meeting), max(strand.order for strand in meeting))
        for hub, meeting in strands.at.items()
        if hub.kind != "tank"
    }
    could_lie_flat = {(chain.start, chain.end) for chain in strands.flattenable()}
    bands: dict[Hub, Band] = {}
    channels: dict[tuple[int, int], list[Hub]] = defaultdict(list)

    def first_free_track(hub: Hub) -> int:
        track = 0
        for inner in channels[hub.direction, hub.level]:
            overlap = min(spans[hub][1], spans[inner][1]) - max(spans[hub][0], spans[inner][0])
            if overlap >= 0:
                runs_on = overlap == 0 and (inner, hub) in could_lie_flat
                track = max(track, bands[inner].track + (0 if runs_on else 1))
        return track

    for hub in hubs:
        if hub.is_terminal and hub.level > 0:
            bands[hub] = Band(hub.direction, hub.level)
        elif hub.kind != "tank":
            track, twin = first_free_track(hub), hub.mirror
            if twin is not None and twin.level == hub.level:
                track = max(track, bands[twin].track if twin in bands else first_free_track(twin))
            bands[hub] = Band(hub.direction, hub.level, track)
            channels[hub.direction, hub.level].append(hub)
    return bands

"""What must hold of every schematic, on the bundled aircraft and on synthetic tangles."""

import random
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations

import pytest

import rtfuel
from rtfuel.description.aircraft import bundled_names
from rtfuel.errors import InputError
from rtfuel.parts.catalogue import KINDS
from rtfuel_interfaces.schematic.bands import TANK_HEIGHT
from rtfuel_interfaces.schematic.circuit import with_decks_apart
from rtfuel_interfaces.schematic.labels import label
from rtfuel_interfaces.schematic.layout import MAX_COMPONENTS, lay_out
from rtfuel_interfaces.schematic.symbols import OUTLINES, half_width
from tests.support.circuits import Circuit, tangle

BUNDLED = bundled_names()
EVERY = [*BUNDLED, *range(24)]


@cache
def laid_out(aircraft):
    is_bundled = isinstance(aircraft, str)
    description = rtfuel.Simulation(aircraft).describe() if is_bundled else tangle(aircraft)
    description = with_decks_apart(description)
    return description["components"], lay_out(description)


def box_of_line(line):
    (left, right), (top, bottom) = map(sorted, zip(line.start, line.end, strict=True))
    return left - 1, top - 1, right + 1, bottom + 1


def boxes_of_parts(components, layout):
    """The room of each symbol with its label, and of each tank."""
    for name, (left, right) in layout.tanks.items():
        yield name, (left, 2 - TANK_HEIGHT / 2, right, TANK_HEIGHT / 2 - 2)
    for placed in layout.symbols:
        (x, y), half = placed.at, half_width(components[placed.part]["kind"])
        width = label(placed.part, components, 1 if placed.legs else 2).width
        left, right = [(width / 2, width / 2), (half, half + width), (half + width, half)][
            placed.label_side
        ]
        yield placed.part, (x - left, y - 21, x + right, y + 21)


def overlap(one, other):
    return all(max(one[i], other[i]) < min(one[i + 2], other[i + 2]) for i in (0, 1))


@pytest.mark.parametrize("aircraft", EVERY)
def test_every_part_that_carries_fuel_is_drawn_once(aircraft):
    components, layout = laid_out(aircraft)
    drawn = [*layout.tanks, *(placed.part for placed in layout.symbols)]
    pipes = {name for name, part in components.items() if part["kind"] in ("pipe", "fitting")}
    wetted = {n for n, part in components.items() if part["nodes"] or part["kind"] == "nozzle"}
    assert sorted(drawn) == sorted(wetted - pipes)
    assert {pipe for line in layout.lines for pipe in line.stretch.pipes} == pipes


@pytest.mark.parametrize("aircraft", EVERY)
def test_no_part_or_label_touches_another_or_a_foreign_line(aircraft):
    components, layout = laid_out(aircraft)
    boxes = dict(boxes_of_parts(components, layout))
    assert not [(a, b) for a, b in combinations(boxes, 2) if overlap(boxes[a], boxes[b])]
    for placed in layout.symbols:
        for line in layout.lines:
            ends_here = any(
                end.x == placed.at.x and abs(end.y - placed.at.y) < 7 for end in line[:2]
            )
            assert ends_here or not overlap(boxes[placed.part], box_of_line(line)), placed.part
    assert all(max(-box[0], box[2]) <= layout.half_width + 0.2 for box in boxes.values())


@pytest.mark.parametrize("aircraft", EVERY)
def test_lines_are_square_and_none_lies_on_another(aircraft):
    _, layout = laid_out(aircraft)
    assert all(line.start.x == line.end.x or line.start.y == line.end.y for line in layout.lines)
    for one, other in combinations(layout.lines, 2):
        a, b = box_of_line(one), box_of_line(other)
        shared = [min(a[i + 2], b[i + 2]) - max(a[i], b[i]) for i in (0, 1)]
        assert min(shared) <= 0 or max(shared) <= 2.001, (one, other)


@pytest.mark.parametrize("aircraft", BUNDLED)
def test_the_flows_shown_balance_wherever_lines_meet(aircraft):
    simulation = rtfuel.Simulation(aircraft)
    components, layout = laid_out(aircraft)
    simulation.set_inputs(power=dict.fromkeys(simulation.state()["engines"], 0.6))
    chance, largest_m3_s = random.Random(1), 0.0
    for _ in range(6):
        simulation.advance(2.0)
        links = simulation.network()["links"]
        net_m3_s, ends = defaultdict(float), Counter()
        for start, end, stretch in layout.lines:
            flow_m3_s = sum(sign * links[link]["flow_m3_s"] for link, sign in stretch.flow)
            largest_m3_s = max(largest_m3_s, abs(flow_m3_s))
            net_m3_s[start] -= flow_m3_s
            net_m3_s[end] += flow_m3_s
            ends.update((start, end))
        assert max(abs(net_m3_s[point]) for point in ends if ends[point] > 1) < 1e-9
        for name, part in components.items():
            if part["nodes"] and part["positions"] and "." not in name:
                simulation.set(name, chance.choice(part["positions"]))
    assert largest_m3_s > 1e-6


@pytest.mark.parametrize(
    "aircraft", ["twin-turboprop", "narrow-body", "high-wing-single", 1, 4, 7, 10]
)
def test_a_mirrored_aircraft_is_drawn_symmetric(aircraft):
    _, layout = laid_out(aircraft)
    places = {placed.part: placed.at for placed in layout.symbols}
    places |= {name: ((left + right) / 2, 0) for name, (left, right) in layout.tanks.items()}
    lefts = [name for name in places if name.endswith("_left")]
    assert lefts
    for name in lefts:
        x, y = places[name]
        assert places[name.replace("_left", "_right")] == pytest.approx((-x, y), abs=0.11), name
        assert x < 0 or not name.startswith("engine")


def test_every_kind_that_carries_fuel_has_a_symbol():
    kinds = {kind.kind for kind in KINDS.values() if kind.node_keys}
    assert kinds - OUTLINES.keys() == {"tank", "pipe", "fitting"}


def test_sides_are_paired_by_position_when_names_do_not_tell():
    circuit = Circuit()
    circuit.end("engine", "engine", circuit.node("inlet"))
    for name, y_m in (("port", -2.0), ("starboard", 2.0)):
        ports = circuit.tank(name, y_m)
        circuit.nodes |= {port: [0.0, y_m, 0.0] for port in ports}
        circuit.line(f"{name}_pump", "pump", ports[0], "inlet")
    places = {placed.part: placed.at for placed in lay_out(circuit.description()).symbols}
    assert places["port_pump"].x == -places["starboard_pump"].x < 0
    assert places["engine"].x == 0


def test_the_twin_feeds_straight_up_from_pump_to_engine():
    _, layout = laid_out("twin-turboprop")
    placed = {each.part: each for each in layout.symbols}
    feed = [placed[f"{name}_left"] for name in ("pump", "selector", "filter", "engine")]
    assert len({each.at.x for each in feed}) == 1
    assert [each.at.y for each in feed] == sorted((each.at.y for each in feed), reverse=True)
    assert placed["pump_left"].heading == (0, -1)
    assert placed["relief_left"].heading == (0, 1)


def test_the_same_aircraft_is_always_drawn_the_same():
    assert lay_out(tangle(5)) == laid_out(5)[1]


def test_an_aircraft_too_large_to_draw_is_refused_with_the_limit():
    with pytest.raises(InputError, match=f"the limit is {MAX_COMPONENTS}"):
        lay_out(tangle(0, lines=MAX_COMPONENTS))

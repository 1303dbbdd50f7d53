"""The layout as SVG. The station finds its way in it by the `data-` attributes."""

import json
import math
from importlib import resources
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.schematic import symbols
from rtfuel_interfaces.schematic.bands import TANK_HEIGHT
from rtfuel_interfaces.schematic.circuit import with_decks_apart
from rtfuel_interfaces.schematic.labels import LINE_HEIGHT, briefly, label, printable, text_width
from rtfuel_interfaces.schematic.layout import Layout, Line, Placed, Point, lay_out
from rtfuel_interfaces.schematic.spacing import LABEL_GAP, narrowed

_MARGIN = 14
_HOP_RADIUS = 5
_BASELINE = 4  # below the middle of a line of text
_TITLE_HEIGHT, _TITLE_SCALE, _MAX_TITLE_CHARACTERS = 34, 1.5, 100
_CHIP_HEIGHT, _CHIP_GAP, _CHIP_PADDING = 36, 8, 10
_MIN_HALF_WIDTH = 200


def draw(description: Message, *, standalone: bool = False, compact: bool = False) -> str:
    """With `standalone`, a document with a title and its own style; otherwise for the station.

    A `compact` one is narrower, since parts that work by themselves go without their labels.
    """
    description = with_decks_apart(description)
    if compact:
        description = description | {"components": briefly(description["components"])}
    layout, components = lay_out(description), description["components"]
    root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "class": "schematic"})
    half_width, top = max(layout.half_width, _MIN_HALF_WIDTH), layout.top
    title = printable(description["title"] or description["aircraft"])[:_MAX_TITLE_CHARACTERS]
    if standalone:
        half_width = max(half_width, _TITLE_SCALE * text_width(title) / 2)
        top -= _TITLE_HEIGHT
        SubElement(root, "title").text = title
        SubElement(root, "style").text = _style()
        paper = _add(root, "rect", "paper", x=-half_width - _MARGIN, y=top - _MARGIN)
        _add(root, "text", "heading middle", x=0, y=top + LINE_HEIGHT).text = title

    _add_lines(root, layout, live=not standalone)
    for name, (left, right) in layout.tanks.items():
        _add_tank(root, name, left, right, components)
    for placed in layout.symbols:
        _add_symbol(root, placed, components, live=not standalone)
    bottom = _add_chips(root, components, half_width, layout.bottom)

    margin = narrowed(_MARGIN, components)
    size = {"width": 2 * (half_width + margin), "height": bottom - top + 2 * margin}
    box = -half_width - margin, top - margin, *size.values()
    root.set("viewBox", " ".join(map(_number, box)))
    if standalone:
        for element in (root, paper):
            element.attrib |= {name: _number(value) for name, value in size.items()}
        indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _style() -> str:
    return "\n" + resources.files(__package__).joinpath("schematic.css").read_text("utf-8")


def _number(value: float) -> str:
    return f"{round(value, 1) + 0.0:g}"


def _add(parent: Element, tag: str, classes: str, **attributes: float | str) -> Element:
    written = {
        name.replace("_", "-"): printable(value) if isinstance(value, str) else _number(value)
        for name, value in attributes.items()
    }
    return SubElement(parent, tag, {"class": classes, **written})


def _add_part(root: Element, name: str, kind: str, at: Point) -> Element:
    where = f"translate({_number(at.x)} {_number(at.y)})"
    group = _add(root, "g", f"part {kind}", data_part=name.partition(".")[0], transform=where)
    SubElement(group, "title").text = printable(f"{name} ({kind.replace('_', ' ')})")
    return group


def _add_lines(root: Element, layout: Layout, live: bool) -> None:
    verticals = [line for line in layout.lines if line.start.x == line.end.x]
    for line in layout.lines:
        pipes, path = line.stretch.pipes, _path(line, verticals)
        group = _add(root, "g", "line")
        if pipes:
            SubElement(group, "title").text = printable(", ".join(pipes))
        _add(group, "path", "pipe", d=path)
        if live:
            group.set("data-pipes", json.dumps(pipes))
            group.set("data-flow", json.dumps(line.stretch.flow))
            _add(group, "path", "motion", d=path)
            _add(group, "path", "reach", d=path)
    for dot in layout.dots:
        _add(root, "circle", "dot", cx=dot.x, cy=dot.y, r=4)


def _path(line: Line, verticals: list[Line]) -> str:
    """A horizontal line hops over the vertical ones that it does not join."""
    (x, y), end = line.start, line.end
    way = 1 if end.x > x else -1
    crossed = {
        other.start.x
        for other in verticals
        if min(x, end.x) < other.start.x < max(x, end.x)
        and min(other.start.y, other.end.y) < y < max(other.start.y, other.end.y)
    }
    hops = "".join(
        f"H{_number(at - way * _HOP_RADIUS)}"
        f"a{_HOP_RADIUS} {_HOP_RADIUS} 0 0 {int(way > 0)} {2 * way * _HOP_RADIUS} 0"
        for at in sorted(crossed, reverse=way < 0)
    )
    return f"M{_number(x)} {_number(y)}{hops}L{_number(end.x)} {_number(end.y)}"


def _add_fuel(group: Element, x: float, y: float, width: float, height: float) -> None:
    _add(group, "rect", "fuel", x=x, y=y, width=width, height=height, rx=4)


def _add_tank(root: Element, name: str, left: float, right: float, components: Message) -> None:
    group = _add_part(root, name, "tank", Point((left + right) / 2, 0))
    width, top = right - left, -TANK_HEIGHT / 2
    _add(group, "rect", "body", x=-width / 2, y=top, width=width, height=TANK_HEIGHT, rx=7)
    _add_fuel(group, 3 - width / 2, top + 3, width - 6, TANK_HEIGHT - 6)
    _add(group, "text", "name middle", y=-13).text = label(name, components, 1).lines[0]
    litres = components[name]["capacity_m3"] * 1000
    _add(group, "text", "value quantity middle", y=8).text = f"{litres:,.{int(litres < 10)}f} L"
    _add(group, "text", "value middle", y=25)


def _add_symbol(root: Element, placed: Placed, components: Message, live: bool) -> None:
    kind = components[placed.part]["kind"]
    group = _add_part(root, placed.part, kind, placed.at)
    _add(group, "circle", "reach", r=symbols.half_width(kind) + LABEL_GAP - 1)
    shape = _add(group, "g", "symbol")
    if not symbols.outline(kind).is_upright:
        degrees = round(math.degrees(math.atan2(placed.heading.x, -placed.heading.y)))
        # A handle or a float points away from the name.
        flip = -1 if placed.label_side * placed.heading.y < 0 or placed.heading.x < 0 else 1
        shape.set("transform", f"rotate({degrees}) scale({flip} 1)")
    for classes, path in symbols.outline(kind).shapes:
        _add(shape, "path", classes, d=path)
    if "capacity_m3" in components[placed.part]:
        _add_fuel(shape, *symbols.FUEL_BOX)
    if "position" in components[placed.part].get("signals", ()):
        for link, way in placed.legs:
            scale = (symbols.BODY_RADIUS - 3) / math.hypot(*way)
            tip = f"M0 0L{_number(way.x * scale)} {_number(way.y * scale)}"
            _add(shape, "path", "leg", d=tip, data_link=link)
    _add_label(group, placed, kind, components, live)


def _add_label(group: Element, placed: Placed, kind: str, components: Message, live: bool) -> None:
    side = placed.label_side
    is_on_bar = side == 0 or bool(placed.legs)
    words = label(placed.part, components, 1 if is_on_bar else 2)
    count = len(words.lines) + (words.values if live else 0)
    ys = [LINE_HEIGHT * (i - (count - 1) / 2) for i in range(count)]
    if side == 0 or any(side * way.x > 0 for _, way in placed.legs):
        # A horizontal line runs between the name and the value.
        ys = ([-20.0, 22.0] if side == 0 else [-15.0, 15.0])[:count]
    x, anchor = side * (symbols.half_width(kind) + LABEL_GAP), ("middle", "start", "end")[side]
    for i, y in enumerate(ys):
        is_name = i < len(words.lines)
        text = _add(
            group, "text", f"{'name' if is_name else 'value'} {anchor}", x=x, y=y + _BASELINE
        )
        text.text = words.lines[i] if is_name else None


def _add_chips(root: Element, components: Message, half_width: float, top: float) -> float:
    """Parts that carry no fuel, in centred rows under the rest. Returns the bottom edge."""
    rows: list[list[tuple[str, float]]] = []
    used = math.inf
    chips = [name for name, part in components.items() if symbols.place_of(part) == "chip"]
    for name in sorted(chips, key=lambda name: components[name]["kind"]):
        width = label(name, components, 1).width + 2 * narrowed(_CHIP_PADDING, components)
        if used + width > 2 * half_width:
            rows.append([])
            used = 0.0
        rows[-1].append((name, width))
        used += width + _CHIP_GAP
    for row in rows:
        top += _CHIP_GAP + _CHIP_HEIGHT
        x = (_CHIP_GAP - sum(width + _CHIP_GAP for _, width in row)) / 2
        for name, width in row:
            at = Point(x + width / 2, top - _CHIP_HEIGHT / 2)
            group = _add_part(root, name, kind := components[name]["kind"], at)
            box = {"x": -width / 2, "y": -_CHIP_HEIGHT / 2, "width": width, "height": _CHIP_HEIGHT}
            _add(group, "rect", "body chip", rx=6, **box)
            _add(group, "text", "name middle", y=-3).text = label(name, components, 1).lines[0]
            _add(group, "text", "value middle", y=11).text = kind.replace("_", " ")
            x += width + _CHIP_GAP
    return top

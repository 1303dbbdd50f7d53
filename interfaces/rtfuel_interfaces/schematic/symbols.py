"""The symbol of each kind of part, after ISO 1219 where it has one.

A symbol is centred on the origin, and fuel passes it upwards. Each shape is a CSS class and an
SVG path. Where a part stands follows from its nodes and links, so a kind needs only its line here.
"""

from typing import NamedTuple

from rtfuel_interfaces.protocol import Message

BODY_RADIUS = 16
FUEL_BOX = (-11, -17, 22, 34)
"""The x, y, width and height of the space for the fuel in a part that holds some."""


class Outline(NamedTuple):
    shapes: list[tuple[str, str]]
    half_width: float = 14
    is_upright: bool = False
    is_one_way: bool = False
    draws_from_nodes: bool = False
    """Whether the flow of a link with one node is positive from that node."""


def _circle(x: float, y: float, radius: float) -> str:
    arc = f"a{radius} {radius} 0 1 0"
    return f"M{x - radius} {y}{arc} {2 * radius} 0{arc} {-2 * radius} 0Z"


_BOW_TIE = ("body", "M-9 -12H9L-9 12H9Z")
_ROUND_BODY = ("body", _circle(0, 0, BODY_RADIUS))
_DIAMOND = ("body", "M0 -14L14 0L0 14L-14 0Z")
_THROAT = ("detail", "M-10 -10Q0 0 -10 10M10 -10Q0 0 10 10")

OUTLINES = {
    "pump": Outline([("body", _circle(0, 0, 14)), ("solid", "M0 -12L9 5H-9Z")], is_one_way=True),
    "check_valve": Outline([("body", "M-8 8H8L0 -7Z"), ("detail", "M-8 -8H8")], 9, is_one_way=True),
    "relief_valve": Outline(
        [("body", "M-8 13H8L0 -1Z"), ("detail", "M-8 -2H8M-7 -5L7 -8L-7 -11L7 -14")],
        9,
        is_one_way=True,
    ),
    "valve": Outline([_BOW_TIE, ("detail", "M0 0H12M12 -5V5")]),
    "float_valve": Outline([_BOW_TIE, ("detail", "M0 0H8"), ("body", _circle(12, 0, 4))], 16),
    "regulator": Outline([_BOW_TIE, ("detail", "M0 0H9"), ("body", "M9 -6a6 6 0 0 1 0 12Z")], 16),
    "filter": Outline([_DIAMOND, ("detail mesh", "M-12 0H12")]),
    "heat_exchanger": Outline([_DIAMOND, ("detail", "M-12 0H-7L-4 -5L0 5L4 -5L7 0H12")]),
    "orifice": Outline([_THROAT], 10),
    "flow_limiter": Outline([_THROAT, ("detail", "M-12 8L12 -8M5 -8H12L9 -2")], 12),
    "pressure_switch": Outline(
        [
            ("body", "M-10 -7q0 -3 3 -3H7q3 0 3 3V7q0 3 -3 3H-7q-3 0 -3 -3Z"),
            ("detail", "M-6 4a6.5 6.5 0 1 1 12 0M0 2L3 -3"),
        ],
        10,
        is_upright=True,
    ),
    "nozzle": Outline(
        [("body", "M-9 11H9L3 -2H-3Z"), ("detail", "M-5 -6L-10 -12M5 -6L10 -12")], 10
    ),
    "selector": Outline([_ROUND_BODY], BODY_RADIUS, is_upright=True, draws_from_nodes=True),
    "ejector": Outline(
        [
            _ROUND_BODY,
            ("detail", "M-7 -11L-3 -1L-9 8M7 -11L3 -1L9 8"),
            ("solid", "M0 1L3.5 11H-3.5Z"),
        ],
        BODY_RADIUS,
        draws_from_nodes=True,
    ),
    "proportioner": Outline(
        [_ROUND_BODY, ("detail", _circle(-6, 0, 6) + _circle(6, 0, 6))],
        BODY_RADIUS,
        draws_from_nodes=True,
    ),
    "accumulator": Outline(
        [("body", "M-13 -13q0 -6 6 -6H7q6 0 6 6V13q0 6 -6 6H-7q-6 0 -6 -6Z")], is_upright=True
    ),
    "engine": Outline(
        [
            ("body", "M-17 -17H17Q21 2 10 24H-10Q-21 2 -17 -17Z"),
            ("solid", "M-6 -17Q-5 -25 0 -28Q5 -25 6 -17Z"),
            ("detail", "M-17 -9H17M-9 -17V-9M0 -17V-9M9 -17V-9M-13 16H13"),
        ],
        19,
        is_upright=True,
        draws_from_nodes=True,
    ),
    "refuel": Outline([("body", "M-7 -10H7V4H12V10H-12V4H-7Z"), ("solid", "M0 -7L4 2H-4Z")]),
    "jettison": Outline(
        [("body", "M-5 12H5L11 -5H-11Z"), ("detail", "M-7 -9L-9 -15M0 -9V-16M7 -9L9 -15")],
        draws_from_nodes=True,
    ),
}
_UNKNOWN = Outline([("body", "M-10 -10H10V10H-10Z")], draws_from_nodes=True)
_PLAIN_KINDS = ("pipe", "fitting")
_UNDRAWN_GROUPS = ("rules", "gauges", "lamps")


def outline(kind: str) -> Outline:
    return OUTLINES.get(kind, _UNKNOWN)


def half_width(kind: str) -> float:
    return outline(kind).half_width


def place_of(part: Message) -> str:
    """A tank, a plain line, a symbol inline, an end of a line, a body where lines meet, a tap on
    a line, a chip under the picture, or nowhere."""
    ends = list(part["links"].values())
    if part["kind"] == "tank":
        return "tank"
    if part["group"] in _UNDRAWN_GROUPS or not (
        part["nodes"] or part["faults"] or part["positions"]
    ):
        return "nowhere"
    if not ends:
        return "tap" if part["nodes"] or part["kind"] in OUTLINES else "chip"
    if None in ends:
        return "line" if part["kind"] in _PLAIN_KINDS else "inline"
    return "end" if len(part["nodes"]) == 1 else "body"

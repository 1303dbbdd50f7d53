"""The words beside each symbol, and the room that they need. Lengths are in SVG pixels."""

import re
import textwrap
import unicodedata
from typing import NamedTuple

from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.schematic.names import other_side, without_side
from rtfuel_interfaces.schematic.symbols import place_of

FONT_SIZE = 12
LINE_HEIGHT = 14

_LINE_CHARACTERS, _BRIEF_LINE_CHARACTERS = 11, 6
_MAX_CHARACTERS = 22
_WIDEST_VALUE = "8888 kg/h"
_WIDEST_BRIEF_VALUE = "88.8 psia"
_WIDEST_ENGINE_VALUE = "88,888 kg/h"
# In em, for DejaVu Sans, which is wider than the other usual faces.
_NARROW, _WIDE = " fijlrtI.,:;'/()-", "mwMW@%"


class Label(NamedTuple):
    lines: tuple[str, ...]
    values: int
    """Lines kept free for the station's readings."""
    width: float


def briefly(components: Message) -> Message:
    return {name: part | {"is_brief": True} for name, part in components.items()}


def label(name: str, components: Message, max_lines: int = 2) -> Label:
    part = components[name]
    is_engine, place = part["kind"] == "engine", place_of(part)
    is_brief, with_side = part.get("is_brief", False), is_engine or place in ("tank", "chip")
    is_minor = place in ("inline", "tap", "body") and part["kind"] != "pump"
    if is_brief and is_minor and not part["positions"]:
        return Label((), 0, 0.0)
    max_lines = 1 if is_engine else max_lines
    least = _BRIEF_LINE_CHARACTERS if is_brief else _LINE_CHARACTERS
    # In a symmetric picture, the side is plain to see.
    is_paired = other_side(name) != name and other_side(name) in components
    shown = without_side(name) if is_paired and not with_side else name
    lines = _wrapped(shown if shown.strip("_") else name, max_lines, least)
    values = [_WIDEST_ENGINE_VALUE] * 2 if is_engine else [_WIDEST_VALUE]
    if is_brief and not with_side:
        values = [_WIDEST_BRIEF_VALUE]
    texts = [*lines, *values, *part["positions"]]
    if is_paired and with_side:
        texts += _wrapped(other_side(name), max_lines, least)
    return Label(lines, len(values), max(map(text_width, texts)))


def text_width(text: str) -> float:
    return FONT_SIZE * sum(map(_character_em, text))


def printable(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return "".join(character if character.isprintable() else " " for character in text)


def _wrapped(name: str, max_lines: int, least: int) -> tuple[str, ...]:
    words = re.sub(r"[_.\s]+", " ", printable(name)).strip() or "?"
    for width in range(least, _MAX_CHARACTERS + 1):
        lines = textwrap.wrap(words, width, break_long_words=False)
        if len(lines) <= max_lines:
            break
    lines[max_lines - 1 :] = [" ".join(lines[max_lines - 1 :])]
    return tuple(
        line if len(line) <= _MAX_CHARACTERS else line[: _MAX_CHARACTERS - 1] + "…"
        for line in lines
        if line
    )


def _character_em(character: str) -> float:
    if character in _WIDE or unicodedata.east_asian_width(character) in "WFA":
        return 1.0
    if character in _NARROW:
        return 0.38
    return 0.78 if character.isupper() else 0.64

"""The words "left" and "right" in names."""

import re

_SIDE = re.compile(r"(?<![^\W_])(left|right)(?![^\W_])")


def side_of(name: str) -> str | None:
    """The first of the words "left" and "right" in a name."""
    found = _SIDE.search(name)
    return found[1] if found else None


def other_side(name: str) -> str:
    return _SIDE.sub(lambda side: "right" if side[1] == "left" else "left", name)

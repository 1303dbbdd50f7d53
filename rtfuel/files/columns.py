"""What a caller wants from a table, and which of a file's headings supply it."""

import functools
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rtfuel.errors import InputError
from rtfuel.numerals import FULL_WIDTH_TO_ASCII
from rtfuel.unit_registry import UnknownUnitError, conversion, find_unit

_MAX_HEADING_CHARACTERS = 200
_BRACKETED = re.compile(
    r"((?:[^(\[{]|(?<=_)\{(?=\w+\}.))*)[(\[{](.*)[)\]}]", re.DOTALL
)  # or P_{x} (Pa)
_LAST_BRACKETS = re.compile(r"[(\[]([^(\[]*)[)\]]$")
_WORD = re.compile(r"[^\W_]+")
_BEFORE_UNIT = re.compile(r"^[\s_,:/.-]*(?:in\s+(?!h))?", re.IGNORECASE)  # not "in Hg"


@dataclass(frozen=True)
class Column:
    """A column to look for. Names match whatever their letter case, spaces and punctuation."""

    name: str
    dimension: str | tuple[str, ...]
    """A dimension of `rtfuel.units`, several to choose from by the file's unit, or "text"."""
    aliases: tuple[str, ...] = ()
    required: bool = True
    default_unit: str = ""
    """The unit where the file gives none. Without it, only a ratio or load factor may have none."""
    allow_blanks: bool = False
    """Read an empty cell as NaN (or as "" in a text column) instead of refusing it."""
    span: tuple[float, float] | None = None
    """In a measured table, noise just outside this range, in SI, is brought to its end."""

    @property
    def dimensions(self) -> tuple[str, ...]:
        return (self.dimension,) if isinstance(self.dimension, str) else self.dimension


class Heading(NamedTuple):
    column: Column
    unit: str


class HeadingMatcher:
    def __init__(self, columns: Sequence[Column]) -> None:
        self._by_key = {key_of(alias): column for column in columns for alias in column.aliases}
        self._by_key |= {key_of(column.name): column for column in columns}
        self._by_name = {column.name: column for column in columns}

    def match(self, text: str) -> Heading | None:
        """The column and unit in "flow", "Flow (L/h)", "flow [L/h]", "Flow, L/h" or "flow_l_h"."""
        text = text.translate(FULL_WIDTH_TO_ASCII).strip().lstrip("#").strip()
        if not text or len(text) > _MAX_HEADING_CHARACTERS:
            return None
        if column := self._by_name.get(text):
            bracketed = _LAST_BRACKETS.search(text)
            if bracketed and is_unit(bracketed[1]) and not bracketed[1].isdigit():
                return Heading(column, bracketed[1].strip())
            return Heading(column, "%" if text.endswith("%") else "")
        if column := self._by_key.get(key_of(text)):
            if text.endswith(("%", "%)", "%]")):
                return Heading(column, "%")
            bracketed = _BRACKETED.fullmatch(text)
            if not bracketed or not is_unit(bracketed[2]):
                return Heading(column, "")
            if key_of(bracketed[1]) not in self._by_key:  # the name holds the unit too
                return Heading(column, bracketed[2].strip())
        if (bracketed := _BRACKETED.fullmatch(text)) and (
            column := self._by_key.get(key_of(bracketed[1]))
        ):
            return Heading(column, bracketed[2].strip())
        splits = [
            Heading(column, unit)
            for word in reversed(list(_WORD.finditer(text)))  # the longest name first
            if (column := self._by_key.get(key_of(text[: word.end()])))
            and is_unit(unit := _BEFORE_UNIT.sub("", text[word.end() :]))
        ]
        fitting = [found for found in splits if may_measure(found.unit, found.column)]
        return next(iter(fitting or splits), None)


def may_measure(unit: str, column: Column) -> bool:
    """Whether the unit is of the column's kind, or would be once its ambiguity is settled."""
    try:
        conversion(unit, tuple(name for name in column.dimensions if name != "text"))
    except InputError as error:
        return "is ambiguous" in str(error)
    return True


def is_unit(text: str) -> bool:
    """Whether the text is meant as a unit, even an ambiguous one."""
    try:
        find_unit(text)
    except InputError as error:
        return not isinstance(error, UnknownUnitError)
    return True


@functools.lru_cache(maxsize=2**14)  # a log is tried against thousands of headings, several times
def key_of(name: str) -> str:
    words = _WORD.findall(unicodedata.normalize("NFKC", name).casefold())
    return "".join(words).replace("vapour", "vapor")

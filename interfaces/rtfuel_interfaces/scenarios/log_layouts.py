"""Which headings of a flight log give what: by its layout, and by a scenario's own mapping."""

import functools
import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.files.columns import is_unit, key_of
from rtfuel.toolkit.sides import side_of
from rtfuel.unit_registry import DIMENSIONS
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.inputs import GROUPS, Inputs, names_of
from rtfuel_interfaces.scenarios.sections import RecorderColumn

TEXT = ("text",)

_NUMBERS = range(1, 10)
_SIDES = ("left", "right")
_MARKED_CHARACTERS = 50_000
_PRESSURE = ("gauge_pressure", "absolute_pressure")
# What a log may hold besides the aircraft's inputs.
_OTHER_COLUMNS = {
    "time": ("time",),
    **dict.fromkeys(("date", "hour", "minute", "utc_offset", "ignored"), TEXT),
    "indicated_altitude": ("length",),
    "altimeter": ("absolute_pressure",),
    "total_fuel_flow": ("mass_flow", "volume_flow"),
    "fuel_quantity": ("mass", "volume"),
    "fuel_used": ("mass", "volume"),
    "fuel_pressure": _PRESSURE,
}
_OTHER_DIMENSIONS = {"shaft_speed": ("frequency",)} | dict.fromkeys(
    ("nx", "ny", "nz"), ("acceleration",)
)
_CLOCK_WORDS = [
    re.compile(rf"(.*?(?:{words})(?![a-z]))[\s_,]*(.*)", re.IGNORECASE)
    for words in ("time|timestamp|clock|epoch|zulu|(?<![a-z])utc", "(?<![a-z])date")
]
_NO_CLOCK = re.compile(r"tach|hobbs|eng|remain|delta|step|offset|zone|scale|last", re.IGNORECASE)
_SAME_THING = GROUPS | {"indicated_altitude": "ambient", "total_fuel_flow": "demand"}


class Layout(NamedTuple):
    title: str
    mark: str
    columns: dict[str, list[Any]]
    us_gallons: bool = False
    finds_level_flight: bool = False
    first_number: int = 1
    like: str = ""
    """A layout whose headings it may have too."""


class Source(NamedTuple):
    """A heading, and what it gives. Its value in SI is times `scale`, plus `offset`."""

    name: str
    """Such as "nz", or "fuel_flow.engine_left"."""
    heading: str
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0
    is_of_layout: bool = False
    mapped: RecorderColumn | None = None


@functools.cache
def _layouts() -> dict[str, Layout]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return {name: Layout(**table) for name, table in tomllib.loads(text).items()}


def layout_of(top: Sequence[str]) -> Layout:
    """As with headings, letter case and the width of spaces and brackets do not matter."""
    text = unicodedata.normalize("NFKC", "".join(top)[:_MARKED_CHARACTERS])
    return next(one for one in _layouts().values() if re.search(one.mark, text, re.IGNORECASE))


def likely_clocks(headings: Sequence[str]) -> list[Source]:
    """For a log with no known heading for its time, those such as FLIGHT_TIME or Time PST."""
    for words in _CLOCK_WORDS:
        matches = (words.fullmatch(text[:200]) for text in headings if not _NO_CLOCK.search(text))
        if found := [m[1] if is_unit(m[2]) else m[0] for m in matches if m]:
            return [Source("time", heading) for heading in dict.fromkeys(found)]
    return []


def group_of(name: str) -> str:
    key = name.partition(".")[0]
    return _SAME_THING.get(key, key)


class Vocabulary:
    """The names of all that a log can give for one aircraft, with their dimensions."""

    def __init__(self, inputs: Inputs, description: Message) -> None:
        self._inputs = inputs
        self.dimensions: dict[str, tuple[str, ...]] = dict(_OTHER_COLUMNS)
        self._tags: dict[str, dict[str, list[str]]] = {}  # by key and part: the words for the part
        engines = names_of("engine", description)
        for key, entries in inputs.by_key.items():
            others = _OTHER_DIMENSIONS.get(key, ())
            for entry in entries.values():
                self.dimensions[entry.label] = entry.dimensions + others
            self.dimensions[key] = entry.dimensions + others
            if inputs.is_by_engine(key):
                self._add_parts(key, self._engine_tags(engines))
            else:
                self._add_parts(key, {part: [part] for part in entries if part})
        self._add_parts("fuel_pressure", self._engine_tags(engines))
        numbered = {str(n): [str(n)] for n in _NUMBERS}
        self._add_parts("fuel_used", numbered)
        tanks = {tank: [tank] for tank in names_of("tank", description)}
        self._add_parts("fuel_quantity", {s: [s, s[0]] for s in _SIDES} | numbered | tanks)
        self._own_headings = {f"fuel_quantity.{tank}": f"tanks.{tank}.mass" for tank in tanks}
        for name, part in description["components"].items():
            if part["positions"]:
                self.dimensions[f"positions.{name}"] = TEXT

    def sources(self, layout: Layout, mapping: Mapping[str, RecorderColumn | None]) -> list[Source]:
        """Best first. A name that the mapping gives a heading is read from no other."""
        mapping = {self._checked(name): given for name, given in mapping.items()}
        like = _layouts().get(layout.like)
        of_layout = [s for one in (layout, like) if one and one.title for s in self._of_layout(one)]
        known = [*of_layout, *self._of_any_layout()]
        headed = {name: given for name, given in mapping.items() if given and given.heading}
        _check_shared_headings(headed)
        found = []
        for name, given in headed.items():
            heading = str(given.heading)
            same = (s for s in of_layout if key_of(s.heading) == key_of(heading))
            source = next((s for s in same if group_of(s.name) == group_of(name)), Source("", ""))
            found.append(_as_mapped(source._replace(name=name, heading=heading), given))
        groups = {group_of(name) for name in headed}
        taken = {key_of(source.heading) for source in found}
        for source in known:
            chosen = mapping.get(source.name, mapping.get(source.name.partition(".")[0], True))
            is_replaced = source.name in headed or (
                source.is_of_layout and group_of(source.name) in groups
            )
            if chosen is not None and not is_replaced and key_of(source.heading) not in taken:
                taken.add(key_of(source.heading))
                own = mapping.get(source.name)
                found.append(_as_mapped(source, own) if own else source)
        return found

    def _checked(self, name: str) -> str:
        if (known := self._known(name)) not in self.dimensions:
            names = [n for n in self.dimensions if not n.partition(".")[2].isdigit()]
            raise unknown_name("recorder.columns", "input", name, names)
        return known

    def _known(self, name: str) -> str:
        """With an engine's name for its number or side."""
        key, _, tag = name.partition(".")
        key = self._inputs.key_for(key)
        parts = (part for part, tags in self._tags.get(key, {}).items() if tag in tags)
        return f"{key}.{next(parts, tag)}" if tag else key

    def _add_parts(self, key: str, tags: dict[str, list[str]]) -> None:
        self._tags[key] = tags
        self.dimensions = {f"{key}.{p}": self.dimensions[key] for p in tags} | self.dimensions

    def _engine_tags(self, engines: list[str]) -> dict[str, list[str]]:
        """An engine that the aircraft lacks goes by its number or side, so as to be reported."""
        tags = {engine: [engine, f"engines.{engine}"] for engine in engines}
        numbered = self._inputs.engines
        for n in _NUMBERS:
            part = numbered[n - 1] if n <= len(numbered) else str(n)
            tags.setdefault(part, []).extend(f"{word}{n}" for word in ("", "e", "eng", "engine"))
        for side, end in zip(_SIDES, (0, -1), strict=True):
            found = [engine for engine in numbered if side_of(engine) == side]
            found = found or ([numbered[end]] if len(numbered) == 2 else [])
            tags.setdefault(found[0] if len(found) == 1 else side, []).extend([side, side[0]])
        return tags

    def _of_layout(self, layout: Layout) -> Iterator[Source]:
        for pattern, headings in layout.columns.items():
            for n in _NUMBERS if "{n}" in pattern else [1]:
                if (name := self._known(pattern.replace("{n}", str(n)))) in self.dimensions:
                    for heading, *reading in map(_as_list, headings):
                        heading = heading.replace("{n}", str(n - 1 + layout.first_number))
                        yield Source(name, heading, *reading)._replace(is_of_layout=True)

    def _of_any_layout(self) -> Iterator[Source]:
        listed = _layouts()["any"].columns
        for key in (name for name in self.dimensions if "." not in name):
            words = list(map(_as_list, listed.get(key, [])))
            if key in self._inputs.by_key:
                words.insert(0, [key])
            for word, *reading in words:
                yield Source(key, word, *reading)
                for part, tags in self._tags.get(key, {}).items():
                    for heading in (h for tag in tags for h in (f"{word} {tag}", f"{tag} {word}")):
                        yield Source(f"{key}.{part}", heading, *reading)
        # As `rtfuel run -o` heads them.
        for entry in (e for entries in self._inputs.by_key.values() for e in entries.values()):
            if entry.signal and entry.key != "fuel_flow":
                yield Source(entry.label, entry.signal, DIMENSIONS[entry.dimension].si_unit)
        yield from (Source(name, heading) for name, heading in self._own_headings.items())
        yield from (Source(name, name) for name in self.dimensions if name.startswith("positions."))


def _as_list(heading: str | list[Any]) -> list[Any]:
    return [heading] if isinstance(heading, str) else heading


def _as_mapped(source: Source, given: RecorderColumn) -> Source:
    """What the mapping leaves out stays as the layout has it."""
    if given.model_fields_set & {"scale", "offset"}:
        source = source._replace(scale=given.scale, offset=given.offset)
    return source._replace(mapped=given)


def _check_shared_headings(headed: Mapping[str, RecorderColumn]) -> None:
    """One column may serve several engines, but not two kinds of input."""
    keys: dict[str | None, str] = {}
    for name, given in headed.items():
        key = name.partition(".")[0]
        if keys.setdefault(given.heading, key) != key:
            raise InputError(f"recorder.columns: two inputs both read {quoted(given.heading)}")

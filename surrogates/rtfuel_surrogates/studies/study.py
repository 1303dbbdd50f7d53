"""Reads and checks a study file."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from rtfuel.description.aircraft import Aircraft, bundled_names, system_of
from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.files.text import MEGABYTE, PathLike
from rtfuel.files.toml import Section, check_format, problems_error, read_toml, validate
from rtfuel.runtime.values import name_in, whole_number
from rtfuel.unit_registry import conversion
from rtfuel_surrogates.studies.design import (
    Block,
    Design,
    Span,
    count_runs,
    fixed_blocks,
    latin_hypercube,
    narrowed,
)
from rtfuel_surrogates.studies.factors import TEXT, Factor, Point, Value, Vocabulary, check_distinct
from rtfuel_surrogates.studies.margins import Limit, limits_of, usual_limits
from rtfuel_surrogates.studies.point_table import read_points

FORMAT = "rtfuel-study"
MAX_RUNS = 1_000_000
MAX_VARIED_FACTORS = 30
MAX_FILE_BYTES = 4 * MEGABYTE
BUNDLED_FOLDER = Path(__file__).parent / "bundled"
BUNDLED = ("normal", "avi-feed", "tank-lost", "pump-failed", "gravity-feed")


class _Points(Section):
    file: str | None = None
    columns: list[str] = Field([])
    rows: list[list[Any]] = Field([])


class _File(Section):
    format: Literal["rtfuel-study"]
    version: Literal[1]
    title: Annotated[str, Field(max_length=200)] = ""
    notes: Annotated[str, Field(max_length=20_000)] = ""
    aircraft: str | None = None
    limits: list[str] | None = None
    pressure_unit: str = "psi"
    fixed: dict[str, Any] = Field({})
    factors: dict[str, Any] = Field({})
    points: _Points | None = None
    space_filling: dict[str, Any] | None = None


@dataclass(frozen=True)
class Study:
    name: str
    title: str
    notes: str
    files: list[Path]
    """The study file first, then the others that it reads."""
    aircraft: Aircraft
    limits: list[Limit]
    """Those that decide whether a run fails."""
    pressure_unit: str
    design: Design


def load_studies(
    studies: Sequence[PathLike | Mapping[str, Any] | Study],
    aircraft: PathLike | Aircraft | None = None,
    changes: Mapping[str, object] | None = None,
) -> list[Study]:
    """Those that one sweep runs: by default, the bundled ones."""
    loaded: list[Study] = []
    for study in studies or BUNDLED:
        loaded.append(study if isinstance(study, Study) else load_study(study, aircraft, changes))
        runs = sum(each.design.runs for each in loaded)
        check_runs(runs, f"{loaded[-1].files[0]}: with the studies before it")
    return loaded


def load_study(
    study: PathLike | Mapping[str, Any],
    aircraft: PathLike | Aircraft | None = None,
    changes: Mapping[str, object] | None = None,
) -> Study:
    """`aircraft`, and `changes` by factor, replace what the study says."""
    path, data = _tables_of(study)
    if isinstance(data.get("aircraft"), Aircraft | os.PathLike):
        aircraft = aircraft or data["aircraft"]
        del data["aircraft"]
    check_format(data, path, FORMAT)
    file = validate(_File, data, path)
    if aircraft is None:
        if file.aircraft is None:
            raise InputError(f"{path}: aircraft: missing; name a bundled aircraft or a file")
        is_bundled = file.aircraft in bundled_names()
        aircraft = file.aircraft if is_bundled else _beside(path, file.aircraft)
        if not is_bundled and file.aircraft == Path(aircraft).stem and not os.path.exists(aircraft):  # noqa: PTH110
            raise unknown_name(f"{path}: aircraft", "aircraft", file.aircraft, bundled_names())
    loaded = Aircraft.load(aircraft)
    vocabulary = Vocabulary(loaded)
    changed = dict(vocabulary.parse(k, v, k) for k, v in (changes or {}).items())
    check_distinct((factor.name, factor) for factor in changed)
    reader = _DesignReader(vocabulary, path)
    try:
        limits, unit = _limits(loaded, file.limits), _pressure_unit(file.pressure_unit)
        design = reader.design(file, changed)
    except InputError as error:
        raise problems_error(path, str(error).splitlines()) from None
    files = [path, *reader.files, *([] if isinstance(aircraft, Aircraft) else [Path(aircraft)])]
    return Study(
        path.stem, file.title or path.stem, file.notes, files, loaded, limits, unit, design
    )


def _tables_of(study: object) -> tuple[Path, dict[str, Any]]:
    if isinstance(study, Mapping):
        return Path("study"), {"format": FORMAT, "version": 1, **study}
    if not isinstance(study, str | os.PathLike):
        message = f"study: expected a name, a path or a map, not {quoted(study)}"
        raise InputError(message, "bad_type")
    path = Path(study)
    if study in BUNDLED:
        path = BUNDLED_FOLDER / f"{study}.toml"
    elif study == path.stem and not os.path.exists(path):  # noqa: PTH110 (never raises)
        raise unknown_name("study", "study or file", study, BUNDLED)
    return path, read_toml(path, MAX_FILE_BYTES)


def check_runs(runs: int, field: str) -> None:
    if runs > MAX_RUNS:
        count = f"{runs:,}" if runs < 10**18 else "more than 10^18"
        raise InputError(f"{field}: that makes {count} runs, and the limit is {MAX_RUNS:,}")


def _beside(path: Path, name: str) -> Path:
    return path.parent / name.replace("\\", "/")


def _limits(aircraft: Aircraft, names: list[str] | None) -> list[Limit]:
    limits = system_of(aircraft).limits
    if names is None:
        return usual_limits(limits)
    known = limits_of(limits)
    return [known[name_in("limits", "inlet limit", name, known)] for name in dict.fromkeys(names)]


def _pressure_unit(unit: str) -> str:
    try:
        conversion(unit, ("pressure",))
        conversion(unit, ("pressure_difference",))
    except InputError:
        message = f'pressure_unit: expected a unit such as "psi" or "kPa", not {quoted(unit)}'
        raise InputError(message) from None
    return unit


class _DesignReader:
    def __init__(self, vocabulary: Vocabulary, path: Path) -> None:
        self._vocabulary, self._path = vocabulary, path
        self._fields: list[tuple[str, Factor]] = []
        self._blocks: list[Block] = []
        self.files: list[Path] = []

    def design(self, file: _File, changes: Point) -> Design:
        for name, typed in self._entries(file.fixed, "fixed"):
            if isinstance(typed, list | dict):
                raise InputError(f"fixed.{name}: expected one value; vary it in [factors]")
            self._add(dict([self._column(name, [typed], f"fixed.{name}")]), "fixed")
        fixed_count = len(self._blocks)
        for name, typed in self._entries(file.factors, "factors"):
            self._add(dict([self._levels(name, typed, f"factors.{name}")]), f"factors.{name}")
        if file.points is not None:
            self._add(self._listed(file.points), "points")
        if file.space_filling is not None:
            self._add(self._space_filling(dict(file.space_filling)), "space_filling")
        if len(self._blocks) == fixed_count:
            raise InputError(
                "factors: the design is empty; add [factors], [points] or [space_filling]"
            )
        check_distinct(self._fields)
        kept = [narrowed(block, changes) for block in self._blocks]
        return Design([*fixed_blocks(changes), *filter(None, kept)])

    def _add(self, block: Block, field: str) -> None:
        self._blocks.append(block)
        check_runs(count_runs(self._blocks), field)
        self._check_width(sum(len(v) > 1 for block in self._blocks for v in block.values()), field)

    def _check_width(self, count: int, field: str) -> None:
        if count > MAX_VARIED_FACTORS:
            raise InputError(f"{field}: varies more than the limit of {MAX_VARIED_FACTORS} factors")

    def _entries(
        self, table: dict[str, Any], field: str, at: str = ""
    ) -> Iterator[tuple[str, Any]]:
        """TOML makes `set.pump = "off"` a table inside a table. This puts the dots back."""
        for key, typed in table.items():
            name = at + key
            is_span = isinstance(typed, dict) and not {"from", "to", "steps"}.isdisjoint(typed)
            if isinstance(typed, dict) and typed and not is_span and name.count(".") < 2:
                yield from self._entries(typed, field, f"{name}.")
            else:
                self._vocabulary.kind_of(name, field)
                yield name, typed

    def _column(
        self, name: str, values: Sequence[object], field: str, places: Sequence[str] = ()
    ) -> tuple[Factor, list[Value]]:
        places = places or [field] * len(values)
        parsed = [self._vocabulary.parse(name, *pair) for pair in zip(values, places, strict=True)]
        factor = parsed[0][0]
        for (other, _), place in zip(parsed, places, strict=True):
            if other.dimension != factor.dimension:
                kinds = f"{factor.dimension} and {other.dimension}".replace("_", " ")
                raise InputError(f"{place}: mixes {kinds}; give every {name} in one of them")
        self._fields.append((field, factor))
        return factor, [value for _, value in parsed]

    def _choices(self, name: str, typed: object, field: str) -> tuple[Factor, list[Value]]:
        if not isinstance(typed, list):
            raise InputError(f"{field}: expected a list or a range; put one value in [fixed]")
        if not typed:
            raise InputError(f"{field}: the list is empty, so there would be no runs")
        return self._column(name, typed, field, [f"{field}[{i}]" for i in range(len(typed))])

    def _span(
        self, name: str, typed: dict[str, Any], field: str, *more: str
    ) -> tuple[Factor, Span]:
        keys = ("from", "to", *more)
        if set(typed) != set(keys):
            raise InputError(f"{field}: a range here has just these keys: {', '.join(keys)}")
        places = [f"{field}.from", f"{field}.to"]
        factor, (low, high) = self._column(name, [typed["from"], typed["to"]], field, places)
        if factor.dimension == TEXT:
            raise InputError(f"{field}: is not a number, so give a list and not a range")
        return factor, Span(float(low), float(high))

    def _levels(self, name: str, typed: object, field: str) -> tuple[Factor, list[Value]]:
        if not isinstance(typed, dict):
            return self._choices(name, typed, field)
        factor, span = self._span(name, typed, field, "steps")
        steps = whole_number(f"{field}.steps", typed["steps"], 2, 10**18)
        check_runs(steps * count_runs(self._blocks), f"{field}.steps")
        return factor, np.linspace(*span, steps).tolist()

    def _listed(self, points: _Points) -> Block:
        if points.file is not None:
            if points.columns or points.rows:
                raise InputError("points: give either file, or columns and rows")
            return self._listed_in(_beside(self._path, points.file))
        for key in ("columns", "rows"):
            if not getattr(points, key):
                raise InputError(f"points.{key}: is missing or empty, so there would be no runs")
        for i, row in enumerate(points.rows):
            if len(row) != len(points.columns):
                counts = f"{len(row)} values, and there are {len(points.columns)} columns"
                raise InputError(f"points.rows[{i}]: has {counts}")
        block: Block = {}
        for j, name in enumerate(points.columns):
            self._vocabulary.kind_of(name, f"points.columns[{j}]")
            places = [f"points.rows[{i}]: {name}" for i in range(len(points.rows))]
            cells = [row[j] for row in points.rows]
            factor, values = self._column(name, cells, f"points.columns[{j}]", places)
            block[factor] = values
        return block

    def _listed_in(self, path: Path) -> Block:
        self.files.append(path)
        try:
            block, table = read_points(path, self._vocabulary, (), MAX_RUNS)
            for heading in table.unused:
                self._vocabulary.kind_of(heading.strip(), f"{path}: heading")
        except InputError as error:
            raise problems_error("points.file", str(error).splitlines()) from None
        if not block:
            raise InputError(f"points.file: {path}: has no values for any factor")
        self._fields += [(f"points.file: {factor.name}", factor) for factor in block]
        return block

    def _space_filling(self, table: dict[str, Any]) -> Block:
        if "runs" not in table:
            raise InputError("space_filling.runs: missing; say how many runs to make")
        runs = whole_number("space_filling.runs", table.pop("runs"), 1, 10**18)
        check_runs(runs * count_runs(self._blocks), "space_filling.runs")
        seed = whole_number("space_filling.seed", table.pop("seed", 0), 0, 2**32 - 1)
        ranges: dict[Factor, Span | list[Value]] = {}
        for name, typed in self._entries(table, "space_filling"):
            read = self._span if isinstance(typed, dict) else self._choices
            factor, choice = read(name, typed, f"space_filling.{name}")
            ranges[factor] = choice
        if not ranges:
            raise InputError("space_filling: has no factors, so the design is empty")
        self._check_width(len(ranges), "space_filling")
        return latin_hypercube(ranges, runs, seed)

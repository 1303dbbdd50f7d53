"""Test data: steady points, each with a measured engine inlet pressure."""

from collections.abc import Mapping
from typing import NamedTuple

from rtfuel.description.aircraft import Aircraft, system_of
from rtfuel.errors import InputError
from rtfuel.files.columns import Column
from rtfuel.files.text import PathLike
from rtfuel.laws.atmosphere import SEA_LEVEL_PRESSURE_PA, static_pressure_pa
from rtfuel.runtime.values import name_in
from rtfuel.units import PRESSURE_LEVEL
from rtfuel_surrogates.studies.factors import TEXT, Factor, Point, Vocabulary
from rtfuel_surrogates.studies.point_table import read_points

MAX_TESTS = 2000
_PRESSURE_RANGE_PA = (100.0, 1e7)
_COLUMNS = (
    Column(
        "inlet_pressure",
        PRESSURE_LEVEL,
        ("measured", "measured pressure", "engine inlet pressure", "fuel pressure"),
    ),
    Column("engine", TEXT, required=False),
)


class Test(NamedTuple):
    line: int
    point: Point
    engine: str
    pressure_pa: float
    """Absolute."""


class Measurements(NamedTuple):
    path: str
    tests: list[Test]
    unused: tuple[str, ...]
    """The headings that mean nothing here."""
    notes: tuple[str, ...] = ()


def read_measurements(
    path: PathLike, aircraft: Aircraft, defaults: Mapping[str, object] | None = None
) -> Measurements:
    """`defaults` give, by name, factors for which the file has no column."""
    vocabulary, engines = Vocabulary(aircraft), list(system_of(aircraft).engine)
    block, table = read_points(path, vocabulary, _COLUMNS, MAX_TESTS, measured=True)
    if Factor("variant") in block:
        raise InputError(f"{path}: variant: tests are of one aircraft; remove this column")
    given = (vocabulary.parse(k, v, k) for k, v in (defaults or {}).items())
    fixed = {f: value for f, value in given if f.meaning not in {other.meaning for other in block}}
    kinds = {factor.kind for factor in (*block, *fixed)}
    if kinds.isdisjoint(("flow", "power")):
        raise InputError(f"{path}: no column 'flow' or 'power'; add one headed like 'flow (pph)'")
    tests = []
    for row, line in enumerate(table.lines):
        point = fixed | {factor: values[row] for factor, values in block.items()}
        engine = table.text["engine"][row] if "engine" in table else engines[0]
        name_in(f"{path}: line {line}: engine", "engine", engine, engines)
        pressure_pa = float(table["inlet_pressure"][row])
        if table.dimensions["inlet_pressure"] == "gauge_pressure":
            pressure_pa += _ambient_pa(point)
        if not _PRESSURE_RANGE_PA[0] <= pressure_pa <= _PRESSURE_RANGE_PA[1]:
            cause = f"is {pressure_pa:g} Pa absolute, and must be from 100 Pa to 10 MPa"
            raise table.error(row, "inlet_pressure", cause)
        tests.append(Test(line, point, engine, pressure_pa))
    return Measurements(str(path), tests, table.unused, table.notes)


def _ambient_pa(point: Mapping[Factor, float | str]) -> float:
    by_kind = {factor.kind: value for factor, value in point.items()}
    if "altitude" in by_kind:
        return static_pressure_pa(float(by_kind["altitude"]))
    return float(by_kind.get("ambient_pressure", SEA_LEVEL_PRESSURE_PA))

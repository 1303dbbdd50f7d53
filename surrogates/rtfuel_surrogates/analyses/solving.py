"""One steady operating point."""

from collections.abc import Mapping

from rtfuel.description.aircraft import Aircraft
from rtfuel.files.text import PathLike
from rtfuel_surrogates.analyses.result import Result, flattened, plain, table_of
from rtfuel_surrogates.studies.factors import Point, Vocabulary, check_distinct
from rtfuel_surrogates.studies.operating_point import solve_point
from rtfuel_surrogates.studies.point_text import point_text


def solve(aircraft: PathLike | Aircraft = "twin-turboprop", **factors: object) -> Result:
    """The table has one row, with a column for each value in the summary."""
    loaded = Aircraft.load(aircraft)
    summary = plain(solve_point(loaded, point_of(loaded, factors)))
    return Result(summary, table_of([summary]), point_text(loaded, summary))


def point_of(aircraft: Aircraft, factors: Mapping[str, object]) -> Point:
    vocabulary = Vocabulary(aircraft)
    parsed = [vocabulary.parse(name, value, name) for name, value in given(factors).items()]
    check_distinct((factor.name, factor) for factor, _ in parsed)
    return dict(parsed)


def given(factors: Mapping[str, object]) -> dict[str, object]:
    """`set={"pump": "off"}` is the factor `set.pump`. None leaves a factor at its default."""
    return {name: value for name, value in flattened(plain(factors)) if value is not None}

"""Every run of one or more studies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtfuel.description.aircraft import Aircraft
from rtfuel.files.output import write_text
from rtfuel.files.text import PathLike
from rtfuel_surrogates.analyses.result import Progress, Result, Table, plain, stage
from rtfuel_surrogates.analyses.solving import given
from rtfuel_surrogates.studies.study import Study, load_studies
from rtfuel_surrogates.studies.sweep import Results, run_study
from rtfuel_surrogates.studies.text_table import text_table


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    _studies: list[Results]
    _digits = 9  # a sweep may have a million rows

    def write_report(self, path: PathLike, *, progress: Progress | None = None) -> None:
        """One HTML file."""
        from rtfuel_surrogates.studies.report import report_html

        with stage(progress, "Drawing", len(self._studies)) as advance:
            page = report_html(self._studies, advance)
        write_text(path, page)


def sweep(
    *studies: PathLike | Mapping[str, Any] | Study,
    aircraft: PathLike | Aircraft | None = None,
    progress: Progress | None = None,
    **factors: object,
) -> Sweep:
    """Each study is a bundled name, a path, or a study file's tables. Default: the twin's five.

    `aircraft` and `factors` replace what the studies say. The table has a row for each run.
    """
    loaded = load_studies([plain(study) for study in studies], aircraft, given(factors))
    runs = sum(study.design.runs for study in loaded)
    with stage(progress, "Solving", runs) as advance:
        results = [run_study(study, advance=advance) for study in loaded]
    summaries = [plain(each.summary()) for each in results]
    return Sweep({"runs": runs, "studies": summaries}, _table(results), _text(summaries), results)


def _table(results: Sequence[Results]) -> Table:
    runs = [each.study.design.runs for each in results]
    factors = [{f.key: v for f, v in each.study.design.columns.items()} for each in results]
    outcomes = [each.columns() for each in results]
    tables = list(map(dict.__or__, factors, outcomes))
    keys = dict.fromkeys(key for columns in (*factors, *outcomes) for key in columns)
    return {
        "study": np.repeat(np.array([each.study.name for each in results], object), runs),
        "run": np.concatenate([np.arange(1, count + 1) for count in runs]),
        **{key: _joined([table.get(key) for table in tables], runs) for key in keys},
    }


def _joined(parts: list[NDArray[Any] | None], runs: list[int]) -> NDArray[Any]:
    """Where a study has no such column, a number is NaN and anything else None."""
    is_number = next(part for part in parts if part is not None).dtype == np.float64
    return np.concatenate(
        [
            np.full(count, np.nan if is_number else None) if part is None else part
            for part, count in zip(parts, runs, strict=True)
        ]
    )


def _text(summaries: list[dict[str, Any]]) -> str:
    rows = [
        [s["study"]]
        + [
            f"{n:,}"
            for n in (s["runs"], s["failing"], s["short_of_flow"]["runs"], s["not_converged"])
        ]
        for s in summaries
    ]
    return text_table(["study", "runs", "failing", "short of flow", "not converged"], rows)

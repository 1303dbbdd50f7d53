"""The safe time on gravity feed."""

from collections.abc import Sequence
from dataclasses import dataclass

from rtfuel.description.aircraft import Aircraft
from rtfuel.errors import InputError
from rtfuel.files.text import PathLike
from rtfuel.units import parse_pressure
from rtfuel_surrogates.analyses.result import Result, plain
from rtfuel_surrogates.analyses.solving import point_of
from rtfuel_surrogates.endurance import comparison
from rtfuel_surrogates.endurance.report import endurance_text, plot_endurance


@dataclass(frozen=True, eq=False, repr=False)
class Endurance(Result):
    _found: comparison.Endurance

    def save_plot(self, path: PathLike) -> None:
        plot_endurance(self._found, path)


def find_endurance(
    aircraft: PathLike | Aircraft = "twin-turboprop",
    *,
    min_pressure: float | str | None = None,
    tanks: str | Sequence[str] = (),
    **factors: object,
) -> Endurance:
    """`min_pressure` replaces the aircraft's limits, and `tanks` feed the single-tank estimate.

    The table is the history with all tanks feeding, until an engine goes short.
    """
    if factors.get("configuration") not in (None, "gravity"):
        raise InputError("configuration: an endurance is always on gravity feed")
    loaded = Aircraft.load(aircraft)
    found = comparison.find_endurance(
        loaded,
        point_of(loaded, factors),
        None if min_pressure is None else parse_pressure(min_pressure, "min_pressure"),
        [tanks] if isinstance(tanks, str) else tanks,
    )
    return Endurance(plain(found.summary()), found.table(), endurance_text(found), found)

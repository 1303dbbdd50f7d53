"""Runs a scenario or a flight log, from Python and for `rtfuel run`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rtfuel.errors import InputError
from rtfuel.files.text import PathLike, printable

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rtfuel import Aircraft
    from rtfuel_interfaces.history.table import History
    from rtfuel_interfaces.scenarios.reading import Scenario

_LOG_AIRCRAFT = "twin-turboprop"
_MAX_EVERY_S = 1e6


class Run:
    """What `run_scenario` returns."""

    _summary: dict[str, Any]
    _text: str
    _history: "History"
    _draw: Callable[[Path], None]

    def __repr__(self) -> str:
        return self._text

    @property
    def passed(self) -> bool:
        return bool(self._summary["passed"])

    @property
    def summary(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return self._summary

    @property
    def text(self) -> str:
        """What the command prints."""
        return self._text

    @property
    def table(self) -> "dict[str, NDArray[Any]]":
        """Columns of one length, in SI, as `pandas.DataFrame` takes them."""
        import numpy as np

        numbers = {name: np.array(column) for name, column in self._history.numbers.items()}
        return numbers | {name: np.array(c, object) for name, c in self._history.texts.items()}

    def write_csv(self, path: PathLike) -> None:
        self._check_rows()
        self._history.write_csv(Path(path))

    def plot(self, path: PathLike) -> None:
        if "against" not in self._summary:
            self._check_rows()
        self._draw(Path(path))

    def _check_rows(self) -> None:
        if not len(self._history):
            raise InputError("every_s: was None, so this run kept no rows")


def scenario_of(name: PathLike) -> "Scenario":
    """A bundled name, a scenario file, or a flight log by itself."""
    from rtfuel_interfaces.scenarios import reading

    if reading.is_log(Path(name)):
        return reading.flight_only(Path(name), _LOG_AIRCRAFT)
    return reading.read_scenario(name if isinstance(name, str) else Path(name))


def run_scenario(
    scenario: PathLike,
    *,
    aircraft: "PathLike | Aircraft | None" = None,
    profile: PathLike | None = None,
    variant: str | None = None,
    fuel: str | None = None,
    rate_hz: int | None = None,
    model: str | None = None,
    surfaces: PathLike | None = None,
    every_s: float | None = 0.1,
    against: PathLike | None = None,
    tolerances: Mapping[str, float | str] | None = None,
    announce: Callable[[str], object] | None = None,
) -> Run:
    """Flies a bundled scenario, a scenario file or a flight log, as fast as it will go.

    The table has a row `every_s`, or none for None. `announce` is given the start of the text
    before the flight. The other arguments are the flags of `rtfuel run`.
    """
    from rtfuel.runtime.values import mapping, number
    from rtfuel_interfaces.history.table import History
    from rtfuel_interfaces.scenarios import report
    from rtfuel_interfaces.scenarios.conditions import signals_of
    from rtfuel_interfaces.scenarios.master import Master
    from rtfuel_interfaces.scenarios.plan import Plan
    from rtfuel_interfaces.scenarios.player import Player, Sampler

    if tolerances and against is None:
        raise InputError("tolerances: they go with a master to run against")
    interval_s = 0.0 if every_s is None else number("every_s", every_s, 0.0, _MAX_EVERY_S)
    chosen = scenario_of(scenario)
    options = {"variant": variant, "fuel": fuel, "model": model, "surfaces": surfaces}
    plan = Plan(chosen, aircraft, Path(profile) if profile else None, rate_hz=rate_hz, **options)
    if plan.recorded and not aircraft and chosen.recorder_path == chosen.path:
        plan.recorded.summary["assumed"].insert(0, f"{_LOG_AIRCRAFT}, as no aircraft was named")
    simulation, history, samplers, master = plan.simulation, History(), [], None
    if against is not None:
        master = Master(Path(against), simulation.state(), signals_of(plan.description))
        master.allow(f"{chosen.path}: tolerances", chosen.tables.tolerances)
        master.allow("tolerances", mapping("tolerances", tolerances or {}, "columns to amounts"))
        rows = master.ours
        samplers.append(Sampler(master.times_s, lambda: rows.add(simulation.state())))
    opening = printable(report.opening_text(plan.summary()), keep="\n")
    if announce:
        announce(opening)
    summary = Player(plan).play(None if every_s is None else history, interval_s, samplers)
    if master:
        summary["against"] = master.result(plan.duration_s, simulation.rate_hz)
        summary["passed"] = summary["passed"] and summary["against"]["passed"]

    def draw(path: Path) -> None:
        if master:
            master.plot(summary["against"], summary["title"] or summary["scenario"], path)
        else:
            report.plot_run(
                history, summary, path, plan.recorded.gauges.found if plan.recorded else []
            )

    outcome = printable(report.outcome_text(summary), keep="\n")
    run = Run()
    run._summary, run._text, run._history, run._draw = (
        summary,
        f"{opening}\n{outcome}",
        history,
        draw,
    )
    return run

"""An aircraft's figures, fitted to measured inlet pressures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import tomli_w
from pydantic import TypeAdapter, ValidationError

from rtfuel.description.aircraft import Aircraft
from rtfuel.errors import InputError
from rtfuel.files.output import write_text
from rtfuel.files.text import PathLike
from rtfuel.toolkit.fields import Name
from rtfuel_surrogates.analyses.result import Progress, Result, plain, stage, table_of
from rtfuel_surrogates.analyses.solving import given
from rtfuel_surrogates.calibration import fitting, published
from rtfuel_surrogates.calibration.measurements import read_measurements
from rtfuel_surrogates.calibration.outcome import Outcome
from rtfuel_surrogates.calibration.parameters import Adjustable, parse_parameters, usual_parameters


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Result):
    _outcome: Outcome

    @property
    def aircraft(self) -> Aircraft:
        """With the fit as its default variant."""
        return Aircraft.from_dict(self._outcome.aircraft_tables())

    def write_aircraft(self, path: PathLike) -> None:
        write_text(path, tomli_w.dumps(self._outcome.aircraft_tables()))

    def save_plot(self, path: PathLike) -> None:
        self._outcome.plot(path)


def calibrate(
    aircraft: PathLike | Aircraft = "twin-turboprop",
    tests: PathLike | None = None,
    *,
    fit: Mapping[str, Sequence[float | str]] | None = None,
    variant: str | None = None,
    name: str = "calibrated",
    progress: Progress | None = None,
    **factors: object,
) -> Calibration:
    """`fit` gives the two bounds of each "PART.KEY", and `factors` what the tests' CSV does not.

    Without `tests`, the twin is fitted to its published ones. The table has a row for each test.
    """
    loaded = Aircraft.load(aircraft)
    if tests is None:
        if loaded.name != published.AIRCRAFT:
            raise InputError(f"tests: missing; give a CSV file of tests of {loaded.name}")
        tests = published.TESTS
        if fit is None and variant is None:
            fit, variant = published.FITS, published.START_VARIANT
    try:
        TypeAdapter(Name).validate_python(name)
    except ValidationError:
        raise InputError("name: use up to 64 letters, digits, _ and -") from None
    start = Adjustable(loaded, variant)
    measurements = read_measurements(tests, loaded, given(factors))
    if tests == published.TESTS:
        measurements = measurements._replace(notes=(*measurements.notes, published.ASSUMPTIONS))
    figures = (
        parse_parameters(start.system, plain(fit))
        if fit
        else usual_parameters(loaded, start.system)
    )
    with stage(progress, "Leaving out each test", len(measurements.tests)) as advance:
        found = fitting.calibrate(start, figures, measurements, advance)
    outcome = Outcome(start, measurements, found, name)
    summary = plain(outcome.figures())
    rows = [
        {factor.key: value for factor, value in test.point.items()} | row
        for test, row in zip(measurements.tests, summary["tests"], strict=True)
    ]
    return Calibration(summary, table_of(rows), outcome.text(), outcome)

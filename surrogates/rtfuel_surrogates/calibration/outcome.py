"""A calibration as figures, as text, as a plot and as an aircraft file."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from rtfuel.description.aircraft import Aircraft
from rtfuel.files.text import PathLike
from rtfuel.units import to_unit
from rtfuel_surrogates.calibration.fitting import MAX_TESTS_REFITTED, Calibration
from rtfuel_surrogates.calibration.measurements import Measurements
from rtfuel_surrogates.calibration.parameters import Adjustable
from rtfuel_surrogates.studies.text_table import text_table

_STAGES = {"before": "before", "after": "fitted", "left_out": "left out"}
_MAX_LISTED_TESTS = 40


class Outcome:
    def __init__(
        self, start: Adjustable, measurements: Measurements, calibration: Calibration, name: str
    ) -> None:
        self._start, self._measurements, self._calibration = start, measurements, calibration
        self._name = name
        self._pressures_pa = {stage: getattr(calibration, f"{stage}_pa") for stage in _STAGES}
        self._errors = {stage: calibration.errors(pa) for stage, pa in self._pressures_pa.items()}
        source = Path(measurements.path).name.encode(errors="replace").decode()
        note = (
            f"Fitted to {len(measurements.tests)} tests in {source}. Largest leave-one-out error: "
            f"{np.abs(self._errors['left_out']).max():.1%}."
        )
        values = [(parameter, parameter.typed(value)) for parameter, value in calibration.fitted]
        self._variant = {"note": note} | start.changes(values)

    def figures(self) -> dict[str, Any]:
        calibration = self._calibration
        return {
            "aircraft": self._start.aircraft.name,
            "from_variant": self._start.variant,
            "parameters": {
                p.name: {"start": p.start, "low": p.low, "high": p.high, "value": value}
                | {"on_bound": p in calibration.on_bounds}
                for p, value in calibration.fitted
            },
            "without_effect": [parameter.name for parameter in calibration.without_effect],
            "unused_columns": self._measurements.unused,
            "file_notes": self._measurements.notes,
            "errors": {
                stage: {"largest": np.abs(errors).max(), "rms": np.sqrt(np.mean(errors**2))}
                for stage, errors in self._errors.items()
            },
            "tests": [
                {"line": test.line, "engine": test.engine, "measured_pa": test.pressure_pa}
                | {f"{stage}_pa": pa[i] for stage, pa in self._pressures_pa.items()}
                for i, test in enumerate(self._measurements.tests)
            ],
        }

    def text(self) -> str:
        calibration, figures = self._calibration, self.figures()
        parameters = [
            [
                p.name,
                *(str(p.typed(x)) for x in (p.start, p.low, p.high, value)),
                "on a bound" if p in calibration.on_bounds else "",
            ]
            for p, value in calibration.fitted
        ]
        tests = [
            [str(test.line), f"{to_unit(test.pressure_pa, 'psi'):.2f}"]
            + [f"{errors[i]:+z.2%}" for errors in self._errors.values()]
            for i, test in enumerate(self._measurements.tests)
        ]
        totals = [
            [kind, "", *(f"{sizes[kind]:.2%}" for sizes in figures["errors"].values())]
            for kind in ("largest", "rms")
        ]
        notes = ['"left out" is the leave-one-out error: that of a fit to all the other tests.']
        if len(tests) > MAX_TESTS_REFITTED:
            notes.append("With this many tests, those fits are linearised about the full one.")
        if names := figures["without_effect"]:
            notes.append(f"Not fitted, since no test depends on them: {', '.join(names)}.")
        used = ", ".join(factor.name for factor in self._measurements.tests[0].point)
        notes.append(f"The tests give {used}. Every other factor has its default.")
        if unused := self._measurements.unused:
            notes.append(f"Columns that were not used: {', '.join(unused)}.")
        notes += [f"In the file: {note}." for note in self._measurements.notes]
        listed = tests if len(tests) <= _MAX_LISTED_TESTS else []
        return "\n\n".join(
            [
                text_table(["figure", "before", "low", "high", "fitted", ""], parameters),
                text_table(["line", "measured psia", *_STAGES.values()], listed + totals),
                "\n".join(notes),
                "For the aircraft file:",
                _compact(tomli_w.dumps({"variant": {self._name: self._variant}})),
            ]
        )

    def aircraft_tables(self) -> dict[str, Any]:
        """The whole aircraft, with the fit as its default variant."""
        tables = self._start.aircraft.to_dict()
        tables["default_variant"] = self._name
        tables["variant"] = tables.get("variant", {}) | {self._name: self._variant}
        Aircraft.from_dict(tables)  # refuses one variant too many
        return tables

    def plot(self, path: PathLike) -> None:
        from rtfuel.plotting import panels

        with panels(path, 1, f"{self._start.aircraft.name}: error in each test") as (axes,):
            measured = [to_unit(pa, "psi") for pa in self._calibration.measured_pa]
            for (stage, label), marker in zip(_STAGES.items(), "so+", strict=True):
                axes.plot(
                    measured, 100.0 * self._errors[stage], marker, label=label, fillstyle="none"
                )
            axes.axhline(0.0, color="0.3", linewidth=0.8)
            axes.set(xlabel="measured inlet pressure (psia)", ylabel="model less measured (%)")
            axes.legend()


def _compact(toml: str) -> str:
    """Each list on one line."""
    toml = re.sub(r",\n *\]", "]", toml)
    return re.sub(r"\n +", " ", toml.replace("\n\n", "\n")).replace("[ ", "[").rstrip()

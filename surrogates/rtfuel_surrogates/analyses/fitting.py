"""Response surfaces for the surrogate, and single polynomials."""

from dataclasses import dataclass

from rtfuel.description.aircraft import Aircraft
from rtfuel.errors import InputError
from rtfuel.files.text import PathLike
from rtfuel.runtime.values import name_in
from rtfuel_surrogates.analyses.result import Progress, Result, plain, stage, table_of
from rtfuel_surrogates.surfaces import fitting, storage, summary
from rtfuel_surrogates.surfaces.polynomials import FORMS, VARIABLES, polynomials
from rtfuel_surrogates.surfaces.schema import Surfaces


@dataclass(frozen=True, eq=False, repr=False)
class SurfaceFit(Result):
    _surfaces: Surfaces

    def write_surfaces(self, path: PathLike) -> None:
        """For `Simulation(model="surrogate", surfaces=path)`."""
        if not self._surfaces.surfaces:
            raise InputError(f"{path}: no surface fits {self._surfaces.aircraft}; use the solver")
        storage.write_surfaces(path, self._surfaces)


def fit_surfaces(
    aircraft: PathLike | Aircraft = "twin-turboprop",
    *,
    quick: bool = False,
    progress: Progress | None = None,
) -> SurfaceFit:
    """The table has the surrogate's accuracy, in a row for each variant and regime."""
    fitter = fitting.Fitter(Aircraft.load(aircraft), fitting.QUICK if quick else fitting.THOROUGH)
    with stage(progress, "Fitting and checking", fitter.part_count) as advance:
        surfaces = fitter.fit(advance)
    figures = summary.surfaces_figures(surfaces)
    rows = [
        {"variant": variant["name"], "regime": regime, **accuracy}
        for variant in figures["variants"]
        for regime, accuracy in variant["regimes"].items()
    ]
    return SurfaceFit(plain(figures), table_of(rows), summary.surfaces_text(surfaces), surfaces)


def fit_polynomials(
    aircraft: PathLike | Aircraft = "twin-turboprop",
    form: str = "cubic",
    *,
    variant: str | None = None,
    fuel: str | None = None,
    configuration: str = "normal",
) -> Result:
    """The table has a row for each fuel and engine, and a column for each term."""
    form = name_in("form", "form", form, FORMS)
    found = polynomials(Aircraft.load(aircraft), form, variant, fuel, configuration)
    figures = {
        "variables": {name: VARIABLES[name] for name in found[0].ranges},
        "polynomials": [polynomial._asdict() for polynomial in found],
    }
    rows = []
    for row in (polynomial._asdict() for polynomial in found):
        for name, span in row.pop("ranges").items():
            row[f"{name}_min"], row[f"{name}_max"] = span
        coefficients = row.pop("coefficients")
        rows.append(row | coefficients)
    return Result(plain(figures), table_of(rows), summary.polynomials_text(found))

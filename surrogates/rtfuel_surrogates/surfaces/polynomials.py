"""One equation for an engine's inlet pressure at 1 g, for a simulator that wants nothing more."""

from collections.abc import Iterator, Mapping
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from rtfuel.description.aircraft import Aircraft, fuel_of, system_of, variant_of
from rtfuel.errors import InputError
from rtfuel.fuels import FUELS, ZERO_CELSIUS_K
from rtfuel.laws.atmosphere import SEA_LEVEL_PRESSURE_PA
from rtfuel.laws.vapor import PSI_PA
from rtfuel.units import from_unit
from rtfuel_surrogates.studies.factors import Factor, Point, Vocabulary
from rtfuel_surrogates.studies.steady import Rig
from rtfuel_surrogates.surfaces.regimes import Floats, with_ends
from rtfuel_surrogates.validation import published_surfaces as published

VARIABLES = {
    "w": "fuel flow in lb/h",
    "q": "minus the fuel flow in lb/h",
    "p": "ambient pressure in psia",
    "t": "fuel temperature in degC",
    "s": "fuel aboard as a share of capacity",
    "b": "1 with blocked filters, 0 with clean ones",
}
_CUBIC_TERMS = tuple(
    "*".join(factors) or "1"
    for degree in range(4)
    for factors in combinations_with_replacement("wptsb", degree)
    if factors.count("b") < 2
)
FORMS = {"published": published.TERMS, "eight-term": published.TERMS, "cubic": _CUBIC_TERMS}

# The source study's aircraft, variant, temperatures and lowest level.
_PUBLISHED_FOR = ("twin-turboprop", "worst", "normal")
_TEMPERATURE_RANGE_K = (ZERO_CELSIUS_K - 18.0, ZERO_CELSIUS_K + 45.0)
_LOW_LEVEL = 150.0 / 640.0

_POINTS = 3000  # half are fitted, and half measure the error
_LEAST_POINTS_PER_TERM = 6


class Polynomial(NamedTuple):
    """Its value is the inlet pressure in psia. The errors are at points it was not fitted on."""

    form: str
    configuration: str
    variant: str | None
    fuel: str
    engine: str
    max_error_pa: float
    rms_error_pa: float
    ranges: dict[str, tuple[float, float]]
    coefficients: dict[str, float]


def polynomials(
    aircraft: Aircraft,
    form: str,
    variant: str | None = None,
    fuel: str | None = None,
    configuration: str = "normal",
) -> list[Polynomial]:
    """One for each engine and fuel, or only for `fuel`. All engines run at the same power."""
    if form == "published":
        variant = variant or _PUBLISHED_FOR[1]
        if (aircraft.name, variant, configuration) != _PUBLISHED_FOR:
            raise InputError(
                "form: the published surfaces are for twin-turboprop, variant worst, in the "
                "normal configuration; the form eight-term fits the same terms to any other"
            )
    variant = variant_of(aircraft, variant)
    system = system_of(aircraft, variant)
    _, configuration_name = Vocabulary(aircraft).parse(
        "configuration", configuration, "configuration"
    )
    fuels = list(FUELS | system.fuel) if fuel is None else [fuel_of(system, fuel)[0]]
    if form == "published":
        fuels = [name for name in fuels if _published_surface(name)]
        if not fuels:
            raise InputError(f"fuel: no surface was published for {fuel}")

    rig, found = Rig(system), []
    for name in fuels:
        solved = _solved(rig, name, str(configuration_name), is_worst_case=form != "cubic")
        for engine, (variables, pressures_psia) in zip(system.engine, solved, strict=True):
            if len(pressures_psia) < _LEAST_POINTS_PER_TERM * len(FORMS[form]):
                raise InputError(
                    f"{aircraft.name}: {engine} gets its flow of {name} at only "
                    f"{len(pressures_psia)} of {_POINTS} points, too few for this form"
                )
            figures = _fitted(form, name, variables, pressures_psia)
            found.append(Polynomial(form, str(configuration_name), variant, name, engine, *figures))
    return found


def variables_in(form: str) -> list[str]:
    return [name for name in VARIABLES if any(name in term for term in FORMS[form])]


def _published_surface(fuel: str) -> str | None:
    return next((name for name, fuels in published.FUELS.items() if fuel in fuels), None)


def _fitted(
    form: str, fuel: str, variables: Mapping[str, Floats], pressures_psia: Floats
) -> tuple[float, float, dict[str, tuple[float, float]], dict[str, float]]:
    columns = {"1": np.ones(len(pressures_psia)), **variables}
    terms = np.column_stack(
        [np.prod([columns[name] for name in term.split("*")], axis=0) for term in FORMS[form]]
    )
    if form == "published":
        coefficients = list(published.COEFFICIENTS[_published_surface(fuel) or ""])
    else:
        sizes = np.abs(terms).max(axis=0) + 1e-300
        solution = np.linalg.lstsq(terms[::2] / sizes, pressures_psia[::2], rcond=None)[0]
        coefficients = [float(f"{number:.9g}") for number in solution / sizes]
    errors_pa = (terms[1::2] @ coefficients - pressures_psia[1::2]) * PSI_PA
    ranges = {
        name: (float(f"{variables[name].min():.3g}"), float(f"{variables[name].max():.3g}"))
        for name in variables_in(form)
    }
    return (
        round(float(np.abs(errors_pa).max())),
        round(float(np.sqrt(np.mean(errors_pa**2)))),
        ranges,
        dict(zip(FORMS[form], coefficients, strict=True)),
    )


def _solved(
    rig: Rig, fuel: str, configuration: str, is_worst_case: bool
) -> Iterator[tuple[dict[str, Floats], Floats]]:
    """For each engine, the variables and the inlet pressure wherever it gets its flow."""
    model, random = rig.plant.model.arrays, np.random.default_rng(0)
    _, liquid = fuel_of(rig.plant.system, fuel)
    low_k, high_k = np.clip(_TEMPERATURE_RANGE_K, liquid.min_temperature, liquid.max_temperature)
    lowest_pa = min(model["deck_rows"]["ambient_pa"].min(), SEA_LEVEL_PRESSURE_PA)
    is_blocked = (random.random(_POINTS) < 0.5) | is_worst_case
    drawn: dict[Factor, Any] = {
        Factor("power", dimension="ratio"): with_ends(random, (_POINTS,), 0.0, 1.0),
        Factor("ambient_pressure"): with_ends(random, (_POINTS,), lowest_pa, SEA_LEVEL_PRESSURE_PA),
        Factor("temperature"): with_ends(random, (_POINTS,), low_k, high_k),
        Factor("level", dimension="ratio"): with_ends(
            random, (_POINTS,), _LOW_LEVEL, _LOW_LEVEL if is_worst_case else 1.0
        ),
    }
    _, ambient_pa, temperature_k, level = drawn.values()
    for name, has_bypass in zip(
        rig.plant.names["filters"], model["filters"]["has_bypass"], strict=True
    ):
        if has_bypass:  # without one, a blocked filter passes nothing
            drawn[Factor("filter", name)] = np.where(is_blocked, "blocked", "clean")

    fixed: Point = {Factor("fuel"): fuel, Factor("configuration"): configuration}
    solutions = [
        rig.solve(fixed | {factor: values[i].item() for factor, values in drawn.items()})
        for i in range(_POINTS)
    ]
    for inlets in zip(*(solution.inlets for solution in solutions), strict=True):
        fed = np.array([inlet.gets_flow for inlet in inlets]) & [s.converged for s in solutions]
        flow_pph = np.array([inlet.demand_kg_s for inlet in inlets]) / from_unit(1.0, "pph")
        variables = {"w": flow_pph, "q": -flow_pph, "p": ambient_pa / PSI_PA, "s": level}
        variables |= {"t": temperature_k - ZERO_CELSIUS_K, "b": is_blocked.astype(float)}
        pressures_psia = np.array([inlet.inlet_pressure_pa for inlet in inlets]) / PSI_PA
        yield {name: values[fed] for name, values in variables.items()}, pressures_psia[fed]

"""Bounded least squares on the relative error of each measured pressure."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares, lsq_linear

from rtfuel.description.system import System
from rtfuel.errors import InputError
from rtfuel_surrogates.calibration.measurements import Measurements
from rtfuel_surrogates.calibration.parameters import Adjustable, Parameter
from rtfuel_surrogates.studies.steady import Rig

MAX_TESTS_REFITTED = 20
"""With more, one test hardly moves the fit, and each is left out of a linearised one."""

# The fit works on places from 0 to 1 between each figure's bounds.
_STEP = 0.01  # wide enough that the solver's own tolerance does not show in the slopes
_NO_EFFECT = 1e-4
_ON_BOUND = 1e-3
_MAX_EVALUATIONS = 40
_SPREAD_FOR_EACH_FIGURE, _STARTS = 8, 3

Floats = NDArray[np.float64]


class Calibration(NamedTuple):
    fitted: list[tuple[Parameter, float]]
    without_effect: list[Parameter]
    """These tests say nothing about them, so they are left as they were."""
    measured_pa: Floats
    before_pa: Floats
    after_pa: Floats
    left_out_pa: Floats
    """Each test's pressure from a fit to all the others."""

    def errors(self, pressures_pa: Floats) -> Floats:
        return pressures_pa / self.measured_pa - 1.0

    @property
    def on_bounds(self) -> list[Parameter]:
        return [p for p, value in self.fitted if value in (p.low, p.high)]


def predict(system: System, measurements: Measurements) -> Floats:
    """The model's inlet pressure in each test, at the measured flow."""
    rig, engines, pressures_pa = Rig(system), list(system.engine), []
    for test in measurements.tests:
        place = f"{measurements.path}: line {test.line}"
        try:
            pressure_pa = rig.plain_pressures_pa(test.point)[engines.index(test.engine)]
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if np.isnan(pressure_pa):
            raise InputError(
                f"{place}: the model cannot deliver this flow at any pressure; check the flow's "
                "unit, the level and the valves"
            )
        pressures_pa.append(pressure_pa)
    return np.array(pressures_pa)


def calibrate(
    start: Adjustable,
    parameters: Sequence[Parameter],
    measurements: Measurements,
    advance: Callable[[int], object] = lambda tests: None,
) -> Calibration:
    """`advance` is told of each test that has been left out."""
    before_pa = predict(start.system, measurements)
    everything = _Problem(start, parameters, measurements)
    effective = [p for p, moves in zip(parameters, everything.has_effect(), strict=True) if moves]
    count = len(measurements.tests)
    if not effective:
        names = ", ".join(parameter.name for parameter in parameters)
        raise InputError(f"{measurements.path}: no test depends on {names}; fit others")
    if count <= len(effective):
        raise InputError(
            f"{measurements.path}: fitting {len(effective)} figures and leaving one test out takes "
            f"at least {len(effective) + 1} tests, and it has {count}; add tests, or fit fewer"
        )
    problem = _Problem(start, effective, measurements)
    places = problem.fit(np.ones(count, bool))
    errors, slopes = problem.errors(places), problem.slopes(places)
    left_out = np.empty(count)
    for test in range(count):
        others = np.arange(count) != test
        if count <= MAX_TESTS_REFITTED:
            left_out[test] = problem.errors(problem.fit(others))[test]
        else:
            move = lsq_linear(slopes[others], -errors[others], (-places, 1.0 - places), "bvls").x
            left_out[test] = errors[test] + slopes[test] @ move
        advance(1)
    return Calibration(
        problem.values(places),
        [parameter for parameter in parameters if parameter not in effective],
        problem.measured_pa,
        before_pa,
        problem.measured_pa * (1.0 + errors),
        problem.measured_pa * (1.0 + left_out),
    )


def _spread(figures: int) -> list[Floats]:
    """A Latin hypercube, the same each time."""
    count, random = _SPREAD_FOR_EACH_FIGURE * figures, np.random.default_rng(0)
    strips = np.array([random.permutation(count) for _ in range(figures)])
    return list((strips.T + 0.5) / count)


class _Problem:
    def __init__(
        self, start: Adjustable, parameters: Sequence[Parameter], measurements: Measurements
    ) -> None:
        self._start, self._parameters, self._measurements = start, parameters, measurements
        self.measured_pa = np.array([test.pressure_pa for test in measurements.tests])
        self._middle = np.full(len(parameters), 0.5)
        self._spread = _spread(len(parameters))
        self._errors_at = functools.cache(self._solve)

    def values(self, places: Floats) -> list[tuple[Parameter, float]]:
        return [
            (p, p.low * (1.0 - place) + p.high * place)
            for p, place in zip(self._parameters, places.tolist(), strict=True)
        ]

    def errors(self, places: Floats) -> Floats:
        return self._errors_at(tuple(places.tolist()))

    def slopes(self, places: Floats) -> Floats:
        steps = np.diag(np.where(places > 0.5, -_STEP, _STEP))
        changes = [
            (self.errors(places + step) - self.errors(places)) / step.sum() for step in steps
        ]
        return np.column_stack(changes)

    def has_effect(self) -> list[bool]:
        """Whether each figure moves any test, somewhere between its bounds."""
        return [
            bool(
                np.abs(self.errors(self._middle + half) - self.errors(self._middle - half)).max()
                > _NO_EFFECT
            )
            for half in np.diag(self._middle)
        ]

    def fit(self, used: NDArray[np.bool_]) -> Floats:
        """From the best few of a fixed spread of places: a valve that shuts makes local minima.

        Only the tests that are `used` choose them, so one that is left out leaves no trace.
        """

        def cost(places: Floats) -> float:
            return float(np.sum(self.errors(places)[used] ** 2))

        starts = sorted(self._spread, key=cost)[:_STARTS]
        places = min((self._descend(start, used) for start in starts), key=cost)
        on_bound = np.abs(places - 0.5) > 0.5 - _ON_BOUND
        return np.array(np.where(on_bound, np.round(places), places), float)

    def _descend(self, start: Floats, used: NDArray[np.bool_]) -> Floats:
        places: Floats = least_squares(
            lambda places: self.errors(places)[used],
            start,
            lambda places: self.slopes(places)[used],
            bounds=(0.0, 1.0),
            method="dogbox",
            xtol=1e-5,
            ftol=1e-6,
            gtol=1e-12,
            max_nfev=_MAX_EVALUATIONS,
        ).x
        return places

    def _solve(self, places: tuple[float, ...]) -> Floats:
        system = self._start.adjusted(self.values(np.array(places)))
        errors: Floats = predict(system, self._measurements) / self.measured_pa - 1.0
        return errors

"""Fits a surface: a quadratic, plus ridges that follow the kinks that it cannot.

A ridge is a quadratic spline of one weighted sum of the inputs, its height h: zero up to h = 0,
h²/2 up to 1, and straight from there. A steep one is a kink, such as a corner of a pump's curve,
and a gentle one a bend. As in projection pursuit, ridges are added where they help most. Their
weights are refined by Levenberg–Marquardt steps, with the coefficients projected out (Golub and
Pereyra).
"""

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from rtfuel_surrogates.surfaces.kernel.lanes import LANES
from rtfuel_surrogates.surfaces.schema import Surface

Floats = NDArray[np.float64]

_POLISHING_ROUNDS = 5
_CANDIDATES = 60
_RETRIES = 4
_SHRINKAGE = 1e-8
_POINTS_PER_WEIGHT = 4
_FITTING_ERROR = 0.7  # of the tolerance, which is only about what the kernel applies
_OUTLYING_ERROR = 2.0
_ROUNDING_ERROR = 0.002  # of the usual tolerance, for each term


def fit_surface(
    points: Floats, values: Floats, tolerances: Floats, wanted_share: float, most_ridges: int
) -> Surface:
    """Ridges are added until the wanted share of the points is within its tolerances."""
    centres = _rounded(points.mean(axis=0))
    scales = _rounded(np.maximum(points.std(axis=0), 1e-3 * np.abs(centres) + 1e-24))
    inputs = np.column_stack([np.ones(len(points)), (points - centres) / scales])
    # The outputs share their terms, so a weight is one for the point times one for the output.
    units = np.median(tolerances, axis=0)
    allowed = tolerances / units
    emphasis = 1.0 / np.maximum(allowed.min(axis=1, keepdims=True), 0.1)

    def reweighed(fit: _Fit) -> tuple[_Fit, float]:
        """A point that is far off will be the solver's anyway, so it counts for less."""
        errors = (np.abs(fit.residuals) / fit.emphasis / allowed).max(axis=1, keepdims=True)
        robust = emphasis / np.sqrt(1.0 + errors / _OUTLYING_ERROR)
        return _Fit(inputs, fit.values, robust, fit.weights), np.mean(errors < _FITTING_ERROR)

    fit = _Fit(inputs, values / units, emphasis, np.empty((inputs.shape[1], 0)))
    for _ in range(3):
        fit, share = reweighed(fit)
    most_ridges = min(most_ridges, values.size // (_POINTS_PER_WEIGHT * (inputs.shape[1] + 1)))
    random, damping = np.random.default_rng(0), 1e-2
    while share < wanted_share and fit.weights.shape[1] + LANES <= most_ridges:
        for _ in range(LANES // 2):
            fit = _with_another_ridge(_with_another_ridge(fit, random), random)
            fit, damping = _refined(fit, damping)
        for _ in range(_POLISHING_ROUNDS):
            fit, damping = _refined(fit, damping)
        fit, share = reweighed(fit)

    fit = fit.with_ridges(_rounded(fit.weights, digits=3))
    sizes = np.sqrt(np.mean(_terms(inputs, fit.weights) ** 2, axis=0))
    digits = np.ceil(np.log10(np.abs(fit.coefficients) * sizes[:, None] / _ROUNDING_ERROR + 1.1))
    return Surface(
        centres=centres.tolist(),
        scales=scales.tolist(),
        ridges=fit.weights.T.tolist(),
        outputs=_rounded(fit.coefficients * units, digits).T.tolist(),
    )


def fitting_share(surface: Surface, points: Floats, values: Floats, tolerances: Floats) -> float:
    """Of the points, those at which every output is well within its tolerance."""
    inputs = np.column_stack([np.ones(len(points)), (points - surface.centres) / surface.scales])
    weights = np.reshape(surface.ridges, (-1, inputs.shape[1])).T
    errors = np.abs(_terms(inputs, weights) @ np.transpose(surface.outputs) - values) / tolerances
    return float(np.mean(errors.max(axis=1) < _FITTING_ERROR))


class _Fit:
    """The best coefficients for these ridges. Terms and residuals are times each `emphasis`."""

    def __init__(self, inputs: Floats, values: Floats, emphasis: Floats, weights: Floats) -> None:
        self.inputs, self.values, self.emphasis, self.weights = inputs, values, emphasis, weights
        self.terms, wanted = _terms(inputs, weights) * emphasis, values * emphasis
        normal = self.terms.T @ self.terms
        normal[np.diag_indices_from(normal)] *= 1.0 + 1e-10
        self._factor = np.linalg.cholesky(normal + _SHRINKAGE * len(inputs) * np.eye(len(normal)))
        self.coefficients = linalg.cho_solve((self._factor, True), self.terms.T @ wanted)
        self.residuals = wanted - self.terms @ self.coefficients
        self.loss = float(np.vdot(self.residuals, self.residuals))

    def with_ridges(self, weights: Floats) -> "_Fit":
        return _Fit(self.inputs, self.values, self.emphasis, weights)

    def explained(self, columns: Floats) -> Floats:
        """The part of each column that the terms already span, in an orthonormal basis."""
        return np.asarray(linalg.solve_triangular(self._factor, self.terms.T @ columns, lower=True))


def _with_another_ridge(fit: _Fit, random: np.random.Generator) -> _Fit:
    """The best of many random ones, each with its bend at a point that fits badly.

    A kink lies where some flow or pressure reaches a fixed value, so the directions tried are
    mixtures of the axes and the outputs' gradients, and those of the ridges so far.
    """
    inputs, count = fit.inputs, _CANDIDATES
    gradients = np.linalg.lstsq(inputs, fit.values, rcond=None)[0][1:]
    basis = _unit(np.column_stack([np.eye(len(gradients)), gradients]))
    shape = (basis.shape[1], count)
    directions = basis @ (random.normal(size=shape) * (random.random(shape) < 0.3))
    if fit.weights.size:
        known = _unit(fit.weights[1:])[:, random.integers(fit.weights.shape[1], size=count // 3)]
        directions[:, : count // 3] = known + 0.1 * directions[:, : count // 3]
    directions = _unit(directions) * np.exp(random.uniform(-1.0, 2.5, count))

    odds = np.sum(fit.residuals**2, axis=1) + 1e-30
    bends = inputs[random.choice(len(inputs), count, p=odds / odds.sum()), 1:]
    candidates = np.vstack([0.5 - np.sum(bends.T * directions, axis=0), directions])
    ramps = _ramp(inputs @ candidates) * fit.emphasis
    novelty = np.sum(ramps**2, axis=0) - np.sum(fit.explained(ramps) ** 2, axis=0)
    gains = np.sum((ramps.T @ fit.residuals) ** 2, axis=1) / (np.abs(novelty) + 1e-3)
    return fit.with_ridges(np.column_stack([fit.weights, candidates[:, gains.argmax()]]))


def _refined(fit: _Fit, damping: float) -> tuple[_Fit, float]:
    """One step, and the damping for the next."""
    inputs, (width, count) = fit.inputs, fit.weights.shape
    slopes = np.clip(inputs @ fit.weights, 0.0, 1.0) * fit.emphasis
    gains = fit.coefficients[-count:]
    changes = (slopes[:, :, None] * inputs[:, None, :]).reshape(len(inputs), -1)
    explained = fit.explained(changes)
    # The outputs share the ridges, so the Jacobian of one gives the normal matrix of all.
    normal = changes.T @ changes - explained.T @ explained
    normal *= np.kron(gains @ gains.T, np.ones((width, width)))
    descent = ((fit.residuals @ gains.T * slopes).T @ inputs).ravel()
    diagonal = np.abs(np.diag(normal))
    diagonal = np.diag(diagonal + 1e-4 * diagonal.mean() + 1e-30)
    for _ in range(_RETRIES):
        step = np.linalg.solve(normal + damping * diagonal, descent).reshape(count, width).T
        trial = fit.with_ridges(fit.weights + step)
        if trial.loss < fit.loss:
            return trial, max(damping / 3.0, 1e-8)
        damping = min(damping * 5.0, 1e3)
    return fit, damping


def _terms(inputs: Floats, weights: Floats) -> Floats:
    """The first input is 1. Each input's products with those up to itself, then the ridges."""
    first, second = np.tril_indices(inputs.shape[1])
    return np.hstack([inputs[:, first] * inputs[:, second], _ramp(inputs @ weights)])


def _ramp(heights: Floats) -> Floats:
    slopes = np.clip(heights, 0.0, 1.0)
    return np.asarray(slopes * (heights - 0.5 * slopes))


def _unit(columns: Floats) -> Floats:
    return np.asarray(columns / (np.linalg.norm(columns, axis=0) + 1e-12))


def _rounded(numbers: Floats, digits: int | Floats = 6) -> Floats:
    """Keeps the file small."""
    pairs = np.broadcast(numbers, digits)
    return np.reshape([float(f"{number:.{count:.0f}g}") for number, count in pairs], numbers.shape)

"""Small numerical helpers for the kernels."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rtfuel.jit import kernel
from rtfuel.kernel.tables import Row, Table

# Sums of steps fall a rounding error short of a round delay.
TIME_SLACK_S = 1e-9
FOREVER_S = 1e9


@kernel
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def approach(value: float, target: float, max_change: float) -> float:
    return clamp(target, value - max_change, value + max_change)


@kernel
def lag(value: float, target: float, lag_s: float, elapsed_s: float) -> float:
    """A first-order lag, stable at any step."""
    return value + (target - value) * elapsed_s / (lag_s + elapsed_s)


@kernel
def add_exactly(total: float, carry: float, change: float) -> tuple[float, float]:
    """Kahan's summation, so that the books stay closed over millions of steps."""
    change += carry
    new_total = total + change
    return new_total, change - (new_total - total)


class CurvePoint(NamedTuple):
    x: float
    y: float
    slope: float


def curve_through(points: Sequence[tuple[float, float]]) -> list[CurvePoint]:
    """As `on_curve` takes them."""
    lines = (CurvePoint(x0, y0, (y1 - y0) / (x1 - x0)) for (x0, y0), (x1, y1) in pairwise(points))
    return [*lines, *(CurvePoint(x, y, 0.0) for x, y in points[-1:])]


@kernel
def on_curve(points: Table, first: int, end: int, x: float) -> tuple[float, float]:
    """Value and slope at `x`. The end segments continue straight."""
    return on_segment(points[segment_at(points, first, end, x)], x)


@kernel
def on_segment(start: Row, x: float) -> tuple[float, float]:
    return start.y + start.slope * (x - start.x), start.slope


@kernel
def segment_at(points: Table, first: int, end: int, x: float) -> int:
    """The point that it starts from."""
    low = np.int64(first)
    high = np.int64(end) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if x < points[middle].x:
            high = middle
        else:
            low = middle
    return int(low)


@kernel
def next_random(clock: Row) -> float:
    """Uniform in [0, 1), from Knuth's 64-bit linear congruential generator."""
    clock.random_state = np.uint64(clock.random_state) * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    return float(clock.random_state >> np.uint64(11)) / 2.0**53

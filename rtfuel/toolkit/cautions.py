"""A test is a range for a weighted sum of fields of the state. Cautions and rules use them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

# These keep a caution from flickering at its limit.
OFF_DELAY_S = 0.5
QUANTITY_HYSTERESIS_SHARE = 0.02


class Term(NamedTuple):
    table: str
    row: str | None
    field: str
    weight: float = 1.0


class Test(NamedTuple):
    terms: Sequence[Term]
    low: float = -math.inf
    high: float = math.inf
    hysteresis: float = 0.0
    negated: bool = False
    is_absolute: bool = False


class Caution(NamedTuple):
    name: str
    test: Test
    delay_s: float = 0.0
    off_delay_s: float = 0.0
    only_while: tuple[Test, ...] = ()
    is_slow: bool = False
    """It watches a slow state, and so is read with the panel."""


def is_set(table: str, row: str, field: str) -> Test:
    return Test([Term(table, row, field)], low=0.5)


def is_below(term: Term, limit: float) -> Test:
    return Test([term], high=limit, hysteresis=QUANTITY_HYSTERESIS_SHARE * limit)


def above_ambient(terms: Sequence[Term], is_gauge: bool) -> list[Term]:
    return [*terms, *[Term("inputs", None, "static_pressure_pa", -1.0)] * is_gauge]

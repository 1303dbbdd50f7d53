"""Which loops the compiler is told to unroll: the short outer ones of a kernel marked for it."""

import inspect
from collections.abc import Callable
from typing import Any

from rtfuel import jit
from rtfuel.export.translator.reading import ends_of_ranges
from rtfuel.export.translator.values import INT, SMALL, Bound, Value

UNROLLED = "UNROLLED"
_MAX_ROUNDS = 128  # as in `c/fuelsys_arithmetic.inc`


def is_worth_it(function: Callable[..., Any], rounds: int | None) -> bool:
    return function in jit.UNROLLED and 1 < (rounds or 0) <= _MAX_ROUNDS


def with_bounds(function: Callable[..., Any], arguments: list[Value]) -> list[Value]:
    """So that the kernel knows how long its loops are, where its caller does."""
    ends = ends_of_ranges(function)
    return [
        Value(Bound(int(value.constant)))
        if name in ends and value.type in (SMALL, INT) and value.constant is not None
        else value
        for name, value in zip(inspect.signature(function).parameters, arguments, strict=True)
    ]

"""Which loops the compiler is told to unroll.

A loop follows the plan if it runs over a stretch of rows: the edges of a junction, or the terms of
a condition. Unrolling the loop around it makes its ends numbers, and both loops vanish.
Unrolling any other loop was measured to be slower, since the step outgrows the processor's caches.
"""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rtfuel.export.translator.reading import ends_of_ranges
from rtfuel.export.translator.values import INT, SMALL, Bound, Value

UNROLLED = "UNROLLED"
_MAX_ROUNDS = 64  # as in `c/fuelsys_arithmetic.inc`
_MAX_LINES = 6000


class Shape(NamedTuple):
    size: int  # lines of C, with those of the kernels that it calls
    follows_plan: bool


def together(shapes: Sequence[Shape], own_lines: int) -> Shape:
    size = own_lines + sum(shape.size for shape in shapes)
    return Shape(size, any(shape.follows_plan for shape in shapes))


def is_worth_it(rounds: int | None, body: Shape) -> bool:
    if rounds is None or not body.follows_plan:
        return False
    return 1 < rounds <= _MAX_ROUNDS and rounds * body.size <= _MAX_LINES


def with_bounds(function: Callable[..., Any], arguments: list[Value]) -> list[Value]:
    """So that the kernel knows how long its loops are, where its caller does."""
    ends = ends_of_ranges(function)
    return [
        Value(Bound(int(value.constant)))
        if name in ends and value.type in (SMALL, INT) and value.constant is not None
        else value
        for name, value in zip(inspect.signature(function).parameters, arguments, strict=True)
    ]

"""Eight numbers that jitted code adds and multiplies at once. In plain Python they are an array.

numba does not vectorise loops as short as a surface's. Each lane is rounded as a single number
would be, so the results do not depend on the processor's vector width.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import types

from rtfuel.kernel.network import Network
from rtfuel.kernel.tables import Table

LANES = 8

Lanes = Any


def load(column: Table, at: Any) -> Lanes:
    return column[at : at + LANES].copy()


def store(column: Table, at: Any, lanes: Lanes) -> None:
    column[at : at + LANES] = lanes


def spread(number: float) -> Lanes:
    return np.full(LANES, number)


def clip(lanes: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return np.clip(lanes, low, high)


# The rest teaches numba the same.


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES, _VECTOR = _LanesType(), ir.VectorType(ir.DoubleType(), LANES)
_COLUMN = numba.typeof(Network({})).array_type("as_floats")  # any column of floats
extending.register_model(_LanesType)(
    lambda manager, lanes_type: extending.models.PrimitiveModel(manager, lanes_type, _VECTOR)
)


def _compile_as(function: Any, signature: Any, emit: Callable[..., Any]) -> None:
    """`emit` takes an LLVM builder and the arguments."""

    def result_type(first: Any, second: Any = None, third: Any = None) -> Any:
        given = tuple(kind for kind in (first, second, third) if kind is not None)
        return signature.return_type if given == signature.args else None

    def lower(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        if signature.args[0] == _COLUMN:  # a column and an index become one pointer
            column, at, *rest = arguments
            data = context.make_array(_COLUMN)(context, builder, column).data
            arguments = [builder.bitcast(builder.gep(data, [at]), _VECTOR.as_pointer()), *rest]
        result = emit(builder, *arguments)
        return context.get_dummy_value() if signature.return_type == types.none else result

    extending.type_callable(function)(lambda _context: result_type)
    extending.lower_builtin(function, *signature.args)(lower)


def _spread(builder: Any, number: Any) -> Any:
    lanes = _VECTOR(None)
    for i in range(LANES):
        lanes = builder.insert_element(lanes, number, ir.IntType(32)(i))
    return lanes


def _clip(builder: Any, lanes: Any, low: Any, high: Any) -> Any:
    lanes = builder.select(builder.fcmp_ordered("<", lanes, low), low, lanes)
    return builder.select(builder.fcmp_ordered(">", lanes, high), high, lanes)


_compile_as(load, _LANES(_COLUMN, types.uint64), lambda b, place: b.load(place, align=8))
_compile_as(
    store, types.none(_COLUMN, types.uint64, _LANES), lambda b, p, x: b.store(x, p, align=8)
)
_compile_as(spread, _LANES(types.float64), _spread)
_compile_as(clip, _LANES(_LANES, _LANES, _LANES), _clip)
_compile_as(operator.add, _LANES(_LANES, _LANES), ir.IRBuilder.fadd)
_compile_as(operator.sub, _LANES(_LANES, _LANES), ir.IRBuilder.fsub)
_compile_as(operator.mul, _LANES(_LANES, _LANES), ir.IRBuilder.fmul)

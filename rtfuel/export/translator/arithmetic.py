"""Operators and built-in functions, as numba calculates them. The helpers are written in C."""

import ast
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rtfuel.export.translator.values import (
    BOOL,
    FLOAT,
    INT,
    SMALL,
    UINT,
    Binding,
    Scalar,
    UntranslatableError,
    Value,
    c_type_of,
    called,
    converted,
    literal,
    scalar_of,
    tuple_of,
)

# These are not rounded exactly, so a compiler that works one out may differ from the library.
INEXACT_FUNCTIONS = (
    *("exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "pow", "hypot", "cbrt"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "erf", "erfc"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
_EXACT_FUNCTIONS = ("sqrt", "fabs", "copysign", "fmod", "nextafter")

_SUFFIXES = {INT: "int", UINT: "uint", FLOAT: "float"}
_BITWISE = {ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^"}
_PLAIN = {
    ast.Add: ("+", Binding.SUM),
    ast.Sub: ("-", Binding.SUM),
    ast.Mult: ("*", Binding.PRODUCT),
    ast.Div: ("/", Binding.PRODUCT),
}
_COMPARISONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<="}
_COMPARISONS |= {ast.Gt: ">", ast.GtE: ">="}


def _common(*values: Value) -> Scalar:
    return max(INT, *(value.scalar for value in values))


def _widened(left: Value, right: Value, kind: Scalar) -> tuple[Value, Value]:
    """So that C calculates in `kind`, with no more casts than that takes."""
    if kind is not INT:
        return converted(left, kind), converted(right, kind)
    return (left if INT in (left.type, right.type) else converted(left, INT)), right


def binary(operator: ast.operator, left: Value, right: Value) -> Value:
    kind = FLOAT if isinstance(operator, ast.Div) else _common(left, right)
    if type(operator) in _PLAIN:
        sign, binding = _PLAIN[type(operator)]
        left, right = _widened(left, right, kind)
        text = f"{left.within(binding)} {sign} {right.within(Binding(binding + 1))}"
        constant = None
        if kind is INT and sign != "*" and left.constant is not None and right.constant is not None:
            constant = left.constant + (right.constant if sign == "+" else -right.constant)
        return Value(kind, text, binding, constant, operation=(left.text, sign, right.text))
    if isinstance(operator, ast.Pow):
        return power(left, right)
    if isinstance(operator, ast.FloorDiv | ast.Mod):
        name = "modulo" if isinstance(operator, ast.Mod) else "floor_divide"
        return called(kind, f"{name}_{_SUFFIXES[kind]}", left, right)
    if kind is FLOAT or isinstance(operator, ast.MatMult):
        raise UntranslatableError("this operator is translated for integers only")
    if type(operator) in _BITWISE:
        sign = _BITWISE[type(operator)]
        if left.type is BOOL and right.type is BOOL:
            kind = BOOL
        else:
            left, right = _widened(left, right, kind)
    else:
        sign, kind = "<<" if isinstance(operator, ast.LShift) else ">>", _common(left)
        left = converted(left, kind)
    text = f"{left.within(Binding.PREFIX)} {sign} {right.within(Binding.PREFIX)}"
    return Value(kind, text, Binding.LOOSE)


def power(base: Value, exponent: Value) -> Value:
    """numba multiplies out a whole exponent, and LLVM replaces `pow` in a few cases."""
    if exponent.scalar is not FLOAT:
        kind = FLOAT if base.scalar is FLOAT else INT
        if kind is FLOAT and exponent.constant == 2:
            return called(FLOAT, "square", base)
        return called(kind, f"whole_power_{_SUFFIXES[kind]}", base, exponent)
    base = converted(base, FLOAT)
    if base.constant is not None and exponent.constant is not None:
        return literal(math.pow(base.constant, exponent.constant))
    if exponent.constant in (2.0, -1.0):
        return power(base, literal(int(exponent.constant or 0)))
    if exponent.constant == 0.5:
        return called(FLOAT, "half_power", base)
    if base.constant == 2.0:
        return called(FLOAT, "exp2", exponent)
    return called(FLOAT, "pow", base, exponent)


def unary(operator: ast.unaryop, value: Value) -> Value:
    if isinstance(operator, ast.Not) or (isinstance(operator, ast.Invert) and value.type is BOOL):
        if value.constant is not None:
            return literal(not value.constant)
        return Value(BOOL, f"!{converted(value, BOOL).within(Binding.ATOM)}", Binding.PREFIX)
    if isinstance(operator, ast.USub) and value.constant is not None:
        if value.text[0].isdigit():
            return literal(-value.constant)
        return Value(
            _common(value), f"-{value.within(Binding.ATOM)}", Binding.PREFIX, -value.constant
        )
    value = converted(value, _common(value))
    sign = {ast.USub: "-", ast.UAdd: "+", ast.Invert: "~"}[type(operator)]
    return Value(value.type, f"{sign}{value.within(Binding.ATOM)}", Binding.PREFIX)


def compared(operator: ast.cmpop, left: Value, right: Value) -> Value:
    kind = _common(left, right)
    is_plain = kind is INT and right.constant is not None and right.constant >= 0
    if not is_plain and not (left.type is BOOL and right.type is BOOL):
        left, right = _widened(left, right, kind)
    # `!a == b` is right, and draws a warning.
    first = f"({left.text})" if left.text[0] == "!" else left.within(Binding.SUM)
    text = f"{first} {_COMPARISONS[type(operator)]} {right.within(Binding.SUM)}"
    return Value(BOOL, text, Binding.COMPARISON)


def connected(sign: str, values: list[Value]) -> Value:
    """With && or ||."""
    if len(values) == 1:
        return converted(values[0], BOOL)
    texts = (converted(value, BOOL).within(Binding.COMPARISON) for value in values)
    return Value(BOOL, f" {sign} ".join(texts), Binding.LOOSE)


def reinterpreted(value: Value, dtype: np.dtype[Any]) -> Value:
    """`view`: the same 64 bits as another type."""
    kind = scalar_of(dtype)
    if min(kind, value.scalar) < INT:
        raise UntranslatableError("view is translated between types of 64 bits only")
    if value.type is FLOAT and kind is not FLOAT:
        return converted(called(UINT, "bits_of_float", value), kind)
    if kind is FLOAT and value.type is not FLOAT:
        return called(FLOAT, "float_of_bits", converted(value, UINT))
    return converted(value, kind)


def cast(dtype: np.dtype[Any], value: Value) -> Value:
    kind = scalar_of(dtype)
    if kind is not SMALL:
        return converted(value, kind)
    whole = converted(value, INT) if value.scalar is FLOAT else value
    return Value(SMALL, f"({c_type_of(dtype)}){whole.within(Binding.PREFIX)}", Binding.PREFIX)


def _extreme(name: str, *values: Value) -> Value:
    def of_two(one: Value, other: Value) -> Value:
        kind = _common(one, other)
        return called(kind, f"{name}_{_SUFFIXES[kind]}", one, other)

    if len(values) == 1 and values[0].items:
        values = values[0].items
    if len(values) < 2:
        raise UntranslatableError(f"{name} is translated for two or more numbers")
    return functools.reduce(of_two, values)


def _absolute(value: Value) -> Value:
    kind = _common(value)
    return value if kind is UINT else called(kind, "fabs" if kind is FLOAT else "abs_int", value)


def _of_floats(name: str, kind: Scalar, *values: Value) -> Value:
    constants = [value.constant for value in values]
    if name in INEXACT_FUNCTIONS and None not in constants:
        return literal(getattr(math, name)(*constants))
    return called(kind, name, *(converted(value, FLOAT) for value in values))


def _rounded(name: str, value: Value) -> Value:
    return converted(called(FLOAT, name, value) if value.scalar is FLOAT else value, INT)


def _built_ins() -> dict[Any, Callable[..., Value]]:
    partial = functools.partial
    functions: dict[Any, Callable[..., Value]] = {
        abs: _absolute,
        pow: power,
        min: partial(_extreme, "min"),
        max: partial(_extreme, "max"),
        round: partial(_rounded, "rint"),
        divmod: lambda a, b: tuple_of([binary(ast.FloorDiv(), a, b), binary(ast.Mod(), a, b)]),
        math.radians: lambda x: binary(ast.Mult(), x, literal(math.pi / 180.0)),
        math.degrees: lambda x: binary(ast.Mult(), x, literal(180.0 / math.pi)),
        np.abs: _absolute,
        np.rint: partial(_of_floats, "rint", FLOAT),
    }
    for name in (*INEXACT_FUNCTIONS, *_EXACT_FUNCTIONS):
        for module in (math, np):
            if hasattr(module, name):
                functions[getattr(module, name)] = partial(_of_floats, name, FLOAT)
    functions[math.pow] = power
    for name in ("floor", "ceil", "trunc"):
        functions[getattr(math, name)] = partial(_rounded, name)
        functions[getattr(np, name)] = partial(_of_floats, name, FLOAT)
    for name in ("nan", "inf", "finite"):
        for module in (math, np):
            functions[getattr(module, f"is{name}")] = partial(_of_floats, f"is_{name}", BOOL)
    whole_types = (np.dtype(f"{sign}{size}").type for sign in "iu" for size in (1, 2, 4, 8))
    kinds: list[Any] = [bool, int, float, np.bool_, np.float64, *whole_types]
    for kind in kinds:
        functions[kind] = partial(cast, np.dtype(np.int64 if kind is int else kind))
    return functions


BUILT_INS = _built_ins()

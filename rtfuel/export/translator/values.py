"""The types of a kernel's values, and pieces of C that have one."""

import enum
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np


class UntranslatableError(Exception):
    """The cause alone. Whoever knows the file and the line adds them."""


class Scalar(enum.IntEnum):
    """Where two meet, the later one wins."""

    BOOL = enum.auto()
    SMALL = enum.auto()  # a literal or a narrow field: C must widen it before it calculates
    INT = enum.auto()
    UINT = enum.auto()
    FLOAT = enum.auto()


BOOL, SMALL, INT, UINT, FLOAT = Scalar
C_SCALARS = {BOOL: "bool", SMALL: "int64_t", INT: "int64_t", UINT: "uint64_t", FLOAT: "double"}


@dataclass(frozen=True)
class BlockType:
    block: str


@dataclass(frozen=True)
class TableType:
    block: str
    table: str


@dataclass(frozen=True)
class RowType:
    block: str
    table: str
    is_single: bool


@dataclass(frozen=True)
class TupleType:
    items: tuple["Type", ...]
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Known:
    """A Python object that only the translator needs: a module, a function, a name or None."""

    thing: Any

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Known) and self.thing is other.thing

    def __hash__(self) -> int:
        return id(self.thing)


@dataclass(frozen=True)
class Bound:
    """An argument that is a constant, and the end of a loop: the kernel is translated for it."""

    number: int


Type = Scalar | BlockType | TableType | RowType | TupleType | Known | Bound
NOTHING = Known(None)


class Binding(enum.IntEnum):
    """How tightly a piece of C holds together."""

    LOOSE = enum.auto()  # always in brackets, as compilers' warnings ask
    COMPARISON = enum.auto()
    SUM = enum.auto()
    PRODUCT = enum.auto()
    PREFIX = enum.auto()
    ATOM = enum.auto()


class Value(NamedTuple):
    type: Type
    text: str = ""  # empty where the type says everything
    binding: Binding = Binding.ATOM
    constant: float | None = None
    items: tuple["Value", ...] | None = None  # of a tuple that has not been packed into a struct
    operation: tuple[str, str, str] | None = None  # left, sign and right, so that `+=` stays `+=`

    def within(self, binding: Binding) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    @property
    def scalar(self) -> Scalar:
        if not isinstance(self.type, Scalar):
            raise UntranslatableError(f"expected a number, not {described(self.type)}")
        return self.type


def described(kind: Type) -> str:
    match kind:
        case Scalar():
            return {BOOL: "a flag", FLOAT: "a float"}.get(kind, "an integer")
        case BlockType(block):
            return f"the block {block}"
        case TableType(block, table):
            return f"the table {block}.{table}"
        case RowType(block, table):
            return f"a row of {block}.{table}"
        case TupleType(items):
            return f"a tuple of {len(items)}"
        case Bound():
            return "an integer"
        case Known(thing):
            return str(getattr(thing, "__name__", repr(thing)))


def is_in_c(kind: Type) -> bool:
    """Whether anything is left of such a value at run time."""
    if isinstance(kind, TupleType):
        return any(map(is_in_c, kind.items))
    return isinstance(kind, Scalar) or (isinstance(kind, RowType) and not kind.is_single)


def stored(kind: Type) -> Type:
    """The type of a variable that holds such a value."""
    if isinstance(kind, TupleType):
        return TupleType(tuple(map(stored, kind.items)), kind.names)
    return INT if kind is SMALL else kind


def family(kind: Type) -> object:
    """Values of one family fit in one variable."""
    if isinstance(kind, TupleType):
        return tuple(map(family, kind.items))
    return Scalar if isinstance(kind, Scalar) else kind


def joined(one: Type, other: Type) -> Type:
    """The type that holds both."""
    if family(one) != family(other):
        raise UntranslatableError(f"this may be {described(one)} or {described(other)}")
    if isinstance(one, TupleType) and isinstance(other, TupleType):
        return TupleType(tuple(map(joined, one.items, other.items)), one.names)
    if isinstance(one, Scalar) and isinstance(other, Scalar):
        return stored(max(one, other))
    return one


def scalar_of(dtype: np.dtype[Any]) -> Scalar:
    wide = {"b1": BOOL, "i8": INT, "u8": UINT, "f8": FLOAT}.get(dtype.str[1:])
    if wide is None and dtype.kind not in "iu":
        raise UntranslatableError(f"values of type {dtype} are not translated")
    return wide or SMALL


def c_type_of(dtype: np.dtype[Any]) -> str:
    kind = scalar_of(dtype)
    return f"{dtype.name}_t" if kind is SMALL else C_SCALARS[kind]


def literal(number: Any) -> Value:
    """`repr` gives the digits from which a C compiler reads the same double."""
    kind: Scalar
    if isinstance(number, bool | np.bool_):
        return Value(BOOL, "true" if number else "false", constant=bool(number))
    if isinstance(number, float | np.floating):
        kind, number = FLOAT, float(number)
        text = "NAN" if math.isnan(number) else repr(number).replace("inf", "HUGE_VAL")
    elif isinstance(number, np.uint64) or number >= 2**63:
        kind, number, text = UINT, int(number), f"UINT64_C({number})"
    elif abs(number := int(number)) < 2**31:
        kind, text = SMALL, str(number)
    else:
        kind, text = INT, f"INT64_C({number})" if number > -(2**63) else "INT64_MIN"
    return Value(kind, text, Binding.PREFIX if text[0] == "-" else Binding.ATOM, number)


def converted(value: Value, kind: Scalar) -> Value:
    if value.scalar is kind:
        return value
    if kind is BOOL:
        return Value(BOOL, f"{value.within(Binding.SUM)} != 0", Binding.COMPARISON)
    if kind is FLOAT and value.constant is not None and value.text[-1].isdigit():
        return literal(float(value.constant))
    text = f"({C_SCALARS[kind]}){value.within(Binding.PREFIX)}"
    return Value(kind, text, Binding.PREFIX)


def called(kind: Type, function: str, *arguments: Value) -> Value:
    return Value(kind, f"{function}({', '.join(argument.text for argument in arguments)})")


def tuple_of(items: list[Value], names: tuple[str, ...] = ()) -> Value:
    return Value(TupleType(tuple(item.type for item in items), names), items=tuple(items))


def items_of(value: Value) -> tuple[Value, ...]:
    if not isinstance(value.type, TupleType):
        raise UntranslatableError(f"expected a tuple, not {described(value.type)}")
    if value.items is not None:
        return value.items
    return tuple(
        Value(kind, f"{value.within(Binding.ATOM)}.item{i}" if is_in_c(kind) else "")
        for i, kind in enumerate(value.type.items)
    )

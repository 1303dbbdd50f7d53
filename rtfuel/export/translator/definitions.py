"""What translated kernels share: named constants, and the structs that carry tuples."""

import enum
import functools
from typing import Any

import numpy as np

from rtfuel.export.translator.memory import Memory
from rtfuel.export.translator.spelling import Names, wrapped
from rtfuel.export.translator.values import (
    C_SCALARS,
    Known,
    RowType,
    Scalar,
    TupleType,
    Type,
    Value,
    called,
    is_in_c,
    items_of,
    joined,
    literal,
    stored,
    tuple_of,
)


class Definitions:
    def __init__(self, memory: Memory) -> None:
        self.memory = memory
        self.names = Names()
        self.lines: list[str] = []
        self._defined: dict[object, str] = {}

    def constant(self, thing: Any, name: str = "") -> Value:
        """A module's global. A number keeps its name, for the reader."""
        if isinstance(thing, enum.Enum):
            thing = thing.value
        if isinstance(thing, tuple | np.ndarray):
            return tuple_of([self.constant(item) for item in thing], getattr(thing, "_fields", ()))
        if not isinstance(thing, int | float | np.number | np.bool_):
            return Value(Known(thing))
        value = literal(thing)
        if not name.isupper():
            return value
        if (key := (name, value.text)) not in self._defined:
            self._defined[key] = self.names.new(f"K_{name.lstrip('_')}")
            self.lines.append(f"#define {self._defined[key]} ({value.text})")
        return Value(value.type, self._defined[key], constant=value.constant)

    def looked_up(self, constants: tuple[Value, ...], index: Value) -> Value:
        kind = functools.reduce(joined, (stored(constant.type) for constant in constants))
        if (numbers := ", ".join(constant.text for constant in constants)) not in self._defined:
            name = self._defined[numbers] = self.names.new("K_NUMBERS")
            self.lines += wrapped(
                f"static const {self.c_type(kind)} {name}[] = {{{numbers}}};", 0, 4
            )
        return Value(kind, f"{self._defined[numbers]}[{index.text}]")

    def c_type(self, kind: Type) -> str:
        if not is_in_c(kind):
            return "void"
        if isinstance(kind, Scalar):
            return C_SCALARS[kind]
        if isinstance(kind, RowType):
            return "Row"
        assert isinstance(kind, TupleType)
        members = {f"item{i}": self.c_type(k) for i, k in enumerate(kind.items) if is_in_c(k)}
        if (key := tuple(members.items())) not in self._defined:
            initials = "".join(c_type[0].upper() for c_type in members.values())
            name = self._defined[key] = self.names.new(f"Tuple{initials}")
            each = [f"{c_type} {member}" for member, c_type in members.items()]
            self.lines += [
                f"typedef struct {{ {'; '.join(each)}; }} {name};",
                f"static inline {name} make{name}({', '.join(each)}) {{",
                f"    {name} tuple = {{{', '.join(members)}}};",
                "    return tuple;",
                "}",
            ]
        return self._defined[key]

    def packed(self, value: Value, kind: Type) -> Value:
        """One C expression that a variable of this type can take."""
        if not isinstance(kind, TupleType):
            return value
        if value.items is None and self.c_type(value.type) == self.c_type(kind):
            return value
        pairs = zip(items_of(value), kind.items, strict=True)
        items = [self.packed(item, wanted) for item, wanted in pairs if is_in_c(wanted)]
        return called(kind, f"make{self.c_type(kind)}", *items)

    def zero(self, kind: Type) -> Value:
        if isinstance(kind, TupleType):
            return self.packed(tuple_of([self.zero(item) for item in kind.items]), kind)
        return Value(kind, "0")

"""Expressions. Each one becomes one C expression, so `and`, `or` and `if` stay lazy."""

import ast
import inspect
import itertools
import sys
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from rtfuel.export.translator import arithmetic
from rtfuel.export.translator.definitions import Definitions
from rtfuel.export.translator.memory import Field
from rtfuel.export.translator.unrolling import with_bounds
from rtfuel.export.translator.values import (
    BOOL,
    FLOAT,
    Binding,
    BlockType,
    Known,
    RowType,
    Scalar,
    TableType,
    TupleType,
    Type,
    UntranslatableError,
    Value,
    converted,
    described,
    is_in_c,
    items_of,
    joined,
    literal,
    stored,
    tuple_of,
)


class Effect(NamedTuple):
    reads: frozenset[Field] = frozenset()
    writes: frozenset[Field] = frozenset()


class Translated(NamedTuple):
    """A kernel, as its callers see it."""

    name: str
    result: Type
    effect: Effect
    needs_memory: bool


Translate = Callable[[Callable[..., Any], tuple[Type, ...]], Translated]


def total(effects: Iterable[Effect]) -> Effect:
    reads, writes = zip(Effect(), *effects, strict=True)
    return Effect(frozenset().union(*reads), frozenset().union(*writes))


class Expressions:
    def __init__(
        self, definitions: Definitions, translate: Translate, look_up: Callable[[str], Value]
    ) -> None:
        self._definitions, self._memory = definitions, definitions.memory
        self._translate, self._look_up = translate, look_up
        self.effects: list[Effect] = []  # of all that has been translated, in Python's order

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(str() as text):
                return Value(Known(sys.intern(text)))
            case ast.Constant(constant):
                return self._definitions.constant(constant)
            case ast.Name(name):
                return self._look_up(name)
            case ast.Tuple(items):
                return tuple_of(self.operands(items))
            case ast.Attribute() | ast.Subscript():
                return self._part(node)
            case ast.UnaryOp(ast.Not() as operator, operand):
                return arithmetic.unary(operator, self.condition(operand))
            case ast.UnaryOp(operator, operand):
                return arithmetic.unary(operator, self.value(operand))
            case ast.BinOp(left, operator, right):
                return arithmetic.binary(operator, *self.operands([left, right]))
            case ast.Compare():
                return self._comparison(node)
            case ast.BoolOp():
                return self._either(node)
            case ast.IfExp(test, body, otherwise):
                return self._choice(self.condition(test), self.value(body), self.value(otherwise))
            case ast.Call():
                return self._call(node)
        raise UntranslatableError(f"`{ast.unparse(node)}` is not translated")

    def condition(self, node: ast.expr) -> Value:
        if isinstance(node, ast.BoolOp):
            sign = "&&" if isinstance(node.op, ast.And) else "||"
            return arithmetic.connected(sign, [self.condition(item) for item in node.values])
        return converted(self.value(node), BOOL)

    def operands(self, nodes: Iterable[ast.expr]) -> list[Value]:
        """C works them out in any order, so none may change what another uses."""
        values: list[Value] = []
        effects = []
        for node in nodes:
            start = len(self.effects)
            if isinstance(node, ast.Starred):
                values += items_of(self.repeatable(node.value))
            else:
                values.append(self.value(node))
            effects.append(total(self.effects[start:]))
        check_order(effects)
        return values

    def repeatable(self, node: ast.expr) -> Value:
        """A value whose C may run twice, or not at all."""
        start = len(self.effects)
        value = self.value(node)
        if total(self.effects[start:]).writes:
            raise UntranslatableError(
                f"`{ast.unparse(node)}` changes a field: give it its own line"
            )
        return value

    def cell(self, field: Field, index: str, is_written: bool) -> Value:
        fields = frozenset([field] if field.name else self._memory.fields(*field[:2]))
        self.effects.append(Effect(writes=fields) if is_written else Effect(reads=fields))
        return self._memory.cell(field, index)

    def element(self, table: TableType, index: Value, is_written: bool = False) -> Value:
        if index.scalar is FLOAT:
            raise UntranslatableError("an index must be an integer, and this may be a float")
        if index.constant is not None and index.constant < 0:
            raise UntranslatableError("a table's index does not count from its end")
        if self._memory.has_records(table):
            return Value(RowType(table.block, table.table, False), index.text, index.binding)
        return self.cell(Field(table.block, table.table, ""), index.text, is_written)

    def length(self, value: Value) -> Value:
        if isinstance(value.type, TableType):
            return self._memory.length(value.type)
        return literal(len(items_of(value)))

    def _part(self, node: ast.Attribute | ast.Subscript) -> Value:
        is_written = isinstance(node.ctx, ast.Store)
        if isinstance(node, ast.Attribute):
            whole, key = self.value(node.value), Value(Known(node.attr))
        else:
            whole, key = self.operands([node.value, node.slice])
        name = key.type.thing if isinstance(key.type, Known) else None
        match whole.type:
            case RowType(block, table) if name:
                return self.cell(Field(block, table, name), whole.text, is_written)
            case TableType() if not name:
                return self.element(whole.type, key, is_written)
            case _ if is_written:
                pass
            case TableType() if name == "size":
                return self.length(whole)
            case BlockType() if name:
                return Value(self._memory.table(whole.type, name))
            case TupleType(_, names) if name in names:
                return items_of(whole)[names.index(name)]
            case TupleType() if not name:
                return self.item(whole, key)
            case Known(thing) if name and hasattr(thing, name):
                return self._definitions.constant(getattr(thing, name), name)
        raise UntranslatableError(
            f"`{ast.unparse(node)}` of {described(whole.type)} is not translated"
        )

    def item(self, whole: Value, index: Value) -> Value:
        items = items_of(whole)
        if index.constant is not None:
            return items[int(index.constant)]
        if all(item.constant is not None for item in items):
            return self._definitions.looked_up(items, index)
        chosen = items[-1]
        for i in reversed(range(len(items) - 1)):
            is_it = arithmetic.compared(ast.Eq(), index, literal(i))
            chosen = self._choice(is_it, items[i], chosen)
        return chosen

    def _comparison(self, node: ast.Compare) -> Value:
        for middle in node.comparators[:-1]:
            self.repeatable(middle)
        tests = []
        pairs = itertools.pairwise([node.left, *node.comparators])
        for operator, pair in zip(node.ops, pairs, strict=True):
            left, right = self.operands(pair)
            if isinstance(operator, ast.Is | ast.IsNot):
                if not isinstance(right.type, Known):
                    raise UntranslatableError("`is` is translated for None only")
                tests.append(literal((left.type == right.type) == isinstance(operator, ast.Is)))
            elif isinstance(operator, ast.In | ast.NotIn):
                self.repeatable(pair[0])
                each = [arithmetic.compared(ast.Eq(), left, item) for item in items_of(right)]
                found = arithmetic.connected("||", each)
                is_in = isinstance(operator, ast.In)
                tests.append(found if is_in else arithmetic.unary(ast.Not(), found))
            else:
                tests.append(arithmetic.compared(operator, left, right))
        return arithmetic.connected("&&", tests)

    def _either(self, node: ast.BoolOp) -> Value:
        """`and` and `or` give one of their operands, which matters if those are numbers."""
        values, is_and = [self.value(item) for item in node.values], isinstance(node.op, ast.And)
        if all(value.type is BOOL for value in values):
            return arithmetic.connected("&&" if is_and else "||", values)
        result = values[-1]
        for first in map(self.repeatable, reversed(node.values[:-1])):
            if_true, if_false = (result, first) if is_and else (first, result)
            result = self._choice(converted(first, BOOL), if_true, if_false)
        return result

    def _choice(self, test: Value, one: Value, other: Value) -> Value:
        if test.constant is not None:
            return one if test.constant else other
        kind = joined(one.type, other.type)
        if not is_in_c(kind):
            return one
        if isinstance(kind, Scalar):
            one, other = converted(one, kind), converted(other, kind)
        else:
            one, other = (self._definitions.packed(value, kind) for value in (one, other))
        texts = [value.within(Binding.COMPARISON) for value in (test, one, other)]
        return Value(kind, "{} ? {} : {}".format(*texts), Binding.LOOSE)

    def _call(self, node: ast.Call) -> Value:
        if isinstance(node.func, ast.Attribute) and node.func.attr == "view":
            value, kind = self.operands([node.func.value, *node.args])
            return arithmetic.reinterpreted(value, np.dtype(_known(kind)))
        function = _known(self.value(node.func))
        function = getattr(function, "py_func", function)
        values = self.operands([*node.args, *(keyword.value for keyword in node.keywords)])
        count = len(values) - len(node.keywords)
        keywords = {str(k.arg): v for k, v in zip(node.keywords, values[count:], strict=True)}
        try:
            if function is len:
                return self.length(*values)
            if function in arithmetic.BUILT_INS:
                return arithmetic.BUILT_INS[function](*values[:count], **keywords)
            if not inspect.isfunction(function) and not hasattr(function, "_fields"):
                raise UntranslatableError(f"`{ast.unparse(node.func)}` is not translated")
            bound = inspect.signature(function).bind(*values[:count], **keywords)
        except TypeError:
            cause = f"`{ast.unparse(node.func)}` is not translated with these arguments"
            raise UntranslatableError(cause) from None
        bound.apply_defaults()
        arguments = [
            given if isinstance(given, Value) else self._definitions.constant(given)
            for given in bound.arguments.values()
        ]
        if not inspect.isfunction(function):
            return tuple_of(arguments, function._fields)
        return self.kernel_call(function, with_bounds(function, arguments))

    def kernel_call(self, function: Callable[..., Any], arguments: list[Value]) -> Value:
        kernel = self._translate(function, tuple(stored(value.type) for value in arguments))
        self.effects.append(kernel.effect)
        texts = ["m"] * kernel.needs_memory + [
            self._definitions.packed(value, stored(value.type)).text
            for value in arguments
            if is_in_c(value.type)
        ]
        return Value(kernel.result, f"{kernel.name}({', '.join(texts)})")


def check_order(effects: list[Effect]) -> None:
    for one, other in itertools.permutations(effects, 2):
        if one.writes and (shared := one.writes & (other.reads | other.writes)):
            field = ".".join(filter(None, min(shared)))
            raise UntranslatableError(
                f"one part of this changes {field} and another uses it, "
                "and C does not say which is first: split the line"
            )


def _known(value: Value) -> Any:
    if not isinstance(value.type, Known):
        raise UntranslatableError(f"expected a function or a type, not {described(value.type)}")
    return value.type.thing

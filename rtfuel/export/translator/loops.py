"""What a `for` runs over: a range, a table or a slice of one, a tuple, `enumerate` and `zip`."""

import ast
import functools
from collections.abc import Callable
from typing import NamedTuple

from rtfuel.export.translator import arithmetic
from rtfuel.export.translator.expressions import Expressions
from rtfuel.export.translator.values import (
    Known,
    TableType,
    UntranslatableError,
    Value,
    family,
    items_of,
    literal,
    tuple_of,
)

Keep = Callable[[object, Value], Value]  # copies a value into a temporary of the loop's own


class Rounds(NamedTuple):
    start: Value
    end: Value
    step: int
    item: Callable[[Value], Value]  # for a value of the counter

    @property
    def number(self) -> int | None:
        if self.start.constant is None or self.end.constant is None:
            return None
        return len(range(int(self.start.constant), int(self.end.constant), self.step))


def rounds_of(node: ast.expr, expressions: Expressions, keep: Keep) -> Rounds | list[Value]:
    """A list, if the items are so unlike that the body must be translated for each."""
    if isinstance(node, ast.Call) and isinstance(kind := expressions.value(node.func).type, Known):
        if kind.thing is range:
            return _range(expressions.operands(node.args))
        if kind.thing in (enumerate, zip):
            return _together(node, kind.thing is enumerate, expressions, keep)
        if kind.thing.__name__ == "literal_unroll":
            return rounds_of(node.args[0], expressions, keep)
    first, last = None, None
    if isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Slice):
        if node.slice.step is not None:
            raise UntranslatableError("a slice with a step is not translated: use range")
        first, last, node = node.slice.lower, node.slice.upper, node.value
    whole = expressions.value(node)
    length = expressions.length(whole)

    def bound(given: ast.expr) -> Value:
        value = expressions.repeatable(given)
        if value.constant is not None and value.constant < 0:
            return arithmetic.BUILT_INS[max](
                arithmetic.binary(ast.Add(), length, value), literal(0)
            )
        return value

    start = literal(0) if first is None else bound(first)
    end = length if last is None else arithmetic.BUILT_INS[min](bound(last), length)
    if isinstance(whole.type, TableType):
        return Rounds(start, end, 1, functools.partial(expressions.element, whole.type))
    whole = keep(node, whole)
    if len({family(item.type) for item in items_of(whole)}) == 1:
        return Rounds(start, end, 1, functools.partial(expressions.item, whole))
    if first or last:
        raise UntranslatableError("a slice of unlike things is not translated")
    return list(items_of(whole))


def _range(bounds: list[Value]) -> Rounds:
    start, end, step = [literal(0)] * (len(bounds) == 1) + bounds + [literal(1)] * (len(bounds) < 3)
    if not step.constant:
        raise UntranslatableError("the step of a range must be a constant")
    return Rounds(start, end, int(step.constant), lambda counter: counter)


def _together(node: ast.Call, is_counted: bool, expressions: Expressions, keep: Keep) -> Rounds:
    if is_counted and (len(node.args) > 1 or node.keywords):
        raise UntranslatableError("enumerate is translated without a start")
    parts: list[Rounds] = []
    lengths = []
    for argument in node.args:
        part = rounds_of(argument, expressions, keep)
        if isinstance(part, list) or part.step != 1:
            raise UntranslatableError("enumerate and zip take like things, one by one")
        part = part._replace(start=keep((argument, "start"), part.start))
        parts.append(part)
        is_whole = part.start.constant == 0
        lengths.append(part.end if is_whole else arithmetic.binary(ast.Sub(), part.end, part.start))

    def item(counter: Value) -> Value:
        items = [
            part.item(counter if part.start.constant == 0 else _sum(part.start, counter))
            for part in parts
        ]
        return tuple_of([counter] * is_counted + items)

    if all(length.constant is not None for length in lengths):
        return Rounds(literal(0), min(lengths, key=lambda length: length.constant or 0), 1, item)
    return Rounds(literal(0), functools.reduce(arithmetic.BUILT_INS[min], lengths), 1, item)


def _sum(one: Value, other: Value) -> Value:
    return arithmetic.binary(ast.Add(), one, other)


@functools.cache
def owns_its_name(loop: ast.For, function: ast.FunctionDef) -> bool:
    """Whether its variable can count in C too: nothing sets it inside, or reads it afterwards."""
    if not isinstance(loop.target, ast.Name):
        return False
    name = loop.target.id

    def uses(nodes: list[ast.stmt], context: type) -> set[ast.AST]:
        inner = (inner for node in nodes for inner in ast.walk(node))
        return {
            n for n in inner if isinstance(n, ast.Name) and n.id == name and type(n.ctx) is context
        }

    loops = [n for n in ast.walk(function) if isinstance(n, ast.For)]
    bodies = [line for n in loops if ast.unparse(n.target) == name for line in n.body]
    is_read_outside = uses(function.body, ast.Load) - uses(bodies, ast.Load)
    return not is_read_outside and not uses(bodies, ast.Store)


def may_change(target: ast.expr, names: set[str], source: ast.expr) -> bool:
    """Whether assigning to `target` may change the value of `source`, which reads `names`."""
    if isinstance(target, ast.Tuple):
        return any(may_change(part, names, source) for part in target.elts)
    if isinstance(target, ast.Name):
        return target.id in names
    return any(isinstance(n, ast.Attribute | ast.Subscript | ast.Call) for n in ast.walk(source))

"""One kernel's statements, for one set of argument types."""

import ast
import builtins
import contextlib
import inspect
from collections.abc import Callable, Iterator
from typing import Any

from rtfuel.errors import RtfuelError
from rtfuel.export.translator import arithmetic, loops, unrolling
from rtfuel.export.translator.definitions import Definitions
from rtfuel.export.translator.expressions import Expressions, Translate, check_order, total
from rtfuel.export.translator.reading import is_set_once, parsed
from rtfuel.export.translator.spelling import wrapped
from rtfuel.export.translator.values import (
    FLOAT,
    INT,
    NOTHING,
    SMALL,
    Bound,
    RowType,
    Type,
    UntranslatableError,
    Value,
    converted,
    is_in_c,
    items_of,
    joined,
    literal,
    stored,
    tuple_of,
)
from rtfuel.export.translator.variables import Scope, Variables


class TranslationError(RtfuelError):
    """A kernel uses Python that has no translation. The message names the file and the line."""


class Body:
    def __init__(
        self,
        function: Callable[..., Any],
        arguments: tuple[Type, ...],
        definitions: Definitions,
        translate: Translate,
    ) -> None:
        self._function, self._tree, self._definitions = function, parsed(function), definitions
        self.expressions = Expressions(definitions, translate, self._look_up)
        self.variables = Variables(list(definitions.memory.blocks))
        self.result: Type | None = None
        self.lines: list[str] = []
        self._depth = 1
        self._counts: dict[str, float | None] = {}  # names that only ever hold one row count
        self._loop_scopes: dict[ast.stmt, Scope] = {}
        self._exits: list[list[Scope] | None] = []  # for each loop that is open
        names = list(inspect.signature(function).parameters)
        while True:
            self.variables.scope, self.variables.has_widened, self.lines = {}, False, []
            for name, kind in zip(names, arguments, strict=True):
                self.variables.bind(name, kind)
            self.parameters = [self.variables.read(name) for name in names]
            self._block(self._tree.body)
            if not self.variables.has_widened:
                break

    def _look_up(self, name: str) -> Value:
        if name in self.variables.scope:
            value = self.variables.read(name)
            if isinstance(value.type, Bound):
                return literal(value.type.number)
            return value._replace(constant=self._counts.get(name))
        code, cells = self._function.__code__, self._function.__closure__ or ()
        outer = {n: cell.cell_contents for n, cell in zip(code.co_freevars, cells, strict=True)}
        for names in (outer, self._function.__globals__, vars(builtins)):
            if name in names and name not in code.co_varnames:
                return self._definitions.constant(names[name], name)
        raise UntranslatableError(f"{name} is read before a line above gives it a value")

    def _emit(self, line: str) -> None:
        self.lines += wrapped(line, 4 * self._depth, 4)

    @contextlib.contextmanager
    def _braces(self, opening: str) -> Iterator[None]:
        self._emit(f"{opening} {{".lstrip())
        self._depth += 1
        yield
        self._depth -= 1
        self._emit("}")

    def _block(self, statements: list[ast.stmt]) -> bool:
        """Returns whether its end can be reached."""
        for statement in statements:
            try:
                if not self._statement(statement):
                    return False
            except UntranslatableError as error:
                place = f"{self._function.__code__.co_filename}, line {statement.lineno}"
                raise TranslationError(f"{place}, in {self._tree.name}: {error}") from None
        return True

    def _statement(self, node: ast.stmt) -> bool:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()) | ast.AnnAssign(value=None):
                pass
            case ast.Expr(call):
                value = self.expressions.value(call)
                self._emit(f"(void)({value.text});" if is_in_c(value.type) else f"{value.text};")
            case ast.Assign(targets, source):
                self._assignment(node, targets, source)
            case ast.AnnAssign(target, _, ast.expr() as source):
                self._assignment(node, [target], source)
            case ast.AugAssign(target, operator, source):
                present = ast.parse(ast.unparse(target), mode="eval").body
                self.expressions.repeatable(present)
                self._assignment(node, [target], ast.BinOp(present, operator, source))
            case ast.If():
                return self._if(node)
            case ast.While(test, _, []):
                with self._loop(node), self._braces(f"while ({self._test(test)})"):
                    self._block(node.body)
            case ast.For(orelse=[]):
                self._for(node)
            case ast.Break() | ast.Continue():
                if (exits := self._exits[-1]) is None:
                    raise UntranslatableError("a loop over unlike things cannot be left early")
                exits.append(dict(self.variables.scope))
                self._emit("break;" if isinstance(node, ast.Break) else "continue;")
                return False
            case ast.Return(source):
                self._return(Value(NOTHING) if source is None else self.expressions.value(source))
                return False
            case _:
                raise UntranslatableError(
                    f"`{ast.unparse(node).splitlines()[0]}` is not translated"
                )
        return True

    def _test(self, node: ast.expr) -> str:
        return self.expressions.condition(node).text

    def _assignment(self, node: ast.stmt, targets: list[ast.expr], source: ast.expr) -> None:
        effects = self.expressions.effects
        start = len(effects)
        value = self.expressions.value(source)
        effect = total(effects[start:])
        if effect.writes and not is_in_c(value.type) and value.text:
            self._emit(f"{value.text};")
        if len(targets) > 1 or isinstance(targets[0], ast.Tuple):
            # Every value is worked out before any is assigned.
            names = {n.id for n in ast.walk(source) if isinstance(n, ast.Name)}
            is_safe = not effect.writes and not (value.items is None and value.constant is None)
            if not is_safe or any(loops.may_change(target, names, source) for target in targets):
                value = self._kept(node, value)
        for target in targets:
            start = len(effects)
            self._assign(target, value)
            if len(targets) == 1 and not isinstance(target, ast.Tuple):
                check_order([effect, total(effects[start:])._replace(writes=frozenset())])

    def _kept(self, owner: object, value: Value) -> Value:
        if value.items is not None:
            return tuple_of([self._kept((owner, i), item) for i, item in enumerate(value.items)])
        if not is_in_c(value.type) or value.constant is not None:
            return value
        variable = self.variables.variable(owner, "kept", value.type)
        self._emit(f"{variable.text} = {self._definitions.packed(value, variable.type).text};")
        return variable

    def _assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Tuple):
            if len(target.elts) != len(items := items_of(value)):
                raise UntranslatableError(f"{len(items)} values go to {len(target.elts)} names")
            for part, item in zip(target.elts, items, strict=True):
                self._assign(part, item)
        elif isinstance(target, ast.Name):
            variable = self.variables.bind(target.id, value.type)
            if value.type is INT and is_set_once(target.id, self._tree):
                self._counts[target.id] = value.constant
            if is_in_c(value.type):
                self._store(variable, self._definitions.packed(value, variable.type))
        elif isinstance((place := self.expressions.value(target)).type, RowType):
            self._copy_row(place, value)
        elif place.scalar is not FLOAT and value.scalar is FLOAT:
            self._store(place, converted(value, INT if place.scalar is SMALL else place.scalar))
        else:
            self._store(place, value)

    def _store(self, place: Value, value: Value) -> None:
        if value.operation and value.operation[0] == place.text:
            self._emit("{} {}= {};".format(*value.operation))
        elif place.text != value.text:
            self._emit(f"{place.text} = {value.text};")

    def _copy_row(self, place: Value, row: Value) -> None:
        assert isinstance(place.type, RowType)
        if not isinstance(row.type, RowType):
            raise UntranslatableError("only a row can be assigned to a row")
        for field in self._definitions.memory.fields(place.type.block, place.type.table):
            source = field._replace(block=row.type.block, table=row.type.table)
            value = self.expressions.cell(source, row.text, False)
            self._store(self.expressions.cell(field, place.text, True), value)

    def _if(self, node: ast.If) -> bool:
        test = self.expressions.condition(node.test)
        if test.constant is not None:
            return self._block(node.body if test.constant else node.orelse)
        before = dict(self.variables.scope)
        with self._braces(f"if ({test.text})"):
            goes_on = self._block(node.body)
        after, self.variables.scope = self.variables.scope, before
        else_goes_on = True
        if node.orelse:
            self.lines.pop()
            with self._braces("} else"):
                else_goes_on = self._block(node.orelse)
        if goes_on and else_goes_on:
            self.variables.merge(after)
        elif goes_on:
            self.variables.scope = after
        return goes_on or else_goes_on

    @contextlib.contextmanager
    def _loop(self, node: ast.stmt) -> Iterator[None]:
        """What a name holds at the end of a round, it may also hold at the start of one."""
        self.variables.merge(self._loop_scopes.get(node, {}))
        exits = [dict(self.variables.scope)]
        self._exits.append(exits)
        yield
        self._exits.pop()
        for scope in exits:
            self.variables.merge(scope)
        if any(self.variables.scope[name] != held for name, held in exits[0].items()):
            self.variables.has_widened = True
        self._loop_scopes[node] = dict(self.variables.scope)

    def _for(self, node: ast.For) -> None:
        def kept(role: object, value: Value) -> Value:
            return self._kept((node, role), value)

        rounds = loops.rounds_of(node.iter, self.expressions, kept)
        if isinstance(rounds, list):
            self._exits.append(None)
            for item in rounds:
                self._assign(node.target, item)
                self._block(node.body)
            self._exits.pop()
            return
        with self._loop(node):
            probe = rounds.item(Value(INT, "?"))
            if probe.text == "?" and loops.owns_its_name(node, self._tree):
                assert isinstance(node.target, ast.Name)
                counter = self.variables.bind(node.target.id, probe.type)
            else:
                counter = self.variables.variable(node, "n", INT)
            counter = Value(INT, counter.text)
            end = rounds.end
            start = f"{counter.text} = {rounds.start.text}"
            if end.constant is None:
                end = self.variables.variable((node, "end"), "end", INT)
                start += f", {end.text} = {rounds.end.text}"
            test = arithmetic.compared(ast.Lt() if rounds.step > 0 else ast.Gt(), counter, end)
            step = {1: "++", -1: "--"}.get(rounds.step, f" += {rounds.step}")
            if unrolling.is_worth_it(self._function, rounds.number):
                self._emit(unrolling.UNROLLED)
            with self._braces(f"for ({start}; {test.text}; {counter.text}{step})"):
                self._assign(node.target, rounds.item(counter))
                self._block(node.body)

    def _return(self, value: Value) -> None:
        result = stored(value.type if self.result is None else joined(self.result, value.type))
        self.variables.has_widened |= self.result not in (None, result)
        self.result = result
        if is_in_c(result):
            self._emit(f"return {self._definitions.packed(value, result).text};")
        else:
            self._emit(f"{value.text}; return;" if value.text else "return;")

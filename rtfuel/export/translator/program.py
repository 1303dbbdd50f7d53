"""A set of kernels, and all that they call, as C."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from rtfuel.export.translator.definitions import Definitions
from rtfuel.export.translator.expressions import Translated, total
from rtfuel.export.translator.memory import Memory
from rtfuel.export.translator.spelling import commented, wrapped
from rtfuel.export.translator.statements import Body
from rtfuel.export.translator.unrolling import UNROLLED
from rtfuel.export.translator.values import (
    NOTHING,
    BlockType,
    Bound,
    RowType,
    TableType,
    Type,
    UntranslatableError,
    Value,
    is_in_c,
)
from rtfuel.jit import INLINED
from rtfuel.kernel.tables import Tables

Kernel = Callable[..., Any]
Call = tuple[Kernel, tuple[Type, ...]]


class Translation(NamedTuple):
    tables: str  # needs `c/fuelsys_arithmetic.inc` before it
    kernels: str
    functions: dict[Call, Translated]


def translate(
    calls: Collection[Call],
    blocks: Mapping[str, Tables],
    exact: Collection[str],
    seldom: Collection[str] = (),
) -> Translation:
    """Each of `calls` is named `k_NAME`.

    The blocks in `exact` keep their layout and start as zeros. The others keep their values.
    Kernels that take a block in `seldom` are not unrolled, which spares the compiler's time.
    """
    survey = _Program(Memory(blocks, (), exact), calls, seldom)
    written = total(survey.function(*call).effect for call in calls).writes
    program = _Program(Memory(blocks, written, exact), calls, seldom)
    for call in calls:
        program.function(*call)
    kernels = "\n".join([*program.definitions.lines, "", *program.lines])
    return Translation(program.definitions.memory.declarations(), kernels, program.functions)


class _Program:
    def __init__(self, memory: Memory, calls: Collection[Call], seldom: Collection[str]) -> None:
        self._seldom = {BlockType(block) for block in seldom}
        self.definitions = Definitions(memory)
        self._names = {call: self.definitions.names.new(f"k_{call[0].__name__}") for call in calls}
        self.functions: dict[Call, Translated] = {}
        self.lines: list[str] = []
        self._open: list[Kernel] = []

    def function(self, kernel: Kernel, arguments: tuple[Type, ...]) -> Translated:
        kernel = getattr(kernel, "py_func", kernel)
        if (kernel, arguments) not in self.functions:
            if kernel in self._open:
                raise UntranslatableError(f"{kernel.__name__} calls itself")
            self._open.append(kernel)
            body = Body(kernel, arguments, self.definitions, self.function)
            self._open.pop()
            self.functions[kernel, arguments] = self._define(kernel, arguments, body)
        return self.functions[kernel, arguments]

    def _define(self, kernel: Kernel, arguments: tuple[Type, ...], body: Body) -> Translated:
        definitions, result = self.definitions, body.result or NOTHING
        wanted = f"k_{kernel.__name__.lstrip('_')}{self._suffix(arguments)}"
        name = self._names.get((kernel, arguments)) or definitions.names.new(wanted)
        needs_memory = any(re.search(r"\bm\b", line) for line in body.lines)

        def declared(variable: Value) -> str:
            return f"{definitions.c_type(variable.type)} {variable.text}"

        parameters = [declared(value) for value in body.parameters if value.text]
        parameters = ["Memory *m"] * needs_memory + parameters
        notes = [
            f"{kernel.__module__}.{kernel.__name__}",
            *(inspect.getdoc(kernel) or "").splitlines(),
        ]
        self.lines.append("/* " + commented("\n   ".join(filter(None, notes))) + " */")
        mark = "INLINED_KERNEL" if kernel in INLINED else "KERNEL"
        head = f"{mark} {definitions.c_type(result)} {name}({', '.join(parameters) or 'void'}) {{"
        self.lines += wrapped(head, 0, 8)
        by_type: dict[str, list[str]] = {}
        for variable in body.variables.declared.values():
            if is_in_c(variable.type) and variable not in body.parameters:
                start = f"{variable.text} = {definitions.zero(variable.type).text}"
                by_type.setdefault(definitions.c_type(variable.type), []).append(start)
        for c_type, starts in by_type.items():
            self.lines += wrapped(f"{c_type} {', '.join(starts)};", 4, 4)
        code = re.sub(r"(?m)^ *\w+ [-+*/]?= |\.\w+", "", "\n".join(body.lines))
        read = set(re.findall(r"\w+", code))
        unread = [v.text for v in body.variables.declared.values() if v.text and v.text not in read]
        self.lines += [f"    (void){name};" for name in unread]  # or compilers warn of them
        is_seldom = not self._seldom.isdisjoint(arguments)
        self.lines += [line for line in body.lines if not is_seldom or line.strip() != UNROLLED]
        self.lines += ["}", ""]
        return Translated(name, result, total(body.expressions.effects), needs_memory)

    def _suffix(self, arguments: tuple[Type, ...]) -> str:
        """Tells apart the translations for blocks of one class, such as the two networks,
        and those for each `Bound`."""
        blocks = self.definitions.memory.blocks
        classes = [type(block) for block in blocks.values()]
        used = (
            kind.block for kind in arguments if isinstance(kind, BlockType | TableType | RowType)
        )
        words = [b for b in dict.fromkeys(used) if classes.count(type(blocks[b])) > 1]
        words += [str(kind.number) for kind in arguments if isinstance(kind, Bound)]
        return "".join(f"_{word}" for word in words)

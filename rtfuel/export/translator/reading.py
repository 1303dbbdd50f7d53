"""A kernel's Python, as a tree."""

import ast
import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from rtfuel.export.translator.values import UntranslatableError


@functools.cache
def parsed(function: Callable[..., Any]) -> ast.FunctionDef:
    lines, first_line = inspect.getsourcelines(function)
    tree = ast.increment_lineno(ast.parse(textwrap.dedent("".join(lines))), first_line - 1)
    if not isinstance(tree.body[0], ast.FunctionDef):
        raise UntranslatableError("only a function that is defined with def is translated")
    return tree.body[0]


@functools.cache
def is_set_once(name: str, function: ast.FunctionDef) -> bool:
    nodes = list(ast.walk(function))
    stores = [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    return (stores + [n.arg for n in nodes if isinstance(n, ast.arg)]).count(name) == 1


@functools.cache
def ends_of_ranges(function: Callable[..., Any]) -> set[str]:
    """The names that never change, and that a `range` starts or ends at."""
    tree = parsed(function)
    calls = (
        n for n in ast.walk(tree) if isinstance(n, ast.Call) and ast.unparse(n.func) == "range"
    )
    names = (end.id for call in calls for end in call.args if isinstance(end, ast.Name))
    return {name for name in names if is_set_once(name, tree)}

"""How functions are compiled and cached.

`@kernel` marks a function that jitted code may call; from Python it stays a plain function.
`@inlined` is a kernel that runs for each row of a table, and that LLVM would not inline unasked.
`@unrolled` is a kernel whose outer loops an export unrolls, so that the plan folds into the code.
`@entry` marks a function that Python calls to enter jitted code. All are compiled without numba's
memory runtime, so a kernel that allocates does not compile.
"""

import functools
import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from rtfuel.code_cache import KERNEL_FOLDERS, CodeCache, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
INLINED: set[Callable[..., Any]] = set()
UNROLLED: set[Callable[..., Any]] = set()


def kernel(function: Function) -> Function:
    register_jitable(**_OPTIONS)(function)
    return function


def inlined(function: Function) -> Function:
    register_jitable(forceinline=True, **_OPTIONS)(function)
    INLINED.add(function)
    return function


def unrolled(function: Function) -> Function:
    """Measure before marking one: a step that outgrows the processor's caches is slower."""
    UNROLLED.add(function)
    return kernel(function)


def entry(function: Function) -> Function:
    """Compile on the first call, and keep the machine code on disk where a folder is writable.

    The function may call kernels in its own folder and in `KERNEL_FOLDERS`.
    """
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    folder = cache_folder(Path(inspect.getfile(function)).parent)
    if folder is not None and dispatcher is not function:  # as it is with NUMBA_DISABLE_JIT=1
        dispatcher._cache = CodeCache(folder, function)
    return cast(Function, dispatcher)


def bind(function: Function, *example_arguments: object) -> Function:
    """Compile an entry now, and return a direct call that skips numba's dispatch on types."""
    if not hasattr(function, "compile"):  # NUMBA_DISABLE_JIT=1
        return function
    signature = tuple(numba.typeof(argument) for argument in example_arguments)
    return cast(Function, function.compile(signature))


def bound(
    function: Callable[..., Result], blocks: tuple[object, ...], *example_arguments: object
) -> Callable[..., Result]:
    """The same, with its first arguments filled in."""
    return functools.partial(bind(function, *blocks, *example_arguments), *blocks)


class NotCachedError(Exception):
    pass


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        raise NotCachedError

    def on_end(self, _: object) -> None:
        pass


def only_from_cache() -> AbstractContextManager[object]:
    """In this block, an entry that could be cached and is not raises `NotCachedError`."""
    if cache_folder(KERNEL_FOLDERS[0]) is None:
        return nullcontext()
    listening: AbstractContextManager[object]
    listening = event.install_listener("numba:compile", _RefuseToCompile())
    return listening

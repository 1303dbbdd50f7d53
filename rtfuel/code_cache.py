"""Machine code on disk.

numba's own cache watches only an entry's own file, and stops at a file that a power cut damaged.
Here the folder is named for every source that an entry can reach, and each file has a checksum.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize

_PACKAGE = Path(__file__).parent
KERNEL_FOLDERS = [_PACKAGE / name for name in ("kernel", "laws", "solver", "parts", "frame")]
_CHECKSUM_BYTES = 32


class CodeCache(caching.NullCache):  # type: ignore[misc]
    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder, self._function = folder, function

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None if the file is missing or damaged, so that the entry is compiled again."""
        try:
            data = self._path(signature, context).read_bytes()
        except OSError:
            return None
        checksum, code = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(code).digest():
            return None
        # A refresh imports all that numba can compile, which costs 48 MB and half a second.
        # Only code that calls its memory runtime needs one, and no kernel does.
        if b"NRT_" in code:
            context.refresh()
        return compiler.CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        code = serialize.dumps(compiled._reduce())
        path = self._path(signature, compiled.target_context)
        draft = path.with_suffix(f".{os.getpid()}")
        with contextlib.suppress(OSError):  # a full disk only makes the next start slow
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(path)

    def _path(self, signature: Any, context: Any) -> Path:
        function = self._function
        key = (function.__module__, function.__qualname__, function.__code__.co_code, signature)
        tools = (context.codegen().magic_tuple(), numba.__version__, sys.version_info[:2])
        return self._folder / f"{hashlib.sha256(repr((key, tools)).encode()).hexdigest()[:24]}.nbc"


@functools.cache
def cache_folder(own_folder: Path) -> Path | None:
    """For the entries in `own_folder`. None if no folder can be written."""
    digest = hashlib.sha256((_PACKAGE / "jit.py").read_bytes())
    is_shared = any(own_folder.is_relative_to(folder) for folder in KERNEL_FOLDERS)
    sources = [source for folder in KERNEL_FOLDERS for source in sorted(folder.rglob("*.py"))]
    for source in sources if is_shared else [*sources, *sorted(own_folder.glob("*.py"))]:
        digest.update(source.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("rtfuel", False)):
        if root and _is_writable(cache := Path(root, digest.hexdigest()[:16])):
            return cache
    return None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True

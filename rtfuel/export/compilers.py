"""Turns the C into machine code, with the system's compiler or with Zig's."""

import importlib.util
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from rtfuel.errors import RtfuelError, unknown_name
from rtfuel.export.translator.arithmetic import INEXACT_FUNCTIONS

# No fused multiply-add, and no `exp` of a constant from the compiler: either changes a last bit.
EXACT_FLAGS = ("-ffp-contract=off", *(f"-fno-builtin-{name}" for name in INEXACT_FUNCTIONS))
FAST_FLAGS = (
    *("-O3", "-fno-math-errno", "-fno-trapping-math"),
    # Loops of a few rows lose by vectors, and gain by starting on a line of the cache.
    *("-fno-tree-vectorize", "-falign-loops=32", "-falign-functions=64"),
)

_INSTALL_ZIG = 'run `pip install ".[export]"` in rtfuel\'s folder, or `pip install ziglang`'
_MAX_QUOTED_LINES = 20
_IMPORT_LIBRARY = "imports.lib"


class Target(NamedTuple):
    system: str
    processor: str
    zig_triple: str

    @property
    def name(self) -> str:
        return f"{self.system}-{self.processor}"

    @property
    def suffix(self) -> str:
        return {"windows": ".dll", "macos": ".dylib"}.get(self.system, ".so")


TARGETS = {
    target.name: target
    for target in (
        Target("linux", "x86_64", "x86_64-linux-gnu.2.17"),
        Target("linux", "aarch64", "aarch64-linux-gnu.2.17"),
        Target("windows", "x86_64", "x86_64-windows-gnu"),
        Target("windows", "x86", "x86-windows-gnu"),
        Target("macos", "aarch64", "aarch64-macos"),
        Target("macos", "x86_64", "x86_64-macos"),
    )
}
_SYNONYMS = {"amd64": "x86_64", "x64": "x86_64", "arm64": "aarch64", "darwin": "macos"}
_SYNONYMS |= {"win64": "windows", "win32": "x86-windows", "linux64": "linux", "gnu": ""}


def _words(name: str) -> set[str]:
    return set("-".join(_SYNONYMS.get(w, w) for w in name.lower().split("-")).split("-")) - {""}


def target_named(name: object) -> Target:
    """The words may come in any order, as in a compiler's triple. A system alone is its first."""
    words = _words(name) if isinstance(name, str) else set()
    for target in TARGETS.values():
        if target.system in words and words <= {target.system, target.processor}:
            return target
    raise unknown_name("target", "target", name, TARGETS)


def this_machine() -> Target:
    system, processor = (
        _SYNONYMS.get(word.lower(), word.lower())
        for word in (platform.system(), platform.machine())
    )
    return TARGETS.get(f"{system}-{processor}", Target(system, processor, "native"))


class Compiler(NamedTuple):
    command: list[str]
    target: Target

    def build(self, sources: dict[str, str], main: str, name: str) -> dict[str, bytes]:
        """The binary under this `name`, and for Windows its import library."""
        with tempfile.TemporaryDirectory() as folder:
            for source_name, text in sources.items():
                Path(folder, source_name).write_text(text, encoding="utf-8")
            output = Path(folder, "built", name)
            output.parent.mkdir()
            command = [*self.command, *self._flags(name), main, "-o", str(output), "-lm"]
            try:
                result = subprocess.run(command, capture_output=True, cwd=folder)
            except OSError as error:
                raise RtfuelError(f"{self.command[0]}: cannot be run: {error.strerror}") from None
            if result.returncode != 0 or not output.is_file():
                lines = result.stderr.decode(errors="replace").splitlines()[:_MAX_QUOTED_LINES]
                raise RtfuelError("\n".join([f"{shlex.join(self.command)} failed:", *lines]))
            files = {name: output.read_bytes()}
            if (imports := Path(folder, _IMPORT_LIBRARY)).is_file():
                files[f"{output.stem}.lib"] = imports.read_bytes()
            return files

    def _flags(self, name: str) -> list[str]:
        flags = ["-std=c99", *FAST_FLAGS, *EXACT_FLAGS, "-fvisibility=hidden", "-DFUELSYS_SHARED"]
        if self.target.processor == "x86":  # the older x87 unit rounds differently
            flags += ["-msse2", "-mfpmath=sse"]
        return flags + {
            "wasm": [
                "-mexec-model=reactor",
                "-rdynamic",
                "-Wl,--export=malloc,--export=free",
                "-s",
            ],
            "windows": ["-shared", f"-Wl,--out-implib,{_IMPORT_LIBRARY}", "-s"],
            "macos": ["-shared", "-Xlinker", "-install_name", "-Xlinker", f"@rpath/{name}"],
        }.get(self.target.system, ["-shared", "-fPIC", "-s"])


def compiler_for(target: Target | None) -> Compiler:
    """With no target, the system's compiler comes first. Zig's builds also run on older systems."""
    here, own, zig = this_machine(), _system_compiler(), _zig()
    if own and (target is None or (target == here and not zig)):
        return Compiler(own, here)
    if zig:
        return Compiler([*zig, "cc", "-target", (target or here).zig_triple], target or here)
    if target in (None, here):
        raise RtfuelError(
            f"no C compiler was found: install gcc or clang, or {_INSTALL_ZIG}. "
            "The format `source` needs none"
        )
    raise RtfuelError(f"building for {(target or here).name} needs Zig's compiler: {_INSTALL_ZIG}")


def wasm_compiler() -> Compiler:
    return compiler_for(Target("wasm", "32", "wasm32-wasi"))


def _system_compiler() -> list[str]:
    if chosen := os.environ.get("CC", "").strip():
        words = [chosen] if shutil.which(chosen) else re.split(r"\s+", chosen)
        if not (program := shutil.which(words[0])):
            raise RtfuelError(f"CC: there is no program {words[0]!r}")
        return [str(Path(program).absolute()), *words[1:]]
    return [*filter(None, map(shutil.which, ("cc", "gcc", "clang")))][:1]


def _zig() -> list[str]:
    if importlib.util.find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang"]
    return [*filter(None, [shutil.which("zig")])]

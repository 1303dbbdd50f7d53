"""Writes an aircraft in one of the formats."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from rtfuel.description.aircraft import Aircraft
from rtfuel.errors import InputError, quoted
from rtfuel.export import fmu
from rtfuel.export.compilers import Compiler, Target, compiler_for, target_named, wasm_compiler
from rtfuel.export.source import MARK, Source, cmake_file, source_of
from rtfuel.files.output import check_output, write_bytes
from rtfuel.files.text import PathLike
from rtfuel.runtime.values import name_in, whole_number
from rtfuel.simulation import Simulation

FORMATS = ("source", "library", "fmu", "wasm")
_FORMATS_BY_SUFFIX = {".fmu": "fmu", ".wasm": "wasm"}
_FORMATS_BY_SUFFIX |= dict.fromkeys([".so", ".dll", ".dylib"], "library")


def export(
    aircraft: PathLike | Aircraft,
    path: PathLike,
    *,
    format: Literal["source", "library", "fmu", "wasm"] | str | None = None,
    target: str | Sequence[str] | None = None,
    variant: str | None = None,
    fuel: str | None = None,
    rate_hz: int = 120,
    fmi: int = 2,
) -> list[Path]:
    """Write an aircraft as code that needs no Python. Returns the files that were written.

    `path` is a file, or a folder for the files. Its ending gives the default `format`. `target` is
    a system such as "windows-x86_64", or several for an FMU; the default is this machine.
    """
    path = Path(path)
    by_suffix = _FORMATS_BY_SUFFIX.get(path.suffix.lower())
    format = name_in(
        "format", "format", by_suffix or "source" if format is None else format, FORMATS
    )
    fmi = whole_number("fmi", fmi, 2, 3)
    if fmi != 2 and format != "fmu":
        raise InputError(f"fmi: goes with the format fmu, not {format}")
    compilers = _compilers(format, target, fmi)
    suffix = {"source": "", "fmu": ".fmu", "wasm": ".wasm"}.get(format)
    suffix = compilers[0].target.suffix if suffix is None else suffix
    is_folder = _is_folder(path, suffix, format)
    folder = path if is_folder else path.parent

    source = source_of(Simulation(aircraft, rate_hz=rate_hz, variant=variant, fuel=fuel))
    if not is_folder:
        name = path.name
    elif format == "fmu":
        name = fmu.identifier_of(source) + suffix
    else:
        name = f"{'lib' * (suffix in ('.so', '.dylib'))}fuelsys{suffix}"
    texts = {
        "source": source.files | {"CMakeLists.txt": cmake_file()},
        "library": {"fuelsys.h": source.files["fuelsys.h"]},
    }.get(format, {})
    for text_name in texts:
        _check_is_ours(folder / text_name)

    files = _binaries(source, format, name, compilers, fmi)
    files |= {text_name: text.encode() for text_name, text in texts.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    for file_name in files:
        check_output(folder / file_name)
    for file_name, data in files.items():
        write_bytes(folder / file_name, data)
    return [folder / file_name for file_name in files]


def _compilers(format: str, target: str | Sequence[str] | None, fmi: int) -> list[Compiler]:
    if target is not None and not isinstance(target, str | list | tuple):
        raise InputError(f"target: expected a name or a list, not {quoted(target)}", "bad_type")
    names = target.split(",") if isinstance(target, str) else target or ()
    if format in ("source", "wasm"):
        if names:
            raise InputError(f"target: the format {format} is the same for every system")
        return [wasm_compiler()] if format == "wasm" else []
    targets = list(dict.fromkeys(map(target_named, names)))
    if format == "library" and len(targets) > 1:
        raise InputError("target: a library is for one system; export it once for each")
    if len({fmu.folder_of(each, fmi) for each in targets}) < len(targets):
        raise InputError("target: FMI 2 has room for one processor of each system; use FMI 3")
    return [compiler_for(each) for each in targets] or [compiler_for(None)]


def _is_folder(path: Path, suffix: str, format: str) -> bool:
    """A name without an ending is a folder too."""
    try:
        is_folder = path.is_dir() or not path.suffix
        if format == "source" and path.suffix.lower() not in (".c", ".h", *_FORMATS_BY_SUFFIX):
            is_folder = True
        if not is_folder and path.suffix.lower() != suffix:
            wanted = f"a file that ends in {suffix}, or a folder" if suffix else "a folder"
            raise InputError(f"{path}: for the format {format}, name {wanted}")
        if is_folder and path.exists() and not path.is_dir():
            raise InputError(f"{path}: is a file; name a folder to write in")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    return is_folder


def _check_is_ours(path: Path) -> None:
    try:
        if path.is_file() and MARK.encode() not in path.read_bytes()[:100]:
            raise InputError(
                f"{path}: would be replaced, and is not from an export; use a new folder"
            )
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _binaries(
    source: Source, format: str, name: str, compilers: list[Compiler], fmi: int
) -> dict[str, bytes]:
    if format == "source":
        return {}
    if format != "fmu":
        return compilers[0].build(source.files, "fuelsys.c", name)
    binaries: dict[Target, bytes] = {}
    for compiler in compilers:
        binary = fmu.identifier_of(source) + compiler.target.suffix
        built = compiler.build(fmu.sources_of(source, fmi), f"fmi{fmi}.c", binary)
        binaries[compiler.target] = built[binary]
    return {name: fmu.archive(source, fmi, binaries)}

"""`rtfuel examples`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from rtfuel.errors import InputError
from rtfuel_interfaces.cli import options
from rtfuel_interfaces.cli.commands import METHODS

PANEL = METHODS

_PACKAGE = Path(__file__).parents[2]
_C_SOURCES = ("*.c", "*.h", "Makefile")


def command(
    folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path("examples"),
    force: Annotated[bool, typer.Option("--force", help="Replace files that differ.")] = False,
) -> None:
    """Copy out the files that the manual's examples use, and the C client."""
    from rtfuel.files.output import write_bytes

    files = {folder / name: source.read_bytes() for name, source in _shipped()}
    try:
        found = {path: path.read_bytes() for path in files if path.exists()}
        kept = [] if force else [path for path in found if found[path] != files[path]]
        for path, data in files.items():
            if path not in kept and found.get(path) != data:
                path.parent.mkdir(parents=True, exist_ok=True)
                write_bytes(path, data)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    for path in kept:
        options.print_text(f"Kept {path}, which differs; --force replaces it.")
    options.print_text(f"{len(files)} files are in {folder}")


def _shipped() -> Iterator[tuple[Path, Path]]:
    """Each file's name in the copy, and its source. A wheel holds them inside the package."""
    examples, client = _PACKAGE / "examples", _PACKAGE / "examples" / "c"
    if not examples.is_dir():
        examples, client = _PACKAGE.parents[1] / "examples", _PACKAGE.parent / "c"
    for source in sorted(examples.rglob("*")):
        name = source.relative_to(examples)
        if source.is_file() and name.parts[0] != "c" and "__pycache__" not in name.parts:
            yield name, source
    for pattern in _C_SOURCES:
        yield from ((Path("c", source.name), source) for source in sorted(client.glob(pattern)))

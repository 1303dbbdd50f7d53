"""Files of surfaces: JSON in gzip, whose own checksum shows damage."""

import gzip
import json
import re
import zlib
from pathlib import Path

from rtfuel.description.aircraft import BUNDLED_FOLDER, Aircraft, bundled_names, is_named_by
from rtfuel.errors import InputError, quoted
from rtfuel.files.output import write_bytes
from rtfuel.files.text import MEGABYTE, PathLike, read_bytes
from rtfuel.files.toml import check_format, validate
from rtfuel_surrogates.surfaces.schema import FORMAT, VERSION, Surfaces

SUFFIX = ".surfaces"
SHIPPED_FOLDER = Path(__file__).parent / "shipped"
MAX_FILE_BYTES = 4 * MEGABYTE
MAX_UNPACKED_BYTES = 8 * MEGABYTE

_GZIP_WINDOW_BITS = 31


def write_surfaces(path: PathLike, surfaces: Surfaces) -> None:
    text = json.dumps(surfaces.model_dump(), separators=(",", ":"), allow_nan=False)
    data = gzip.compress(text.encode(), mtime=0)
    parse_surfaces(data, path)  # never write what is past the reader's limits
    write_bytes(path, data)


def read_surfaces(aircraft: Aircraft, path: PathLike) -> Surfaces:
    """Refuses a file that is damaged or was fitted to other figures, and says how to rebuild it.

    A bundled aircraft's figures change between releases, so it goes by its name. Every step is
    checked against the laws, so an outdated surface only leaves more steps to the solver.
    """
    try:
        surfaces = parse_surfaces(read_bytes(path, MAX_FILE_BYTES), path)
        is_named = surfaces.aircraft == aircraft.name in bundled_names()
        if not is_named and not is_named_by(aircraft, surfaces.fingerprint):
            raise InputError(
                f"{path}: is stale: it was fitted to {quoted(surfaces.aircraft)} with fingerprint "
                f"{quoted(surfaces.fingerprint)}, and {aircraft.name!r} has "
                f"{aircraft.fingerprint!r}"
            )
    except InputError as error:
        raise _with_remedy(error, aircraft, path) from None
    return surfaces


def parse_surfaces(data: bytes, path: PathLike) -> Surfaces:
    """Of version 1, only the header is read."""
    if not data.startswith(b"\x1f\x8b"):
        raise InputError(f"{path}: is not a file of surfaces")
    unpacker = zlib.decompressobj(_GZIP_WINDOW_BITS)
    try:
        text = unpacker.decompress(data, MAX_UNPACKED_BYTES)
        contents = json.loads(text) if unpacker.eof and not unpacker.unused_data else None
    except (zlib.error, ValueError, RecursionError):
        contents = None
    if not isinstance(contents, dict):
        raise InputError(
            f"{path}: is damaged or cut short, or unpacks to more than the limit of "
            f"{MAX_UNPACKED_BYTES // MEGABYTE} MB"
        )
    if check_format(contents, path, FORMAT, (1, VERSION)) == 1:
        header = {key: contents.get(key) for key in ("aircraft", "fingerprint")}
        contents = header | {"version": 1, "variants": [], "surfaces": []}
    return validate(Surfaces, contents, path)


def file_name(aircraft: Aircraft) -> str:
    return re.sub(r"[^\w-]", "_", aircraft.name) + SUFFIX


def find_shipped(aircraft: Aircraft) -> Path | None:
    """The file that comes with the package for this aircraft, or for one with the same figures."""
    if _is_bundled(aircraft) and (path := SHIPPED_FOLDER / file_name(aircraft)).exists():
        return path
    for path in sorted(SHIPPED_FOLDER.glob(f"*{SUFFIX}")):
        if is_named_by(aircraft, parse_surfaces(read_bytes(path), path).fingerprint):
            return path
    return None


def shipped_path(aircraft: Aircraft) -> Path:
    if path := find_shipped(aircraft):
        return path
    name = file_name(aircraft)
    raise InputError(
        f"surfaces: none come with rtfuel for the figures of {aircraft.name!r}. Make them with "
        f"`{_command(aircraft, name)}`, then add `--surfaces {name}`"
    )


def _with_remedy(error: InputError, aircraft: Aircraft, path: PathLike) -> InputError:
    return InputError(f"{error}\nRebuild it with `{_command(aircraft, path)}`", error.code)


def _command(aircraft: Aircraft, path: PathLike) -> str:
    source = aircraft.name if _is_bundled(aircraft) else aircraft._source
    return f"rtfuel fit {_in_shell(source)} -o {_in_shell(str(path))}"


def _is_bundled(aircraft: Aircraft) -> bool:
    return Path(aircraft._source).parent == BUNDLED_FOLDER


def _in_shell(word: str) -> str:
    return f'"{word}"' if " " in word else word

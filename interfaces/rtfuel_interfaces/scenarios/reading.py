"""Finds a scenario and reads it."""

import contextlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rtfuel.errors import InputError, unknown_name
from rtfuel.files.rows import MAX_TABLE_BYTES
from rtfuel.files.text import MEGABYTE, text_blocks
from rtfuel.files.toml import (
    MAX_LISTED_PROBLEMS,
    check_format,
    problems_error,
    read_toml,
    validate,
)
from rtfuel_interfaces.scenarios.sections import FORMAT, Tables

BUNDLED_FOLDER = Path(__file__).parent / "bundled"
MAX_FILE_BYTES = 2 * MEGABYTE


@dataclass(frozen=True)
class Scenario:
    path: Path
    tables: Tables

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def aircraft(self) -> str | Path:
        name = self.tables.aircraft
        return name if name == Path(name).stem else self._beside(name)

    @property
    def recorder_path(self) -> Path | None:
        return self._beside(self.tables.recorder.file) if self.tables.recorder else None

    def _beside(self, name: str) -> Path:
        return self.path.parent / name.replace("\\", "/")


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED_FOLDER.glob("*.toml"))


def read_scenario(name_or_path: str | Path) -> Scenario:
    path = Path(name_or_path)
    if name_or_path in bundled_names():
        path = BUNDLED_FOLDER / f"{name_or_path}.toml"
    elif name_or_path == path.stem and not os.path.exists(path):  # noqa: PTH110 (never raises)
        raise unknown_name("scenario", "scenario or file", name_or_path, bundled_names())
    data = read_toml(path, MAX_FILE_BYTES)
    check_format(data, path, FORMAT)
    for key in ("profile", "fault", "action", "expect"):
        if isinstance(data.get(key), dict):
            raise InputError(f"{path}: {key}: is a list of tables; write [[{key}]], not [{key}]")
    if isinstance(data.get("profile"), str):
        raise InputError(f'{path}: profile: name a CSV file under [recorder], as file = "NAME.csv"')
    return Scenario(path, validate(Tables, data, path))


def is_log(name: str | Path) -> bool:
    """Any file but a scenario, which has the name of its format near the top."""
    path = Path(name)
    if path.suffix.lower() in ("", ".toml", ".csv"):
        return path.suffix.lower() == ".csv"
    with contextlib.closing(text_blocks(path, MAX_TABLE_BYTES)) as blocks:
        return not re.search(r"(?m)^[ \t]*(?:format|aircraft) *=", next(filter(None, blocks), ""))


def flight_only(path: Path, aircraft_name: str) -> Scenario:
    """A scenario that flies a recorder's file, and nothing else."""
    data = {"format": FORMAT, "version": 1, "aircraft": aircraft_name}
    return Scenario(path, validate(Tables, data | {"recorder": {"file": path.name}}, path))


class Problems:
    """Collects what is wrong with a file, so that one refusal lists it all."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._found: list[str] = []

    @contextlib.contextmanager
    def at(self, place: str) -> Iterator[None]:
        """A refusal in the block, which starts with its key, is filed under `place`."""
        try:
            yield
        except InputError as error:
            self._found += [f"{place}{'.' * bool(place)}{line}" for line in str(error).split("\n")]
            if len(self._found) >= MAX_LISTED_PROBLEMS:
                self.refuse()

    def refuse(self) -> None:
        if self._found:
            raise problems_error(self._path, self._found)

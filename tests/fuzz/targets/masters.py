"""The stored run that `rtfuel run --against` compares with."""

import tempfile
import warnings
from pathlib import Path

from rtfuel_interfaces import run_scenario
from tests.fuzz.targets.scenarios import small_aircraft

_SCENARIO = 'format = "rtfuel-scenario"\nversion = 1\naircraft = "unused"\nduration = 0.3\n'


def seeds() -> list[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        _run(Path(folder), None).write_csv(path := Path(folder, "master.csv"))
        return [path.read_bytes(), b"time_s;burned_kg;warnings\n0;0;\n0,3;0,01;low\n"]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        Path(folder, "master.csv").write_bytes(data)
        _run(Path(folder), Path(folder, "master.csv"))


def _run(folder, master):
    (folder / "case.toml").write_text(_SCENARIO)
    return run_scenario(folder / "case.toml", aircraft=small_aircraft(), against=master)

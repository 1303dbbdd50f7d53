"""Study files, read and then run."""

import tempfile
import warnings
from pathlib import Path
from unittest import mock

from rtfuel_surrogates import sweep
from rtfuel_surrogates.studies.study import BUNDLED_FOLDER

_LISTED = b"""format = "rtfuel-study"
version = 1
aircraft = "high-wing-single"
fixed = {ambient_pressure = "90 kPa", ny = 0.1, level.wing_left = "20 kg"}
factors.set.aux_pump = ["on", "off"]
points.file = "points.csv"
"""


def seeds() -> list[bytes]:
    stored = Path(__file__).parents[3] / "tests" / "fixtures" / "v1" / "study.toml"
    return [_LISTED, stored.read_bytes(), (BUNDLED_FOLDER / "avi-feed.toml").read_bytes()]


def run(data: bytes) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(),
        mock.patch("rtfuel_surrogates.studies.study.MAX_RUNS", 600),  # keeps each input brief
    ):
        warnings.simplefilter("error", RuntimeWarning)
        Path(folder, "study.toml").write_bytes(data)
        Path(folder, "points.csv").write_bytes(b"flow (L/h),fuel\n20,avgas\n45,jp-4\n")
        sweep(Path(folder, "study.toml")).write_csv(Path(folder, "results.csv"))

"""Aircraft files, read, checked and then flown for a moment."""

import json
import shutil
import tempfile
from pathlib import Path

import rtfuel
from rtfuel.authoring.advice import advice_for
from rtfuel.authoring.starter import STARTER
from rtfuel.description.aircraft import BUNDLED_FOLDER, system_of

_STORED = Path(__file__).parents[3] / "tests" / "fixtures" / "v1"


def seeds() -> list[bytes]:
    paths = [STARTER, _STORED / "aircraft.toml", BUNDLED_FOLDER / "high-wing-single.toml"]
    paths += sorted(_STORED.with_name("v0.2").glob("*-aircraft.toml"))
    return [path.read_bytes() for path in paths]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(_STORED / "aircraft-pump.csv", folder)
        path = Path(folder, "aircraft.toml")
        path.write_bytes(data)
        aircraft = rtfuel.Aircraft.load(path)
    advice_for(system_of(aircraft))
    assert rtfuel.Aircraft.from_dict(aircraft.to_dict()).fingerprint == aircraft.fingerprint
    sim = rtfuel.Simulation(aircraft, rate_hz=30)
    sim.advance(0.2, {"power": dict.fromkeys(sim.state()["engines"], 1.0)})
    json.dumps([sim.state(), sim.describe()], allow_nan=False)

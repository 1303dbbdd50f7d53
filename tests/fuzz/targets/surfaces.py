"""Files of surfaces: raw, and as JSON packed with a right checksum, then flown."""

import functools
import gzip
import json
import tempfile
from pathlib import Path

from rtfuel import Aircraft, Simulation

_FIXTURES = Path(__file__).parents[3] / "tests" / "fixtures"


@functools.cache
def _aircraft() -> Aircraft:
    return Aircraft.load(_FIXTURES / "v1" / "surfaces-aircraft.toml")


def seeds() -> list[bytes]:
    stored = (_FIXTURES / "v0.2" / "fitted.surfaces").read_bytes()
    return [gzip.decompress(stored), stored]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fuzz.surfaces")
        path.write_bytes(gzip.compress(data, 1) if data.startswith(b"{") else data)
        simulation = Simulation(_aircraft(), rate_hz=30, model="surrogate", surfaces=path)
    for nz in (1.0, -1.0, 1.0):
        simulation.advance(0.5, {"nz": nz, "power": {"engine": 0.7}})
        json.dumps([simulation.state(), simulation.network()], allow_nan=False)

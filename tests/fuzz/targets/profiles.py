"""A flight recorder's CSV file, read and flown for a moment."""

import tempfile
from pathlib import Path

from rtfuel_interfaces.scenarios.plan import Plan
from rtfuel_interfaces.scenarios.reading import flight_only
from tests.fuzz.targets.scenarios import fly, small_aircraft


def seeds() -> list[bytes]:
    return [
        b"time,alt (ft),nz,power (%),fuel temp (degC)\n0,100,1,50,15\n1,,-1,,\n2,900,2,99,9\n",
        b"UTC;static pressure (hPa);fuel flow (kg/h)\n23:59:59;1013,2;80\n00:00:01,5;990;0\n",
        b"timestamp,ny\n2026-03-01T14:05:09Z,0\n2026-03-01T14:05:11+00:00,0.2\n",
        b"Time PST,FOB_KG,ff (L/h),fuel press (psi)\n9:00:02,9,5,3\n9:00:01,9,,\n9:00:00,8,4,2\n",
    ]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fuzz.csv")
        path.write_bytes(data)
        fly(Plan(flight_only(path, "unused"), small_aircraft(), rate_hz=30))

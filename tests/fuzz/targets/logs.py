"""Flight logs in each logger's layout, with and without a mapping."""

import contextlib
import tempfile
import warnings
from pathlib import Path

from rtfuel import InputError
from rtfuel_interfaces.scenarios.plan import Plan
from rtfuel_interfaces.scenarios.reading import flight_only, read_scenario
from tests.fuzz.targets.scenarios import FIXTURES, fly, small_aircraft
from tests.support.flight_logs import LOGGERS

_MAPPED = FIXTURES.with_name("v0.2") / "scenario.toml"


def seeds() -> list[bytes]:
    return [
        *("".join(logger.write(10)).encode() for logger in LOGGERS.values()),
        _MAPPED.with_name("scenario-log.csv").read_bytes(),
        b"Lcl Time,UTCOfst,AltB,BaroA\n9:00:00,-05:00,1,30\n8:00:01,-06:00,2,29\n",
        b"Time PST,FOB_KG,FUEL_TEMP_C,positions.pump\n9:00:02,9,5,on\n9:00:01,9,,\n9:00:00,8,4,\n",
    ]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)  # an overflow means a missing limit
        path = Path(folder, "fuzz.csv")
        path.write_bytes(data)
        if b"Clock" in data:
            with contextlib.suppress(InputError):
                fly(Plan(read_scenario(_MAPPED), profile=path, rate_hz=30), 1.0)
        fly(Plan(flight_only(path, "unused"), small_aircraft(), rate_hz=30), 1.0)

"""Flight logs in each logger's layout, read but not flown. `profiles` flies them too."""

import functools
import tempfile
import warnings
from pathlib import Path

from rtfuel import Simulation
from rtfuel_interfaces.scenarios.log_flight import LoggedFlight
from rtfuel_interfaces.scenarios.reading import read_scenario
from rtfuel_interfaces.scenarios.sections import Recorder
from tests.fuzz.targets.scenarios import FIXTURES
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
    simulation, description, mapping = _twin()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)  # an overflow means a missing limit
        path = Path(folder, "fuzz.csv")
        path.write_bytes(data)
        recorder = mapping if b"Clock" in data else Recorder(file=path.name)
        LoggedFlight(path, recorder, simulation, description, ())


@functools.cache
def _twin():
    simulation = Simulation("twin-turboprop")
    return simulation, simulation.describe(), read_scenario(_MAPPED).tables.recorder

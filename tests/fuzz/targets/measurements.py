"""What `rtfuel calibrate` reads: a --fit on the first line, and then a table of tests."""

import functools
import tempfile
import warnings
from pathlib import Path

from rtfuel import Aircraft
from rtfuel_surrogates.calibration import published
from rtfuel_surrogates.calibration.fitting import predict
from rtfuel_surrogates.calibration.measurements import read_measurements
from rtfuel_surrogates.calibration.parameters import Adjustable, parse_parameters, split_bounds

_EXAMPLE = Path(__file__).parents[3] / "examples" / "twin-tests.csv"


def seeds() -> list[bytes]:
    return [
        b"relief_left.crack_pressure=30..35 psi\n" + published.TESTS.read_bytes(),
        b"filter_left.k=5..20\n" + _EXAMPLE.read_bytes(),
    ]


@functools.cache
def _twin() -> Adjustable:
    return Adjustable(Aircraft.load(published.AIRCRAFT), None)


def run(data: bytes) -> None:
    fit, _, table = data.partition(b"\n")
    twin = _twin()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        (parameter,) = parse_parameters(twin.system, split_bounds([fit.decode(errors="replace")]))
        path = Path(folder, "tests.csv")
        path.write_bytes(table)
        measurements = read_measurements(path, twin.aircraft)
        predict(twin.adjusted([(parameter, parameter.high)]), measurements)

"""Tables: the reader alone, then the methods that take readings from one."""

import contextlib
import tempfile
import warnings
from pathlib import Path

from rtfuel import InputError, methods
from rtfuel.files.columns import Column
from rtfuel.files.table import read_table

_EXAMPLES = Path(__file__).parents[3] / "examples"
_COLUMNS = [
    Column("time", "time", required=False),
    Column("flow", ("volume_flow", "mass_flow")),
    Column("share", "ratio", required=False, allow_blanks=True),
    Column("note", "text", required=False, allow_blanks=True),
]
_BENCH = {"bore_m": 0.0107, "fuel": "jet-a1", "temperature_k": 298.0}
_TARE = _EXAMPLES / "strainer-tare.csv"
_READERS = [
    lambda path: read_table(path, _COLUMNS),
    lambda path: read_table(path, _COLUMNS, measured=True),
    lambda path: methods.analyse_pressure_drop(path, tare=_TARE, **_BENCH),
    lambda path: methods.analyse_pressure_drop(path, service_temperature_k=310.0, **_BENCH),
    lambda path: methods.analyse_pump_curve(
        path, voltage_v=27.0, min_heads=[(1e-4, 20.0)], min_efficiencies=[(1e-4, 0.1)], **_BENCH
    ),
    lambda path: methods.analyse_vapor_liquid_points(path, fuel="jp-4"),
    lambda path: methods.check_cavitation_log(_EXAMPLES / "cavitation-test.toml", path),
]


def seeds() -> list[bytes]:
    sheet = 'Title\ntime;Flow;share (%);note\ns;[pph];;\n0:00:01;1.200,5;n/a;"a\nb"\n2;3 kg/h;5;\n'
    names = ["strainer-readings.csv", "pump-readings.csv", "cavitation-log.csv", "vl-points.csv"]
    return [
        sheet.encode(),
        sheet.encode("utf-16"),
        *((_EXAMPLES / name).read_bytes() for name in names),
    ]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)  # an overflow means a missing limit
        path = Path(folder, "table.csv")
        path.write_bytes(data)
        for read in _READERS:
            with contextlib.suppress(InputError):
                read(path)

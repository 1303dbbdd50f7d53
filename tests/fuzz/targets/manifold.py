"""Refuelling manifolds, read and then run for a moment."""

import json
import tempfile
import warnings
from pathlib import Path
from unittest import mock

from rtfuel.methods import analyse_surge

_SMALL = b"""format = "rtfuel-manifold"
version = 1
limit = 900000
isolation_valve = "i"
nodes.d = [0, 0, 2.5]
source.node = "a"
source.curve = [[0, 80], [0.02, 50]]
source.regulator = {pressure = 4e5, k = 4, bore = 0.06, response_time = 0.1}
damper.d = {node = "b", volume = 0.01, precharge = 3e5}
pipe.p = {from = "a", to = "b", length = 15, bore = 0.06, wave_speed = 400}
valve.i = {from = "b", to = "c", k = 2, bore = 0.06, area = [[0, 1], [0.2, 0.3], [0.5, 0]]}
pipe.q = {from = "c", to = "d", length = 9, bore = 0.05, wall = 0.001, k = 1}
check_valve.c = {from = "d", to = "e", crack_pressure = 5e3, rated_drop = 9e3, rated_flow = 0.01}
pipe.r = {from = "f", to = "e", length = 4, bore = 0.05, wall = 0.001}
valve.v = {from = "f", to = "t", k = 20, bore = 0.05, relief.crack_pressure = 3.2e5}
valve.x = {from = "f", to = "y", k = 9, bore = 0.03, closing_time_by_flow = [[0, 1], [0.01, 0.2]]}
tank.y = {node = "y", valve = "x"}
valve.w = {from = "f", to = "u", k = 30, bore = 0.04, closing_time = 0.1}
tank.t = {node = "t", valve = "v"}
tank.u = {node = "u", valve = "w", pressure = 1.2e5}
"""


def seeds() -> list[bytes]:
    return [
        _SMALL,
        (Path(__file__).parents[3] / "examples" / "narrow-body-manifold.toml").read_bytes(),
    ]


def run(data: bytes) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(),
        mock.patch("rtfuel.methods.surge.analysis.MAX_POINT_STEPS", 1e7),  # keeps each input brief
    ):
        warnings.simplefilter("error", RuntimeWarning)
        path = Path(folder, "manifold.toml")
        path.write_bytes(data)
        report = analyse_surge(path, closing_time_s=0.05, watch_s=0.05, search=False)
    json.dumps(report.to_dict(), allow_nan=False)

"""A pump's head against flow, as a file gives it."""

import math
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from rtfuel.files.columns import Column
from rtfuel.toolkit import handbook
from rtfuel.toolkit.curve_files import MAX_CURVE_POINTS
from rtfuel.toolkit.fields import or_csv_file, within

_PARABOLA_SEGMENTS = 64  # straight lines then miss it by under 0.01% of the shut-off head

_Points = tuple[tuple[float, float], ...]
_SIZED = Field(min_length=2, max_length=MAX_CURVE_POINTS)
_Flow = Annotated[handbook.VolumeFlow, within(0.0, 100.0, "0 to 100 m3/s")]
_Head = Annotated[handbook.Head, within(0.0, 2000.0, "0 to 2,000 m")]


def _check_curve(curve: _Points) -> _Points:
    curve = tuple(sorted(curve))
    for (low_m3_s, low_m), (high_m3_s, high_m) in pairwise(curve):
        if high_m3_s - low_m3_s < 1e-10:
            raise ValueError(f"the flow {high_m3_s * 3.6e6:g} L/h is given twice")
        if high_m > low_m:
            raise ValueError(
                f"head rises from {low_m:g} m to {high_m:g} m at {high_m3_s * 3.6e6:g} L/h; it "
                "must fall with flow, so drop or smooth that point"
            )
    if curve[-2][1] - curve[-1][1] < 1e-6:
        raise ValueError("head must fall between the last two points; add one at a higher flow")
    return curve


def whole_curve(curve: _Points, head_scale: float = 1.0) -> list[tuple[float, float]]:
    """From no flow to no head."""
    points = [(flow_m3_s, head_m * head_scale) for flow_m3_s, head_m in curve]
    (q0, h0), (q1, h1) = points[:2]
    if len(points) == 2:
        steepness = (h0 - h1) / (q1 * q1 - q0 * q0)
        shut_off_m = h0 + steepness * q0 * q0
        run_out_m3_s = math.sqrt(shut_off_m / steepness)
        shares = (i / _PARABOLA_SEGMENTS for i in range(_PARABOLA_SEGMENTS + 1))
        return [(share * run_out_m3_s, shut_off_m * (1.0 - share * share)) for share in shares]
    points[0] = (0.0, h0 + q0 * (h0 - h1) / (q1 - q0))
    (q0, h0), (q1, h1) = points[-2:]
    points[-1] = (q1 + h1 * (q1 - q0) / (h0 - h1), 0.0)
    return points


PumpCurve = Annotated[
    tuple[tuple[_Flow, _Head], ...],
    _SIZED,
    or_csv_file(
        Column("flow", ("volume_flow", "mass_flow")),
        Column("head", ("length", "pressure_difference"), ("pressure", "pressure rise")),
    ),
    AfterValidator(_check_curve),
]

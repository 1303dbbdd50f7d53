"""A pump's head and efficiency from bench readings, against its overhaul limits."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rtfuel.errors import InputError
from rtfuel.files.columns import Column
from rtfuel.files.table import Table
from rtfuel.files.text import PathLike
from rtfuel.fuels import Fuel
from rtfuel.laws.atmosphere import GRAVITY_M_S2
from rtfuel.laws.friction import loss_factor_per_m4
from rtfuel.methods import bench
from rtfuel.methods.bench import Floats, Fluid
from rtfuel.methods.report import ROUNDING, Check, Report, bounded, shown, table_notes
from rtfuel.units import PRESSURE_LEVEL

_COLUMNS = [
    Column("suction", PRESSURE_LEVEL, ("suction pressure", "inlet", "inlet pressure")),
    Column("discharge", PRESSURE_LEVEL, ("discharge pressure", "outlet", "outlet pressure")),
    Column("current", "current", required=False),
    Column("voltage", "voltage", required=False),
    Column("power", "power", ("input power",), required=False),
]
_MAX_HEAD_M = 2000.0
_LEAST_FALL = 1e-3  # of the shut-off head, over the last stretch, which sets the run-out flow


@dataclass(frozen=True)
class PumpReadings:
    flow_m3_s: Floats
    rising: NDArray[np.bool_]
    head_m: Floats
    efficiency: Floats | None
    """Hydraulic power over input power, if that was given."""
    residuals_m: Floats
    """Head less the curve's."""


@dataclass(frozen=True)
class Limit:
    name: str
    """min_head, max_head or min_efficiency."""
    flow_m3_s: float
    value: float

    @property
    def is_head(self) -> bool:
        return self.name.endswith("head")

    @property
    def is_maximum(self) -> bool:
        return self.name.startswith("max")


@dataclass(frozen=True)
class PumpCurveReport(Report):
    readings: PumpReadings
    curve_flow_m3_s: Floats
    curve_head_m: Floats
    limits: tuple[Limit, ...]
    entry: str


def analyse_pump_curve(
    readings: PathLike,
    *,
    bore_m: float,
    suction_bore_m: float | None = None,
    gauge_height_m: float = 0.0,
    fuel: str | Fuel | None = None,
    temperature_k: float | None = None,
    density_kg_m3: float | None = None,
    voltage_v: float | None = None,
    ambient_pressure_pa: float | None = None,
    min_heads: Iterable[tuple[float, float]] = (),
    max_heads: Iterable[tuple[float, float]] = (),
    min_efficiencies: Iterable[tuple[float, float]] = (),
    name: str = "tested_pump",
    nodes: tuple[str, str] = ("inlet", "outlet"),
) -> PumpCurveReport:
    """H = Δp/ρg + Δ(v²)/2g + Δz, and η = ρgQH/(VI). A limit is a flow and a value, in SI."""
    bore_m = bounded(bore_m, "bore", "length", 0.1, 2000, "mm")
    velocity_factor = loss_factor_per_m4(1.0, bore_m)
    if suction_bore_m is not None:
        suction_bore_m = bounded(suction_bore_m, "suction_bore", "length", 0.1, 2000, "mm")
        velocity_factor -= loss_factor_per_m4(1.0, suction_bore_m)
    gauge_height_m = bounded(gauge_height_m, "gauge_height", "length", -100, 100, "m")
    limits = (
        *_limits("min_head", min_heads),
        *_limits("max_head", max_heads),
        *_limits("min_efficiency", min_efficiencies),
    )
    fluid = Fluid.checked(fuel, temperature_k, density_kg_m3)
    table = bench.read_readings(readings, _COLUMNS)

    flows, weights_n_m3 = fluid.flows_m3_s(table), fluid.densities_kg_m3(table) * GRAVITY_M_S2
    heads_m = _rises_pa(table, ambient_pressure_pa) / weights_n_m3
    heads_m += velocity_factor * flows**2 / GRAVITY_M_S2 + gauge_height_m
    table.require("discharge", heads_m >= 0.0, "gives a negative head; are the columns swapped?")
    table.require(
        "discharge", heads_m <= _MAX_HEAD_M, "gives a head above 2,000 m; check the units"
    )
    efficiencies = _efficiencies(table, weights_n_m3 * flows * heads_m, voltage_v)

    curve_flows, curve_heads_m, notes = _curve(table, flows, heads_m)
    residuals_m = heads_m - np.interp(flows, curve_flows, curve_heads_m)
    rising = bench.rising_rows(table, flows)
    # Against the shut-off head, since the head itself falls to nothing at run-out.
    repeats = bench.repeatability(flows, residuals_m / curve_heads_m[0], rising)
    measured = PumpReadings(flows, rising, heads_m, efficiencies, residuals_m)
    notes += table_notes(table)
    if efficiencies is None:
        notes.append("Efficiency needs a power column, or a current column and a voltage.")
    points = [
        [shown(q, "L/h", 5), shown(h, "m", 5)]
        for q, h in zip(curve_flows, curve_heads_m, strict=True)
    ]
    return PumpCurveReport(
        measured,
        curve_flows,
        curve_heads_m,
        limits,
        bench.aircraft_entry(
            "pump", name, nodes, {"bore": shown(bore_m, "mm", 6), "curve": points}
        ),
        checks=(
            repeats or Check("repeatability", None, "no flow was read twice"),
            *(_limit_check(limit, measured) for limit in limits),
        ),
        notes=tuple(notes),
    )


def _limits(name: str, points: Iterable[tuple[float, float]]) -> list[Limit]:
    span = ("length", 0, _MAX_HEAD_M, "m") if name.endswith("head") else ("ratio", 0, 100, "%")
    return [
        Limit(name, bounded(flow, name, "volume_flow", 0, 100, "m3/s"), bounded(value, name, *span))
        for flow, value in points
    ]


def _rises_pa(table: Table, ambient_pa: float | None) -> Floats:
    for column in ("suction", "discharge"):
        table.require(column, abs(table[column]) <= 1e8, "is above 100 MPa; check the unit")
    rises_pa = table["discharge"] - table["suction"]
    if table.dimensions["suction"] == table.dimensions["discharge"]:
        return rises_pa
    if ambient_pa is None:
        raise InputError(
            f"{table.path}: one pressure is absolute and the other gauge; give the ambient pressure"
        )
    ambient_pa = bounded(ambient_pa, "ambient_pressure", "absolute_pressure", 1, 200, "kPa")
    return rises_pa + (
        ambient_pa if table.dimensions["discharge"] == "gauge_pressure" else -ambient_pa
    )


def _efficiencies(table: Table, hydraulic_w: Floats, voltage_v: float | None) -> Floats | None:
    for column in {"power", "current", "voltage"} & table.numbers.keys():
        table.require(column, (table[column] > 1e-6) & (table[column] < 1e9), "must be above zero")
    if "power" in table:
        column, input_w = "power", table["power"]
    elif "current" in table and "voltage" in table:
        column, input_w = "current", table["current"] * table["voltage"]
    elif "current" in table and voltage_v is not None:
        voltage_v = bounded(voltage_v, "voltage", "voltage", 0.1, 1e4, "V")
        column, input_w = "current", table["current"] * voltage_v
    else:
        return None
    table.require(column, hydraulic_w < input_w, "gives an efficiency above 100%; check the units")
    return hydraulic_w / input_w


def _curve(table: Table, flows: Floats, heads_m: Floats) -> tuple[Floats, Floats, list[str]]:
    """The nearest curve that starts at zero flow and never rises, as an aircraft needs."""
    from scipy.optimize import isotonic_regression

    at_m3_s, means_m = bench.mean_at_each_flow(flows, heads_m)
    if len(at_m3_s) < 3:
        raise InputError(f"{table.path}: a curve needs 3 different flows")
    curve_m, notes = isotonic_regression(means_m, increasing=False).x, []
    if curve_m[0] - curve_m[-1] <= _LEAST_FALL * curve_m[0]:
        raise InputError(f"{table.path}: the head does not fall with flow, as a pump's must")
    if (np.diff(means_m) > 0.0).any():
        notes.append("The head rises with flow in places. The entry's curve is levelled there.")
    if at_m3_s[0] > 0.0:
        a = (curve_m[0] - curve_m[-1]) / (at_m3_s[-1] ** 2 - at_m3_s[0] ** 2)
        at_m3_s, curve_m = np.r_[0.0, at_m3_s], np.r_[curve_m[0] + a * at_m3_s[0] ** 2, curve_m]
        notes.append("No reading is at zero flow. The entry's first point is from H = H0 − aQ².")
    kept = curve_m - curve_m[-1] > _LEAST_FALL * curve_m[0]
    kept[[0, -1]] = True
    return at_m3_s[kept], curve_m[kept], notes


def _limit_check(limit: Limit, readings: PumpReadings) -> Check:
    values, unit = (readings.head_m, "m") if limit.is_head else (readings.efficiency, "%")
    at = shown(limit.flow_m3_s, "L/h")
    wanted = f"it must be at {'most' if limit.is_maximum else 'least'} {shown(limit.value, unit)}"
    if values is None:
        return Check(limit.name, False, f"the readings give no efficiency; {wanted}")
    flows, means = bench.mean_at_each_flow(readings.flow_m3_s, values)
    reach = 1.0 + bench.SAME_FLOW
    if not flows[0] / reach <= limit.flow_m3_s <= flows[-1] * reach:
        return Check(limit.name, False, f"the readings do not reach {at}; {wanted}")
    value = float(np.interp(limit.flow_m3_s, flows, means))
    margin = limit.value - value if limit.is_maximum else value - limit.value
    return Check(limit.name, margin >= -ROUNDING, f"{shown(value, unit)} at {at}; {wanted}")

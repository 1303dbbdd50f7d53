"""A test's log, with the vapor pressure and the ratio at each reading."""

import dataclasses
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rtfuel.errors import InputError
from rtfuel.files.columns import Column
from rtfuel.files.table import Table, read_table
from rtfuel.files.text import PathLike
from rtfuel.laws import vapor
from rtfuel.methods.bench import FLOW, MAX_READINGS, Floats
from rtfuel.methods.cavitation.conditions import Conditions
from rtfuel.units import PRESSURE_LEVEL

_MAX_LOG_READINGS = 10 * MAX_READINGS
_COLUMNS = [
    Column("time", "time", ("elapsed", "elapsed time")),
    Column("tank_temperature", "temperature", ("tank temp",)),
    Column("inlet_temperature", "temperature", ("inlet temp",)),
    Column("tank_pressure", PRESSURE_LEVEL),
    Column("inlet_pressure", PRESSURE_LEVEL, required=False, allow_blanks=True),
    FLOW,
    Column("discharge_pressure", PRESSURE_LEVEL, ("discharge",)),
    Column("reid_vapor_pressure", "pressure", ("rvp", "reid"), required=False, allow_blanks=True),
    Column("vapor_liquid_ratio", "ratio", ("v/l", "v/l meter"), required=False, allow_blanks=True),
]


@dataclass(frozen=True)
class Log:
    """Pressures are absolute. NaN stands for a figure that the reading does not have."""

    table: Table
    tank_pressure_pa: Floats
    inlet_pressure_pa: Floats
    discharge_pressure_pa: Floats
    flow_m3_s: Floats
    reid_pressure_pa: Floats
    sampled: NDArray[np.bool_]
    vapor_pressure_pa: Floats
    metered: NDArray[np.bool_]
    ratio: Floats


def read_log(path: PathLike, wanted: Conditions) -> Log:
    table = read_table(path, _COLUMNS, measured=True)
    if not 2 <= len(table) <= _MAX_LOG_READINGS:
        raise InputError(f"{path}: a log must have from 2 to {_MAX_LOG_READINGS} readings")
    for column, values in table.numbers.items():
        table.require(column, ~(abs(values) > 1e12), "is far too large; check the unit")
    table.require("time", np.r_[True, np.diff(table["time"]) > 0.0], "is not after the line above")
    for column in ("tank_temperature", "inlet_temperature"):
        plausible = (table[column] >= 150.0) & (table[column] <= 500.0)
        table.require(column, plausible, "is outside 150 to 500 K; check the unit")
    tank_pa, inlet_pa, discharge_pa = (
        _absolute_pa(table, f"{place}_pressure", wanted.ambient_pa)
        for place in ("tank", "inlet", "discharge")
    )
    meter = _or_blank(table, "vapor_liquid_ratio")
    metered = ~np.isnan(meter)
    table.require("vapor_liquid_ratio", ~(meter < 0.0), "is negative")
    table.require(
        "inlet_pressure", metered | ~np.isnan(inlet_pa), "needs a value, or a V/L meter's"
    )

    reid_pa, sampled = _weathering(table, wanted)
    vapor_pa, ratio = np.empty(len(table)), meter.copy()
    for row, temperature_k in enumerate(table["inlet_temperature"].tolist()):
        fuel = wanted.volatility
        if fuel.reid_pressure_pa:
            fuel = dataclasses.replace(fuel, reid_pressure_pa=reid_pa[row])
        vapor_pa[row] = fuel.vapor_pressure_pa(temperature_k)
        if not metered[row]:
            ratio[row] = vapor.vapor_liquid_ratio(
                tank_pa[row], inlet_pa[row], vapor_pa[row], temperature_k, fuel.specific_gravity
            )
    ratio[~metered & (ratio >= vapor.MAX_VAPOR_LIQUID_RATIO)] = np.nan
    flow = table["flow"] / (
        wanted.density_kg_m3 if table.dimensions["flow"] == "mass_flow" else 1.0
    )
    return Log(
        table, tank_pa, inlet_pa, discharge_pa, flow, reid_pa, sampled, vapor_pa, metered, ratio
    )


def _or_blank(table: Table, column: str) -> Floats:
    return table[column] if column in table else np.full(len(table), np.nan)


def _absolute_pa(table: Table, column: str, ambient_pa: float) -> Floats:
    is_gauge = table.dimensions.get(column) == "gauge_pressure"
    return _or_blank(table, column) + (ambient_pa if is_gauge else 0.0)


def _weathering(table: Table, wanted: Conditions) -> tuple[Floats, NDArray[np.bool_]]:
    """Reid pressure: straight from sample to sample, with the test file's figure as the first."""
    samples_pa = _or_blank(table, "reid_vapor_pressure").copy()
    possible = ~((samples_pa <= 0.0) | (samples_pa > vapor.MAX_REID_PRESSURE_PA))
    table.require("reid_vapor_pressure", possible, "is outside 0 to 20 psi")
    if wanted.volatility.reid_pressure_pa is None:
        cause = (
            "cannot be used unless the test file gives reid_vapor_pressure and distillation_slope"
        )
        table.require("reid_vapor_pressure", np.isnan(samples_pa), cause)
        return samples_pa, np.zeros(len(table), bool)
    if np.isnan(samples_pa[0]):
        samples_pa[0] = wanted.volatility.reid_pressure_pa
    sampled = ~np.isnan(samples_pa)
    return np.interp(table["time"], table["time"][sampled], samples_pa[sampled]), sampled

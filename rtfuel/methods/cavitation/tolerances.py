"""A log against every tolerance: the hours that count, and each excursion."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel.files.text import PathLike
from rtfuel.methods.bench import Floats
from rtfuel.methods.cavitation import conditions as practice
from rtfuel.methods.cavitation.conditions import Conditions, read_conditions
from rtfuel.methods.cavitation.log import Log, read_log
from rtfuel.methods.report import ROUNDING, Check, Report, shown, table_notes


@dataclass(frozen=True)
class Excursion:
    """Consecutive readings outside one tolerance."""

    tolerance: str
    start_s: float
    end_s: float
    lines: tuple[int, int]
    detail: str


@dataclass(frozen=True)
class LogReadings:
    time_s: Floats
    true_vapor_pressure_pa: Floats
    vapor_liquid_ratio: Floats
    """NaN where the fuel boils."""
    metered: NDArray[np.bool_]
    counts: NDArray[np.bool_]
    """Whether the time since the reading before is valid."""


@dataclass(frozen=True)
class CavitationReport(Report):
    valid_s: float
    elapsed_s: float
    required_s: float
    excursions: tuple[Excursion, ...]
    readings: LogReadings
    target_ratio: float = field(repr=False)


class _Tolerance(NamedTuple):
    name: str
    values: Floats
    low: float
    high: float
    unit: str
    is_interval: bool = False
    """Each value belongs to the time between two readings."""

    @property
    def excess(self) -> Floats:
        """Above zero where it is broken. A figure that a reading does not have breaks nothing."""
        beyond = np.maximum(self.low - self.values, self.values - self.high)
        return np.nan_to_num(beyond - ROUNDING * abs(self.values), nan=0.0)

    @property
    def band(self) -> str:
        if np.isinf(self.low):
            return f"at most {shown(self.high, self.unit)}"
        if np.isinf(self.high):
            return f"at least {shown(self.low, self.unit)}"
        return f"{shown(self.low, self.unit)} to {shown(self.high, self.unit)}"


def check_cavitation_log(test: PathLike, log: PathLike) -> CavitationReport:
    """Time counts between two readings that are in tolerance and not too far apart."""
    wanted = read_conditions(test)
    read = read_log(log, wanted)
    times_s, checks, excursions = read.table["time"], [], list[Excursion]()
    counts = np.ones(len(times_s) - 1, bool)
    for tolerance in _tolerances(read, wanted):
        broken = tolerance.excess > 0.0
        counts &= ~(broken if tolerance.is_interval else broken[1:] | broken[:-1])
        found = list(_excursions(tolerance, read))
        checks.append(_check(tolerance, len(found)))
        excursions += found
    valid_s = float(np.diff(times_s)[counts].sum())
    hours = f"{shown(valid_s, 'h')} valid of the {shown(wanted.duration_s, 'h')} required"
    checks.append(Check("duration", valid_s >= wanted.duration_s * (1 - ROUNDING), hours))
    formula_notes = () if read.metered.all() else wanted.volatility.notes
    return CavitationReport(
        valid_s,
        float(times_s[-1] - times_s[0]),
        wanted.duration_s,
        tuple(sorted(excursions, key=lambda excursion: excursion.start_s)),
        LogReadings(
            times_s, read.vapor_pressure_pa, read.ratio, read.metered, np.r_[False, counts]
        ),
        wanted.ratio,
        checks=tuple(checks),
        notes=(*table_notes(read.table), *formula_notes),
    )


def _tolerances(log: Log, wanted: Conditions) -> Iterator[_Tolerance]:
    tank_k, times_s = log.table["tank_temperature"], log.table["time"]
    for name, values, middle, tolerance, unit in [
        (
            "tank_temperature",
            tank_k,
            wanted.temperature_k,
            practice.TANK_TEMPERATURE_TOLERANCE_K,
            "degF",
        ),
        (
            "inlet_less_tank_temperature",
            log.table["inlet_temperature"] - tank_k,
            0.0,
            practice.INLET_TEMPERATURE_TOLERANCE_K,
            "delta_degF",
        ),
        (
            "tank_pressure",
            log.tank_pressure_pa,
            wanted.tank_pressure_pa,
            practice.TANK_PRESSURE_TOLERANCE_PA,
            "inHg",
        ),
    ]:
        yield _Tolerance(name, values, middle - tolerance, middle + tolerance, unit)
    most_m3_s = wanted.flow_m3_s * (1.0 + practice.FLOW_EXCESS)
    yield _Tolerance("flow", log.flow_m3_s, wanted.flow_m3_s, most_m3_s, "L/h")
    yield _Tolerance("discharge_pressure", log.discharge_pressure_pa, *wanted.discharge_pa, "psia")
    yield _Tolerance("vapor_liquid_ratio", log.ratio, wanted.ratio, np.inf, "")
    # A ratio too large to compute is boiling too, however slightly the inlet is above it.
    margin_pa = log.inlet_pressure_pa - log.vapor_pressure_pa
    margin_pa = np.where(np.isnan(log.ratio), np.minimum(margin_pa, 0.0), margin_pa)
    yield _Tolerance("boiling", margin_pa, ROUNDING, np.inf, "psi")
    yield _Tolerance(
        "reid_vapor_pressure", log.reid_pressure_pa, practice.MIN_REID_PRESSURE_PA, np.inf, "psi"
    )
    yield _Tolerance(
        "reading_interval", np.diff(times_s), -np.inf, practice.MAX_READING_INTERVAL_S, "h", True
    )
    sampled_s = np.fmax.accumulate(np.where(log.sampled, times_s, np.nan))
    ages_s = times_s[1:] - sampled_s[:-1]
    yield _Tolerance("sample_interval", ages_s, -np.inf, practice.MAX_SAMPLE_INTERVAL_S, "h", True)


def _excursions(tolerance: _Tolerance, log: Log) -> Iterator[Excursion]:
    excess, times_s, lines = tolerance.excess, log.table["time"], log.table.lines
    edges = np.flatnonzero(np.diff(np.r_[False, excess > 0.0, False])).tolist()
    for first, end in zip(edges[::2], edges[1::2], strict=True):
        worst = tolerance.values[first + int(excess[first:end].argmax())]
        last = end if tolerance.is_interval else end - 1
        detail = f"{shown(worst, tolerance.unit)} at worst; it must be {tolerance.band}"
        if tolerance.name == "boiling":
            detail = "the inlet is at or below vapor pressure, so V/L has no value"
        span_s = float(times_s[first]), float(times_s[last])
        yield Excursion(tolerance.name, *span_s, (lines[first], lines[last]), detail)


def _check(tolerance: _Tolerance, excursions: int) -> Check:
    if np.isnan(tolerance.values).all():
        return Check(tolerance.name, None, "no figure to check")
    band = "inlet above vapor pressure" if tolerance.name == "boiling" else tolerance.band
    count = f"; {excursions} excursion{'s' * (excursions > 1)}" if excursions else ""
    return Check(tolerance.name, not excursions, band + count)

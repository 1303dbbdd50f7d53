"""A part's loss from bench readings, after SAE ARP24."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rtfuel.errors import InputError, unknown_name
from rtfuel.files.columns import Column
from rtfuel.files.table import Table
from rtfuel.files.text import PathLike
from rtfuel.fuels import FUELS, Fuel, fuel_among
from rtfuel.methods import bench
from rtfuel.methods.bench import REPEATABILITY, Floats, Fluid
from rtfuel.methods.loss_fits import Fit, best_kind, entry_keys, fit_every_law
from rtfuel.methods.report import ROUNDING, Check, Report, bounded, shown, table_notes
from rtfuel.methods.tube import Stream, converted_losses_pa
from rtfuel.units import parse_quantity, to_unit

_DROP = Column("pressure_drop", "pressure_difference", ("drop", "dp", "delta p", "Δp", "loss"))
_MIN_FLOWS = 3
_TARE_EXPONENT = 1.75  # turbulent tube friction: it only shapes the tare between its points
_TARE_REACH = 1.05
_BENCH_DEGF = (70.0, 90.0)
_STRAIGHT_BORES = {"approach_tube": 40, "upstream_tube": 20, "downstream_tube": 20}


@dataclass(frozen=True)
class Readings:
    """One value for each reading that was used."""

    flow_m3_s: Floats
    rising: NDArray[np.bool_]
    reynolds: Floats
    tare_pa: Floats
    bench_loss_pa: Floats
    loss_pa: Floats
    """What was fitted: the loss in service if a service fluid was given, else on the bench."""


@dataclass(frozen=True)
class PressureDropReport(Report):
    kind: str
    fits: dict[str, Fit]
    readings: Readings
    entry: str


def analyse_pressure_drop(
    readings: PathLike,
    *,
    bore_m: float,
    tare: PathLike | None = None,
    fuel: str | Fuel | None = None,
    temperature_k: float | None = None,
    density_kg_m3: float | None = None,
    viscosity_m2_s: float | None = None,
    approach_tube_m: float | None = None,
    upstream_tube_m: float | None = None,
    downstream_tube_m: float | None = None,
    service_fuel: str | Fuel | None = None,
    service_temperature_k: float | None = None,
    min_flow_m3_s: float | None = None,
    max_flow_m3_s: float | None = None,
    kind: str | None = None,
    name: str = "tested_part",
    nodes: tuple[str, str] = ("inlet", "outlet"),
) -> PressureDropReport:
    """Check a bench test, fit the part's loss and write its entry. See docs/methods.md."""
    bore_m = bounded(bore_m, "bore", "length", 0.1, 2000, "mm")
    fluid = Fluid.checked(fuel, temperature_k, density_kg_m3, viscosity_m2_s)
    tables = [bench.read_readings(path, [_DROP]) for path in (readings, tare) if path is not None]
    table, all_flows = tables[0], fluid.flows_m3_s(tables[0])
    used = _rows_to_use(table, all_flows, min_flow_m3_s, max_flow_m3_s)
    tares_pa = np.zeros(len(table))
    if tare is not None:
        tares_pa[used] = _tares_pa(tables[1], fluid, all_flows[used])
    losses_pa, rising = (
        _net_losses_pa(table, tares_pa, used),
        bench.rising_rows(table, all_flows)[used],
    )
    properties = fluid.densities_kg_m3(table)[used], fluid.viscosities_m2_s(table)[used]
    tested = stream = Stream(bore_m, all_flows[used], *properties)

    fits = fit_every_law(losses_pa, tested)
    kind = best_kind(fits) if kind is None else kind.replace("-", "_")
    if kind not in fits:
        raise unknown_name("kind", "kind of part", kind, fits)
    fitted_to_pa, notes = losses_pa, table_notes(*tables)
    if service_fuel is not None or service_temperature_k is not None:
        stream = _in_service(tested, service_fuel or fluid.fuel, service_temperature_k)
        spring_pa = fits[kind].figures.get("crack_pressure_pa", 0.0)  # the same in any fluid
        fitted_to_pa = spring_pa + converted_losses_pa(losses_pa - spring_pa, tested, stream)
        table.require(
            "pressure_drop", _at(used, fitted_to_pa > 0.0), "is far below the crack pressure"
        )
        fits = fit_every_law(fitted_to_pa, stream)
        notes.append("The fits are of the loss converted to the service fuel and temperature.")
        if kind == "fitting":
            notes.append(
                "The conversion scales the whole loss as tube friction, but this part's goes with "
                "the square of the flow. Its K may depend far less on viscosity."
            )
    if tare is None:
        notes.append("No tare was given: the loss of the rig's tubes and taps is still in the fit.")

    rms = fits[kind].rms_residual
    checks = (
        _repeatability(tested.flows_m3_s, losses_pa, rising),
        _temperature_check([fluid.temperatures_k(each) for each in tables]),
        *_tube_checks(bore_m, approach_tube_m, upstream_tube_m, downstream_tube_m),
        Check("fit", rms <= REPEATABILITY, f"as a {kind}, {rms:.1%} rms; the limit is 5%"),
    )
    return PressureDropReport(
        kind,
        fits,
        Readings(
            tested.flows_m3_s, rising, tested.reynolds, tares_pa[used], losses_pa, fitted_to_pa
        ),
        bench.aircraft_entry(kind, name, nodes, entry_keys(kind, fits[kind], stream)),
        checks=checks,
        notes=tuple(notes),
    )


def _at(used: NDArray[np.bool_], holds: NDArray[np.bool_]) -> NDArray[np.bool_]:
    everywhere = np.ones(len(used), bool)
    everywhere[used] = holds
    return everywhere


def _rows_to_use(
    table: Table, flows: Floats, min_flow: float | None, max_flow: float | None
) -> NDArray[np.bool_]:
    low = 0.0 if min_flow is None else parse_quantity(min_flow, "volume_flow", "min_flow")
    high = math.inf if max_flow is None else parse_quantity(max_flow, "volume_flow", "max_flow")
    used = (flows > 0.0) & (flows >= low * (1 - ROUNDING)) & (flows <= high * (1 + ROUNDING))
    if len(bench.same_flow_groups(flows[used])) < _MIN_FLOWS:
        among = "above zero" if min_flow is None and max_flow is None else "in the range asked for"
        raise InputError(f"{table.path}: a fit needs {_MIN_FLOWS} different flows {among}")
    return used


def _drops_pa(table: Table, used: NDArray[np.bool_]) -> Floats:
    drops_pa = table["pressure_drop"]
    table.require("pressure_drop", ~used | (drops_pa >= 0.0), "is negative; are the taps swapped?")
    table.require("pressure_drop", drops_pa <= 1e8, "is above 100 MPa; check the unit")
    return drops_pa


def _tares_pa(tare: Table, fluid: Fluid, wanted_m3_s: Floats) -> Floats:
    flows = fluid.flows_m3_s(tare)
    drops_pa, flows = _drops_pa(tare, flows > 0.0)[flows > 0.0], flows[flows > 0.0]
    if not len(flows):
        raise InputError(f"{tare.path}: has no flow above zero")
    if (
        wanted_m3_s.min() < flows.min() / _TARE_REACH
        or wanted_m3_s.max() > flows.max() * _TARE_REACH
    ):
        raise InputError(
            f"{tare.path}: the tare covers {_span(flows)}, but the readings {_span(wanted_m3_s)}; "
            "extend the tare run, or set a minimum or maximum flow"
        )
    at_m3_s, factors = bench.mean_at_each_flow(flows, drops_pa / flows**_TARE_EXPONENT)
    return np.interp(np.log(wanted_m3_s), np.log(at_m3_s), factors) * wanted_m3_s**_TARE_EXPONENT


def _span(flows: Floats) -> str:
    return f"{shown(flows.min(), 'L/h')} to {shown(flows.max(), 'L/h')}"


def _net_losses_pa(table: Table, tares_pa: Floats, used: NDArray[np.bool_]) -> Floats:
    drops_pa = _drops_pa(table, used)
    table.require(
        "pressure_drop", ~used | (drops_pa > 1e-6), "is zero; set a minimum flow above it"
    )
    for row in np.flatnonzero(used & (drops_pa <= tares_pa * (1 + ROUNDING)))[:1]:
        raise table.error(
            row,
            "pressure_drop",
            f"the tare at this flow, {shown(tares_pa[row], 'kPa')}, is not smaller than the "
            f"reading, {shown(drops_pa[row], 'kPa')}; check the units, and which file is the tare",
        )
    return (drops_pa - tares_pa)[used]


def _in_service(tested: Stream, name: str | Fuel | None, temperature_k: float | None) -> Stream:
    if name is None or temperature_k is None:
        raise InputError("a conversion needs both the service fuel and the service temperature")
    fuel = fuel_among(FUELS, name, "service_fuel")
    temperature_k = parse_quantity(temperature_k, "temperature", "service_temperature")
    fuel.check_temperature(temperature_k, "service_temperature")
    each = np.ones(len(tested.flows_m3_s))
    properties = fuel.density_kg_m3(temperature_k), fuel.viscosity_m2_s(temperature_k)
    return Stream(tested.bore_m, tested.flows_m3_s, each * properties[0], each * properties[1])


def _repeatability(flows: Floats, losses_pa: Floats, rising: NDArray[np.bool_]) -> Check:
    trend = np.polynomial.Polynomial.fit(np.log(flows), np.log(losses_pa), 2)
    check = bench.repeatability(flows, np.log(losses_pa) - trend(np.log(flows)), rising)
    if check is None or rising.all() or not rising.any():
        return Check("repeatability", False, "it needs a rising and a falling run that overlap")
    return check


def _temperature_check(runs_k: list[Floats | None]) -> Check:
    known = [
        to_unit(t, "degF") for run in runs_k if run is not None for t in (run.min(), run.max())
    ]
    if not known:
        return Check("temperature", None, "not given")
    low, high = min(known), max(known)
    passed = _BENCH_DEGF[0] - ROUNDING <= low and high <= _BENCH_DEGF[1] + ROUNDING
    return Check("temperature", bool(passed), f"{low:.1f} to {high:.1f} degF; it must be 70 to 90")


def _tube_checks(bore_m: float, *lengths_m: float | None) -> list[Check]:
    checks = []
    for (name, needed), length_m in zip(_STRAIGHT_BORES.items(), lengths_m, strict=True):
        if length_m is None:
            checks.append(Check(name, None, f"not given; it needs {shown(needed * bore_m, 'm')}"))
            continue
        bores = bounded(length_m, name, "length", 0, 1000, "m") / bore_m
        detail = f"{bores:.1f} diameters of straight tube; it needs {needed}"
        checks.append(Check(name, bores >= needed - ROUNDING, detail))
    return checks

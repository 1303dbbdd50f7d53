"""Comparisons at single points: the ground and flight tests, and the figures of parts."""

from collections.abc import Mapping
from typing import Any

from rtfuel.description.aircraft import Aircraft, system_of
from rtfuel.files.columns import Column
from rtfuel.files.table import read_table
from rtfuel.frame.step import settle
from rtfuel.laws.atmosphere import GRAVITY_M_S2, static_pressure_pa
from rtfuel.runtime.describing import describe_flows
from rtfuel.units import from_unit
from rtfuel_surrogates.calibration import published as fit
from rtfuel_surrogates.calibration.fitting import Calibration, calibrate, predict
from rtfuel_surrogates.calibration.measurements import Measurements, Test, read_measurements
from rtfuel_surrogates.calibration.parameters import Adjustable, parse_parameters
from rtfuel_surrogates.studies.factors import Point, Vocabulary
from rtfuel_surrogates.studies.operating_point import solve_point
from rtfuel_surrogates.studies.steady import Rig, SteadySolver
from rtfuel_surrogates.validation import published

_RELIEF = {"relief_left.crack_pressure": ("30 psi", "35 psi")}
# The best pump's curve, between 27.5 m at 350 L/h and 37 m with no flow.
_OVERHAULED_PUMP = {"pump_left.head_scale": ("0.917", "0.925")}
# With these shut, the pump, its check valve and the filter pass just the engine's flow.
_NO_RETURNS = {"fail.vent_check_left.stuck_closed": "1", "fail.relief_left.stuck_closed": "1"}


def pump_fed_tests(twin: Aircraft) -> dict[str, Any]:
    """The source's model knows no voltage or ram air, so `worst` and `best` go without them."""
    assumed = read_measurements(fit.TESTS, twin)
    bare = assumed._replace(tests=list(map(_without_assumptions, assumed.tests)))
    columns = [Column("test", "text"), Column("flowmaster_worst", "absolute_pressure")]
    table = read_table(fit.TESTS, columns)
    fits = {
        "adopted": _fit(twin, fit.START_VARIANT, fit.FITS, assumed),
        "without_assumptions": _fit(twin, fit.START_VARIANT, fit.FITS, bare),
        "with_relief": _fit(twin, fit.START_VARIANT, fit.FITS | _RELIEF, assumed),
        "overhauled_pump": _fit(twin, "best", _OVERHAULED_PUMP | _RELIEF, assumed),
    }
    ours = {
        "worst": predict(system_of(twin, "worst"), bare),
        "best": predict(system_of(twin, "best"), bare),
        "measured": predict(system_of(twin, "measured"), assumed),
        "left_out": fits["adopted"].left_out_pa,
        "without_assumptions": predict(system_of(twin, "measured"), bare),
    }
    tests = [
        {
            "test": table.text["test"][i],
            **{factor.key: value for factor, value in test.point.items()},
            "test_pa": test.pressure_pa,
            "flowmaster_worst_pa": table["flowmaster_worst"][i],
            **{f"{model}_pa": pressures_pa[i] for model, pressures_pa in ours.items()},
        }
        for i, test in enumerate(assumed.tests)
    ]
    fitted = {
        p.name: {"low": p.typed(p.low), "high": p.typed(p.high), "fitted": p.typed(value)}
        for p, value in fits["adopted"].fitted
    }
    return {
        "pump_fed_tests": tests,
        "assumptions": fit.ASSUMPTIONS,
        "fitted": fitted,
        "fits": {
            name: {
                "figures": len(found.fitted),
                "on_bounds": [parameter.name for parameter in found.on_bounds],
                "largest_error": abs(found.errors(found.after_pa)).max(),
                "largest_left_out_error": abs(found.errors(found.left_out_pa)).max(),
            }
            for name, found in fits.items()
        },
    }


def _without_assumptions(test: Test) -> Test:
    point = {f: value for f, value in test.point.items() if f.kind not in fit.ASSUMED_FACTORS}
    return test._replace(point=point)


def _fit(
    twin: Aircraft, variant: str, bounds: Mapping[str, object], tests: Measurements
) -> Calibration:
    start = Adjustable(twin, variant)
    return calibrate(start, parse_parameters(start.system, bounds), tests)


def avi_test(twin: Aircraft) -> dict[str, float]:
    full, low = (
        _solve(twin, published.AVI_TEST | {"accumulator_level": share}) for share in ("1", "0.01")
    )
    return {
        **{f"published_{k}_pa": from_unit(v, "psi") for k, v in published.AVI_TEST_PSIA.items()},
        "air_pa": full["accumulators"]["avi_left"]["air_pressure_pa"],
        "full_pa": full["engines"]["engine_left"]["inlet_pressure_pa"],
        "nearly_empty_pa": low["engines"]["engine_left"]["inlet_pressure_pa"],
    }


def pump_bench(twin: Aircraft) -> list[dict[str, float]]:
    return [
        {
            "flow_m3_s": from_unit(flow_l_h, "L/h"),
            "published_rise_pa": from_unit(discharge_psia - published.BENCH_SUCTION_PSIA, "psi"),
            "rise_pa": -_drop_pa(
                twin, published.BENCH_TEST, f"{flow_l_h} L/h", "wing_outlet", "pump_outlet"
            ),
        }
        for flow_l_h, discharge_psia in published.BENCH_DISCHARGE_PSIA.items()
    ]


def parts(twin: Aircraft) -> list[dict[str, Any]]:
    """Figures that the source states, and bounds that it sets."""
    figures: list[dict[str, Any]] = []

    def add(name: str, theirs: float, unit: str, ours: float, is_bound: bool = False) -> None:
        si = {"published": from_unit(theirs, unit), "ours": ours}
        figures.append({"figure": name, "shown_in": unit, "is_upper_bound": is_bound} | si)

    for state, drop_psi in published.FILTER_DROP_PSI.items():
        flow, settings = published.FILTER_FLOW, {"variant": "best", "filter": state}
        drop_pa = _drop_pa(twin, settings, flow, "filter_inlet", "filter_outlet")
        add(f"{state} filter at {flow}", drop_psi, "psi", drop_pa)
    for flow_l_h, drop_psi in published.PUMP_CHECK_DROP_PSI.items():
        flow = f"{flow_l_h:g} L/h"
        drop_pa = _drop_pa(twin, {}, flow, "pump_outlet", "pump_check_outlet")
        add(f"pump check valve at {flow}", drop_psi, "psi", drop_pa)
    for altitude_ft, ambient_psia in published.AMBIENT_PSIA.items():
        ambient_pa = static_pressure_pa(from_unit(altitude_ft, "ft"))
        add(f"ambient pressure at {altitude_ft:,} ft", ambient_psia, "psi", ambient_pa)

    # The best pump on cold kerosene with the engine stopped gives the highest pressure.
    cold = _solve(twin, {"variant": "best", "temperature": "-18 degC", "flow": "0"})
    inlet_pa = cold["engines"]["engine_left"]["inlet_pressure_pa"]
    gauge_pa = inlet_pa - cold["inputs"]["static_pressure_pa"]
    add("highest inlet pressure, gauge", published.MAX_INLET_PSIG, "psi", gauge_pa, True)
    vent_kg_s = _flow_kg_s(cold, "vent_orifice_left")
    add("vent flow at that pressure", published.MAX_VENT_FLOW_PPH, "pph", vent_kg_s, True)
    return figures


def engine_out(twin: Aircraft) -> dict[str, float]:
    """The left engine at full power, with the right one's selector closed."""
    point = _solve(
        twin,
        {"set.selector_left": "crossfeed", "set.selector_right": "closed"}
        | {"flow": "0", "power.engine_left": "1"},
    )
    return {
        "flow_kg_s": _flow_kg_s(point, "engine_left"),
        "from_other_side_kg_s": -_flow_kg_s(point, "crossfeed_line"),
    }


def _flow_kg_s(point: dict[str, Any], link: str) -> float:
    return float(point["links"][link]["flow_m3_s"] * point["fuel"]["density_kg_m3"])


def _drop_pa(twin: Aircraft, settings: dict[str, str], flow: str, *nodes: str) -> float:
    """Between two nodes of the left side, without the weight of the fuel between them."""
    point = _point(twin, settings | _NO_RETURNS | {"flow": flow})
    rig = SteadySolver(twin).rig_for(point)
    solved = plain_liquid_flows(rig, point)
    weight_pa_m = rig.plant.state.fuel.density_kg_m3 * GRAVITY_M_S2
    places = system_of(twin).nodes
    names = [f"{node}_left" for node in nodes]
    pressures_pa = [solved["nodes"][name]["pressure_pa"] for name in names]
    rise_m = places[names[1]][2] - places[names[0]][2] if set(names) <= set(places) else 0.0
    return float(pressures_pa[0] - pressures_pa[1] - weight_pa_m * rise_m)


def plain_liquid_flows(rig: Rig, point: Point) -> dict[str, Any]:
    """As the source solves it: at the demanded flow, with no air or vapor."""
    plant = rig.plant
    rig.solve(point)
    plant.state.study.forces_demand = True
    settle(plant.model, plant.network, plant.state)
    return describe_flows(plant)


def _point(twin: Aircraft, settings: dict[str, str]) -> Point:
    vocabulary = Vocabulary(twin)
    return dict(vocabulary.parse(k, v, k) for k, v in settings.items())


def _solve(twin: Aircraft, settings: dict[str, str]) -> dict[str, Any]:
    return solve_point(twin, _point(twin, settings))

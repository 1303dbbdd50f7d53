"""No fuel flows below its vapor pressure, and a pump needs head above that."""

import math

import pytest

from tests.support.feeding import ICE_POINT_K, fed_share, flying, node_pa
from tests.support.rig import GRAVITY, SEA_LEVEL_PA, area, head_pa, rig

FLOW = "engines.engine.fuel_flow_kg_s"
PUMP = """
[pump.boost]
from = "pump_inlet"
to = "inlet"
curve = [[0, 60], ["20 m3/h", 50]]
bore = "50 mm"
"""
STRAINED = """
pipe.line.to = "strainer_inlet"
filter.strainer = { from = "strainer_inlet", to = "pump_inlet", k = 400, bore = "12 mm" }
nodes = { strainer_inlet = [0, 0, 0], pump_inlet = [0, 0, 0] }
"""


def lifting(height_m, pump="", **reset):
    """The pump and the engine stand this far above the fuel's surface."""
    nodes = f"nodes = {{ pump_inlet = [0, 0, {height_m + 2}], inlet = [0, 0, {height_m + 2}] }}"
    return rig(f'{nodes}\npipe.line.to = "pump_inlet"\n{PUMP}{pump}', 0.1, **reset)


@pytest.mark.parametrize(
    ("fuel", "celsius", "altitude_m"), [("jet-a1", 15, 0), ("jp-8", -20, 9000), ("avgas", 30, 2000)]
)
def test_a_strainer_passes_what_the_tank_can_push_through_it(fuel, celsius, altitude_m):
    air = {"pressure_altitude_m": altitude_m}
    flight = rig(
        STRAINED + PUMP, 1, fuel=fuel, fuel_temperature_k=ICE_POINT_K + celsius, inputs=air
    )
    spare_pa = node_pa(flight.run(30), "strainer_inlet") - flight["fuel.vapor_pressure_pa"]
    most_kg_s = area(0.012) * math.sqrt(2 * spare_pa * flight["fuel.density_kg_m3"] / 400)
    assert 0.5 * most_kg_s < flight[FLOW] <= 1.001 * most_kg_s
    assert "boost.cavitation" in flight.warnings
    assert flight.sim.network()["links"]["boost"]["cavitating"]


@pytest.mark.parametrize(("fuel", "altitude_m"), [("jet-a1", 0), ("jet-a1", 5500), ("avgas", 0)])
def test_no_pump_lifts_fuel_past_the_barometric_height(fuel, altitude_m):
    reset = {"fuel": fuel, "inputs": {"pressure_altitude_m": altitude_m}}
    level = lifting(0, **reset)
    spare_pa = level["inputs.static_pressure_pa"] - level["fuel.vapor_pressure_pa"]
    height_m = spare_pa / head_pa(level, 1)
    assert fed_share(lifting(0.7 * height_m, **reset).run(20)) == 1
    assert lifting(1.02 * height_m, **reset).run(20)[FLOW] < 1e-6


@pytest.mark.parametrize(("crest_share", "fed"), [(0.5, 1), (1.05, 0), (2, 0)])
def test_a_siphon_breaks_at_the_barometric_height(crest_share, fed):
    crest_m = 2 + crest_share * SEA_LEVEL_PA / (803 * GRAVITY)
    siphon = f"""
    nodes.crest = [0, 0, {crest_m}]
    pipe.line.to = "crest"
    pipe.down = {{ from = "crest", to = "inlet", length = "30 m", bore = "50 mm" }}
    """
    assert fed_share(rig(siphon, 0.1).run(20)) == pytest.approx(fed, abs=1e-4)


def test_a_pump_loses_head_as_its_suction_head_runs_out_but_never_all():
    lost = [
        lifting(4, f"npsh_required = {required_m}").run(20)["pumps.boost.cavitation"]
        for required_m in (20, 40, 60, 100)
    ]
    assert 0 == lost[0] < lost[1] < lost[2] < lost[3] < 0.7


def test_the_suction_head_is_the_inlet_s_pressure_above_vapor_pressure():
    flight = lifting(3, fuel="avgas").run(1)
    spare_m = (SEA_LEVEL_PA - flight["fuel.vapor_pressure_pa"]) / head_pa(flight, 1)
    assert flight.sim._plant.state.pumps.npsh_m[0] == pytest.approx(spare_m - 3, abs=0.01)


def test_the_default_for_the_twin_s_pump_is_near_that_of_its_suction_specific_speed():
    """9,300 rpm and 1.7 US gal/min need 0.16 m with an inducer, and 0.53 m without."""
    required_m = flying("twin-turboprop").run(1).sim._plant.state.pumps.required_npsh_m[0]
    assert 0.16 / 2 < required_m < 0.53


@pytest.mark.parametrize("aircraft", ["high-wing-single", "twin-turboprop"])
def test_a_boost_pump_does_not_empty_a_tank_whose_vent_is_blocked(aircraft):
    is_single = aircraft == "high-wing-single"
    flight = flying(aircraft, fuel="avgas").fail("vent" if is_single else "vent_left", "blocked")
    if is_single:
        flight.set("aux_pump", "on")
    flight.seconds_until(lambda: fed_share(flight) < 0.9, 7200, every_s=20)
    assert flight["mass_kg"] > 0.5 * flight.start_kg

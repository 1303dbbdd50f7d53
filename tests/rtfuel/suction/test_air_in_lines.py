"""Air gets in at dry ports and holes, takes a pump's prime, and takes time to purge."""

import pytest

from rtfuel.description.aircraft import bundled_names
from tests.support.feeding import fed_share, flying, node_pa
from tests.support.flight import LITRE, PSI, Flight
from tests.support.rig import SEA_LEVEL_PA, area, rig

STARVED = "engines.engine.starved"
UPHILL = 'nodes.inlet = [0, 0, 3.5]\npipe.line = { length = "3 m", bore = "12 mm" }'


@pytest.mark.parametrize("length_m", [0.02, 0.5, 6])
@pytest.mark.parametrize("cause", ["empty", "inverted"])
def test_a_pump_anywhere_in_a_line_loses_its_prime_and_finds_it_again(length_m, cause):
    flight = rig(
        f"""
        nodes = {{ pump_inlet = [0, 0, 1], inlet = [0, 0, 1] }}
        pipe.line = {{ to = "pump_inlet", length = {length_m}, bore = "20 mm" }}
        [pump.boost]
        from = "pump_inlet"
        to = "inlet"
        curve = [[0, 25], ["2000 L/h", 20]]
        bore = "20 mm"
        """,
        0.1,
        tanks_m3={"main": 0.5 if cause == "inverted" else 2 * LITRE},
    )
    assert node_pa(flight.run(1), "inlet") - SEA_LEVEL_PA > 20 * PSI
    flight.inputs(nz=-1 if cause == "inverted" else 1).run(40)
    assert flight["pumps.boost.prime"] == 0
    assert abs(node_pa(flight, "inlet") - SEA_LEVEL_PA) < PSI
    assert flight.sim.network()["nodes"]["pump_inlet"]["air"]
    flight.inputs(nz=1).sim.load(tanks_kg={"main": 400})
    assert node_pa(flight.run(60), "inlet") - SEA_LEVEL_PA > 20 * PSI
    assert "air" not in flight.sim.network()["nodes"]["pump_inlet"]


@pytest.mark.parametrize("altitude_m", [0, 4000])
@pytest.mark.parametrize("aircraft", bundled_names())
def test_an_engine_with_empty_tanks_draws_no_vacuum(aircraft, altitude_m):
    empty = dict.fromkeys(flying(aircraft).sim.state()["tanks"], 0)
    flight = flying(aircraft, tanks_m3=empty, inputs={"pressure_altitude_m": altitude_m}).run(200)
    engine = flight.engines[0]
    assert flight[f"engines.{engine}.starved"]
    assert flight.inlet_psia(engine) - flight["inputs.static_pressure_pa"] / PSI > -4


@pytest.mark.parametrize(("fault", "severity"), [("leak", 1), ("leak", 0.2), ("air_leak", 1)])
def test_a_hole_in_a_line_under_suction_starves_the_engine_and_spills_nothing(fault, severity):
    flight = rig(UPHILL, 0.02)
    assert fed_share(flight.run(10)) == 1
    assert flight.fail("line", fault, severity).run(60)[STARVED]
    assert flight["lost_kg"] == 0
    assert "engine.air_in_line" in flight.warnings
    assert fed_share(flight.clear().run(60)) == 1
    assert flight.warnings == []


def test_a_pinhole_only_adds_bubbles():
    flight = rig(UPHILL, 0.2).run(10)
    ratio = flight["engines.engine.vapor_liquid_ratio"]
    flight.fail("line", "air_leak", 0.05).run(30)
    assert flight["engines.engine.vapor_liquid_ratio"] > ratio + 0.01
    assert fed_share(flight) == 1


@pytest.mark.parametrize(("length_m", "power"), [(5, 0.05), (20, 0.05), (20, 0.2)])
def test_air_is_purged_in_the_line_s_volume_over_the_flow(length_m, power):
    line = f'nodes.inlet = [0, 0, 1]\npipe.line = {{ length = {length_m}, bore = "25 mm" }}'
    flight = rig(line, power, tanks_m3={"main": 0}).run(10)
    line_m3 = length_m * area(0.025)
    assert flight["engines.engine.line_air_m3"] == pytest.approx(line_m3)
    flight.sim.load(tanks_kg={"main": 40})
    purged_s = flight.run(0.2).seconds_until(lambda: fed_share(flight) > 0, 300)
    assert purged_s == pytest.approx(line_m3 * flight["fuel.density_kg_m3"] / power, abs=2)


def test_the_twin_s_vent_orifice_shortens_a_restart():
    def restart_s(is_vented):
        flight = flying("twin-turboprop", 0.0, tanks_m3={"wing_left": 0, "fuselage_left": 0})
        if not is_vented:
            flight.fail("vent_check_left", "stuck_closed")
        flight.seconds_until(lambda: "engine_left.air_in_line" in flight.warnings, 900, every_s=5)
        flight.sim.load(tanks_kg={"wing_left": 150})
        return flight.run(0.2).seconds_until(lambda: fed_share(flight) > 0.99, 200)

    assert restart_s(True) < 0.7 * restart_s(False)


@pytest.mark.parametrize(("power", "litres"), [(0.1, 0), (0.75, 0), (0.75, 11.6)])
def test_a_vane_pump_purges_nothing_while_its_tank_is_dry(power, litres):
    def restart_s(dry_s):
        flight = flying("injected-single", power, tanks_m3={"wing_left": litres * LITRE})
        assert "engine.air_in_line" in flight.run(dry_s).warnings
        return flight.set("selector", "right").seconds_until(lambda: fed_share(flight) == 1, 90)

    times_s = [restart_s(dry_s) for dry_s in (60, 63, 66)]
    assert 5 < min(times_s) == pytest.approx(max(times_s), abs=0.3)


def test_pressure_that_is_shut_in_bleeds_down_to_the_tank_s_head():
    flight = Flight("narrow-body", rate_hz=30)
    flight.reset(inputs={"fuel_flow_kg_s": dict.fromkeys(flight.engines, 0)})
    flight.set("ac_bus_1", "off").set("ac_bus_2", "off")
    gauge_psi = [flight.run(s).inlet_psia() - SEA_LEVEL_PA / PSI for s in (5, 60, 600)]
    assert gauge_psi[0] > 20 > gauge_psi[1] > 5
    assert 1 < gauge_psi[2] < 3  # the engine hangs 2.4 m below the surface
    assert "engine_left.low_pressure" in flight.warnings
    assert flight["mass_kg"] == pytest.approx(flight.start_kg, rel=1e-12)


def test_pressure_behind_a_shut_valve_bleeds_down_with_the_pumps_running():
    flight = flying("narrow-body").inputs(fuel_flow_kg_s={"engine_left": 0}).run(2)
    flight.set("lp_valve_left", "closed").run(600)
    assert abs(flight.inlet_psia() - SEA_LEVEL_PA / PSI) < 3
    assert node_pa(flight, "manifold_left") - SEA_LEVEL_PA > 25 * PSI

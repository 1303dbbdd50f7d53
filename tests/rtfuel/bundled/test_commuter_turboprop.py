import pytest

from tests.support.flight import PSI, Flight

GALLON = 3.785411784e-3
MAIN, AUX = "gauges.main_contents_left.volume_m3", "gauges.aux_contents_left.volume_m3"


@pytest.fixture(scope="module")
def _flight():
    return Flight("commuter-turboprop", rate_hz=30)


@pytest.fixture
def flight(_flight):
    return _flight.reset(0.8)


def lit(flight):
    return {name for name, lamp in flight.sim.state()["lamps"].items() if lamp["lit"]}


def with_gallons(flight, power=0.8, **gallons):
    return flight.reset(power, tanks_m3={name: each * GALLON for name, each in gallons.items()})


def test_full_it_shows_the_usable_fuel_of_its_class(flight):
    assert (flight[MAIN], flight[AUX]) == pytest.approx((193 * GALLON, 79 * GALLON))


@pytest.mark.parametrize(("power", "altitude_m"), [(0, 0), (1, 0), (0.9, 9000)])
def test_the_auxiliary_fuel_goes_first_with_no_lamp_and_no_spill(flight, power, altitude_m):
    flight.reset(power, {"pressure_altitude_m": altitude_m}).run(900)
    assert flight[MAIN] >= 192.9 * GALLON
    assert flight[AUX] < 78 * GALLON
    assert (flight["lost_kg"], lit(flight), flight.sim.state()["exceedances_s"]) == (0, set(), {})


@pytest.mark.parametrize(("nx", "ny"), [(0.25, 0), (-0.15, 0), (0, 0.1), (0, -0.1)])
def test_full_tanks_spill_nothing_in_a_climb_a_descent_or_a_slip(flight, nx, ny):
    flight.inputs(nx=nx, ny=ny).run(180)
    assert (flight["lost_kg"], flight.warnings) == (0, [])


def test_the_motive_valve_shuts_once_the_auxiliary_tank_is_empty(flight):
    with_gallons(flight, aux_left=4, wing_left=100)
    flight.seconds_until(lambda: flight["valves.motive_valve_left.opening"] == 0, 200, every_s=1)
    assert flight[AUX] == pytest.approx(0, abs=1e-6)
    assert lit(flight.run(5)) == set()


def test_boost_pressure_follows_the_engine_s_speed(flight):
    rise = "pumps.boost_pump_left.pressure_rise_pa"
    idle_psi, full_psi = (flight.reset(power)[rise] / PSI for power in (0, 1))
    assert 11 < idle_psi < 40 * 0.61**2
    assert 35 < full_psi < 40


def test_a_lost_bus_shuts_the_motive_valve_and_leaves_the_standby_pump_its_battery(flight):
    flight.fail("bus_left", "failed").fail("boost_pump_left", "failed").run(30)
    assert flight["valves.motive_valve_left.opening"] == 0
    assert (flight[MAIN], lit(flight)) == (pytest.approx(0, abs=1e-6), {"fuel_pressure_left"})
    assert lit(flight.set("standby_pump_left", "on").run(5)) == set()


def test_override_transfers_when_the_automatic_control_has_failed(flight):
    assert lit(flight.set("auto_transfer_left", "off").run(5)) == {"no_transfer_left"}
    assert lit(flight.set("aux_transfer_left", "override").run(5)) == set()


def test_crossfeed_takes_nothing_from_the_side_that_it_feeds_and_moves_none_into_it(flight):
    flight.set("crossfeed_flow", "to_left").run(10)
    left = [f"tanks.{tank}_left.mass_kg" for tank in ("nacelle", "wing", "aux")]
    before_kg = sum(flight[signal] for signal in left)
    assert lit(flight.run(300)) == {"fuel_crossfeed", "no_transfer_left"}
    assert sum(flight[signal] for signal in left) == pytest.approx(before_kg, abs=1e-6)


def test_a_side_that_runs_dry_shows_zero_and_fuel_press_and_crossfeed_feeds_it_again(flight):
    with_gallons(flight, aux_left=0, wing_left=0, nacelle_left=2)
    flight.seconds_until(lambda: lit(flight) == {"fuel_pressure_left"}, 200)
    flight.seconds_until(lambda: flight["engines.engine_left.starved"], 30)
    assert flight.run(10)[MAIN] < 0.01 * GALLON
    flight.set("crossfeed_flow", "to_left").run(60)
    assert not flight["engines.engine_left.starved"]


def test_the_firewall_valve_starves_its_engine(flight):
    flight.set("firewall_valve_left", "closed")
    assert flight.seconds_until(lambda: flight["engines.engine_left.starved"], 20) > 2
    assert "fuel_pressure_left" in lit(flight)
    assert flight["valves.motive_valve_left.opening"] == 1
    assert flight["engines.engine_left.fuel_flow_kg_s"] == pytest.approx(0, abs=1e-6)


def test_refuelling_fills_the_main_tanks_before_the_auxiliary_ones(flight):
    flight.sim.reset(start="cold_and_dark", inputs={"positions": {"bus_left": "on"}})
    for gallons, main, aux in [(200, 99.6 - 1.6, 0), (450, 193, 29.5)]:
        flight.sim.load(total_kg=gallons * GALLON * flight["fuel.density_kg_m3"])
        flight.run(60)
        assert (flight[MAIN] / GALLON, flight[AUX] / GALLON) == pytest.approx((main, aux), abs=0.1)
    assert flight["lost_kg"] == 0


def test_the_heater_brings_cold_fuel_above_freezing_at_full_power(flight):
    flight.reset(1, {"fuel_temperature_k": 233.15}).run(30)
    assert flight["heat_exchangers.fuel_heater_left.temperature_k"] == pytest.approx(
        233.15 + 0.45 * 110, abs=1
    )

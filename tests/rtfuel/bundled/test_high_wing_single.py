import pytest

from tests.support.flight import LITRE, PSI, Flight

GALLON = 3.785411784 * LITRE
INLET = "engines.engine.inlet_pressure_pa"


def with_gallons(left, right, power=1.0):
    tanks_m3 = {"wing_left": left * GALLON, "wing_right": right * GALLON}
    return Flight("high-wing-single", power, rate_hz=30, tanks_m3=tanks_m3)


def gallons(flight):
    return [flight[f"tanks.wing_{side}.volume_m3"] / GALLON for side in ("left", "right")]


def test_its_fuel_weighs_six_pounds_a_gallon():
    pounds = with_gallons(28, 28)["tanks.wing_left.mass_kg"] / 0.45359237
    assert pounds == pytest.approx(28 * 6, rel=0.01)


@pytest.mark.parametrize(
    ("position", "shares"), [("left", [1, 0]), ("both", [0.5, 0.5]), ("right", [0, 1])]
)
def test_the_selector_chooses_the_tank(position, shares):
    flight = with_gallons(20, 20).set("selector", position).run(1)
    before = gallons(flight)
    used = [was - now for was, now in zip(before, gallons(flight.run(300)), strict=True)]
    assert [part / sum(used) for part in used] == pytest.approx(shares, abs=1e-9)


def test_on_both_the_tanks_level_out():
    left, right = gallons(with_gallons(25, 5, power=0.0).run(3600))
    assert 0 < left - right < 10


def test_gravity_alone_gives_half_as_much_again_as_take_off_flow_from_one_low_tank():
    flight = with_gallons(2.5, 0).set("selector", "left")
    flight.inputs(fuel_flow_kg_s={"engine": 1.5 * flight["engines.engine.demand_kg_s"]}).run(60)
    assert flight[INLET] > flight["inputs.static_pressure_pa"]
    assert flight["tanks.reservoir.volume_m3"] == pytest.approx(0.5 * LITRE)


def test_the_auxiliary_pump_raises_the_pressure_while_it_has_power():
    flight = with_gallons(20, 20)
    gravity_pa = flight[INLET]
    assert flight.set("aux_pump", "on").run(3)[INLET] > gravity_pa + 15 * PSI
    assert flight.set("main_bus", "off").run(3)[INLET] == pytest.approx(gravity_pa, abs=10)


def slipping(left_gallons, ny):
    """With ny above 0 the fuel runs to the left, away from the left tank's inboard outlets."""
    return with_gallons(left_gallons, 6).set("selector", "left").run(1).inputs(ny=ny)


def test_a_long_slip_at_low_level_starves_the_engine_and_level_flight_restores_it():
    flight = slipping(6, ny=0.15)
    assert 25 < flight.seconds_until(lambda: flight["engines.engine.starved"], 60) < 45
    assert gallons(flight)[0] > 5.9
    flight.inputs(ny=0)
    assert flight.seconds_until(lambda: not flight["engines.engine.starved"], 20) < 10


@pytest.mark.parametrize(
    ("left_gallons", "ny", "seconds"), [(6, 0.15, 15), (25, 0.15, 90), (6, -0.15, 90)]
)
def test_a_slip_that_is_short_or_on_a_full_tank_or_the_other_way_does_not(
    left_gallons, ny, seconds
):
    assert not slipping(left_gallons, ny).run(seconds)["engines.engine.starved"]


def test_on_both_the_high_wing_feeds_through_the_slip():
    assert not slipping(6, ny=0.15).set("selector", "both").run(90)["engines.engine.starved"]


def test_low_fuel_shows_after_a_minute_below_five_gallons():
    flight = with_gallons(6.6, 20, power=0.0).set("selector", "right").run(1)
    flight.sim.load(tanks_m3={"wing_left": 6.4 * GALLON})  # 1.5 are unusable
    assert flight.run(59).warnings == []
    assert flight.run(2).warnings == ["wing_left.low_fuel"]


def test_the_shut_off_valve_stops_the_engine_within_seconds():
    flight = with_gallons(20, 20).set("shutoff", "closed")
    assert flight.seconds_until(lambda: flight["engines.engine.starved"], 10) > 2


def test_inverted_flight_starves_it():
    flight = with_gallons(20, 20).inputs(nz=-1)
    assert flight.seconds_until(lambda: flight["engines.engine.starved"], 10) < 5


def test_its_gauges_read_zero_when_the_engine_starves_and_err_in_a_slip():
    flight = Flight("high-wing-single", rate_hz=30, tanks_m3={"wing_left": 0.007, "wing_right": 0})
    flight.seconds_until(lambda: flight["engines.engine.starved"], 600, every_s=1)
    assert flight["tanks.wing_left.indicated_mass_kg"] < 0.05 < flight["tanks.wing_left.mass_kg"]
    flight.reset(tanks_m3={"wing_left": 0.05, "wing_right": 0.05}, inputs={"ny": 0.1})
    assert flight["gauges.contents_left.mass_kg"] < 0.8 * flight["gauges.contents_right.mass_kg"]

import pytest

from tests.support.flight import LITRE, Flight

MILITARY = 0.8
STARVED = "engines.engine.starved"
# In the order in which they empty.
UNUSABLE_L = [
    {"centreline": 5},
    {"external_left": 5, "external_right": 5},
    {"wing_left": 5, "wing_right": 5},
    {"forward": 8, "aft": 8},
    {"forward_reservoir": 2, "aft_reservoir": 2},
]
FUSELAGE_ONLY = dict.fromkeys([tank for tanks in UNUSABLE_L[:3] for tank in tanks], 0.0)


@pytest.fixture(scope="module")
def _fighter():
    return Flight("fighter", rate_hz=30)


@pytest.fixture
def fighter(_fighter):
    return _fighter.reset(MILITARY)


def litres(flight, tank):
    return flight[f"tanks.{tank}.volume_m3"] / LITRE


def used_l(flight, seconds, *tanks):
    before = [litres(flight, tank) for tank in tanks]
    flight.run(seconds)
    return [was - litres(flight, tank) for was, tank in zip(before, tanks, strict=True)]


def test_with_normal_switches_the_tanks_empty_in_order_down_to_their_unusable_fuel(fighter):
    full_l = {tank: litres(fighter, tank) for tanks in UNUSABLE_L for tank in tanks}
    assert fighter.warnings == []
    for i, tanks in enumerate(UNUSABLE_L[:-1]):
        fighter.seconds_until(lambda t=tanks: min(litres(fighter, n) for n in t) < 20, 3000, 5)
        for later in (tank for tanks in UNUSABLE_L[i + 1 :] for tank in tanks):
            assert litres(fighter, later) > 0.95 * full_l[later], (tanks, later)
    assert fighter.warnings == ["bingo"]
    fighter.seconds_until(lambda: fighter[STARVED], 1000, every_s=10)
    unusable_l = {tank: left for tanks in UNUSABLE_L for tank, left in tanks.items()}
    one_gulp_l = 1.3 / 30  # a transfer pump loses its prime a step before the end
    left_l = {tank: litres(fighter, tank) for tank in full_l}
    assert left_l == pytest.approx(unusable_l, abs=one_gulp_l)
    assert {"forward_fuel_low", "aft_fuel_low", "engine.low_pressure"} <= set(fighter.warnings)
    assert fighter["lost_kg"] == 0.0 and fighter.books_error() < 1e-9
    assert fighter.sim.state()["solver"]["unconverged_steps"] == 0


@pytest.mark.parametrize("nx", [0.02, 0.05, -0.13])
def test_in_pitch_the_centreline_tanks_last_litres_do_not_trap_the_wing_drop_tanks(fighter, nx):
    fighter.reset(MILITARY, {"nx": nx}, tanks_m3={"centreline": 0.2}).run(600)
    assert litres(fighter, "centreline") < 140
    assert min(used_l(fighter, 60, "external_left", "external_right")) > 20


def test_wing_first_holds_the_centreline_tank_back(fighter):
    fighter.set("external_transfer", "wing_first").run(2)
    centreline_l, wing_l = used_l(fighter, 60, "centreline", "external_left")
    assert centreline_l == 0.0 and wing_l > 20


def test_the_proportioner_draws_equally_while_the_fuel_is_thrown_aft(fighter):
    fighter.reset(MILITARY, {"nx": 0.5}, tanks_m3=FUSELAGE_ONLY)
    tanks = "forward", "forward_reservoir", "aft", "aft_reservoir"
    used = used_l(fighter, 60, *tanks)
    assert sum(used[:2]) == pytest.approx(sum(used[2:]), rel=0.01)
    used = used_l(fighter.fail("proportioner", "failed").run(1), 60, *tanks)
    assert sum(used[:2]) > 0.9 * sum(used)


@pytest.mark.parametrize(("side", "other"), [("forward", "aft"), ("aft", "forward")])
def test_the_engine_feed_switch_crossfeeds_from_one_system(fighter, side, other):
    fighter.reset(MILITARY, tanks_m3=FUSELAGE_ONLY).set("engine_feed", side).run(3)
    feeding_l, resting_l = used_l(fighter, 30, side, other)
    assert feeding_l > 40 and resting_l == pytest.approx(0, abs=1e-6) and fighter.warnings == []


@pytest.mark.parametrize("side", ["forward", "aft"])
@pytest.mark.parametrize("altitude_m", [0, 3000, 9000])
def test_a_failed_pump_s_lamp_is_prompt_though_its_reservoir_is_full_and_shut(
    fighter, side, altitude_m
):
    fighter.reset(MILITARY, {"pressure_altitude_m": altitude_m}).fail(f"{side}_pump", "failed")
    assert fighter.run(4).warnings == [f"{side}_pump_low"]


@pytest.mark.parametrize("nz", [-1, 9])
def test_full_afterburner_is_fed_at_either_end_of_the_envelope(fighter, nz):
    fighter.reset(1.0).inputs(nz=nz)
    for _ in range(100):
        assert not fighter.run(0.1)[STARVED] and fighter.warnings == []


def test_without_its_main_bus_the_engine_sucks_on_and_the_tanks_can_still_be_dropped(fighter):
    fighter.set("main_bus", "off").set("pylon_left", "release").run(10)
    assert not fighter[STARVED] and fighter["pylons.pylon_left.released"]
    assert fighter.warnings == ["engine.low_pressure", "forward_pump_low", "aft_pump_low"]


def test_the_receptacle_takes_nothing_while_its_door_is_closed(fighter):
    fighter.reset(MILITARY, tanks_m3=FUSELAGE_ONLY).set("refuel", "open").run(5)
    assert fighter["added_kg"] == 0.0
    assert fighter.set("refuel_door", "open").run(5)["added_kg"] > 20


def test_it_can_start_clean(fighter):
    fighter.sim.reset(start="clean")
    assert litres(fighter, "external_right") == fighter["lost_kg"] == 0.0


@pytest.mark.parametrize("order", ["normal", "wing_first"])
@pytest.mark.parametrize("nx", [-0.05, 0.05, 0.15])
def test_out_of_level_it_goes_on_to_the_next_drop_tank(fighter, nx, order):
    drop_tanks = ("centreline", "external_left", "external_right")
    fighter.inputs(nx=nx).set("external_transfer", order)
    while litres(fighter, "forward") + litres(fighter, "aft") > 1500:
        assert not fighter.run(30)[STARVED]
    # What a steady lean leaves is the wedge that lies beyond each outlet.
    assert max(litres(fighter, tank) for tank in drop_tanks) < 10 + 1300 * abs(nx)

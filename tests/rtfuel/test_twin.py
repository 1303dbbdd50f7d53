"""The twin turboprop's behaviour, and its published pressures (Robiglio, 2021)."""

import pytest

from tests.support.flight import LITRE, PSI, Flight

AVI = "accumulators.avi_left.volume_m3"
FEEDING = "accumulators.avi_left.feeding"
WARNING = "engines.engine_left.low_pressure"
STARVED = "engines.engine_left.starved"


def flow_l_h(flight, link):
    return flight[f"links.{link}.flow_m3_s"] * 3.6e6


def at_test_point(flow_l_h, temperature_c, ambient_psia, **inputs):
    flight = Flight(variant="worst", fuel_temperature_k=temperature_c + 273.15)
    demand_kg_s = flow_l_h / 3.6e6 * flight["fuel.density_kg_m3"]
    demands = dict.fromkeys(flight.engines, demand_kg_s)
    return flight.inputs(static_pressure_pa=ambient_psia * PSI, fuel_flow_kg_s=demands, **inputs)


@pytest.mark.parametrize(
    ("point", "flowmaster_psia"),
    [
        ((118.9, 14.44, 13.92), 45.93),
        ((70.0, 15.40, 13.92), 47.20),
        ((154.1, 11.96, 12.23), 43.39),
        ((205.3, 13.65, 10.11), 39.95),
        ((150.5, 13.46, 11.13), 42.36),
    ],
)
def test_pump_fed_pressure_matches_flowmaster(point, flowmaster_psia):
    assert at_test_point(*point).run(2).inlet_psia() == pytest.approx(flowmaster_psia, abs=0.5)


def test_avi_fed_pressure_matches_the_ground_test():
    flight = at_test_point(201, 15.57, 13.92, bleed_pressure_pa={"engine_left": 26.31 * PSI})
    flight.set("pump_left", "off").run(5)
    assert flight[FEEDING]
    assert flight["accumulators.avi_left.air_pressure_pa"] / PSI == pytest.approx(24.71, abs=0.05)
    assert flight.inlet_psia() == pytest.approx(23.55, abs=0.5)


def test_the_excess_returns_through_the_relief_valve_and_the_vent():
    flight = Flight(power=0.0).run(5)
    engine_l_h = flight["engines.engine_left.fuel_flow_kg_s"] / flight["fuel.density_kg_m3"] * 3.6e6
    relief_l_h, vent_l_h = flow_l_h(flight, "relief_left"), flow_l_h(flight, "vent_orifice_left")
    assert relief_l_h > 20
    assert 0 < vent_l_h * flight["fuel.density_kg_m3"] * LITRE / 0.45359237 < 40  # PPH
    assert flow_l_h(flight, "pump_left") == pytest.approx(engine_l_h + relief_l_h + vent_l_h)
    assert flight.warnings == []


@pytest.mark.parametrize("variant", ["worst", "best", None])
def test_negative_g_hands_over_without_a_warning_until_the_avi_is_empty(variant):
    flight = Flight(variant=variant).run(1).inputs(nz=-1)
    until_warning_s = flight.seconds_until(lambda: flight[WARNING], 100, every_s=1 / 120)
    demand_m3_s = flight["engines.engine_left.demand_kg_s"] / flight["fuel.density_kg_m3"]
    assert flight[AVI] == 0.0
    assert not flight[STARVED]
    assert 0.95 < until_warning_s / (8 * LITRE / demand_m3_s) < 1.0  # the vent takes the rest
    assert flight.seconds_until(lambda: flight[STARVED], 2) > 0
    assert flight.run(1)["engines.engine_left.fuel_flow_kg_s"] == 0.0


def test_time_to_empty_is_what_then_happens():
    flight = Flight().inputs(nz=-1).run(5)
    expected_s = flight.sim.state()["accumulators"]["avi_left"]["time_to_empty_s"]
    assert flight.seconds_until(lambda: flight[AVI] == 0, 100) == pytest.approx(expected_s, abs=0.3)
    assert flight.run(1).sim.state()["accumulators"]["avi_left"]["time_to_empty_s"] is None


def test_upright_again_the_pump_primes_and_the_avi_refills():
    flight = Flight(power=0.5).inputs(nz=-1).run(150)
    assert flight[STARVED]
    flight.inputs(nz=1).run(0.2)
    assert flight[WARNING]
    assert flight.seconds_until(lambda: not flight[STARVED] and not flight[WARNING], 5) > 0.5
    flight.seconds_until(lambda: flight[AVI] == pytest.approx(8 * LITRE), 120)
    left_m3 = {"fuselage_left": flight.run(10)["tanks.fuselage_left.volume_m3"]}
    never_inverted = Flight().reset(0.5, tanks_m3=left_m3)
    assert flight.inlet_psia() == pytest.approx(never_inverted.inlet_psia(), abs=0.02)


@pytest.mark.parametrize(("nx", "ny", "nz"), [(0.1, 0, -1), (-0.3, 0.1, -0.3), (0, 0, 0)])
def test_full_tanks_uncover_the_pump_however_gravity_leans(nx, ny, nz):
    flight = Flight().inputs(nx=nx, ny=ny, nz=nz).run(10)
    assert flow_l_h(flight, "pump_left") == 0.0
    assert flight[AVI] < 7.1 * LITRE


def test_a_slip_uncovers_the_pump_only_at_low_level():
    nearly_dry = {"wing_left": 10 * LITRE, "fuselage_left": 0}
    assert not Flight().inputs(ny=0.3).run(5)[FEEDING]
    assert not Flight(tanks_m3=nearly_dry).run(5)[FEEDING]
    assert Flight(tanks_m3=nearly_dry).inputs(ny=0.3).run(5)[FEEDING]


def test_after_a_pump_failure_the_avi_feeds_then_gravity_and_crossfeed_restores_pressure():
    flight = Flight(power=0.3).fail("pump_left", "failed").run(10)
    assert flight[FEEDING] and not flight[WARNING]
    flight.seconds_until(lambda: flight[WARNING], 200)
    flight.run(10)
    assert flight[AVI] == 0.0 and not flight[STARVED]
    assert flow_l_h(flight, "pump_left") > 150
    assert flight.inlet_psia() < 14.7

    flight.set("selector_left", "crossfeed").set("selector_right", "crossfeed").run(5)
    assert not flight[WARNING]
    assert flight.run(200).inlet_psia() > 20
    assert flow_l_h(flight, "crossfeed_line") < -150


def test_a_blocked_outlet_starves_its_own_engine_only():
    flight = Flight().fail("wing_left", "outlet_blocked").run(100)
    assert flight[STARVED] and not flight["engines.engine_right.starved"]
    assert flight["tanks.wing_left.volume_m3"] == pytest.approx(250 * LITRE)


def test_a_blocked_filter_costs_its_published_3_psi_at_10_litres_a_minute():
    def drop_psi(flight):
        nodes = flight.run(1).sim.network()["nodes"]
        drop_pa = (
            nodes["filter_inlet_left"]["pressure_pa"] - nodes["filter_outlet_left"]["pressure_pa"]
        )
        drop_pa -= flight["fuel.density_kg_m3"] * 9.80665 * (2.187 - 2.09)
        return drop_pa / PSI * (600 / flow_l_h(flight, "filter_left")) ** 2

    added_psi = drop_psi(Flight(fuel="jp-4").fail("filter_left", "blocked")) - drop_psi(
        Flight(fuel="jp-4")
    )
    assert added_psi == pytest.approx(3.0, abs=0.05)


def test_with_one_engine_shut_off_the_other_draws_on_both_sides():
    flight = Flight().set("selector_left", "closed").set("selector_right", "crossfeed").run(60)
    assert flight[STARVED] and flow_l_h(flight, "feed_line_left") == 0.0
    assert flow_l_h(flight, "crossfeed_line") > 50
    assert flight.inlet_psia("engine_right") > Flight().inlet_psia("engine_right")


@pytest.mark.parametrize("rate_hz", [30, 120, 1000])
def test_a_line_shut_in_with_no_demand_bleeds_down_only_until_its_vent_closes(rate_hz):
    flight = Flight(rate_hz=rate_hz).inputs(fuel_flow_kg_s={"engine_left": 0}).run(2)
    flight.set("selector_left", "closed").run(2)
    head_psi = flight["fuel.density_kg_m3"] * 9.80665 * (1.811 + 1.305 - 1.981) / PSI
    assert flight.inlet_psia() == pytest.approx(14.696 + 0.853 + head_psi, abs=0.1)


def test_the_tanks_run_dry_down_to_the_outlet():
    flight = Flight(rate_hz=30)
    flight.seconds_until(lambda: flight[STARVED], 8000, every_s=10)
    flight.run(60)
    assert flight["tanks.fuselage_left.volume_m3"] < 1e-9 and flight[AVI] == 0.0
    below_outlet_m3 = 250 * LITRE * 0.003 / 0.167
    assert flight["tanks.wing_left.volume_m3"] == pytest.approx(below_outlet_m3, rel=0.05)
    assert flight.books_error() < 1e-12

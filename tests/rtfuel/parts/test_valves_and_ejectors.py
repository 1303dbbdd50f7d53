import math

import pytest

from tests.support.rig import GRAVITY, area, head_pa, rig

VOLUME = "tanks.main.volume_m3"
REFUEL = """
tank.main.inlets = ["filler"]
nodes.coupling = [0, 0, 0]
refuel.hose = { to = "coupling", pressure = "50 psi", bore = "25 mm", k = 10, travel_time = 0 }

[float_valve.level]
from = "coupling"
to = "filler"
tank = "main"
open_at = "800 L"
closed_at = "900 L"
bore = "25 mm"
"""
# The refuelling hose stands in for a motive pump. Both it and the sump's fuel end up in `main`.
EJECTOR = """
tank.main.inlets = ["filler"]
tank.sump = { capacity = 1, base = [2, 0, 0], height = 0.5, outlets = ["pickup"] }
nodes.motive = [0, 0, 2.02]
nodes.suction = [2, 0, 0] # under the fuel, so that no air comes out
refuel.hose = { to = "motive", pressure = "200 kPa", bore = "1 m", normal = "open" }
check_valve.foot = { from = "pickup", to = "suction", rated_drop = 1, rated_flow = 1 }

[ejector.jet]
motive = "motive"
suction = "suction"
to = "filler"
nozzle_bore = "4 mm"
bore = "12 mm"
"""


def refuelling(changes="", volume=0.1, **reset):
    return rig(REFUEL + changes, tanks_m3={"main": volume}, **reset).set("hose", "open")


def test_refuelling_flow_follows_from_the_supply_pressure_and_is_booked_as_added():
    flight = refuelling().run(10)
    density = flight["fuel.density_kg_m3"]
    driving_pa = 50 * 6894.757 - head_pa(flight, 2.02)
    flow_m3_s = area(0.025) * math.sqrt(2 * driving_pa / (12 * density))
    assert flight["links.hose.flow_m3_s"] == pytest.approx(flow_m3_s, rel=1e-4)
    assert flight["added_kg"] == pytest.approx(10 * flow_m3_s * density, rel=1e-4)
    assert flight.books_error() < 1e-12


def test_a_float_valve_throttles_and_then_shuts_at_its_level():
    flight = refuelling()
    flight.seconds_until(lambda: flight[VOLUME] > 0.85, 300)
    assert flight.sim.network()["links"]["level"]["opening"] == pytest.approx(0.5, abs=0.01)
    assert flight.run(200)[VOLUME] == pytest.approx(0.9, abs=2e-5)
    assert flight["links.level.flow_m3_s"] == 0


def test_a_float_valve_holds_a_level_against_the_engines_draw():
    flight = refuelling(volume=0.85, power=1.0).run(200)
    inflow_kg_s = flight["links.level.flow_m3_s"] * flight["fuel.density_kg_m3"]
    assert inflow_kg_s == pytest.approx(1, rel=1e-3)
    assert 0.8 < flight[VOLUME] < 0.9


def test_a_snapping_valve_cycles_between_its_two_levels():
    flight = refuelling("snaps = true", volume=0.79, power=1.0)
    volumes = [flight.run(0.5)[VOLUME] for _ in range(600)][100:]
    assert (min(volumes), max(volumes)) == pytest.approx((0.8, 0.9), abs=1e-3)


def test_a_float_valve_that_sticks_open_overflows_the_tank_and_the_spill_is_booked():
    flight = refuelling(volume=0.95).fail("level", "stuck_open").run(60)
    assert flight[VOLUME] == pytest.approx(1.02)
    assert flight["lost_kg"] > 100
    assert flight.books_error() < 1e-12


def test_a_tank_that_cannot_overflow_takes_no_more_when_full():
    flight = rig("tank.main.overflows = false" + REFUEL).set("hose", "open")
    assert flight.fail("level", "stuck_open").run(60)[VOLUME] == pytest.approx(1.02)
    assert flight["lost_kg"] == 0
    assert flight["links.hose.flow_m3_s"] == 0


def test_a_weak_supply_does_not_drain_the_tank():
    flight = rig('refuel.hose = { to = "inlet", pressure = "1 kPa", bore = 0.02, normal = "open" }')
    assert flight.run(10)[VOLUME] == 1


def test_jettison_runs_faster_under_g_and_draws_nothing_in():
    flight = rig('jettison.dump = { from = "outlet", bore = "10 mm", normal = "open" }')
    flow = "links.dump.flow_m3_s"
    assert flight[flow] == pytest.approx(area(0.01) * math.sqrt(2 * GRAVITY), rel=1e-4)
    one_g = flight[flow]
    assert flight.inputs(nz=4).run(0.1)[flow] == pytest.approx(2 * one_g, rel=1e-3)
    assert flight.inputs(nz=-1).run(1)[flow] == 0


SHUT_OFF = """
bus.dc = {}
jettison.dump = { from = "mast", bore = "1 m", normal = "open" }
valve.cock = { from = "outlet", to = "mast", bore = "10 mm", travel_time = "4 s", bus = "dc" }
"""


def test_a_valve_takes_its_travel_time_and_then_passes_exactly_nothing():
    flight = rig(SHUT_OFF)
    flow = "links.cock.flow_m3_s"
    open_m3_s = flight[flow]
    assert flight.set("cock", "closed").run(2)[flow] == pytest.approx(open_m3_s / 2, rel=1e-2)
    volume = flight.run(2.1)[VOLUME]
    assert flight.run(60)[VOLUME] == volume


@pytest.mark.parametrize("fault", [("dc", "failed"), ("cock", "stuck")])
def test_a_valve_without_power_or_stuck_stays_where_it_is(fault):
    flight = rig(SHUT_OFF).set("cock", "closed").run(1).fail(*fault).run(10)
    assert flight.sim.network()["links"]["cock"]["opening"] == pytest.approx(0.75)
    assert flight.clear().run(3.1).sim.network()["links"]["cock"]["opening"] == 0


def jet_flows(flight):
    links = flight.sim.network()["links"]
    return links["jet.motive"]["flow_m3_s"], links["jet.suction"]["flow_m3_s"]


@pytest.mark.parametrize(("key", "ratio"), [("", 2 / 9 * 8 / 9), ("pressure_ratio = 0.3", 0.3)])
def test_an_ejector_lifts_fuel_with_a_share_of_its_nozzles_drop(key, ratio):
    flight = rig(EJECTOR + key, tanks_m3={"main": 0.2})
    density = flight["fuel.density_kg_m3"]
    spare_pa = ratio * 200e3 - head_pa(flight, 2.02 - 0.5)
    expected = (
        area(0.004) * math.sqrt(2 * 200e3 / density),
        area(0.012) * math.sqrt(2 * spare_pa / (1.5 * density)),
    )
    assert jet_flows(flight) == pytest.approx(expected, rel=1e-3)
    assert flight.run(60)["tanks.sump.volume_m3"] == pytest.approx(1 - 60 * expected[1], rel=1e-3)
    assert flight.books_error() < 1e-12


def test_an_ejector_gives_out_less_work_than_its_motive_flow_puts_in():
    flight = rig(EJECTOR, tanks_m3={"main": 0.2})
    motive, drawn = jet_flows(flight)
    assert 0 < drawn * head_pa(flight, 1.52) < 0.4 * motive * 200e3


@pytest.mark.parametrize(
    "stop", [lambda f: f.set("hose", "closed"), lambda f: f.fail("jet", "blocked")]
)
def test_an_ejector_draws_nothing_without_its_jet(stop):
    assert jet_flows(stop(rig(EJECTOR, tanks_m3={"main": 0.2})).run(5)) == (0, 0)

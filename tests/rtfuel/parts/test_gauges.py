import math

import pytest

import rtfuel
from tests.support.flight import PSI
from tests.support.rig import head_pa, rig, rig_tables

GAUGE = """
[bus.dc]
[gauge.contents]
tanks = ["main"]
lag = "2 s"
bus = "dc"
"""
SECOND_TANK = """
[tank.aux]
capacity = "200 L"
base = [0, 2, 1]
height = "0.5 m"
outlets = ["aux_outlet"]
unusable = "10 L"
[valve.aux_valve]
from = "aux_outlet"
to = "inlet"
bore = "20 mm"
normal = "closed"
"""
SHALLOW = """
[tank.main]
capacity = "0.4 m3"
height = "0.2 m"
length = "1 m"
width = "2 m"
expansion_space = 0
"""
SLOPE = math.radians(5)


def refusal(changes):
    with pytest.raises(rtfuel.InputError) as caught:
        rtfuel.Aircraft.from_dict(rig_tables(changes))
    return str(caught.value)


def test_it_adds_up_the_usable_fuel_and_each_tank_shows_its_part():
    flight = rig(SECOND_TANK + '[gauge.all]\ntanks = ["main", "aux"]', tanks_m3={"main": 0.5})
    density = flight["fuel.density_kg_m3"]
    assert flight["gauges.all.volume_m3"] == pytest.approx(0.69)
    assert flight["gauges.all.mass_kg"] == pytest.approx(0.69 * density)
    assert flight["tanks.aux.indicated_mass_kg"] == pytest.approx(0.19 * density)


@pytest.mark.parametrize("place", ['tank.main.unusable = "50 L"', "nodes.outlet = [0, 0, 1.05]"])
def test_it_reads_zero_when_the_engine_starves(place):
    flight = rig(place + GAUGE, power=1, tanks_m3={"main": 0.06})
    flight.seconds_until(lambda: flight["engines.engine.starved"], 20)
    assert flight.run(30)["tanks.main.volume_m3"] == pytest.approx(0.05)
    assert flight["tanks.main.indicated_mass_kg"] == pytest.approx(0, abs=1e-4)


def test_its_needle_trails_a_steady_burn_by_its_lag():
    flight = rig(GAUGE, power=1).run(30)
    assert flight["gauges.contents.mass_kg"] - flight["mass_kg"] == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize(
    ("probes", "nx", "ny", "error"),
    [
        ("[[0, 0.5]]", 0, -1, 0.219),  # 0.5 m × tan 5° in 0.2 m
        ("[[0, 0.5]]", 0, 1, -0.219),
        ("[[0.5, 0]]", 1, 0, 0.219),
        ("[[0, 0.5], [0, -0.5]]", 0, 1, 0),
        ("[[0, 0]]", 0, 1, 0),
    ],
)
def test_a_probe_off_centre_errs_when_the_surface_slopes(probes, nx, ny, error):
    inputs = {"nx": nx * math.sin(SLOPE), "ny": ny * math.sin(SLOPE), "nz": math.cos(SLOPE)}
    flight = rig(SHALLOW + GAUGE + f"probes.main = {probes}", tanks_m3={"main": 0.2}, inputs=inputs)
    assert flight["gauges.contents.volume_m3"] / 0.4 - 0.5 == pytest.approx(error, abs=5e-4)


def test_a_probe_in_a_shaped_tank_is_right_in_level_flight():
    tables = rig_tables(GAUGE + "probes.main = [[0.1, 0.2]]")
    del tables["tank"]["main"]["height"]
    tables["tank"]["main"]["shape"] = [[0, 0], [0.5, 0.2], [1, 1]]
    sim = rtfuel.Simulation(rtfuel.Aircraft.from_dict(tables))
    for volume_m3 in (0, 0.1, 0.6, 1):
        sim.reset(tanks_m3={"main": volume_m3})
        assert sim.read("gauges.contents.volume_m3") == pytest.approx(volume_m3, abs=1e-9)


def test_without_power_it_falls_to_zero_and_raises_no_caution():
    flight = rig('limits.low_fuel.main = "100 kg"' + GAUGE).set("dc", "off").run(60)
    assert flight["tanks.main.indicated_mass_kg"] < 1e-6
    assert not flight["gauges.contents.powered"]
    assert flight.warnings == []
    assert flight.set("dc", "on").fail("contents", "failed").run(1).warnings == ["main.low_fuel"]


@pytest.mark.parametrize(
    ("target", "fault", "share"),
    [
        ("contents", "failed", 0),
        ("contents", "stuck", 0.5),
        ("contents", "reads_high", 0.6),
        ("contents", "reads_low", 0.2),
        ("main", "gauge_stuck", 0.5),
        ("main", "gauge_biased", 0.6),
    ],
)
def test_a_fault_moves_the_reading_and_not_the_fuel(target, fault, share):
    flight = rig(GAUGE, tanks_m3={"main": 0.5}).fail(target, fault)
    flight.sim.load(tanks_m3={"main": 0.4})
    assert flight.run(1)["gauges.contents.volume_m3"] == pytest.approx(share)
    assert flight["tanks.main.indicated_mass_kg"] == flight["gauges.contents.mass_kg"]
    assert flight["tanks.main.volume_m3"] == pytest.approx(0.4)


def test_a_tank_follows_its_own_gauge_and_not_the_totaliser():
    flight = rig(SECOND_TANK + '[gauge.all]\ntanks = ["main", "aux"]' + GAUGE)
    flight.fail("all", "failed").run(30)
    assert flight["tanks.main.indicated_mass_kg"] == pytest.approx(flight["tanks.main.mass_kg"])
    assert flight["tanks.aux.indicated_mass_kg"] < 1e-6


OTHERS = """
[pressure_gauge.by_node]
node = "inlet"
high = "10 psi"
[pressure_gauge.by_signal]
signal = "engines.engine.inlet_pressure_pa"
high = "2 psi"
[flow_gauge.by_mass]
signal = "engines.engine.fuel_flow_kg_s"
high = "2 kg/s"
unit = "L/h"
[flow_gauge.by_volume]
signal = "links.line.flow_m3_s"
high = "2 kg/s"
[temperature_gauge.temperature]
label = "FUEL TEMP"
unit = "degC"
[gauge.used]
signal = "engines.engine.burned_kg"
high = "1 t"
lag = 0
"""


def test_gauges_for_pressure_flow_temperature_and_fuel_used():
    still = rig(OTHERS, inputs={"pressure_altitude_m": 5000})
    assert still["gauges.by_node.gauge_pressure_pa"] == pytest.approx(head_pa(still, 2))
    assert still["gauges.by_signal.gauge_pressure_pa"] == pytest.approx(2 * PSI)  # on its stop
    flight = still.inputs(power={"engine": 0.5}, fuel_temperature_k=260).run(20)
    assert flight["gauges.by_mass.flow_kg_s"] == pytest.approx(0.5)
    assert flight["gauges.by_volume.flow_kg_s"] == pytest.approx(0.5)
    assert flight["gauges.temperature.temperature_k"] == pytest.approx(260)
    assert flight["gauges.used.mass_kg"] == pytest.approx(10)
    flight.fail("temperature", "failed").fail("by_mass", "reads_high", 0.1).run(30)
    assert flight["gauges.temperature.temperature_k"] == pytest.approx(213.15)
    assert flight["gauges.by_mass.flow_kg_s"] == pytest.approx(0.7)


def test_a_display_is_told_each_dial():
    flight = rig(OTHERS + GAUGE)
    dials, density = flight.sim.describe()["gauges"], flight["fuel.density_kg_m3"]
    assert dials["contents"]["high"] == pytest.approx(density)
    assert dials["temperature"]["label"] == "FUEL TEMP"
    assert dials["by_mass"] == {
        "label": "by mass",
        "signal": "gauges.by_mass.flow_m3_s",
        "dimension": "volume_flow",
        "unit": "L/h",
        "low": 0,
        "high": pytest.approx(2 / density),
    }
    state = flight.sim.state()
    for dial in dials.values():
        group, name, field = dial["signal"].split(".")
        assert state[group][name][field] == flight[dial["signal"]]


def test_a_mirrored_gauge_has_its_label_and_probes_on_the_other_side():
    wing = SECOND_TANK.replace("aux", "aux_left").replace("[0, 2, 1]", "[0, -2, 1]")
    gauge = 'tanks = ["aux_left"]\nlabel = "L AUX"\nprobes.aux_left = [[0, -2.2]]'
    half = {"aux_left": 0.1, "aux_right": 0.1}
    flight = rig(f"mirror = true{wing}[gauge.left]\n{gauge}", tanks_m3=half, inputs={"ny": 0.1})
    assert flight.sim.describe()["gauges"]["right"]["label"] == "R AUX"
    left, right = (flight[f"gauges.{side}.volume_m3"] for side in ("left", "right"))
    assert (left - 0.09, right - 0.09) == pytest.approx((0.008, -0.008))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('[gauge.g]\ntanks = ["mian"]', "gauge.g.tanks: unknown tank 'mian'; did you mean 'main'"),
        ("[gauge.g]", "give either tanks, or signal and high"),
        ('[gauge.g]\ntanks = ["main"]\nprobes.main = [[0, 3]]', "[0, 3] is outside the tank"),
        ('[gauge.g]\ntanks = ["main"]\nunit = "psi"', "'psi' is not a unit of mass"),
        ('[flow_gauge.g]\nsignal = "mass_kg"\nhigh = 1', "is not a mass flow or volume flow"),
        ('[pressure_gauge.g]\nnode = "inlt"\nhigh = 1', "unknown node 'inlt'"),
        ('[temperature_gauge.g]\nsignal = "oil_k"', "g.signal: unknown signal 'oil_k'"),
        ('[temperature_gauge.g]\nhigh = "-70 degC"', "high must be above low"),
    ],
)
def test_a_mistake_is_named(table, message):
    assert message in refusal(table)

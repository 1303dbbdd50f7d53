"""Real JSBSim: a turboprop, a piston single and a jet."""

import math
from pathlib import Path

import numpy as np
import pytest

import rtfuel
from rtfuel.errors import InputError
from rtfuel_interfaces import Client
from rtfuel_interfaces.bridges import JSBSimBridge, jsbsim_tanks
from rtfuel_interfaces.bridges.coupling import Coupling
from rtfuel_interfaces.bridges.jsbsim_session import load_script, scratch_logs, start_jsbsim
from tests.support.server import server_thread, wait_until

KG_PER_LB = 0.45359237
STORED_MAPPING = Path(__file__).parents[2] / "fixtures" / "v1" / "mapping.toml"

# JSBSim's aircraft: ours, and the valve that shuts off the first engine.
PAIRS = {
    "OV10": ("twin-turboprop", "selector_left"),
    "DHC6": ("twin-turboprop", "selector_left"),
    "c172p": ("high-wing-single", "shutoff"),
    "737": ("narrow-body", "lp_valve_left"),
    "A320": ("narrow-body", "lp_valve_left"),
}
HEIGHTS_ON_WHEELS_FT = {"OV10": 6, "DHC6": 6, "c172p": 4.3, "737": 4, "A320": 9}


def on_its_brakes(name):
    fdm = start_jsbsim()
    fdm.load_model(name)
    fdm["ic/h-agl-ft"] = HEIGHTS_ON_WHEELS_FT[name]
    fdm.set_dt(1 / 120)
    fdm.run_ic()
    fdm["propulsion/set-running"] = -1
    fdm["fcs/left-brake-cmd-norm"] = fdm["fcs/right-brake-cmd-norm"] = 1
    for index in range(fdm.get_propulsion().get_num_engines()):
        fdm[f"fcs/throttle-cmd-norm[{index}]"] = 0.5
        fdm[f"fcs/mixture-cmd-norm[{index}]"] = 1.0
    return fdm


def run_for(bridge, seconds):
    for _ in range(round(seconds * 120)):
        bridge.run()


def run_until(bridge, condition):
    for _ in range(120 * 120):
        if condition():
            return
        bridge.run()
    raise AssertionError("not within two minutes of flight")


def restart(fdm, bridge):
    """As a pilot would: crank, and give a turbine its fuel once it turns."""
    fdm["propulsion/active_engine"] = 0
    if fdm.get_property_manager().hasNode("propulsion/cutoff_cmd"):
        fdm["propulsion/cutoff_cmd"] = fdm["propulsion/starter_cmd"] = 1
        run_for(bridge, 8)
        fdm["propulsion/cutoff_cmd"] = 0
    fdm["propulsion/starter_cmd"] = 1
    run_until(bridge, lambda: fdm["propulsion/engine/set-running"])
    fdm["propulsion/starter_cmd"] = 0


def weight_of_fuel_kg(fdm):
    return fdm["propulsion/total-fuel-lbs"] * KG_PER_LB


@pytest.mark.parametrize("name", PAIRS)
def test_the_weight_follows_ours_and_a_starved_engine_stops_and_can_be_restarted(name):
    (aircraft, valve), fdm = PAIRS[name], on_its_brakes(name)
    model = rtfuel.Simulation(aircraft)
    bridge = JSBSimBridge(fdm, model)
    added_kg = bridge.state["added_kg"]
    run_for(bridge, 3)
    thrust_lbf, weight_lb = fdm["propulsion/engine/thrust-lbs"], fdm["inertia/weight-lbs"]
    engines = range(fdm.get_propulsion().get_num_engines())
    used_kg = sum(fdm[f"propulsion/engine[{i}]/fuel-used-lbs"] for i in engines) * KG_PER_LB
    assert bridge.state["burned_kg"] == pytest.approx(used_kg, rel=0.02)

    mass_kg = bridge.state["mass_kg"]
    model.load(tanks_kg={n: tank["mass_kg"] * 0.8 for n, tank in bridge.state["tanks"].items()})
    added_kg += model.state()["mass_kg"] - mass_kg
    run_for(bridge, 0.1)
    lighter_kg = (weight_lb - fdm["inertia/weight-lbs"]) * KG_PER_LB
    assert lighter_kg == pytest.approx(mass_kg - bridge.state["mass_kg"], abs=0.05)

    model.set(valve, "closed")
    run_until(bridge, lambda: fdm["rtfuel/engine/starved"])
    run_for(bridge, 8)
    assert [fdm[f"propulsion/engine[{i}]/set-running"] for i in engines] == list(engines)
    assert fdm["propulsion/engine/thrust-lbs"] < 0.1 * thrust_lbf
    assert fdm["rtfuel/engine/low-pressure"]

    model.set(valve, "open")
    run_until(bridge, lambda: not fdm["rtfuel/engine/starved"])
    restart(fdm, bridge)
    run_until(bridge, lambda: fdm["propulsion/engine/thrust-lbs"] > 0.8 * thrust_lbf)
    assert weight_of_fuel_kg(fdm) == pytest.approx(bridge.state["mass_kg"], abs=0.05)
    assert bridge.state["added_kg"] == pytest.approx(added_kg)


def test_a_starved_engine_cannot_be_started():
    fdm, model = on_its_brakes("OV10"), rtfuel.Simulation()
    bridge = JSBSimBridge(fdm, model)
    model.set("selector_left", "closed")
    run_until(bridge, lambda: fdm["rtfuel/engine/starved"])
    fdm["propulsion/set-running"] = 0
    run_for(bridge, 0.5)
    assert fdm["propulsion/engine/thrust-lbs"] == 0
    assert fdm["propulsion/active_engine"] == -1


def test_an_engine_runs_on_our_fuel_when_its_tank_in_jsbsim_is_empty():
    fdm, model = on_its_brakes("737"), rtfuel.Simulation("narrow-body")
    fdm["propulsion/tank[0]/contents-lbs"] = fdm["propulsion/tank[2]/contents-lbs"] = 0
    model.set("crossfeed", "open")
    model.advance(10)
    run_for(JSBSimBridge(fdm, model), 5)
    assert fdm["propulsion/engine[0]/thrust-lbs"] > 1000


def test_a_hold_burns_nothing_and_a_load_or_a_reset_in_jsbsim_becomes_ours():
    fdm = on_its_brakes("c172p")
    bridge = JSBSimBridge(fdm, rtfuel.Simulation("high-wing-single"))
    assert bridge.state["mass_kg"] == pytest.approx(200 * KG_PER_LB)
    run_for(bridge, 1)
    fdm.hold()
    before = bridge.state
    fdm["propulsion/tank[1]/contents-lbs"] = 50
    run_for(bridge, 1)
    assert (bridge.state["time_s"], bridge.state["burned_kg"]) == (1, before["burned_kg"])
    assert bridge.state["tanks"]["wing_right"]["mass_kg"] == pytest.approx(50 * KG_PER_LB)
    fdm.resume()
    fdm.reset_to_initial_conditions(0)
    bridge.run()
    # The left tank is within the 0.25 kg that counts as a load, so only the right one is taken.
    assert bridge.state["tanks"]["wing_right"]["mass_kg"] == pytest.approx(
        100 * KG_PER_LB, abs=0.01
    )


def test_every_key_of_a_version_1_mapping_still_does_its_work(caplog):
    fdm = on_its_brakes("OV10")
    bridge = JSBSimBridge(fdm, rtfuel.Simulation(), STORED_MAPPING)
    fdm["rtfuel/left-lever"], fdm["rtfuel/dirt"] = 2, 2
    run_for(bridge, 0.5)
    state = bridge.state
    assert state["faults"] == [{"target": "filter_right", "fault": "blocked", "severity": 0.5}]
    inlet_psia = state["engines"]["engine_left"]["inlet_pressure_pa"] / 6894.757
    assert fdm["rtfuel/left-inlet-psig"] == pytest.approx(
        inlet_psia - fdm["atmosphere/P-psf"] / 144
    )
    assert fdm["propulsion/tank[0]/pct-full"] == pytest.approx(fdm["propulsion/tank[3]/pct-full"])
    assert fdm["propulsion/tank[9]/contents-lbs"] == 1100
    assert "leaves tank 4, 5, 6, 7, 8, 9 and its fuel to the host" in caplog.text
    fdm["rtfuel/left-lever"] = 0
    run_until(bridge, lambda: fdm["rtfuel/left-lamp"] and not fdm["propulsion/engine/set-running"])
    assert (fdm["fcs/throttle-pos-norm"], fdm["fcs/throttle-cmd-norm"]) == (0, 0.5)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("c172p", None, r"c172p has no engine 1 \(valid: 0\)"),
        ("DHC6", ("", ""), r"has no tank 2, 3 \(valid: 0, 1\)"),
        ("OV10", ("rtfuel/dirt", "fcs/dirt"), "OV10 has no property 'fcs/dirt'"),
    ],
)
def test_a_mapping_that_does_not_fit_jsbsims_aircraft_is_refused(name, change, message, tmp_path):
    path = change and tmp_path / "mapping.toml"
    if change:
        path.write_text(STORED_MAPPING.read_text().replace(*change))
    model = rtfuel.Simulation()
    before = model.snapshot()
    with pytest.raises(InputError, match=message):
        JSBSimBridge(on_its_brakes(name), model, path)
    assert model.snapshot() == before


def test_a_real_time_server_is_refused():
    with server_thread(lockstep=False) as server, pytest.raises(InputError, match="--lockstep"):
        JSBSimBridge(on_its_brakes("OV10"), server.client())


def test_jsbsim_flies_on_by_itself_until_the_server_is_back(caplog):
    fdm = on_its_brakes("DHC6")
    with server_thread() as first:
        client = Client(first.control, timeout_s=2)
        bridge = JSBSimBridge(fdm, client)
        wait_until(lambda: bridge.run() and bridge.coupled)
    with client, bridge:
        bridge.run()
        assert not bridge.coupled
        assert "the server is silent" in caplog.text
        run_for(bridge, 5)
        assert weight_of_fuel_kg(fdm) < bridge.state["mass_kg"] - 0.5
        fdm.hold()
        with server_thread(control=first.control):
            wait_until(lambda: bridge.run() and bridge.coupled)
            assert bridge.state["mass_kg"] == pytest.approx(weight_of_fuel_kg(fdm), abs=0.01)


def in_cruise(**options):
    fdm = start_jsbsim()
    with scratch_logs(fdm):
        load_script(fdm, Path("scripts/737_cruise.xml"))
    for index in range(3):
        fdm[f"propulsion/tank[{index}]/contents-lbs"] = 4000
    host = JSBSimBridge(fdm, **options) if options else fdm
    run_for(host, 6)
    return fdm, host


def test_engines_that_jsbsim_has_stopped_by_tank_priority_burn_nothing():
    fdm, bridge = in_cruise(model=rtfuel.Simulation("narrow-body"))
    for index in range(3):
        fdm[f"propulsion/tank[{index}]/priority"] = 0
    before_kg = bridge.state["burned_kg"]
    run_for(bridge, 5)
    assert fdm["propulsion/engine/fuel-flow-rate-pps"] > 0.5
    assert bridge.state["burned_kg"] - before_kg < 0.05
    assert not bridge.state["frozen"]["fuel"]


@pytest.mark.parametrize(
    ("control", "value"),
    [
        ("tank[0]/external-flow-rate-pps", -5),
        ("tank[2]/external-flow-rate-pps", 5),
        ("tank[1]/external-flow-rate-pps", 0.2),
        ("fuel_freeze", 1),
        ("refuel", 1),
    ],
)
def test_jsbsims_own_fuel_controls_do_what_they_do_without_us(control, value, caplog):
    changes_lb = []
    for fdm, host in (in_cruise(), in_cruise(model=rtfuel.Simulation("narrow-body"))):
        before_lb = fdm["propulsion/total-fuel-lbs"]
        for setting in (value, 0):
            fdm[f"propulsion/{control}"] = setting
            run_for(host, 4)
        changes_lb.append(fdm["propulsion/total-fuel-lbs"] - before_lb)
    assert changes_lb[1] == pytest.approx(changes_lb[0], rel=0.03)
    assert not caplog.records


def test_a_slow_drain_by_a_script_is_overridden_and_reported_once(caplog):
    fdm, bridge = in_cruise(model=rtfuel.Simulation("narrow-body"))
    added_kg = bridge.state["added_kg"]
    for _ in range(600):
        fdm["propulsion/tank[0]/contents-lbs"] -= 0.005
        bridge.run()
    assert caplog.text.count("overrides that") == 1
    assert bridge.state["added_kg"] == added_kg


@pytest.mark.parametrize("name", ["OV10", "DHC6"])
def test_jsbsim_feels_an_imbalance_although_its_tanks_are_on_the_centre_line(name):
    fdm, model = on_its_brakes(name), rtfuel.Simulation()

    def moment_kg_m():
        return fdm["inertia/cg-y-in"] * 0.0254 * fdm["inertia/weight-lbs"] * KG_PER_LB

    own_kg_m = moment_kg_m()
    with JSBSimBridge(fdm, model, keep_load=True) as bridge:
        run_for(bridge, 0.1)
        model.load(tanks_kg={"wing_left": 0, "fuselage_left": 50})
        run_for(bridge, 0.1)
        ours_kg_m = bridge.state["cg_m"][1] * bridge.state["mass_kg"]
        assert moment_kg_m() - own_kg_m == pytest.approx(ours_kg_m, rel=0.01) and ours_kg_m > 200
    fdm.run()
    assert moment_kg_m() == pytest.approx(own_kg_m, abs=1e-3)


def eventful_flight(name, mapping):
    """What JSBSim and the model show after each frame, and how many took the short cut."""
    (aircraft, valve), fdm = PAIRS[name], on_its_brakes(name)
    model = rtfuel.Simulation(aircraft)
    bridge, start = JSBSimBridge(fdm, model, mapping), model.snapshot()
    first_tank = next(iter(bridge.state["tanks"]))
    shown = ["propulsion/tank[0]/contents-lbs", "propulsion/tank[1]/contents-lbs"]
    shown += ["inertia/weight-lbs", "propulsion/engine/thrust-lbs", "simulation/sim-time-sec"]
    shown += [f"rtfuel/engine/{leaf}" for leaf in ("starved", "low-pressure", "fuel-pressure-psi")]
    shown += list(bridge._outputs)
    signals = [s for s in model.describe()["signals"] if s.startswith(("inputs.", "tanks."))]
    signals += ["added_kg", "burned_kg"]

    def setting(path, value):
        return lambda: fdm.set_property_value(path, value)

    events = [
        setting("propulsion/tank[1]/contents-lbs", 60),
        setting("propulsion/tank[0]/external-flow-rate-pps", 0.01),
        setting("propulsion/tank[0]/external-flow-rate-pps", 0),
        lambda: model.load(tanks_kg={first_tank: 20}),
        *(setting("propulsion/fuel_freeze", on) for on in (1, 0)),
        *(model.freeze, lambda: model.freeze(on=False), fdm.hold, fdm.resume),
        lambda: model.fail(first_tank, "leak"),
        lambda: model.restore(start),
        *(setting(source, 2) for source in list(bridge._sources)[:2]),
        setting("atmosphere/delta-T", 30),
        lambda: (model.set(valve, "closed"), model.advance(60)),
        lambda: model.set(valve, "open"),
        lambda: fdm.reset_to_initial_conditions(0),
    ]
    rows, quick_frames = [], 0
    for event in (lambda: None, *events):
        event()
        for _ in range(50):
            quick_frames += bridge._shortcut is not None
            bridge.run()
            rows.append([model.frame, *map(fdm.__getitem__, shown), *map(model.read, signals)])
    return np.array(rows), quick_frames


@pytest.mark.parametrize(
    ("name", "mapping"), [("OV10", None), ("OV10", STORED_MAPPING), ("c172p", None), ("737", None)]
)
def test_the_short_cut_through_plain_frames_changes_no_result(name, mapping, monkeypatch):
    # Pooled fuel is moved sideways in steps of a millimetre, which would fall in other frames.
    monkeypatch.setattr(jsbsim_tanks, "_WORTH_MOVING_M", math.inf)
    quick, quick_frames = eventful_flight(name, mapping)
    monkeypatch.setattr(Coupling, "shortcut", lambda *_: None)
    slow, no_frames = eventful_flight(name, mapping)
    assert no_frames == 0 and quick_frames > len(quick) / 3
    np.testing.assert_allclose(quick, slow, rtol=1e-6, atol=1e-6)

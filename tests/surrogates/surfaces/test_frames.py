"""The surrogate in flight: what it shares with the solver, and when it hands over."""

import numpy as np
import pytest

import rtfuel
from rtfuel.description.aircraft import bundled_names
from rtfuel_interfaces.demo.flight import fly
from tests.support.cli import run_cli
from tests.support.flight import LITRE, PSI, Flight
from tests.support.random_flight import RandomFlight
from tests.support.server import server_thread
from tests.support.surfaces import STORED, STORED_AIRCRAFT, Pair, made_by

STEP_S = 1 / 120


@pytest.fixture(scope="module")
def shared_pair():
    return Pair()


@pytest.fixture
def pair(shared_pair):
    assert shared_pair.reset(0.5).run(2).made_by == "surrogate"
    return shared_pair


class Watched(rtfuel.Simulation):
    """Notes when each warning changes, and the contents of the AVIs in every frame."""

    def __init__(self, model):
        super().__init__(model=model)
        self.changes, self.avis_m3, self.models, self._lit = {}, [], [], set()

    def advance(self, dt_s, inputs=None):
        super().advance(dt_s, inputs)
        state = self.state()
        for warning in self._lit ^ set(state["warnings"]):
            self.changes.setdefault(warning, []).append(state["time_s"])
        self._lit = set(state["warnings"])
        self.avis_m3.append([avi["volume_m3"] for avi in state["accumulators"].values()])
        self.models.append(state["solver"]["model"])


def test_on_the_demo_flight_the_models_warn_together_and_their_avis_agree():
    surrogate, solver = Watched("surrogate"), Watched("solver")
    fly(surrogate), fly(solver)
    assert surrogate.models.count("surrogate") > 0.9 * len(surrogate.models)
    assert surrogate.changes.keys() == solver.changes.keys() >= {"engine_left.low_pressure"}
    for warning, times_s in solver.changes.items():
        assert surrogate.changes[warning] == pytest.approx(times_s, abs=0.5), warning
    frames = min(len(surrogate.avis_m3), len(solver.avis_m3))
    gaps_m3 = np.subtract(surrogate.avis_m3[:frames], solver.avis_m3[:frames])
    assert np.abs(gaps_m3).max() < 0.01 * 8 * LITRE


@pytest.mark.parametrize(
    "leave",
    [
        lambda pair: pair.fail("pump_left", "degraded", 0.5),
        lambda pair: pair.fail("filter_left", "clogging", 0.9),
        lambda pair: pair.fail("relief_left", "stuck_closed"),
        lambda pair: pair.set("selector_left", "crossfeed"),
        lambda pair: pair.inputs(fuel_flow_kg_s={"engine_left": 0.2}),
        lambda pair: pair.inputs(fuel_flow_kg_s={"engine_left": 0.0}),
        lambda pair: pair.reset(0.5, {"nz": 12}, tanks_m3={"wing_left": 0.1, "fuselage_left": 0}),
        lambda pair: pair.reset(0.5, fuel="avgas", fuel_temperature_k=355),
    ],
    ids=["pump", "clog", "relief", "selector", "demand", "stopped", "nz", "temperature"],
)
def test_beyond_the_points_of_the_fit_every_frame_is_still_within_a_tenth_of_a_psi(pair, leave):
    leave(pair)
    for _ in range(240):
        pair.solver.sim.restore(pair.surrogate.sim.snapshot())
        assert pair.run(STEP_S).inlet_gap_psi < 0.1


def test_with_a_leak_the_frame_is_the_solvers_and_says_so(pair):
    pair.fail("feed_line_left", "leak", 0.001).run(2 * STEP_S)
    assert pair.made_by == "solver" and pair.inlet_gap_psi < 0.01


def on_gravity_feed_in_a_climb(pair):
    pair.reset(1.0, fuel="jet-b", fuel_temperature_k=318)
    pair.fail("pump_left", "failed").run(200).inputs(pressure_altitude_m=9000)


@pytest.mark.parametrize(
    "approach",
    [
        on_gravity_feed_in_a_climb,
        lambda pair: pair.reset(0.5, tanks_m3={"wing_left": 0.0, "fuselage_left": 0.0}),
        lambda pair: pair.reset(
            0.5, {"pressure_altitude_m": 9000}, fuel="avgas", fuel_temperature_k=330
        ),
        lambda pair: pair.reset(0.5, fuel="jet-a1", fuel_temperature_k=228),
    ],
    ids=["suction", "air", "boiling", "cold"],
)
def test_near_a_limit_the_frames_are_the_solvers(pair, approach):
    approach(pair)
    pair.run(30)
    assert {pair.run(STEP_S).made_by for _ in range(60)} == {"solver"}
    assert pair.inlet_gap_psi < 0.1 and pair.surrogate.warnings == pair.solver.warnings != []


def test_fuel_that_is_shut_in_bleeds_down_as_in_the_solver():
    pair, engine = Pair("narrow-body", power=0.5, rate_hz=30), "engine_left"
    pair.inputs(fuel_flow_kg_s={engine: 0.0}).run(2).set("lp_valve_left", "closed").run(5)
    shut_in_psig = pair.solver.inlet_psia(engine) - 14.696
    assert pair.run(60).made_by == "surrogate" and pair.inlet_gap_psi < 0.1
    assert 1 < pair.surrogate.inlet_psia(engine) - 14.696 < 0.5 * shut_in_psig


@pytest.mark.parametrize("inputs", [{"nz": 9}, {"fuel_temperature_k": 350}])
def test_a_surface_serves_wherever_its_answer_meets_the_laws(pair, inputs):
    assert pair.reset(0.5, inputs).run(1).made_by == "surrogate" and pair.inlet_gap_psi < 0.1


def test_a_slow_walk_past_what_the_pump_can_give_and_back_shows_no_jump(pair):
    models, gaps_psi = [], []
    for flow_kg_s in 0.4 - 0.35 * np.abs(np.linspace(-1, 1, 400)):
        pair.solver.sim.restore(pair.surrogate.sim.snapshot())
        pair.inputs(fuel_flow_kg_s={"engine_left": flow_kg_s}).run(STEP_S)
        models.append(pair.made_by)
        gaps_psi.append(pair.inlet_gap_psi)
    assert (models[0], models[200], pair.run(60).made_by) == ("surrogate", "solver", "surrogate")
    assert max(gaps_psi) < 0.1


def test_every_flow_and_pressure_can_be_read_and_reading_leaves_no_trace(pair):
    pair.inputs(power={"engine_left": 1.0}).run(2)
    sim, before = pair.surrogate.sim, pair.surrogate.sim.snapshot()
    found, solved = sim.network(), pair.solver.sim.network()
    for name, node in solved["nodes"].items():
        assert found["nodes"][name] == pytest.approx(node, abs=0.1 * PSI), name
    for name, link in solved["links"].items():
        assert found["links"][name] == pytest.approx(link, abs=1e-6), name
    signal = "links.filter_left.flow_m3_s"
    assert pair.surrogate[signal] == pytest.approx(pair.solver[signal], rel=1e-3)
    assert sim.snapshot() == before and made_by(sim) == "surrogate"


def test_a_fault_can_wait_for_a_links_flow(pair):
    signal = "links.filter_left.flow_m3_s"
    pair.fail("pump_right", "failed", when={"signal": signal, "above": 1.2 * pair.solver[signal]})
    assert pair.run(1).surrogate.sim.state()["faults"] == []
    assert pair.inputs(power={"engine_left": 1.0}).run(1).surrogate.sim.state()["faults"] != []


def test_a_snapshot_continues_bit_for_bit_in_another_simulation(pair):
    first, second = pair.inputs(nz=-1).run(9).surrogate.sim, Flight(model="surrogate").sim
    second.restore(first.snapshot())
    for sim in (first, second):
        sim.advance(5)
        sim.advance(20, {"nz": 1})
    assert second.snapshot() == first.snapshot() and made_by(second) == "surrogate"


@pytest.mark.parametrize("aircraft", bundled_names())
def test_random_flights_keep_the_books_closed(aircraft):
    flight = Flight(aircraft, model="surrogate")
    for seed in range(3):
        random_flight = RandomFlight(flight, seed)
        random_flight.fly(200)
        assert random_flight.unconverged_steps == 0


@pytest.mark.parametrize("aircraft", ["twin-turboprop", "high-wing-single", "narrow-body"])
def test_an_hours_cruise_leaves_the_same_fuel_in_each_tank(aircraft):
    pair = Pair(aircraft, power=0.6, rate_hz=30).run(3600)
    assert pair.made_by == "surrogate" and pair.surrogate.books_error() < 1e-12
    burned_kg = pair.solver["burned_kg"]
    for name, tank in pair.solver.sim.state()["tanks"].items():
        found_kg = pair.surrogate[f"tanks.{name}.mass_kg"]
        assert found_kg == pytest.approx(tank["mass_kg"], abs=0.01 * burned_kg), name


def test_a_recording_holds_its_surfaces_and_replays_without_their_file(tmp_path):
    surfaces, recording = tmp_path / "own.surfaces", tmp_path / "flight.rec"
    surfaces.write_bytes(STORED.read_bytes())
    options = {"model": "surrogate", "made_with": {"surfaces": surfaces}, "record": recording}
    with server_thread(STORED_AIRCRAFT, **options) as server:
        server.client().advance(2.0, {"power": {"engine": 0.5}})
    flown = server.simulation.state()
    surfaces.unlink()
    replayed = run_cli("replay", recording, "--json").json["state"]
    assert replayed == flown and flown["solver"]["model"] == "surrogate"


def test_a_recording_outlives_the_surfaces_that_were_shipped(tmp_path, monkeypatch):
    recording = tmp_path / "flight.rec"
    with server_thread(model="surrogate", record=recording) as server:
        server.client().advance(2.0)
    monkeypatch.setattr("rtfuel_surrogates.surfaces.storage.SHIPPED_FOLDER", tmp_path)
    assert run_cli("replay", recording, "--json").json["state"] == server.simulation.state()


def test_a_scenario_meets_its_expectations_on_the_surrogate():
    result = run_cli("run", "twin-inverted-flight", "--model", "surrogate")
    assert result.code == 0, result.out + result.err

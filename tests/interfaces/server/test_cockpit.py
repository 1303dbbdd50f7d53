"""One request a frame works every switch and reads every signal."""

import inspect
import math
import random

import pytest
import zmq

import rtfuel
from rtfuel.description.aircraft import bundled_names
from rtfuel.errors import InputError
from rtfuel_interfaces import Client
from rtfuel_interfaces.protocol.requests import OPERATIONS
from tests.support.cli import run_cli
from tests.support.declared import twin_with_a_bug_and_a_start
from tests.support.server import server_thread, wait_until
from tests.support.wire import ask, raw_socket

BUSES_OFF = {"ac_bus_1": "off", "ac_bus_2": "off", "dc_bus": "off"}


@pytest.fixture(scope="module")
def server():
    with server_thread("narrow-body") as running:
        yield running


@pytest.fixture
def client(server):
    client = server.client()
    client.reset()
    return client


def any_inputs(description, chance):
    """A value for every input that the aircraft has, and a position for every switch."""
    inputs = {}
    for name, described in description["inputs"].items():
        value = chance.uniform(described["low"], described["high"])
        inputs[name] = dict.fromkeys(described["keys"], value) if "keys" in described else value
    components = description["components"].items()
    positions = {name: chance.choice(c["positions"]) for name, c in components if c["positions"]}
    return {**inputs, "positions": positions}


@pytest.mark.parametrize("aircraft", bundled_names())
def test_every_input_and_signal_passes_through_the_wire_and_a_recording(aircraft, tmp_path):
    local, chance, path = rtfuel.Simulation(aircraft), random.Random(1), tmp_path / "a.rec"
    description = local.describe()
    signals = chance.sample(description["signals"], len(description["signals"]))
    with server_thread(aircraft, record=path) as server:
        client = server.client()
        for _ in range(5):
            local.advance(0.5, inputs := any_inputs(description, chance))
            values = client.exchange(signals, inputs, 0.5)
            assert values == [local.read(name) for name in signals] == client.exchange(signals)
            assert all(type(value) is float and math.isfinite(value) for value in values)
    played = run_cli("replay", path, "--json").json
    assert (played["exact"], played["state"]) == (True, local.state())


def test_an_aircrafts_own_input_and_start_pass_through_the_wire_and_a_resume(tmp_path, monkeypatch):
    monkeypatch.setattr("rtfuel_interfaces.cli.connection.TIMEOUT_S", 60)
    aircraft, path = twin_with_a_bug_and_a_start(), tmp_path / "a.rec"
    signals = ["inputs.bug_kg", "buses.bus_left.powered"]
    with server_thread(aircraft, record=path) as server:
        client = server.client()
        client.reset(start="parked")
        assert client.exchange(signals) == [30, 0]
        assert client.exchange(signals, {"bug_kg": 40}, 1) == [40, 0]
        assert run_cli("set", "bug_kg", "100 lb", "--control", server.control).code == 0
    with server_thread(aircraft, record=path, resume=True) as server:
        assert server.client().exchange(signals) == [pytest.approx(45.359237), 0]
    assert run_cli("replay", path, "--json").json["exact"]


@pytest.mark.parametrize("op", ["set", "fail", "clear", "reset", "load", "freeze", "restore"])
def test_the_wire_and_the_client_take_every_argument_of_the_simulation(op):
    def arguments(cls):
        return inspect.signature(getattr(cls, op)).parameters.keys() - {"self"}

    fields = {*OPERATIONS[op].required, *OPERATIONS[op].optional}
    assert arguments(rtfuel.Simulation) <= fields == arguments(Client)


@pytest.mark.parametrize(
    "wrong",
    [
        {"read": ["mass_kg", "tanks.nowhere.mass_kg"]},
        {"read": [["mass_kg"]]},
        {"inputs": {"nz": 2, "positions": {"crossfeed": "open", "pump_1_left": "ajar"}}},
        {"inputs": {"positions": {"crossfeed": "open", "centre": "on"}}},
    ],
)
def test_one_wrong_name_refuses_the_whole_frame(client, wrong):
    before = client.snapshot()
    with pytest.raises(InputError) as refusal:
        client.request("step", **{"dt_s": 1, "inputs": {"nz": 2}, **wrong})
    assert refusal.value.code in ("unknown_name", "bad_type", "bad_value")
    assert client.snapshot() == before


def test_a_reset_settles_with_the_buses_off(client):
    client.reset(inputs={"positions": BUSES_OFF})
    signals = ["buses.ac_bus_1.powered", "pumps.pump_1_left.powered", "pumps.pump_1_left.speed"]
    assert client.exchange(signals) == [0, 0, 0]
    assert client.state()["positions"]["pump_1_left"] == "on"
    assert client.exchange(signals, {"positions": {"ac_bus_1": "on"}}, 20) == [1, 1, 1]


def test_a_rule_overrides_a_switch_that_is_sent_in_every_frame_until_it_is_off(client):
    def opening(**more):
        inputs = {"positions": {"transfer_left": "closed", **more}}
        return [client.exchange(["valves.transfer_left.opening"], inputs, 1) for _ in range(20)][-1]

    client.load(tanks_kg={"inner_left": 500, "centre": 0})
    assert opening() == [1]
    assert client.state()["positions"]["transfer_left"] == "closed"
    assert opening(outer_transfer="off") == [0]


def test_in_real_time_one_request_sends_the_switches_and_reads_the_last_frame():
    with server_thread(lockstep=False) as server:
        client, inputs = server.client(), {"time_scale": 64, "positions": {"pump_left": "off"}}
        wait_until(lambda: client.exchange(["pumps.pump_left.speed"], inputs)[0] < 0.01)


def test_an_empty_list_stands_for_an_empty_map_among_the_inputs(server, client):
    inputs = {"positions": [], "power": []}
    with raw_socket(zmq.REQ, server.control) as peer:
        assert ask(peer, {"op": "step", "dt_s": 1, "inputs": inputs, "read": {}})["values"] == []


def test_a_switch_that_is_sent_in_every_frame_is_an_event_only_when_it_moves(tmp_path):
    with server_thread(record=tmp_path / "a.rec") as server:
        client = server.client()
        for position in ("on", "on", "off", "off", "off", "on"):
            client.advance(1, {"positions": {"pump_left": position, "pump_right": "on"}})
    events = run_cli("replay", tmp_path / "a.rec", "--json").json["events"]
    moves = [(event["time_s"], event["target"], event["position"]) for event in events]
    assert moves == [(2, "pump_left", "off"), (5, "pump_left", "on")]


def test_a_state_is_packed_only_while_someone_subscribes(server, client, monkeypatch):
    packed, pack = [], server.simulation.packed_state
    monkeypatch.setattr(server.simulation, "packed_state", lambda: packed.append(1) or pack())

    def publishes():
        packed.clear()
        client.exchange(["time_s"], dt_s=0.01)
        client.status()  # which is answered after any publishing
        return bool(packed)

    assert not publishes()
    for _ in range(2):
        with client.subscribe() as stays:
            with client.subscribe() as leaves:
                wait_until(lambda: publishes() and leaves.latest(0.01))
                wait_until(lambda: publishes() and stays.latest(0.01))
            assert all(publishes() and stays.latest(60) for _ in range(20))
        wait_until(lambda: not publishes())

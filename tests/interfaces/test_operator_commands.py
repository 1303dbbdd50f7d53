import pytest

from rtfuel_interfaces.cli import state_view
from tests.support.cli import run_cli
from tests.support.server import nobody_at, server_thread


@pytest.fixture(scope="module")
def server():
    with server_thread() as running:
        yield running


@pytest.fixture
def client(server):
    client = server.client()
    client.reset()
    return client


@pytest.fixture
def rtfuel(server, client, monkeypatch):
    monkeypatch.setattr("rtfuel_interfaces.cli.connection.TIMEOUT_S", 60)
    return lambda *arguments: run_cli(*arguments, "--control", server.control)


def test_fail_set_and_clear_act_on_the_server(rtfuel, client):
    assert rtfuel("fail", "filter_left", "blocked", "--severity", 0.5).code == 0
    assert rtfuel("fail", "pump_left", "failed").out == "pump_left failed: inserted\n"
    assert rtfuel("fail", "pump_right", "failed", "--at", "2 min").code == 0
    assert rtfuel("set", "selector_left", "crossfeed").code == 0
    assert rtfuel("clear", "pump_left").out == "cleared pump_left failed\n"
    state = client.advance(0.1)
    assert state["faults"] == [{"target": "filter_left", "fault": "blocked", "severity": 0.5}]
    assert state["armed_faults"][0]["when"]["at_s"] == 120
    assert state["positions"]["selector_left"] == "crossfeed"
    assert rtfuel("clear").out == "cleared filter_left blocked\ncancelled pump_right failed\n"
    assert rtfuel("clear").out == "nothing to clear\n"


def test_a_threshold_takes_the_units_of_its_signal(rtfuel, client):
    signal = "accumulators.avi_left.volume_m3"
    rtfuel("fail", "pump_right", "failed", "--signal", signal, "--below", "2 L", "--after", 3)
    when = client.state()["armed_faults"][0]["when"]
    assert (when["signal"], when["below"], when["after_s"]) == (signal, pytest.approx(0.002), 3)


def test_a_fault_waits_for_a_crew_action_and_then_a_random_time(rtfuel, client):
    armed = rtfuel("fail", "pump_left", "failed", "--when-set", "pump_right=off", "--within", 5)
    assert "when pump_right is set to off, at random within 5 s" in armed.out
    assert not client.advance(10)["faults"]
    client.set("pump_right", "off")
    assert client.advance(5.1)["faults"]


def test_set_takes_an_input_in_any_unit(rtfuel, client):
    typed = {
        "nz": "-1 g",
        "nx": -0.5,
        "pressure_altitude_m": "1000 ft",
        "power.engine_left": "80 %",
    }
    for target, value in {**typed, "bleed_pressure_pa.engine_left": "3 kPa"}.items():
        assert rtfuel("set", target, value).code == 0
    signals = [f"inputs.{name}" for name in ("nz", "nx", "pressure_altitude_m")]
    signals += [f"engines.engine_left.{name}" for name in ("power", "bleed_pressure_pa")]
    assert client.exchange(signals, dt_s=0.1) == pytest.approx([-1, -0.5, 304.8, 0.8, 3000])
    assert rtfuel("set", "bleed_pressure_pa.engine_left", "release").code == 0
    assert client.exchange(signals, dt_s=0.1)[-1] > 1e5


def test_set_takes_every_input_that_the_aircraft_has(rtfuel, client):
    for name, described in client.describe()["inputs"].items():
        for target in [f"{name}.{key}" for key in described.get("keys", [])][:1] or [name]:
            result = rtfuel("set", target, (described["low"] + described["high"]) / 2)
            assert result.code == 0, result.err


def test_status_and_watch_read_any_signal(rtfuel, client, monkeypatch):
    monkeypatch.setattr("rtfuel_interfaces.cli.chosen_signals.MAX_ENTRIES", 50)
    monkeypatch.setattr("rtfuel_interfaces.cli.commands.watch._PATIENCE_S", 60)
    client.advance(1, {"fuel_temperature_k": 283.15, "fuel_flow_kg_s": {"engine_left": 0.05}})
    signals = client.describe()["signals"]
    everything = rtfuel("status", "--read", "*", "--json").json
    assert everything == dict(zip(signals, client.exchange(signals), strict=True))
    for command in (["status"], ["watch", "--duration", 0]):
        shown = " ".join(rtfuel(*command, "--read", "*", "--units", "us").out.split())
        for words in (
            "fuel.temperature_k 50.00 degF",
            "inputs.static_pressure_pa 14.70 psia",
            "engines.engine_left.demand_kg_s 396.83 pph",
            "pumps.pump_left.powered true",
            "warnings.engine_left.low_pressure false",
            "exceedances_s.engine_left.low_pressure 0 s",
        ):
            assert words in shown


def test_a_ramp_alone_starts_now(rtfuel, client):
    rtfuel("fail", "filter_left", "blocked", "--severity", 1, "--ramp", "10 s")
    assert client.advance(5)["faults"][0]["severity"] == pytest.approx(0.5, abs=0.01)


def test_fail_without_a_fault_lists_them(rtfuel, client):
    assert "pump_left: failed" in rtfuel("fail").out
    details = client.describe()["components"]["pump_left"]["fault_details"]
    assert details["failed"]["text"] in rtfuel("fail", "pump_left").out
    assert client.state()["faults"] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["fail", "pump_lft", "failed"], "'pump_left'"),
        (["fail", "pump_lft"], "'pump_left'"),
        (["fail", "pump_left", "--after", "3"], "name the component and its fault"),
        (["fail", "pump_left", "failed", "--severity", "nan"], "severity"),
        (["fail", "pump_left", "failed", "--below", "0"], "--signal"),
        (["fail", "pump_left", "failed", "--signal", "mass_kg", "--below", "3 psi"], "--below"),
        (["set", "selector_left", "on"], "crossfeed"),
        (["set", "selector_lft", "open"], "'selector_left'"),
        (["set", "power", "1"], "power.engine_left"),
        (["set", "nz", "3 psi"], "nz"),
        (["set", "nz", "release"], "nz"),
        (["fail", "pump_left", "failed", "--when-set", "pump_right"], "PART=POSITION"),
        (["status", "--read", "tanks.wing_lft.mass_kg"], "'tanks.wing_left.mass_kg'"),
        (["watch", "--read", "mass_kg", "--publish", "unused"], "--publish"),
        (["status", "--key", "desk.key_secret"], "--server-key"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(rtfuel, client, arguments, words):
    before = client.snapshot()
    result = rtfuel(*arguments)
    assert (result.code, result.out) == (2, "")
    assert words in result.err
    assert client.snapshot() == before


def test_status_shows_the_state_in_either_units_and_as_json(rtfuel, client):
    client.fail("pump_left", "failed")
    state = client.advance(5, {"power": {"engine_left": 1}})
    assert rtfuel("status", "--json").json == state
    inlet_pa = state["engines"]["engine_left"]["inlet_pressure_pa"]
    metric, us = rtfuel("status").out, rtfuel("status", "--units", "us").out
    assert f"{inlet_pa / 1000:.1f} kPa" in metric
    assert f"{inlet_pa / 6894.757:.1f} psia" in us
    assert f"aboard {state['mass_kg'] / 0.45359237:.1f} lb" in us
    assert "pump_left failed" in metric
    assert "feeding, empty in" in metric


def test_names_stay_text_in_the_terminal(client):
    state = {**client.state(), "warnings": ["[red]x[/]\x1b[2J"]}
    console = state_view.console()
    with console.capture() as shown:
        console.print(state_view.render(state, state_view.Units.METRIC, None))
    assert "[red]x[/] [2J" in shown.get()


def test_watch_shows_a_lockstep_server_that_nobody_steps(rtfuel, monkeypatch):
    monkeypatch.setattr("rtfuel_interfaces.cli.commands.watch._PATIENCE_S", 60)
    monkeypatch.setenv("FORCE_COLOR", "1")  # as in a terminal
    result = rtfuel("watch", "--duration", 0.15)
    assert result.code == 0
    assert "twin-turboprop" in result.out


def test_watch_can_listen_to_the_publish_socket_alone(monkeypatch):
    monkeypatch.setattr("rtfuel_interfaces.cli.commands.watch._PATIENCE_S", 60)
    with server_thread(lockstep=False) as live, nobody_at() as control:
        result = run_cli("watch", "--control", control, "--publish", live.publish, "--duration", 0)
    assert "engine_left" in result.out


def test_with_no_server_watch_waits_and_status_fails(monkeypatch):
    monkeypatch.setattr("rtfuel_interfaces.cli.commands.watch._PATIENCE_S", 0.05)
    monkeypatch.setattr("rtfuel_interfaces.cli.connection.TIMEOUT_S", 0.05)
    with nobody_at() as control:
        watched = run_cli("watch", "--control", control, "--duration", 0)
        asked = run_cli("status", "--control", control)
    assert (watched.code, asked.code) == (0, 2)
    assert "waiting" in watched.out
    assert "rtfuel serve" in asked.err

import gc
import os
import signal
import sys

import psutil
import pytest

import rtfuel
from rtfuel.errors import InputError, RtfuelError
from rtfuel_interfaces.protocol.addresses import Address, listening_address
from rtfuel_interfaces.server import tuning
from rtfuel_interfaces.server.process import ANY_PORT, ServerProcess
from rtfuel_interfaces.server.server import Server
from tests.support.cli import run_cli
from tests.support.server import PATIENCE_S, server_process, server_thread, wait_until

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's scheduler calls")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize(
    ("stop", "mode"), [(signal.SIGINT, ["--lockstep"]), (signal.SIGTERM, [])], ids=["int", "term"]
)
def test_it_serves_with_its_flags_and_a_signal_stops_it_cleanly(stop, mode, tmp_path):
    flags = ["--rate", 60, "--variant", "best", "--fuel", "jp-4", "--record", tmp_path / "a.rec"]
    with server_process("twin-turboprop", *mode, *flags) as server:
        description = server.client().describe()
        server.process.send_signal(stop)
        assert server.process.wait(PATIENCE_S) == 0
    assert [description[key] for key in ("rate_hz", "variant", "fuel")] == [60, "best", "jp-4"]
    assert description["server"]["mode"] == ("lockstep" if mode else "real_time")
    assert len(server.output().splitlines()) == 3
    replayed = run_cli("replay", tmp_path / "a.rec", "--json").json
    assert (replayed["complete"], replayed["exact"]) == (True, True)


def test_a_port_in_use_is_an_error_of_one_line_and_leaves_no_recording(tmp_path):
    with server_thread() as first, pytest.raises(RtfuelError) as refusal:
        ServerProcess("--record", tmp_path / "a.rec", publish=first.publish)
    assert str(refusal.value).startswith(f"publish: cannot listen on {first.publish}: address")
    assert "\n" not in str(refusal.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--rate", 29], "30"),
        (["--rate", 1001], "1000"),
        (["--model", "solve"], "solver"),
        (["no-such-aircraft"], "no-such-aircraft"),
        (["--publish", "ipc://states"], "tcp://HOST:PORT"),
        (["--hold-after", "0 s"], "above zero"),
        (["--hold-after", "2 s", "--lockstep"], "lockstep"),
        (["--resume"], "--record"),
        (["--key", "server.key_secret"], "--allow"),
        (["--record", "no/such/folder/a.rec"], "cannot record"),
        pytest.param(["--cpu", 100_000], "--cpu", marks=linux_only),
    ],
)
def test_a_bad_flag_is_refused_in_one_line(flags, words):
    handler = signal.getsignal(signal.SIGINT)
    result = run_cli("serve", "--control", ANY_PORT, "--publish", ANY_PORT, *flags)
    assert (result.code, result.out, result.err.count("\n")) == (2, "", 1)
    assert words in result.err
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize(
    ("host", "is_loopback"),
    [
        *[(host, True) for host in ("127.0.0.1", "127.1.2.3", "localhost", "[::1]")],
        *[(host, False) for host in ("*", "0.0.0.0", "[::]", "192.0.2.1", "eth0")],
    ],
)
def test_only_loopback_addresses_count_as_loopback(host, is_loopback):
    assert listening_address(f"tcp://{host}:5570", "control").is_loopback == is_loopback


def test_serving_beyond_loopback_without_keys_is_warned_of(monkeypatch, caplog):
    with server_thread():
        assert not caplog.text
    monkeypatch.setattr(Address, "is_loopback", False)  # the test itself stays on loopback
    with server_thread():
        assert "beyond loopback without keys" in caplog.text


def test_a_server_that_cannot_start_frees_the_port_that_it_had_bound():
    simulation = rtfuel.Simulation()
    with Server(simulation, ANY_PORT, ANY_PORT) as first:
        with Server(simulation, ANY_PORT, ANY_PORT) as second:
            pass
        with pytest.raises(InputError, match="publish"):
            Server(simulation, second.control, first.publish)
        Server(simulation, second.control, ANY_PORT).close()


@linux_only
def test_it_pins_itself_and_gets_real_time_priority_or_says_why_not():
    cpu = psutil.Process().cpu_affinity()[-1]
    with server_process("--cpu", cpu, "--priority", "--rate", 30) as server:
        client = server.client()
        wait_until(lambda: client.state()["frame"] > 2)
        assert os.sched_getaffinity(server.process.pid) == {cpu}
        is_real_time = os.sched_getscheduler(server.process.pid) == os.SCHED_FIFO
        assert is_real_time != ("warning: --priority" in server.output())


def test_garbage_is_collected_between_frames_once_automatic_collection_is_off():
    with tuning.garbage_collection_between_frames():
        cycles = [[] for _ in range(5000)]
        for cycle in cycles:
            cycle.append(cycle)
        del cycles, cycle
        assert gc.get_count()[0] > 4000
        tuning.collect_garbage_if_due()
        assert gc.collect() < 100
    assert gc.isenabled()

"""The server against what the machine does without it."""

import statistics
import subprocess
import sys
import time
from itertools import cycle, repeat

import msgpack
import psutil
import pytest
import zmq

from bench.timing import alternate
from rtfuel import Simulation
from rtfuel_interfaces import Client
from rtfuel_interfaces.benchmark import hosts, measure
from rtfuel_interfaces.benchmark.baseline import Baseline
from rtfuel_interfaces.benchmark.flight import Flight
from rtfuel_interfaces.recording.entries import pack_entry
from rtfuel_interfaces.recording.recorder import CHECKPOINT_PERIOD_S, Recorder
from rtfuel_interfaces.server.process import ServerProcess
from rtfuel_interfaces.server.service import Service

SECONDS = 20


def test_lockstep_round_trip(report):
    with hosts.lockstep_host([], frames=6000) as host, Baseline() as baseline:
        flight, client = host.flight, host.client
        inputs = [flight.inputs(frame) for frame in range(flight.frames)]
        requests = [msgpack.packb({"op": "step", "dt_s": 1 / 120, "inputs": i}) for i in inputs]
        next_inputs, next_request = cycle(inputs).__next__, cycle(requests).__next__
        with zmq.Context.instance().socket(zmq.REQ) as raw:
            raw.connect(host.server.control)

            def as_bytes():
                raw.send(next_request())
                raw.recv()

            seconds = alternate(
                {
                    "bytes": as_bytes,
                    "client": lambda: client.advance(1 / 120, next_inputs()),
                    "echo": baseline.start_echo(*host.message_sizes()),
                },
                calls=500,
                blocks=40,
            )
    title = "Lockstep round trip, {}, against a bare pyzmq echo"
    report.ratio(title.format("bytes to bytes"), seconds["bytes"], seconds["echo"], target=1.5)
    report.ratio(title.format("with Client"), seconds["client"], seconds["echo"], target=1.5)


def test_a_cockpit_frame(report):
    """Every switch is sent and one moves in each frame. The page is all but the links' flows."""
    with ServerProcess("narrow-body", "--lockstep") as server, Client(server.control) as client:
        description, positions = client.describe(), client.state()["positions"]
        page = [s for s in description["signals"] if not s.startswith(("links.", "exceedances_s."))]
        flight = Flight(description, positions, 6000)
        plain = [flight.inputs(frame) for frame in range(flight.frames)]
        moved = cycle([positions, {**positions, "pump_1_left": "off"}])
        cockpit = [{**inputs, "positions": next(moved)} for inputs in plain]
        next_plain, next_cockpit = cycle(plain).__next__, cycle(cockpit).__next__
        with zmq.Context.instance().socket(zmq.REQ) as raw:
            raw.connect(server.control)

            def as_bytes(script, **fields):
                step = {"op": "step", "dt_s": 1 / 120, **fields}
                next_request = cycle(
                    [msgpack.packb({**step, "inputs": i}) for i in script]
                ).__next__
                return lambda: (raw.send(next_request()), raw.recv())

            seconds = alternate(
                {
                    "cockpit": lambda: client.exchange(page, next_cockpit(), 1 / 120),
                    "plain": lambda: client.advance(1 / 120, next_plain()),
                    "cockpit bytes": as_bytes(cockpit, read=page),
                    "still bytes": as_bytes(
                        [{**i, "positions": positions} for i in plain], read=page
                    ),
                    "plain bytes": as_bytes(plain),
                },
                calls=300,
                blocks=20,
            )
    title = f"A frame of {len(positions)} switches and {len(page)} signals, against a plain step"
    report.ratio(f"{title}, with Client", seconds["cockpit"], seconds["plain"], target=1.5)
    report.ratio(f"{title}, bytes to bytes", seconds["cockpit bytes"], seconds["plain bytes"])
    report.ratio("The same, with no switch moving", seconds["still bytes"], seconds["plain bytes"])


def test_paced_lockstep_round_trip(report):
    with hosts.lockstep_host([], frames=SECONDS * 120) as host, Baseline() as baseline:
        samples = measure.round_trip_latencies(host, baseline)
    ours_s, echo_s = map(statistics.median, samples.values())
    title = "Lockstep round trip at 120 Hz, bytes to bytes, against a bare pyzmq echo"
    report.ratio(title, ours_s, echo_s, target=1.2)


def test_memory_is_flat_through_a_long_recorded_lesson(report, tmp_path):
    frames = 120 * 300
    with hosts.lockstep_host(["narrow-body", "--record", tmp_path / "a.rec"], frames) as host:
        memory_mb = []
        for _ in range(6):
            round_trip = host.prepare(frames)
            for _ in range(frames):
                round_trip()
            host.client.restore(host.client.snapshot())
            host.client.reset()
            memory_mb.append(host.process.memory_info().rss / 1e6)
    title = "Memory of a recording lockstep server"
    report.figure(f"{title}, after 30 minutes of frames", memory_mb[-1], "MB", target=200)
    # It rises by two steps of 2 MB in the first ten minutes, and then stays.
    report.figure(f"{title}, growth after the first 5", memory_mb[-1] - memory_mb[0], "MB")
    report.figure(f"{title}, growth in the last 15", memory_mb[-1] - memory_mb[2], "MB", target=1)


def test_resuming_a_ten_hour_lesson(report, tmp_path):
    """One whole stretch between checkpoints is flown, and repeated to give the file its size."""
    path, stretch = tmp_path / "lesson.rec", round(120 * CHECKPOINT_PERIOD_S)
    simulation = Simulation()
    flight = Flight(simulation.describe(), simulation.state()["positions"], stretch)
    recorder = Recorder(path, simulation, True, {})
    checkpoint = msgpack.packb(["checkpoint", 0, 0, {"snapshot": simulation.snapshot()}])
    head, service = path.read_bytes(), Service(simulation, {}, recorder=recorder)
    for frame in range(stretch):
        request = {"op": "step", "dt_s": 1 / 120, "inputs": flight.inputs(frame)}
        service.answer([msgpack.packb(request)])
        recorder.flush()
    recorder.close()
    body = pack_entry(checkpoint) + path.read_bytes()[len(head) :]
    with path.open("ab") as file:
        file.writelines(repeat(body, round(10 * 3600 / CHECKPOINT_PERIOD_S) - 1))

    def start_s(*arguments):
        began_s = time.perf_counter()
        with ServerProcess("--lockstep", *arguments) as server, Client(server.control) as client:
            assert client.state()["frame"] == (stretch if arguments else 0)
            return time.perf_counter() - began_s

    size_gb = path.stat().st_size / 1e9
    start_s()  # warms the cache
    resumed_s, plain_s = start_s("--record", path, "--resume"), start_s()
    path.unlink()
    title = f"Resuming ten hours at 120 Hz ({size_gb:.1f} GB), against a plain start"
    report.ratio(title, resumed_s, plain_s, target=1.5)


@pytest.mark.parametrize("rate_hz", [120, 1000])
def test_late_frames_and_memory(report, rate_hz):
    frames = SECONDS * rate_hz
    with hosts.real_time_host(["--rate", rate_hz], frames) as host, Baseline() as baseline:
        samples = measure.frame_latencies(host, baseline)
        memory_mb = host.process.memory_info().rss / 1e6
    ours, empty = (measure.summary(times, 1 / rate_hz, 1 / rate_hz) for times in samples.values())
    late = f"late frames in {frames} at {rate_hz} Hz"
    report.figure(f"Empty loop, {late}", empty["late_frames"], "")
    report.figure(f"Server, {late}", ours["late_frames"], "", target=empty["late_frames"])
    for key, name in (("p50_s", "p50"), ("p99_s", "p99")):
        title = f"Frame at {rate_hz} Hz, {name} from when due, against an empty loop"
        report.ratio(title, ours[key], empty[key])
    report.figure(f"Server memory at {rate_hz} Hz", memory_mb, "MB", target=200)


def test_memory_after_a_first_start(report, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with ServerProcess() as server:
        memory_mb = psutil.Process(server.process.pid).memory_info().rss / 1e6
    report.figure("Server memory after a start with an empty cache", memory_mb, "MB", target=200)


def test_start_to_first_frame(report):
    def serve():
        began_s = time.perf_counter()
        with ServerProcess("--lockstep") as server, Client(server.control) as client:
            client.advance(1 / 120)
            return time.perf_counter() - began_s

    def import_numba():
        began_s = time.perf_counter()
        subprocess.run([sys.executable, "-c", "import numba"], check=True)
        return time.perf_counter() - began_s

    serve()  # warms the cache
    ours_s, numba_s = zip(*[(serve(), import_numba()) for _ in range(5)], strict=True)
    title = "Start to first frame, against importing numba"
    report.ratio(title, statistics.median(ours_s), statistics.median(numba_s), target=5)

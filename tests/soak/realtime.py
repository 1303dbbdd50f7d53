"""A real-time server among badly behaved peers, on loopback.

Twenty subscribers listen, one of which never reads. A host flies with faults and valve changes,
one client sends as fast as it can, and others are killed in the middle of a request. At the end
the server is suspended, and must resume without a rush of frames.
"""

import contextlib
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from rtfuel_interfaces.benchmark.baseline import Baseline
from rtfuel_interfaces.benchmark.hosts import RealTimeHost, real_time_host
from rtfuel_interfaces.server.pacing import MAX_CATCH_UP_S

RATE_HZ = 120
SUBSCRIBERS = 20
MAX_MEMORY_MB = 300
MAX_GROWTH_MB = 5
"""From the second quarter of the run, when the queues have filled, to the last."""
EXTRA_LATE_SHARE = 0.001
"""Of the frames, beyond those that an empty loop under the same load has late."""

_BLOCK_S = 5.0
_PEERS = Path(__file__).with_name("peers.py")


@dataclass
class Findings:
    frames: int = 0
    late_frames: int = 0
    empty_loop_late_frames: int = 0
    p99_latency_s: float = 0.0
    max_latency_s: float = 0.0
    memory_mb: float = 0.0
    growth_mb: float = 0.0
    flood_replies: int = 0
    killed_clients: int = 0
    live_subscribers: int = 0
    suspended_s: float = 0.0
    skipped_s: float = 0.0
    ran_ahead_s: float = 0.0
    server_output: str = ""
    exit_code: int | None = None


def run(duration_s: float) -> bool:
    """Soak for about this long, print the findings, and say whether all is well."""
    found = soak(duration_s, suspension_s=3.0)
    checks = {**conduct(found), **timing(found)}
    for line, passed in checks.items():
        print(f"{'ok  ' if passed else 'FAIL'} {line}")
    return all(checks.values())


def conduct(found: Findings) -> dict[str, bool]:
    """What must hold on any machine, however loaded."""
    return {
        f"{found.live_subscribers} of the {SUBSCRIBERS - 1} reading subscribers kept up": (
            found.live_subscribers == SUBSCRIBERS - 1
        ),
        f"the flooding client got {found.flood_replies} replies": found.flood_replies > 0,
        f"{found.killed_clients} clients were killed in mid-request": found.killed_clients > 0,
        f"suspended for {found.suspended_s:.2f} s, it skipped {found.skipped_s:.2f} s": (
            found.skipped_s >= found.suspended_s - MAX_CATCH_UP_S
            and found.ran_ahead_s <= MAX_CATCH_UP_S
        ),
        f"it stopped with code {found.exit_code}, and complained of: {found.server_output!r}": (
            found.exit_code == 0 and not found.server_output
        ),
    }


def timing(found: Findings) -> dict[str, bool]:
    allowed_late = found.empty_loop_late_frames + EXTRA_LATE_SHARE * found.frames
    return {
        f"{found.late_frames} of {found.frames} frames were late, and "
        f"{found.empty_loop_late_frames} of an empty loop beside them; from due to published, "
        f"p99 {1e3 * found.p99_latency_s:.2f} ms and at most {1e3 * found.max_latency_s:.2f} ms": (
            found.late_frames <= allowed_late
        ),
        f"memory peaked at {found.memory_mb:.0f} MB, and grew by {found.growth_mb:.1f} MB": (
            found.memory_mb <= MAX_MEMORY_MB and found.growth_mb <= MAX_GROWTH_MB
        ),
    }


def soak(duration_s: float, suspension_s: float) -> Findings:
    found, frames = Findings(), round(duration_s * RATE_HZ)
    with (
        tempfile.TemporaryDirectory() as folder,
        real_time_host(["--rate", RATE_HZ, "--record", Path(folder, "soak.rec")], frames) as host,
    ):
        host.process.resume()
        control, publish = host.server.control, host.server.publish
        with (
            _peer("subscribe", publish, SUBSCRIBERS) as stop_subscribers,
            _peer("flood", control) as stop_flood,
        ):
            _fly(host, frames, found)
            found.flood_replies = stop_flood()
            _suspend(host, suspension_s, found)
            found.live_subscribers = stop_subscribers()
    found.exit_code = host.server.process.returncode
    found.server_output = host.server.output().partition(f"publish {publish}\n")[2]
    return found


def _fly(host: RealTimeHost, frames: int, found: Findings) -> None:
    latencies_s: list[float] = []
    empty_s: list[float] = []
    memory_mb = []
    block_frames = min(round(_BLOCK_S * RATE_HZ), max(frames // 4, 1))
    with Baseline() as baseline, ThreadPoolExecutor(2) as beside:
        while len(latencies_s) < frames:
            empty = beside.submit(baseline.empty_loop, RATE_HZ, block_frames)
            killing = beside.submit(_kill_a_client, host.server.control)
            latencies_s += host.fly(block_frames).latencies_s
            empty_s += empty.result()
            killing.result()
            found.killed_clients += 1
            memory_mb.append(host.process.memory_info().rss / 1e6)
    found.frames = len(latencies_s)
    found.late_frames = sum(latency_s > 1 / RATE_HZ for latency_s in latencies_s)
    found.empty_loop_late_frames = sum(latency_s > 1 / RATE_HZ for latency_s in empty_s)
    found.p99_latency_s = statistics.quantiles(latencies_s, n=100, method="inclusive")[-1]
    found.max_latency_s = max(latencies_s)
    quarter = len(memory_mb) // 4
    found.memory_mb = max(memory_mb)
    found.growth_mb = max(memory_mb[-quarter:]) - max(memory_mb[quarter : 2 * quarter])


def _suspend(host: RealTimeHost, suspension_s: float, found: Findings) -> None:
    began_s, before = time.perf_counter(), host.client.state()
    host.process.suspend()
    time.sleep(suspension_s)
    host.process.resume()
    time.sleep(2 * MAX_CATCH_UP_S)
    after, wall_s = host.client.state(), time.perf_counter() - began_s
    found.suspended_s = suspension_s
    skipped = after["server"]["skipped_frames"] - before["server"]["skipped_frames"]
    found.skipped_s = skipped / RATE_HZ
    found.ran_ahead_s = after["time_s"] - before["time_s"] - (wall_s - suspension_s)


def _kill_a_client(control: str) -> None:
    with _start_peer("hang", control) as process:
        assert process.stdout is not None
        process.stdout.readline()
        process.kill()


def _start_peer(*arguments: object) -> "subprocess.Popen[str]":
    command = [sys.executable, str(_PEERS), *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


@contextlib.contextmanager
def _peer(*arguments: object) -> Iterator[Callable[[], int]]:
    """A running peer, and a call that stops it and gives its count."""
    with _start_peer(*arguments) as process:
        try:
            assert process.stdout is not None
            process.stdout.readline()
            yield lambda: int(process.communicate()[0])
        finally:
            process.kill()

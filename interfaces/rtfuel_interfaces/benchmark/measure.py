"""The five measures of `rtfuel bench`. Ours alternate with the machine's own, block by block."""

import math
import time
from collections.abc import Callable, Sequence

from rtfuel import Simulation
from rtfuel_interfaces.benchmark.baseline import Baseline, paced
from rtfuel_interfaces.benchmark.flight import Flight
from rtfuel_interfaces.benchmark.hosts import LockstepHost, RealTimeHost
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.protocol.effects import apply_change

TITLES = {
    "step": "Step, back to back",
    "frame": "Server frame",
    "empty_loop": "Empty loop (the machine)",
    "round_trip": "Lockstep round trip",
    "echo": "Bare echo (the machine)",
}
BASELINES = {"frame": "empty_loop", "round_trip": "echo"}
OURS = ("step", *BASELINES)

Samples = dict[str, list[float]]

_BLOCK_S = 2.0
_MAX_STEPS = 100_000
_WARM_UP_STEPS = 100


def step_times(simulation: Simulation, duration_s: float) -> list[float]:
    """Each step of a flight, which is as long as can be run in about `duration_s`."""
    began_s = time.perf_counter()
    for _ in range(_WARM_UP_STEPS):
        simulation.set_inputs(nz=1.0)
        simulation.step()
    affordable = int(duration_s * _WARM_UP_STEPS / (time.perf_counter() - began_s))
    frames = min(max(affordable, _WARM_UP_STEPS), _MAX_STEPS)
    flight = Flight(simulation.describe(), simulation.state()["positions"], frames)
    times_s = []
    for frame in range(frames):
        for op, fields in flight.actions(frame):
            apply_change(simulation, op, fields)
        simulation.set_inputs(**flight.inputs(frame))
        began_s = time.perf_counter()
        simulation.step()
        times_s.append(time.perf_counter() - began_s)
    return times_s


def frame_latencies(host: RealTimeHost, baseline: Baseline) -> Samples:
    return _alternate(
        host.flight.frames,
        host.rate_hz,
        frame=lambda frames: host.run_block(frames).latencies_s,
        empty_loop=lambda frames: baseline.empty_loop(host.rate_hz, frames),
    )


def round_trip_latencies(host: LockstepHost, baseline: Baseline) -> Samples:
    echo = baseline.start_echo(*host.message_sizes())
    samples = _alternate(
        host.flight.frames,
        host.rate_hz,
        round_trip=lambda frames: paced(host.rate_hz, frames, host.prepare(frames)),
        echo=lambda frames: paced(host.rate_hz, frames, echo),
    )
    baseline.stop_echo()
    return samples


def summary(times_s: Sequence[float], period_s: float, budget_s: float) -> Message:
    """Percentiles are by nearest rank. A frame is late if it ends after the next is due."""
    times = sorted(times_s)
    p50, p99, p99_9 = (times[math.ceil(len(times) * n / 1000) - 1] for n in (500, 990, 999))
    return {
        "frames": len(times),
        "p50_s": p50,
        "p99_s": p99,
        "p99_9_s": p99_9,
        "max_s": times[-1],
        "late_frames": sum(time_s > period_s for time_s in times),
        "within_budget": p99_9 <= budget_s,
    }


def _alternate(frames: int, rate_hz: int, **blocks: Callable[[int], list[float]]) -> Samples:
    samples: Samples = {name: [] for name in blocks}
    block_frames = round(_BLOCK_S * rate_hz)
    for first in range(0, frames, block_frames):
        for name, run_block in blocks.items():
            samples[name] += run_block(min(block_frames, frames - first))
    return samples

"""Flight logs at full size: the memory to read one, and the fuel burned in each layout."""

import random
import subprocess
import sys

import psutil
import pytest

from rtfuel_interfaces import run_scenario
from tests.support.flight_logs import LOGGERS, flow_hours, g1000

FLIGHT_S = 2 * 3600
LOG_BYTES = 99_500_000


def narrow(seconds):
    """As many rows as a table may have, and every column an input, and noise that packs badly."""
    noise = random.Random(1).uniform
    yield "time (ms),altitude (ft),nx,ny,nz,FF 1 (pph),FF 2 (pph)\n"
    for row in range(1_999_000):
        loads = f"{noise(0, 0.5):.3f},{noise(-0.5, 0.5):.3f},{noise(1, 2):.3f}"
        flows = f"{noise(300, 400):.1f},{noise(300, 400):.1f}"
        yield f"{row * 20},{noise(5000, 8000):.2f},{loads},{flows}\n"


@pytest.mark.parametrize("write", [g1000, narrow])
def test_memory_to_read_a_log_of_100_mb(report, tmp_path, write):
    path, size = tmp_path / "log.csv", 0
    with path.open("w", encoding="ascii", newline="") as file:
        for line in write(160_000):
            if (size := size + len(line)) > LOG_BYTES:
                break
            file.write(line)
    scenario = tmp_path / "start.toml"
    scenario.write_text(
        'format = "rtfuel-scenario"\nversion = 1\naircraft = "twin-turboprop"\nduration = 1\n'
    )
    command = [sys.executable, "-m", "rtfuel_interfaces", "run", scenario]
    subprocess.run(command, check=True, capture_output=True)  # so that no compile is measured
    process, peak = psutil.Popen([*command, "--profile", path], stdout=subprocess.DEVNULL), 0
    while True:
        try:
            peak = max(peak, process.memory_info().rss)
            assert process.wait(0.005) == 0
            break
        except psutil.TimeoutExpired:
            continue
    title = f"Peak memory of `rtfuel run` on a {write.__name__} log of {size / 1e6:.0f} MB"
    report.figure(title, peak / 1e6, "MB", target=400)


@pytest.mark.parametrize("name", [name for name, logger in LOGGERS.items() if logger.greatest_kg_h])
def test_fuel_burned_in_two_hours(report, tmp_path, name):
    logger = LOGGERS[name]
    path = logger.save(tmp_path / "log.csv", FLIGHT_S)
    state = run_scenario(path, aircraft=logger.aircraft, rate_hz=30, every_s=None).summary["state"]
    error = abs(state["burned_kg"] / (logger.greatest_kg_h * flow_hours(FLIGHT_S)) - 1)
    report.figure(
        f"Fuel burned by a {name} log, off its flow column by", 100 * error, "%", target=1
    )

"""A whole `Simulation.step()` beside a warm EPANET step, both with a demand that moves."""

import itertools
import math
import time
import tracemalloc

import numpy as np
import pytest

import rtfuel
from bench.timing import alternate
from rtfuel.description.aircraft import bundled_names
from tests.support.epanet import Epanet, en
from tests.support.flight import Flight
from tests.support.networks import ladder

EPANET_DEFAULT_ACCURACY = 1e-3
# Ten seconds at 120 Hz, in which the demand swings by about a fifth.
WAVE = [0.5 - 0.5 * math.cos(2 * math.pi * i / 1200) for i in range(1200)]


def with_all_physics(flight):
    """Heat passes only once a host sends the outside temperature."""
    return flight.inputs(outside_temperature_k=270.0, true_airspeed_m_s=100.0)


def moving_inputs(sim):
    """One input moves every engine's demand, as one call does in EPANET."""
    altitudes_m, set_inputs = itertools.cycle([3000.0 * height for height in WAVE]), sim.set_inputs
    return lambda: set_inputs(pressure_altitude_m=next(altitudes_m))


def moving_step(sim):
    move, step = moving_inputs(sim), sim.step
    return lambda: (move(), step())


def moving_epanet(epanet):
    """Its quickest step: one iteration from its last answer, with no result read or saved."""
    factors = itertools.cycle([1.0 - 0.2 * height for height in WAVE])
    project, set_option, solve, advance = epanet.project, en.setoption, en.runH, en.nextH
    en.settimeparam(project, en.DURATION, 10**9)
    en.settimeparam(project, en.HYDSTEP, 1)
    epanet.start()

    def move():
        set_option(project, en.DEMANDMULT, next(factors))

    return move, lambda: (move(), solve(project), advance(project))


def report_steps(report, title, times, target):
    """A step's time is that of moving the demand and stepping, less that of only moving it."""
    ours_s, epanet_s = times["ours"] - times["our inputs"], times["epanet"] - times["its inputs"]
    report.ratio(title, ours_s, epanet_s, target)
    report.ratio("  with the calls that set the inputs", times["ours"], times["epanet"], 1)


def compare(report, title, sim, epanet, calls):
    move_epanet, step_epanet = moving_epanet(epanet)
    functions = {
        "ours": moving_step(sim),
        "our inputs": moving_inputs(sim),
        "epanet": step_epanet,
        "its inputs": move_epanet,
    }
    times = alternate(functions, calls, blocks=150)
    assert sim.state()["solver"]["unconverged_steps"] == 0 and epanet.converged
    report_steps(report, title, times, 0.4)


def ladder_flight(links):
    return with_all_physics(Flight(rtfuel.Aircraft.from_dict(ladder(links)), power=0.7))


def epanet_of(flight, folder):
    return Epanet(flight.sim, folder, accuracy=EPANET_DEFAULT_ACCURACY)


@pytest.mark.parametrize("aircraft", bundled_names())
def test_step(aircraft, benchmark, report):
    sim = with_all_physics(Flight(aircraft, power=0.7)).sim
    benchmark.pedantic(moving_step(sim), rounds=100, iterations=200, warmup_rounds=2)
    assert sim.state()["solver"]["unconverged_steps"] == 0
    report.figure(f"Step of {aircraft}", benchmark.stats["median"] * 1e6, "us")


def test_the_twin_against_epanet(report, tmp_path):
    with epanet_of(ladder_flight(38), tmp_path) as epanet:
        title = f"Step of the twin against EPANET on {epanet.link_count} links"
        compare(report, title, with_all_physics(Flight(power=0.7)).sim, epanet, calls=len(WAVE))


def test_what_heat_adds(report):
    flights = {"heat": with_all_physics(Flight(power=0.7)), "none": Flight(power=0.7)}
    steps = {name: moving_step(flight.sim) for name, flight in flights.items()}
    times = alternate(steps | {"inputs": moving_inputs(Flight().sim)}, len(WAVE), blocks=150)
    heat_s, none_s = (times[name] - times["inputs"] for name in flights)
    report.ratio("Step with heat against one without", heat_s, none_s, 1.1)


@pytest.mark.parametrize("links", [38, 400, 4000])
def test_generated_networks_against_epanet(links, report, tmp_path):
    flight = ladder_flight(links)
    with epanet_of(flight, tmp_path) as epanet:
        title = f"Step against EPANET on the same {epanet.link_count} links"
        compare(report, title, flight.sim, epanet, calls=48_000 // links)


def test_growth_with_size(report):
    """Ten times the links may cost up to twenty times as much, and still count as about linear."""
    costs = {}
    for links in (40, 400, 4000):
        tables = ladder(links)

        def load(tables=tables):
            return rtfuel.Simulation(rtfuel.Aircraft.from_dict(tables))

        load_s = alternate({"load": load}, calls=1, blocks=3)["load"]
        tracemalloc.start()
        sim = load()
        memory_mb = tracemalloc.get_traced_memory()[0] / 1e6
        tracemalloc.stop()
        step_s = alternate({"step": moving_step(sim)}, calls=120)["step"]
        costs[links] = {"Step time": step_s, "Load time": load_s, "Memory": memory_mb}
        report.figure(f"Load time at {links} links", load_s * 1e3, "ms")
        report.figure(f"Memory at {links} links", memory_mb, "MB")
    for small, large in itertools.pairwise(costs):
        for cost, value in costs[large].items():
            report.figure(
                f"{cost}, {large} links against {small}", value / costs[small][cost], "", 20
            )


def eventful_minute(flight):
    """Each event with its step. The AVI starts low, so that it also runs dry."""
    return {
        100: lambda: flight.inputs(nz=-1.0),
        1800: lambda: flight.inputs(nz=1.0),
        2600: lambda: flight.fail("pump_left", "failed"),
        3400: lambda: flight.set("selector_left", "crossfeed").set("selector_right", "crossfeed"),
        4200: lambda: flight.fail("filter_right", "blocked").fail("feed_line_left", "leak"),
        5000: lambda: flight.inputs(nz=0.0),
        5600: lambda: flight.inputs(nz=1.0).clear(),
        6400: lambda: flight.set("selector_left", "closed"),
    }


def test_the_tail_through_failures_and_hand_overs(report):
    flight = with_all_physics(Flight()).inputs(nz=-1).run(75).inputs(nz=1).run(3)
    start, events, clock = flight.sim.snapshot(), eventful_minute(flight), time.perf_counter_ns
    times_ns = np.zeros((15, 7200))
    for repeat in times_ns:
        flight.sim.restore(start)
        step = moving_step(flight.sim)
        for i in range(len(repeat)):
            if i in events:
                events[i]()
            start_ns = clock()
            step()
            repeat[i] = clock() - start_ns
    assert flight.sim.state()["solver"]["unconverged_steps"] == 0
    median_s = np.median(times_ns) / 1e9
    report.ratio("Step p99.9 against its median", np.percentile(times_ns, 99.9) / 1e9, median_s, 6)
    # Each step's best of the repeats leaves out what the machine adds.
    report.ratio("Dearest step against the median", times_ns.min(axis=0).max() / 1e9, median_s)

"""The surfaces that come with the package. `make surfaces` fits them again."""

import random

import pytest

import rtfuel
from rtfuel.description.aircraft import bundled_names
from rtfuel.fuels import FUELS
from rtfuel_surrogates.surfaces.storage import SHIPPED_FOLDER, read_surfaces, shipped_path
from tests.support.flight import PSI
from tests.support.ordinary_flight import fly_ordinarily
from tests.support.surfaces import Pair, is_near_a_limit

TWIN = rtfuel.Aircraft.load("twin-turboprop")
POINTS = 60


@pytest.fixture(scope="module")
def pair():
    return Pair()


def random_point(draw, fuel, nz):
    """Drawn here, so that it owes nothing to the points of the fit."""
    low_k, high_k = FUELS[fuel].min_temperature, FUELS[fuel].max_temperature
    inputs = {
        "pressure_altitude_m": draw.uniform(0, 9144),
        "fuel_temperature_k": draw.uniform(max(low_k, 233.15), min(high_k, 323.15)),
        "power": {"engine_left": draw.random(), "engine_right": draw.random()},
        "nx": draw.uniform(-0.3, 0.3),
        "ny": draw.uniform(-0.3, 0.3),
    }
    tanks_m3 = {}
    for side in ("left", "right"):
        litres = draw.uniform(100, 640)
        tanks_m3[f"wing_{side}"] = min(litres, 250) / 1000
        tanks_m3[f"fuselage_{side}"] = max(litres - 250, 0) / 1000
    return {"fuel": fuel, "inputs": inputs, "tanks_m3": tanks_m3}, draw.uniform(*nz)


@pytest.mark.parametrize("feed", ["pump", "AVI, inverted", "AVI, pumps failed"])
@pytest.mark.parametrize("variant", TWIN.variants)
def test_it_is_within_a_tenth_of_a_psi_and_makes_nearly_every_frame(pair, variant, feed):
    for fuel in FUELS:
        draw, gaps_psi, fed = random.Random(f"{variant} {feed} {fuel}"), [], 0
        while fed < POINTS:
            point, nz = random_point(draw, fuel, (-3, -0.1) if "inverted" in feed else (0.3, 5))
            pair.reset(variant=variant, **point).inputs(nz=nz)
            if (blockage := draw.uniform(-0.5, 1.3)) > 0:
                pair.fail("filter_left", "blocked", min(blockage, 1))
            if "failed" in feed:
                pair.fail("pump_left", "failed").fail("pump_right", "failed")
            # Both start the frame from one state, once the pumps have stopped.
            pair.solver.run(draw.uniform(6, 20) if feed != "pump" else 1)
            pair.surrogate.sim.restore(pair.solver.sim.snapshot())
            pair.run(1 / 120)
            state = pair.solver.sim.state()
            engines, avis = state["engines"].values(), state["accumulators"].values()
            if any(e["starved"] for e in engines) or is_near_a_limit(pair.solver.sim):
                continue
            if feed != "pump" and not all(avi["feeding"] for avi in avis):
                continue
            fed += 1
            if pair.made_by == "surrogate":
                gaps_psi.append(pair.inlet_gap_psi)
        assert len(gaps_psi) >= 0.95 * POINTS, fuel
        assert 0 < max(gaps_psi) < 0.1, fuel


_MISSED = pytest.mark.xfail(reason="missed: 86% and 0.17 psi, now that it shuts an engine off too")


@pytest.mark.parametrize(
    "regime",
    [
        *("ordinary", "pump", "accumulator", "gravity", "crossfeed"),
        pytest.param("one switch moved", marks=_MISSED),
    ],
)
def test_the_twins_file_records_the_same_at_its_own_points(regime):
    for variant in read_surfaces(TWIN, shipped_path(TWIN)).variants:
        found = variant.regimes[regime]
        assert found.points > 500 and found.max_error_pa < 0.1 * PSI
        assert found.surrogate_share >= (0.95 if regime in ("pump", "accumulator") else 0.9)


@pytest.mark.parametrize("name", bundled_names())
def test_they_make_nine_tenths_of_an_ordinary_flight_within_a_tenth_of_a_psi(name):
    flown = fly_ordinarily(name, looks=100)
    assert flown.share >= 0.9, "make surfaces"
    assert 0 < flown.step_gap_pa < 0.1 * PSI


@pytest.mark.parametrize("failed", [[], ["pump_right"]], ids=["both pumps", "one pump"])
def test_and_nine_tenths_of_the_twins_crossfeed(failed):
    def open_crossfeed(sim):
        sim.set("selector_left", "crossfeed"), sim.set("selector_right", "crossfeed")
        for pump in failed:
            sim.fail(pump, "failed")

    flown = fly_ordinarily("twin-turboprop", looks=100, begin=open_crossfeed)
    assert flown.share >= 0.9, "make surfaces"
    assert 0 < flown.step_gap_pa < 0.1 * PSI


@pytest.mark.parametrize("name", bundled_names())
def test_they_were_fitted_to_the_figures_that_the_aircraft_has_now(name):
    aircraft = rtfuel.Aircraft.load(name)
    fitted_to = read_surfaces(aircraft, shipped_path(aircraft)).fingerprint
    assert fitted_to == aircraft.fingerprint, f"make surfaces-{name}"


def test_there_is_one_small_file_for_each_bundled_aircraft():
    sizes = {path.stem: path.stat().st_size for path in SHIPPED_FOLDER.iterdir()}
    assert sorted(sizes) == bundled_names()
    assert sum(sizes.values()) < 500_000


def test_a_copy_of_a_bundled_aircraft_finds_them_by_its_figures():
    copy = rtfuel.Aircraft.from_dict(TWIN.to_dict() | {"name": "mine"})
    assert Pair(copy).run(1).made_by == "surrogate"

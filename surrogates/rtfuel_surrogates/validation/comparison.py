"""Every comparison with a published result, as plain figures in SI."""

from collections.abc import Callable
from typing import Any

from rtfuel.description.aircraft import Aircraft
from rtfuel.units import from_unit
from rtfuel_surrogates.calibration.published import AIRCRAFT
from rtfuel_surrogates.validation import counts, points
from rtfuel_surrogates.validation.airliner import compare_airliner
from rtfuel_surrogates.validation.envelope import Envelope

MAX_TEST_ERROR = 0.05
MAX_LEFT_OUT_ERROR = 0.025
MAX_DIFFERENCE_PSI = 0.5
STEPS = counts.STEPS + 2  # of progress


def compare(advance: Callable[[int], object] = lambda steps: None) -> dict[str, Any]:
    twin = Aircraft.load(AIRCRAFT)
    figures: dict[str, Any] = {
        "aircraft": twin.name,
        "fingerprint": twin.fingerprint,
        **points.pump_fed_tests(twin),
        "avi_test": points.avi_test(twin),
        "pump_bench": points.pump_bench(twin),
        "parts": points.parts(twin),
        "engine_out": points.engine_out(twin),
        "narrow_body": compare_airliner(),
    }
    advance(1)
    studies = Envelope(twin)
    gravity = studies.results["gravity-feed"]
    figures |= {
        "studies": {name: results.summary() for name, results in studies.results.items()},
        "avi_count_when_full": studies.avi_count_when_full(),
        "crossfeed_failures": {
            name: studies.crossfeed_failures(name) for name in ("tank-lost", "pump-failed")
        },
        "gravity_vapor_liquid_ratio": counts.bands(gravity.measured["vapor_liquid_ratio"][:, 0]),
        "influence": studies.influence(),
        "surfaces": studies.surfaces(),
        "conclusions": studies.conclusions(),
    }
    advance(1)
    figures["counts"] = counts.compare_counts(twin, studies.results, advance)
    return figures | {"checks": checks(figures)}


def checks(figures: dict[str, Any]) -> dict[str, bool]:
    """What must hold. The other figures are compared and explained, and cannot fail."""
    tests, avi = figures["pump_fed_tests"], figures["avi_test"]
    avi_pairs = [(avi[key], avi["published_measured_pa"]) for key in ("full_pa", "nearly_empty_pa")]
    near_pa = from_unit(MAX_DIFFERENCE_PSI, "psi")
    return {
        "worst_matches_flowmaster": all(
            abs(test["worst_pa"] - test["flowmaster_worst_pa"]) <= near_pa for test in tests
        ),
        "avi_feed_matches_its_test": all(abs(ours - test) <= near_pa for ours, test in avi_pairs),
        "measured_matches_every_test": all(
            abs(ours / test - 1.0) <= MAX_TEST_ERROR
            for ours, test in [*((t["measured_pa"], t["test_pa"]) for t in tests), *avi_pairs]
        ),
        "measured_predicts_a_left_out_test": not figures["fits"]["adopted"]["on_bounds"]
        and all(abs(t["left_out_pa"] / t["test_pa"] - 1.0) <= MAX_LEFT_OUT_ERROR for t in tests),
        "every_run_converges": not any(s["not_converged"] for s in figures["studies"].values()),
        "normal_feed_keeps_its_limits": not figures["studies"]["normal"]["failing"],
    }

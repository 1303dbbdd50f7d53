"""What the twin's `measured` variant was fitted to, and within which tolerances."""

from pathlib import Path

AIRCRAFT = "twin-turboprop"
TESTS = Path(__file__).with_name("twin-turboprop-tests.csv")
START_VARIANT = "best"
FITS = {
    # The best pump's curve, scaled to the overhaul limits: at least 27.5 m at 350 L/h, where it
    # has 30 m, and at most 37 m with no flow, where it has 40 m.
    "pump_left.head_scale": ("0.917", "0.925"),
    "relief_left.crack_pressure": ("30 psi", "35 psi"),
    "relief_left.rated_drop": ("55 psi", "65 psi"),
}

"""What the twin's `measured` variant was fitted to, and within which tolerances."""

from pathlib import Path

AIRCRAFT = "twin-turboprop"
TESTS = Path(__file__).with_name("twin-turboprop-tests.csv")
ASSUMED_FACTORS = ("bus_voltage", "true_airspeed")
ASSUMPTIONS = "27 V at rest, and 28.5 V at 120 m/s in flight, are assumed and were not measured"
START_VARIANT = "measured"
# The bench curve, from the worn pump's 35.08 m with no flow to the overhaul limit of 37 m.
FITS = {"pump_left.head_scale": ("1", "1.054")}

"""An ordinary flight of any aircraft, from full tanks to a tenth of them, on the surrogate.

It owes nothing to the points that surfaces are fitted to.
"""

import math
from typing import NamedTuple

import numpy as np

import rtfuel
from rtfuel.laws.atmosphere import pressure_altitude_m

RATE_HZ = 30
FRAMES_A_LOOK = 2
# The inputs are held between looks, and so jump before each. Air that a jump lets in lingers 1 s.
LEAD_IN_FRAMES = [10] * 4 + [1] * 10
# Share of the fuel burned, share of the cruising height, and power.
PROFILE = np.array(
    [
        (0.0, 0.0, 0.05),
        (0.005, 0.0, 1.0),
        (0.15, 1.0, 0.9),
        (0.17, 1.0, 0.7),
        (0.85, 1.0, 0.6),
        (0.87, 0.7, 0.2),
        (0.9, 0.0, 0.4),
    ]
)


class Outcome(NamedTuple):
    share: float
    """Of the frames looked at, those that the surrogate made."""
    step_gap_pa: float
    """The largest in an inlet pressure, with both models starting the frame from one state."""


def fly_ordinarily(aircraft, looks=150, begin=lambda sim: None):
    """Looks at a few frames at even times. `begin` sets the switches."""
    fitted = rtfuel.Simulation(aircraft, rate_hz=RATE_HZ, model="surrogate")
    solved = rtfuel.Simulation(aircraft, rate_hz=RATE_HZ)
    engines = list(fitted.state()["engines"])
    inlets = [f"engines.{name}.inlet_pressure_pa" for name in engines]
    height_m = 0.8 * pressure_altitude_m(fitted._plant.model.deck_rows.ambient_pa.min())
    solved.advance(1, {"power": dict.fromkeys(engines, 0.65), "pressure_altitude_m": height_m})
    full_kg = fitted.read("mass_kg")
    between_s = full_kg / sum(solved.read(f"engines.{e}.demand_kg_s") for e in engines) / looks

    def inputs():
        burned, t = 1.0 - fitted.read("mass_kg") / full_kg, fitted.time_s
        height, power = (np.interp(burned, PROFILE[:, 0], PROFILE[:, i]) for i in (1, 2))
        return {
            "pressure_altitude_m": height * height_m,
            "power": {e: power * (0.98 + 0.02 * math.sin(t + i)) for i, e in enumerate(engines)},
            "nx": 0.05 + 0.08 * math.sin(0.11 * t),
            "ny": 0.02 * math.sin(0.7 * t),
            "nz": 1.0 + 0.3 * math.sin(0.05 * t) ** 8 + 0.05 * math.sin(3.0 * t),
        }

    begin(fitted)
    made, gaps_pa = [], []
    while fitted.read("mass_kg") > 0.1 * full_kg and len(made) < 2 * looks * FRAMES_A_LOOK:
        held, pieces = inputs(), math.ceil(between_s / 60)
        for _ in range(pieces):
            fitted.advance(between_s / pieces, held)
        if any(fitted.read(f"engines.{name}.starved") for name in engines):
            break
        for frames in LEAD_IN_FRAMES:
            fitted.advance(frames / RATE_HZ, inputs())
        for _ in range(FRAMES_A_LOOK):
            solved.restore(fitted.snapshot())
            moved = inputs()
            fitted.advance(1 / RATE_HZ, moved), solved.advance(1 / RATE_HZ, moved)
            made.append(fitted.state()["solver"]["model"] == "surrogate")
            gaps_pa += [abs(fitted.read(inlet) - solved.read(inlet)) for inlet in inlets]
    assert fitted.read("mass_kg") < 0.6 * full_kg, "an engine starved early"
    return Outcome(np.mean(made), max(gaps_pa))

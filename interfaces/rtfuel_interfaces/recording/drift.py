"""How far a replay has moved from the marks of its recording."""

import math
from typing import Any

from rtfuel.errors import InputError

_BOOKS = ("time_s", "mass_kg", "burned_kg", "lost_kg")  # then each engine's inlet pressure


class Drift:
    """`largest` holds, for each value of a mark, the largest difference and its elapsed time."""

    def __init__(self) -> None:
        names = (*_BOOKS, "inlet_pressure_pa")
        self.largest = {name: {"by": 0.0, "at_s": 0.0} for name in names}

    def add(self, recorded: list[Any], replayed: list[float], elapsed_s: float) -> None:
        for index, (then, now) in enumerate(zip(recorded, replayed, strict=False)):
            if not isinstance(then, float | int) or not math.isfinite(then):
                raise InputError("a mark must hold numbers")
            name = _BOOKS[index] if index < len(_BOOKS) else "inlet_pressure_pa"
            if abs(now - then) > abs(self.largest[name]["by"]):
                self.largest[name] = {"by": now - then, "at_s": elapsed_s}

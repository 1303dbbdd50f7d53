"""Quantities as people type them."""

import contextlib
import math

from rtfuel.errors import InputError
from rtfuel.unit_registry import DIMENSIONS
from rtfuel.units import parse_quantity


def seeds() -> list[bytes]:
    typed = ["14.7 psia", "1,5 US gal/min", "−40 °F", "1 234.5e-3 kg/m³", "2 lb/(ft·s)", "5 %"]
    return [text.encode() for text in typed]


def run(data: bytes) -> None:
    text = data.decode(errors="replace")
    for dimension in DIMENSIONS:
        with contextlib.suppress(InputError):
            assert math.isfinite(parse_quantity(text, dimension))

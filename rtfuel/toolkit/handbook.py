"""Handbooks give a pump in lb/h and psi, and an engine in gallons. A density converts them."""

from typing import Annotated

from pydantic import BeforeValidator, ValidationInfo

from rtfuel import units
from rtfuel.laws.atmosphere import GRAVITY_M_S2

# For each dimension, the other in which it may be given.
ALSO_AS = {
    "volume_flow": "mass_flow",
    "mass_flow": "volume_flow",
    "mass": "volume",
    "length": "pressure_difference",
}


def converted(si_value: float, wanted: str, density_kg_m3: float) -> float:
    """From the dimension `ALSO_AS[wanted]`."""
    if wanted == "length":
        return si_value / (density_kg_m3 * GRAVITY_M_S2)
    return si_value / density_kg_m3 if wanted == "volume_flow" else si_value * density_kg_m3


def _either(wanted: str) -> BeforeValidator:
    """The validation context has the `density_kg_m3`. Without one, only `wanted` is taken."""

    def read(value: object, info: ValidationInfo) -> float:
        density_kg_m3 = (info.context or {}).get("density_kg_m3")
        si_value, given = units.parse_any(
            value, (wanted, ALSO_AS[wanted])[: 1 + bool(density_kg_m3)]
        )
        return si_value if given == wanted else converted(si_value, wanted, density_kg_m3 or 0.0)

    return BeforeValidator(read)


VolumeFlow = Annotated[float, _either("volume_flow"), units.schema("volume_flow")]
MassFlow = Annotated[float, _either("mass_flow"), units.schema("mass_flow")]
Mass = Annotated[float, _either("mass"), units.schema("mass")]
Head = Annotated[float, _either("length"), units.schema("length")]

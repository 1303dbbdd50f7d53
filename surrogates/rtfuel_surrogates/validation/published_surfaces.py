"""The response surfaces in G. A. Robiglio's thesis (2021), with their labels corrected.

They give the pump-fed inlet pressure of the `worst` variant, at the lowest level and with a blocked
filter. As printed they come to about 87,000 psia. They make sense with the terms in the order
below and with the flow negative, as an outflow.
"""

from typing import Any

from rtfuel.fuels import ZERO_CELSIUS_K
from rtfuel.units import from_unit

TERMS = ("1", "q", "p", "t", "q*p", "q*t", "p*t", "q*q")
"""q is minus the flow in lb/h, p the ambient pressure in psia, t the fuel's temperature in °C."""
COEFFICIENTS = {
    "kerosene": (33.94, 4.183e-3, 0.9688, -1.861e-2, -8.170e-5, 4.783e-5, 2.057e-4, -2.464e-5),
    "jet-b": (32.52, 4.614e-3, 1.027, -6.694e-3, 7.404e-5, 5.963e-5, -1.875e-4, -2.553e-5),
    "avgas": (34.43, 2.197e-2, 0.8620, -2.996e-2, -3.627e-4, 9.538e-5, 1.005e-3, -1.485e-5),
}
"""For a result in psia."""
FUELS = {"kerosene": ("jp-8", "jet-a", "jet-a1"), "jet-b": ("jet-b",), "avgas": ("avgas",)}


def pressure_pa(surface: str, flow_kg_s: Any, ambient_pa: Any, temperature_k: Any) -> Any:
    """Takes numbers or arrays."""
    psi_pa = from_unit(1.0, "psi")
    q, p = -flow_kg_s / from_unit(1.0, "pph"), ambient_pa / psi_pa
    t = temperature_k - ZERO_CELSIUS_K
    terms = (1.0, q, p, t, q * p, q * t, p * t, q * q)
    return psi_pa * sum(c * term for c, term in zip(COEFFICIENTS[surface], terms, strict=True))

"""Heat in fuel: what the skin gives it, what boiling takes, and wax. All figures are estimates."""

import math

from rtfuel.jit import kernel

FUEL_J_KG_K = 1980.0  # as JSBSim has it
EVAPORATION_J_KG = 350e3
WATER_FREEZES_K = 273.15

_AIR_J_KG_K = 1004.7
_RECOVERY_FACTOR = 0.9
_STILL_AIR_W_M2_K = 10.0
_IN_FLIGHT_W_M2_K = 50.0
_FLYING_M_S = 100.0
_POUR_BELOW_FREEZING_K = 6.0
_WAX_THICKENING = 20.0
_WEATHERING = 4.0


@kernel
def recovery_temperature_k(static_k: float, airspeed_m_s: float) -> float:
    """Of a skin that passes no heat: T (1 + 0.2 r M²), which is T + r v²/2cp."""
    return static_k + _RECOVERY_FACTOR * airspeed_m_s * airspeed_m_s / (2.0 * _AIR_J_KG_K)


@kernel
def skin_transfer_w_m2_k(airspeed_m_s: float) -> float:
    """In flight the fuel's side of the wall limits it, so it stops rising with speed."""
    flying = min(airspeed_m_s / _FLYING_M_S, 1.0)
    return _STILL_AIR_W_M2_K + flying * (_IN_FLIGHT_W_M2_K - _STILL_AIR_W_M2_K)


@kernel
def exchanged_share(conductance_w_k: float, capacity_w_k: float) -> float:
    """The share of the way to a source's temperature that fuel goes: 1 − exp(−NTU)."""
    return 1.0 - math.exp(-conductance_w_k / max(capacity_w_k, 1e-12))


@kernel
def wax_share(freezing_point_k: float, temperature_k: float) -> float:
    """0 at the freezing point, and 1 at the pour point."""
    return min(max((freezing_point_k - temperature_k) / _POUR_BELOW_FREEZING_K, 0.0), 1.0)


@kernel
def wax_thickening(wax: float) -> float:
    return 1.0 + _WAX_THICKENING * wax * wax


@kernel
def weathered_share(boiled_share: float) -> float:
    """What is left of the vapor pressure: the light ends go first."""
    return math.exp(-_WEATHERING * boiled_share) if boiled_share > 0.0 else 1.0

"""Air as an ideal gas, and its flow through a hole."""

import math

from rtfuel.jit import kernel

AIR_J_KG_K = 287.05
_CRITICAL_RATIO = 0.5283
_CHOKED_FLOW_FACTOR = 0.6847  # √γ (2/(γ+1))³ for γ = 1.4
_DISCHARGE_COEFFICIENT = 0.7  # an estimate


@kernel
def air_flow_kg_s(from_pa: float, to_pa: float, area_m2: float, temperature_k: float) -> float:
    """Choked below the critical ratio, and above it the ellipse of ISO 6358. Never backwards."""
    if to_pa >= from_pa:
        return 0.0
    unchoked = max(to_pa / from_pa - _CRITICAL_RATIO, 0.0) / (1.0 - _CRITICAL_RATIO)
    choked = _DISCHARGE_COEFFICIENT * _CHOKED_FLOW_FACTOR * area_m2 * from_pa
    return choked * math.sqrt((1.0 - unchoked * unchoked) / (AIR_J_KG_K * temperature_k))

"""The 1976 US Standard Atmosphere, from below sea level to 32 km of geopotential altitude."""

import math

from rtfuel.jit import kernel

GRAVITY_M_S2 = 9.80665
SEA_LEVEL_PRESSURE_PA = 101325.0

_SEA_LEVEL_K = 288.15
_TROPOPAUSE_K = 216.65
_LAPSE_K_M = 0.0065
_UPPER_LAPSE_K_M = 0.001
_G_OVER_R_K_M = GRAVITY_M_S2 * 0.0289644 / 8.31432
_AT_11_KM_PA = SEA_LEVEL_PRESSURE_PA * math.pow(
    _TROPOPAUSE_K / _SEA_LEVEL_K, _G_OVER_R_K_M / _LAPSE_K_M
)
_AT_20_KM_PA = _AT_11_KM_PA * math.exp(-_G_OVER_R_K_M * 9000.0 / _TROPOPAUSE_K)


@kernel
def static_pressure_pa(pressure_altitude_m: float) -> float:
    if pressure_altitude_m <= 11000.0:
        ratio = 1.0 - _LAPSE_K_M * pressure_altitude_m / _SEA_LEVEL_K
        return SEA_LEVEL_PRESSURE_PA * math.pow(ratio, _G_OVER_R_K_M / _LAPSE_K_M)
    if pressure_altitude_m <= 20000.0:
        above_m = pressure_altitude_m - 11000.0
        return _AT_11_KM_PA * math.exp(-_G_OVER_R_K_M * above_m / _TROPOPAUSE_K)
    ratio = 1.0 + _UPPER_LAPSE_K_M * (pressure_altitude_m - 20000.0) / _TROPOPAUSE_K
    return _AT_20_KM_PA * math.pow(ratio, -_G_OVER_R_K_M / _UPPER_LAPSE_K_M)


@kernel
def standard_temperature_k(pressure_altitude_m: float) -> float:
    lower_k = max(_SEA_LEVEL_K - _LAPSE_K_M * pressure_altitude_m, _TROPOPAUSE_K)
    return lower_k + _UPPER_LAPSE_K_M * max(pressure_altitude_m - 20000.0, 0.0)


@kernel
def dynamic_pressure_pa(static_pa: float, static_k: float, airspeed_m_s: float) -> float:
    """½ρv². A pitot tube reads more: 3% at Mach 0.35, and 17% at Mach 0.8."""
    return 0.5 * static_pa * _G_OVER_R_K_M / (GRAVITY_M_S2 * static_k) * airspeed_m_s**2


@kernel
def pressure_altitude_m(pressure_pa: float) -> float:
    if pressure_pa >= _AT_11_KM_PA:
        ratio = math.pow(pressure_pa / SEA_LEVEL_PRESSURE_PA, _LAPSE_K_M / _G_OVER_R_K_M)
        return _SEA_LEVEL_K * (1.0 - ratio) / _LAPSE_K_M
    if pressure_pa >= _AT_20_KM_PA:
        return 11000.0 - math.log(pressure_pa / _AT_11_KM_PA) * _TROPOPAUSE_K / _G_OVER_R_K_M
    ratio = math.pow(pressure_pa / _AT_20_KM_PA, -_UPPER_LAPSE_K_M / _G_OVER_R_K_M)
    return 20000.0 + _TROPOPAUSE_K * (ratio - 1.0) / _UPPER_LAPSE_K_M

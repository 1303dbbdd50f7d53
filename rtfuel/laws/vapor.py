"""Vapor pressure, and the air and vapor that come out of fuel on its way to a pump."""

import math

from rtfuel.jit import kernel

MAX_VAPOR_LIQUID_RATIO = 100.0
MAX_SPECIFIC_GRAVITY = 1.0 / 1.125  # the fitted air solubility falls to zero here
PSI_PA = 6894.757293168361
MAX_REID_PRESSURE_PA = 20.0 * PSI_PA  # the correlation has a pole at 27 psi
MAX_DISTILLATION_SLOPE = 10.0

_ATMOSPHERE_PSI = 10.0**1.167199
_EXPONENT = 5.2533
_PER_THOUSAND_FEET = 0.00687917


@kernel
def fahrenheit(temperature_k: float) -> float:
    return 1.8 * temperature_k - 459.67


@kernel
def boiling_line(reid_pressure_pa: float, distillation_slope: float) -> tuple[float, float]:
    """The altitude in kft at which a fuel boils at 100 °F, and the kft it gains per °F of cooling.

    NACA TN 3276, as used by SAE ARP492C. The slope is (T15% − T5%)/10 in °F per % distilled.
    """
    reid_psi = reid_pressure_pa / PSI_PA
    at_100_f_psi = reid_psi * (1.0223 + 0.0119 * distillation_slope / (1.0 - 0.0368 * reid_psi))
    ratio = math.pow(at_100_f_psi / _ATMOSPHERE_PSI, 1.0 / _EXPONENT)
    altitude_kft = (1.0 - ratio) / _PER_THOUSAND_FEET
    # b = c + 262/(A/b + 560) is a quadratic in b, whose larger root the usual iteration finds.
    c = 0.056 - 0.04 * math.sqrt(distillation_slope)
    half = (560.0 * c + 262.0 - altitude_kft) / 1120.0
    return altitude_kft, half + math.sqrt(max(half * half + c * altitude_kft / 560.0, 0.0))


@kernel
def true_vapor_pressure_pa(altitude_kft: float, kft_per_f: float, temperature_k: float) -> float:
    """The standard pressure at the boiling altitude, given a fuel's `boiling_line`."""
    boiling_kft = altitude_kft + kft_per_f * (100.0 - fahrenheit(temperature_k))
    ratio = max(1.0 - _PER_THOUSAND_FEET * boiling_kft, 0.0)
    return PSI_PA * _ATMOSPHERE_PSI * math.pow(ratio, _EXPONENT)


@kernel
def air_solubility(temperature_k: float, specific_gravity: float) -> float:
    """Volumes of air dissolved in one of fuel: 1.54 k (t + 460)/(95.8 + 0.07 t), t in °F.

    k = 0.2116 SG (1 − 1.125 SG), with SG at 60 °F. SAE ARP492C, method II.
    """
    t = fahrenheit(temperature_k)
    k = 0.2116 * specific_gravity * max(1.0 - specific_gravity / MAX_SPECIFIC_GRAVITY, 0.0)
    return 1.54 * k * (t + 460.0) / (95.8 + 0.07 * t)


@kernel
def vapor_liquid_ratio(
    tank_pressure_pa: float,
    inlet_pressure_pa: float,
    vapor_pressure_pa: float,
    temperature_k: float,
    specific_gravity: float,
) -> float:
    """V/L by volume = solubility × (P_tank − P_inlet)/(P_inlet − TVP), all pressures absolute.

    It is 0 with the inlet at or above the tank's pressure, and MAX_VAPOR_LIQUID_RATIO near and
    below vapor pressure, where the formula has no bound. Written for JP-4 in steady, mixed flow.
    """
    return released_air_ratio(
        air_solubility(temperature_k, specific_gravity),
        tank_pressure_pa - vapor_pressure_pa,
        inlet_pressure_pa - vapor_pressure_pa,
    )


@kernel
def released_air_ratio(solubility: float, dissolved_air_pa: float, margin_pa: float) -> float:
    """The same, for fuel saturated with air at `dissolved_air_pa`, `margin_pa` above its TVP."""
    if margin_pa <= 0.0:
        return MAX_VAPOR_LIQUID_RATIO
    if margin_pa >= dissolved_air_pa:
        return 0.0
    return min(solubility * (dissolved_air_pa - margin_pa) / margin_pa, MAX_VAPOR_LIQUID_RATIO)


@kernel
def margin_at_ratio_pa(solubility: float, dissolved_air_pa: float, ratio: float) -> float:
    """Its inverse, for a ratio above 0."""
    return solubility * dissolved_air_pa / (solubility + ratio)


@kernel
def two_phase_excess(ratio: float) -> float:
    """Mixed flow loses 1 + V/L times what the liquid does. The cap is an estimate."""
    return min(ratio, 4.0)

"""Fuels: density, viscosity and true vapor pressure against temperature."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from rtfuel.errors import InputError, unknown_name
from rtfuel.files.toml import Section
from rtfuel.kernel.fuel import fuel_density_kg_m3, fuel_vapor_pressure_pa, fuel_viscosity_m2_s
from rtfuel.kernel.numerics import CurvePoint, curve_through, on_curve
from rtfuel.laws import vapor, viscosity
from rtfuel.laws.vapor import PSI_PA
from rtfuel.units import AbsolutePressure, Density, Number, Stress, Temperature, Viscosity

__all__ = ["FUELS", "Fuel", "find_fuel"]

ZERO_CELSIUS_K = 273.15
SIXTY_FAHRENHEIT_K = ZERO_CELSIUS_K + 28.0 / 1.8
WATER_AT_60_F_KG_M3 = 999.016

_Points = tuple[tuple[float, float], ...]
_Temperature = Annotated[Temperature, Field(ge=150.0, le=600.0)]
_TWO_OR_MORE = Field(min_length=2, max_length=1000)


class _Curves(NamedTuple):
    """The fields of its row in `Model.fuels` that its laws read."""

    first_density: int
    first_viscosity: int
    first_vapor_pressure: int
    end_vapor_pressure: int
    boiling_altitude_kft: float
    boiling_kft_per_f: float


class Fuel(Section):
    """A fuel. Give its volatility as `reid_vapor_pressure` or as a `vapor_pressure` table."""

    density: Annotated[tuple[tuple[_Temperature, Density], ...], _TWO_OR_MORE]
    """Pairs of temperature and density, joined by straight lines."""
    viscosity: Annotated[tuple[tuple[_Temperature, Viscosity], ...], _TWO_OR_MORE]
    """Pairs of temperature and kinematic viscosity, joined in Walther's form (ASTM D341)."""
    vapor_pressure: (
        Annotated[tuple[tuple[_Temperature, AbsolutePressure], ...], _TWO_OR_MORE] | None
    ) = None
    """Pairs of temperature and true vapor pressure, joined as ln p against 1/T."""
    reid_vapor_pressure: Annotated[Stress, Field(gt=0, le=vapor.MAX_REID_PRESSURE_PA)] | None = None
    """Reid vapor pressure, from which NACA TN 3276 gives the true one."""
    distillation_slope: Annotated[Number, Field(ge=0, le=vapor.MAX_DISTILLATION_SLOPE)] | None = (
        None
    )
    """(T15% − T5%)/10 of the distillation curve, in °F per %. Goes with the Reid pressure."""
    bulk_modulus: Annotated[Stress, Field(ge=1e7, le=1e10)] = 1.3e9
    """Sets the wave speed in a surge analysis. The default is a kerosene's."""
    freezing_point: _Temperature | None = None
    """Below it the fuel waxes, and 6 K lower it does not flow. Without one it never does."""
    min_temperature: _Temperature = 213.15
    """The lowest temperature at which the fuel may be used."""
    max_temperature: _Temperature = 363.15
    """The highest temperature at which the fuel may be used."""
    source: str = ""
    """Where the figures come from, and which are estimates."""

    def density_kg_m3(self, temperature_k: float) -> float:
        return fuel_density_kg_m3(*self._curves, temperature_k)

    def viscosity_m2_s(self, temperature_k: float) -> float:
        return fuel_viscosity_m2_s(*self._curves, temperature_k)

    def vapor_pressure_pa(self, temperature_k: float) -> float:
        """True vapor pressure."""
        return fuel_vapor_pressure_pa(*self._curves, temperature_k)

    @cached_property
    def specific_gravity(self) -> float:
        """At 60 °F, against water at 60 °F."""
        return self.density_kg_m3(SIXTY_FAHRENHEIT_K) / WATER_AT_60_F_KG_M3

    @property
    def min_temperature_k(self) -> float:
        return self.min_temperature

    @property
    def max_temperature_k(self) -> float:
        return self.max_temperature

    def check_temperature(self, temperature_k: float, field: str) -> None:
        """Refuse a temperature outside the fuel's range. The property methods do not check."""
        if not self.min_temperature - 1e-9 <= temperature_k <= self.max_temperature + 1e-9:
            low, high = self.min_temperature - ZERO_CELSIUS_K, self.max_temperature - ZERO_CELSIUS_K
            raise InputError(
                f"{field}: {temperature_k:g} K ({temperature_k - ZERO_CELSIUS_K:g} degC) is "
                f"outside the fuel's range, {low:g} to {high:g} degC"
            )

    @cached_property
    def _curves(self) -> tuple[list[CurvePoint], _Curves]:
        points: list[CurvePoint] = []
        ends = []
        for curve in (
            self.density,
            [(math.log(t), viscosity.walther_ordinate(v)) for t, v in self.viscosity],
            [(1.0 / t, math.log(p)) for t, p in self.vapor_pressure or ()],
        ):
            points += curve_through(sorted(curve))
            ends.append(len(points))
        line = vapor.boiling_line(self.reid_vapor_pressure or 0.0, self.distillation_slope or 0.0)
        return points, _Curves(0, ends[0], ends[1], ends[2], *line)

    @field_validator("density")
    @classmethod
    def _check_density(cls, points: _Points) -> _Points:
        return _checked(points, 400.0, 2000.0, "400 and 2000 kg/m3", rises=False)

    @field_validator("viscosity")
    @classmethod
    def _check_viscosity(cls, points: _Points) -> _Points:
        return _checked(
            points, viscosity.MIN_VISCOSITY_M2_S, 0.01, "0.3 and 10000 cSt", rises=False
        )

    @field_validator("vapor_pressure")
    @classmethod
    def _check_vapor_pressure(cls, points: _Points | None) -> _Points | None:
        return points and _checked(points, 0.0, 1e7, "0 and 10 MPa", rises=True)

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if (self.vapor_pressure is None) == (self.reid_vapor_pressure is None):
            raise ValueError("give either vapor_pressure or reid_vapor_pressure")
        if (self.reid_vapor_pressure is None) != (self.distillation_slope is None):
            raise ValueError("reid_vapor_pressure and distillation_slope go together")
        if self.min_temperature >= self.max_temperature:
            raise ValueError("min_temperature must be below max_temperature")
        try:
            plausible = (
                self.viscosity_m2_s(self.min_temperature) < 1.0
                and self.density_kg_m3(self.max_temperature) > 300.0
                and self.vapor_pressure_pa(self.max_temperature) < 1e8
            )
        except OverflowError:
            plausible = False
        if not plausible:
            raise ValueError(
                "the tables, carried on to min_temperature and max_temperature, no longer describe "
                "a liquid; add points or narrow the range"
            )
        return self


def _checked(points: _Points, low: float, high: float, limits: str, rises: bool) -> _Points:
    if not all(low < value < high for _, value in points):
        raise ValueError(f"every value must be between {limits}")
    for (cooler_k, cooler), (warmer_k, warmer) in pairwise(sorted(points)):
        if warmer_k - cooler_k < 1e-3:
            raise ValueError(f"{cooler_k - ZERO_CELSIUS_K:g} degC is given twice")
        if warmer < cooler if rises else warmer > cooler:
            raise ValueError(f"must not {'fall' if rises else 'rise'} with temperature")
    return points


def curves_of(fuel: Fuel) -> tuple[list[CurvePoint], _Curves]:
    return fuel._curves


def _at(by_celsius: Mapping[int, float], celsius: float) -> float:
    return on_curve(curve_through(list(by_celsius.items())), 0, len(by_celsius), celsius)[0]


def _table(by_celsius: Mapping[int, float], to_si: float = 1.0) -> _Points:
    return tuple((celsius + ZERO_CELSIUS_K, value * to_si) for celsius, value in by_celsius.items())


_JET_A_DENSITY = {-40: 843.9, -20: 829.7, 0: 815.1, 20: 801.7, 40: 787.3}
_JET_A_AT_15_C_KG_M3 = _at(_JET_A_DENSITY, 15.0)
_JET_A_VISCOSITY = _table({-40: 9.2, -20: 4.5, 40: 1.31, 100: 0.68}, 1e-6)
_JP_8_DENSITY = {-40: 852.0, 90: 758.0}
_JP_8_MILLIPASCAL_SECONDS = {-40: 9.5, -30: 6.0, -20: 4.2, -10: 3.2, 30: 1.4, 70: 0.8}
_KEROSENE_VAPOR_PRESSURE = _table({50: 1.3, 72: 3.2, 112: 12.5}, 1e3)
_CRC = "CRC Handbook of Aviation Fuel Properties (1983), as tabulated in DLR's ThermofluidStream"


def _wide_cut(freezing_point_c: float, source: str) -> Fuel:
    return Fuel(
        density=_table({-40: 806.5, 15: 763.0}),  # slope estimated: midway from Jet A's to avgas's
        viscosity=_table({-40: 2.4, 20: 0.95}, 1e-6),
        reid_vapor_pressure=2.6 * PSI_PA,
        distillation_slope=4.0,
        bulk_modulus=1.1e9,
        freezing_point=ZERO_CELSIUS_K + freezing_point_c,
        source=f"{source} Reid pressure: within the specified 2 to 3 psi. Estimates: density "
        "slope, viscosity, distillation slope, bulk modulus.",
    )


FUELS: dict[str, Fuel] = {
    "jet-a": Fuel(
        density=_table(_JET_A_DENSITY),
        viscosity=_JET_A_VISCOSITY,
        vapor_pressure=_KEROSENE_VAPOR_PRESSURE,
        freezing_point=ZERO_CELSIUS_K - 40.0,
        source="Density and viscosity: AFRL sample POSF 10325, as published in NREL's FuelLib. "
        "Estimate: vapor pressure, taken as JP-8's.",
    ),
    "jet-a1": Fuel(
        density=_table(_JET_A_DENSITY, 803.0 / _JET_A_AT_15_C_KG_M3),
        viscosity=_JET_A_VISCOSITY,
        vapor_pressure=_KEROSENE_VAPOR_PRESSURE,
        freezing_point=ZERO_CELSIUS_K - 47.0,
        source="Estimates: Jet A's density scaled to the 803 kg/m3 at 15 degC that Robiglio (2021) "
        "implies, Jet A's viscosity, JP-8's vapor pressure.",
    ),
    "jp-8": Fuel(
        density=_table(_JP_8_DENSITY),
        viscosity=_table(
            {
                celsius: dynamic / _at(_JP_8_DENSITY, celsius)
                for celsius, dynamic in _JP_8_MILLIPASCAL_SECONDS.items()
            },
            1e-3,
        ),
        vapor_pressure=_KEROSENE_VAPOR_PRESSURE,
        freezing_point=ZERO_CELSIUS_K - 47.0,
        source=f"{_CRC}.",
    ),
    "jp-4": _wide_cut(-58.0, "Density at 15 degC: the pump test in Robiglio (2021)."),
    "jet-b": _wide_cut(-49.0, "Taken as JP-4, its military counterpart."),
    "avgas": Fuel(
        density=_table({-40: 769.0, 15: 721.0}),
        viscosity=_table({-40: 1.2, 20: 0.6}, 1e-6),
        reid_vapor_pressure=7.0 * PSI_PA,
        distillation_slope=2.0,
        bulk_modulus=1.0e9,
        freezing_point=ZERO_CELSIUS_K - 58.0,
        source="Typical density and distillation slope. Reid pressure: the top of the specified "
        "5.5 to 7 psi. Estimates: viscosity, bulk modulus.",
    ),
}


def find_fuel(name: str | Fuel) -> Fuel:
    """A bundled fuel by name, however it is spaced or capitalised: "Jet A-1" is "jet-a1"."""
    return fuel_among(FUELS, name, "fuel")


def fuel_among(fuels: Mapping[str, Fuel], name: object, field: str) -> Fuel:
    if isinstance(name, Fuel):
        return name
    if isinstance(name, str):
        if name in fuels:
            return fuels[name]
        for known, fuel in fuels.items():
            if _letters_and_digits(known) == _letters_and_digits(name[:100]):
                return fuel
    raise unknown_name(field, "fuel", name, fuels)


def _letters_and_digits(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))

"""How far each engine inlet is from each limit. A margin below zero is beyond the limit."""

from typing import Any, NamedTuple

import numpy as np

from rtfuel.laws.vapor import MAX_VAPOR_LIQUID_RATIO
from rtfuel.toolkit.limits import Limits
from rtfuel.units import Pressure, to_unit
from rtfuel_surrogates.studies.steady import Inlet

NOTICED_PA = 35.0  # half the last digit of a pressure in psi


class Limit(NamedTuple):
    name: str
    measure: str
    """A key of `measures`."""
    value: float
    is_gauge: bool = False

    @property
    def is_pressure(self) -> bool:
        return self.measure.endswith("_pa")

    @property
    def key(self) -> str:
        """Of its margin, in CSV and JSON."""
        return f"margin.{self.name}" + "_pa" * self.is_pressure

    def margin(self, measured: dict[str, Any], ambient_pa: Any) -> Any:
        excess = measured[self.measure] - self.value - self.is_gauge * ambient_pa
        return excess if self.name.startswith("min_") else -excess

    def text(self, pressure_unit: str) -> str:
        bound = "at least" if self.name.startswith("min_") else "at most"
        if not self.is_pressure:
            spell = " for limited hours" if "short_term" in self.name else ""
            return f"{MEASURE_TITLES[self.measure]} {bound} {self.value:g}{spell}"
        size = f"{to_unit(self.value, pressure_unit):.4g} {pressure_unit}"
        if self.measure == "vapor_margin_pa":
            return f"inlet {bound} {size} above vapor pressure"
        return f"inlet {bound} {size} {'gauge' if self.is_gauge else 'absolute'}"


MEASURE_TITLES = {
    "vapor_liquid_ratio": "vapor/liquid volume ratio",
    "vapor_pressure_ratio": "p_vapor/p_inlet",
}
# The aircraft's figures for the volume ratio, applied to the other measure. A study must ask.
OPTIONAL_LIMITS = ("max_vapor_pressure_ratio", "max_short_term_vapor_pressure_ratio")


def limits_of(limits: Limits) -> dict[str, Limit]:
    """Every inlet limit for which the aircraft has a figure."""
    continuous, short_term = limits.max_vapor_liquid_ratio, limits.max_short_term_vapor_liquid_ratio
    given: list[tuple[str, str, float | Pressure | None]] = [
        ("min_vapor_margin", "vapor_margin_pa", limits.min_vapor_margin),
        ("min_inlet_pressure", "pressure_pa", limits.min_inlet_pressure),
        ("max_inlet_pressure", "pressure_pa", limits.max_inlet_pressure),
        ("max_vapor_liquid_ratio", "vapor_liquid_ratio", continuous),
        ("max_short_term_vapor_liquid_ratio", "vapor_liquid_ratio", short_term),
        (OPTIONAL_LIMITS[0], "vapor_pressure_ratio", continuous),
        (OPTIONAL_LIMITS[1], "vapor_pressure_ratio", short_term),
    ]
    return {
        name: Limit(name, measure, *(value if isinstance(value, Pressure) else (value, False)))
        for name, measure, value in given
        if value is not None
    }


def usual_limits(limits: Limits) -> list[Limit]:
    return [limit for name, limit in limits_of(limits).items() if name not in OPTIONAL_LIMITS]


def measures(inlet: Inlet, vapor_pressure_pa: Any) -> dict[str, Any]:
    """At the demanded flow. Where no path is open, at the flow that there is."""
    at_demand_pa = inlet.inlet_pressure_at_demand_pa
    pressure_pa = np.where(np.isnan(at_demand_pa), inlet.inlet_pressure_pa, at_demand_pa)
    with np.errstate(divide="ignore", invalid="ignore"):
        pressure_ratio = np.where(pressure_pa > 0.0, vapor_pressure_pa / pressure_pa, np.inf)
    return {
        "pressure_pa": pressure_pa,
        "vapor_margin_pa": pressure_pa - vapor_pressure_pa,
        "vapor_pressure_ratio": pressure_ratio,
        "vapor_liquid_ratio": inlet.vapor_liquid_ratio,
    }


def boils(measure: str, ratio: float) -> bool:
    """Whether the ratio has no finite value: the volume ratio stops at a ceiling in its place."""
    is_capped = measure == "vapor_liquid_ratio" and ratio >= MAX_VAPOR_LIQUID_RATIO - 1e-9
    return bool(is_capped or np.isinf(ratio))


def ratio_text(measure: str, ratio: float) -> str:
    return "boils" if boils(measure, ratio) else f"{ratio:.3g}"


def inlet_fields(inlet: Inlet, measured: dict[str, Any]) -> dict[str, Any]:
    """What CSV and JSON say of one engine."""
    return {
        "demand_kg_s": inlet.demand_kg_s,
        "fuel_flow_kg_s": inlet.fuel_flow_kg_s,
        "gets_flow": inlet.gets_flow,
        "inlet_pressure_pa": inlet.inlet_pressure_pa,
        "inlet_pressure_at_demand_pa": inlet.inlet_pressure_at_demand_pa,
        **{name: measured[name] for name in MEASURE_TITLES},
    }

"""The file that states a test's conditions, and the practice's tolerances on them."""

from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, PlainValidator, model_validator

from rtfuel import units
from rtfuel.errors import InputError
from rtfuel.files.text import MEGABYTE, PathLike
from rtfuel.files.toml import Section, check_format, read_toml, validate
from rtfuel.laws.atmosphere import SEA_LEVEL_PRESSURE_PA, static_pressure_pa
from rtfuel.laws.vapor import PSI_PA
from rtfuel.methods.vapor_liquid import FAHRENHEIT_DEGREE_K, INCH_OF_MERCURY_PA
from rtfuel.methods.volatility import Volatility
from rtfuel.toolkit.fields import Capacity, Drop, Level, within

FORMAT = "rtfuel-cavitation-test"

TANK_TEMPERATURE_TOLERANCE_K = 3.0 * FAHRENHEIT_DEGREE_K
INLET_TEMPERATURE_TOLERANCE_K = FAHRENHEIT_DEGREE_K
TANK_PRESSURE_TOLERANCE_PA = 0.1 * INCH_OF_MERCURY_PA
FLOW_EXCESS = 0.10
DISCHARGE_EXCESS = 0.04
MIN_REID_PRESSURE_PA = 2.0 * PSI_PA
MAX_READING_INTERVAL_S = 3600.0
MAX_SAMPLE_INTERVAL_S = 12 * 3600.0


def _flow(value: object) -> tuple[float, str]:
    flow, dimension = units.parse_any(value, ("volume_flow", "mass_flow"))
    if not 1e-9 <= flow <= 1e3:
        raise ValueError("must be above zero, and of a pump's size; check the unit")
    return flow, dimension


_Absolute = Annotated[units.AbsolutePressure, within(1e3, 1e6, "1 kPa to 1 MPa")]


class Rig(Section):
    fuel_volume: Capacity | None = None
    tank_volume: Capacity | None = None
    line_loss: Drop | None = None
    """From the tank to the pump's inlet, at the test's flow with the valves open."""


class _File(Section):
    format: str
    version: int
    notes: str = ""
    fuel: str | None = None
    reid_vapor_pressure: units.Stress | None = None
    distillation_slope: units.Number | None = None
    specific_gravity: units.Number | None = None
    temperature: units.Temperature
    tank_pressure: _Absolute | None = None
    altitude: Annotated[units.Length, within(-2000, 32000, "-2 to 32 km")] | None = None
    vapor_liquid_ratio: Annotated[units.Ratio, Field(gt=0.0, le=50.0)]
    flow: Annotated[tuple[float, str], PlainValidator(_flow)]
    discharge_pressure: Level
    duration: Annotated[units.Duration, within(60.0, 3.6e8, "1 minute to 100,000 hours")]
    ambient_pressure: _Absolute = SEA_LEVEL_PRESSURE_PA
    rig: Rig = Field(default_factory=Rig)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.tank_pressure is None) == (self.altitude is None):
            raise ValueError("give either tank_pressure or altitude")
        if self.discharge_pressure.pa <= 0.0:
            raise ValueError("discharge_pressure must be above zero")
        return self


@dataclass(frozen=True)
class Conditions:
    """Pressures are absolute."""

    volatility: Volatility
    temperature_k: float
    tank_pressure_pa: float
    ratio: float
    flow_m3_s: float
    density_kg_m3: float
    discharge_pa: tuple[float, float]
    duration_s: float
    ambient_pa: float
    rig: Rig


def read_conditions(path: PathLike) -> Conditions:
    data = read_toml(path, MEGABYTE)
    check_format(data, path, FORMAT)
    file = validate(_File, data, path)
    tank_pa = file.tank_pressure or static_pressure_pa(file.altitude or 0.0)
    try:
        volatility = Volatility.checked(
            file.fuel, file.reid_vapor_pressure, file.distillation_slope, file.specific_gravity
        )
        temperature_k = volatility.checked_temperature_k(file.temperature)
        volatility.refuse_boiling("tank", tank_pa, temperature_k)
    except InputError as error:
        raise InputError(f"{path}: {error}", error.code) from None
    density_kg_m3, (flow, kind_of_flow) = volatility.density_kg_m3(temperature_k), file.flow
    lowest_pa = file.discharge_pressure.absolute_pa(file.ambient_pressure)
    return Conditions(
        volatility,
        temperature_k,
        tank_pa,
        file.vapor_liquid_ratio,
        flow / density_kg_m3 if kind_of_flow == "mass_flow" else flow,
        density_kg_m3,
        (lowest_pa, lowest_pa + DISCHARGE_EXCESS * file.discharge_pressure.pa),
        file.duration,
        file.ambient_pressure,
        file.rig,
    )

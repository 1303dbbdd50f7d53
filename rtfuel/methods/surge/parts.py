"""The tables of a manifold file. Pipes, fittings and check valves have an aircraft's keys."""

import math
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from rtfuel import units
from rtfuel.files.columns import Column
from rtfuel.files.toml import Section
from rtfuel.parts import pipe
from rtfuel.parts.pump.curve import PumpCurve
from rtfuel.toolkit import fields
from rtfuel.toolkit.component import Component, Inline
from rtfuel.toolkit.fields import Bore, Flag, Level, LossCoefficient, Name

AMBIENT = units.Pressure(0.0, gauge=True)
MAX_CLOSING_S = 600.0

_ALUMINIUM_MODULUS_PA = 69e9
_TEST_VALVE_CLOSING_S = 0.5

_Points = tuple[tuple[float, float], ...]
_Time = Annotated[units.Duration, fields.within(0.0, MAX_CLOSING_S, "0 to 600 s")]
_OpenLoss = Annotated[LossCoefficient, Field(ge=1e-3)]
_Travel = Annotated[
    tuple[tuple[_Time, fields.Share], ...],
    Field(min_length=2, max_length=fields.MAX_CURVE_POINTS),
    fields.or_csv_file(Column("time", "time"), Column("area", "ratio")),
]
_Flow = Annotated[units.VolumeFlow, fields.within(0.0, 100.0, "0 to 100 m3/s")]
_TimeByFlow = Annotated[
    tuple[tuple[_Flow, _Time], ...],
    Field(min_length=2, max_length=fields.MAX_CURVE_POINTS),
    fields.or_csv_file(Column("flow", "volume_flow"), Column("time", "time", ("closing time",))),
]


class Pipe(pipe.Pipe):
    length: Annotated[units.Length, fields.within(1e-3, 1e5, "1 mm to 100 km")]
    bore: Bore
    wall: Annotated[units.Length, fields.within(1e-5, 1.0, "0.01 mm to 1 m")] | None = None
    modulus: Annotated[units.Stress, fields.within(1e6, 1e13, "1 MPa to 10 TPa")] = (
        _ALUMINIUM_MODULUS_PA
    )
    wave_speed: Annotated[units.Speed, fields.within(10.0, 3000.0, "10 to 3,000 m/s")] | None = None

    def wave_speed_m_s(self, density_kg_m3: float, bulk_modulus_pa: float) -> float:
        """v = 1/√(ρ (1/B + d/(E b))), for a thin wall of thickness b and modulus E."""
        if self.wall is None:
            return self.wave_speed or 0.0
        stretch_per_pa = 1.0 / bulk_modulus_pa + self.bore / (self.modulus * self.wall)
        return 1.0 / math.sqrt(density_kg_m3 * stretch_per_pa)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.segments:
            raise ValueError("a change of bore reflects waves: write each segment as its own pipe")
        if (self.wall is None) == (self.wave_speed is None):
            raise ValueError("give either wall (its thickness) or wave_speed")
        if self.roughness > 0.1 * self.bore:
            raise ValueError("roughness is over a tenth of the bore; check their units")
        return self


class Relief(Section):
    """Reopens a valve as far as it takes to hold the drop across it to `crack_pressure`."""

    crack_pressure: Annotated[units.PressureDifference, fields.within(1e3, 1e8, "1 kPa to 100 MPa")]
    response_time: _Time = 0.0


class Valve(Inline):
    """Its loss is that of `k`, over the square of the share of its area that is open."""

    kind = "valve"

    k: _OpenLoss
    bore: Bore
    closing_time: _Time | None = None
    closing_time_by_flow: _TimeByFlow | None = None
    area: _Travel | None = None
    relief: Relief | None = None

    def closing_s(self, flow_m3_s: float) -> float:
        """For the flow at which it starts to close."""
        if self.closing_time_by_flow:
            return float(np.interp(flow_m3_s, *np.array(self.closing_time_by_flow).T))
        if self.closing_time is not None:
            return self.closing_time
        return self.area[-1][0] if self.area else _TEST_VALVE_CLOSING_S

    @property
    def stroke(self) -> _Points:
        """Share of the area against share of the closing time."""
        area = self.area or ((0.0, 1.0), (1.0, 0.0))
        return tuple((time_s / area[-1][0], share) for time_s, share in area)

    @field_validator("area")
    @classmethod
    def _check_area(cls, area: _Points) -> _Points:
        if area[0] != (0.0, 1.0) or area[-1][1] != 0.0:
            raise ValueError("must start at 0 s and 100%, and end at 0%")
        if any(later[0] - earlier[0] < 1e-6 for earlier, later in pairwise(area)):
            raise ValueError("each time must be after the one before")
        shut = next(row for row, (_, share) in enumerate(area) if not any(s for _, s in area[row:]))
        return area[: shut + 1]

    @field_validator("closing_time_by_flow")
    @classmethod
    def _check_flows(cls, points: _Points) -> _Points:
        points = tuple(sorted(points))
        if any(later[0] - earlier[0] < 1e-9 for earlier, later in pairwise(points)):
            raise ValueError("has two times for one flow")
        return points

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.closing_time is not None and self.closing_time_by_flow:
            raise ValueError("give either closing_time or closing_time_by_flow")
        return self


class Tank(Component):
    kind = "tank"

    node: Name
    valve: Name
    """Its level valve."""
    pressure: Level = AMBIENT


class Damper(Component):
    """Gas behind a bladder. It takes in fuel above its precharge."""

    kind = "damper"

    node: Name
    volume: fields.Capacity
    precharge: Level


class Regulator(Section):
    pressure: Level
    k: _OpenLoss
    bore: Bore
    response_time: _Time = 0.0


class Source(Section):
    node: Name
    pressure: Level | None = None
    curve: PumpCurve | None = None
    check_valve: Flag = False
    regulator: Regulator | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.pressure is None) == (self.curve is None):
            raise ValueError("give either pressure or curve")
        return self

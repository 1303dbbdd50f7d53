"""What a surge analysis gives. Pressures are total and absolute."""

from dataclasses import dataclass, field

from rtfuel.files.output import write_csv
from rtfuel.files.text import PathLike
from rtfuel.methods.bench import Floats
from rtfuel.methods.report import Report


@dataclass(frozen=True)
class Station:
    steady_pressure_pa: float
    peak_pressure_pa: float
    lowest_pressure_pa: float
    trace_pa: Floats = field(repr=False)


@dataclass(frozen=True)
class Event:
    time_s: float
    place: str


@dataclass(frozen=True)
class SurgeCase:
    valve: str
    flow_m3_s: float
    closing_time_s: float
    wave_speed_m_s: float
    """From the source to the valve: Σl / Σ(l/v)."""
    round_trip_s: float
    rapid: bool
    joukowsky_rise_pa: float
    peak_pressure_pa: float
    """Anywhere in the manifold, up to the time at which it reaches vapor pressure, if it does."""
    peak: Event
    vapor: Event | None
    """Where the pressure first falls to vapor pressure. The run stops there."""
    shortest_closing_time_s: float | None
    """None if it was not searched for, or if no time is safe."""
    stations: dict[str, Station]
    time_s: Floats = field(repr=False)
    relieved_m3: dict[str, float] = field(default_factory=dict)
    """The fuel that each valve with surge relief let through by it."""


@dataclass(frozen=True)
class SurgeReport(Report):
    title: str
    limit_pa: float
    ambient_pressure_pa: float
    vapor_pressure_pa: float
    time_step_s: float
    reaches: int
    travel_time_rounding: float
    """The most that any pipe's travel time was changed to fit the step, as a share."""
    wave_speeds_m_s: dict[str, float]
    cases: dict[str, SurgeCase]

    def write_traces(self, path: PathLike) -> None:
        """A row for each case and time. A station that a case does not have is left empty."""
        stations = list(
            dict.fromkeys(name for case in self.cases.values() for name in case.stations)
        )
        rows = []
        for name, case in self.cases.items():
            blank = [""] * len(case.time_s)
            columns = [
                case.stations[s].trace_pa.round(1).tolist() if s in case.stations else blank
                for s in stations
            ]
            rows += [
                (name, *row) for row in zip(case.time_s.round(9).tolist(), *columns, strict=True)
            ]
        write_csv(
            path, ["case", "time (s)", *(f"{station} (Pa abs)" for station in stations)], rows
        )

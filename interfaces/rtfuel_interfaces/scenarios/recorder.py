"""A flight profile from a flight recorder's CSV file."""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.files.columns import Column
from rtfuel.files.table import Table
from rtfuel.toolkit.sides import side_of
from rtfuel_interfaces.scenarios.recorder_times import read_timed_table
from rtfuel_interfaces.scenarios.sections import MAX_DURATION_S, RecorderColumn
from rtfuel_interfaces.scenarios.tracks import INPUTS, Track, inputs_at

if TYPE_CHECKING:
    from rtfuel import Simulation

_TIME = Column(
    "time", "time", ("elapsed", "elapsed time", "seconds", "timestamp", "utc"), default_unit="s"
)
_ALIASES = {
    "altitude": ("pressure altitude", "alt", "palt", "inputs.pressure_altitude"),
    "static_pressure": ("ambient pressure",),
    "nx": ("longitudinal acceleration", "inputs.nx"),
    "ny": ("lateral acceleration", "inputs.ny"),
    "nz": ("normal acceleration", "vertical acceleration", "load factor", "g", "inputs.nz"),
    "fuel_temperature": ("fuel temp", "fuel.temperature"),
    "power": ("throttle",),
    "fuel_flow": ("ff",),
}


class RecordedFlight(NamedTuple):
    tracks: list[Track]
    duration_s: float
    used: list[str]
    unused: tuple[str, ...]


def read_flight(
    path: Path, mapped: Mapping[str, RecorderColumn], simulation: "Simulation"
) -> RecordedFlight:
    """Time counts from the first row. Trying the values changes the simulation's inputs."""
    engines = list(simulation.state()["engines"])
    columns = {column.name: column for column in (_TIME, *_input_columns(engines))}
    for name, given in mapped.items():
        if name not in columns:
            raise unknown_name("recorder.columns", "input", name, columns)
        column = replace(columns[name], required=True)
        if given.heading is not None:
            column = replace(column, name=given.heading, aliases=())
        columns[name] = replace(column, default_unit=given.unit or column.default_unit)
    headings = [given.heading for given in mapped.values() if given.heading is not None]
    if twice := [heading for heading in headings if headings.count(heading) > 1]:
        raise InputError(f"recorder.columns: two inputs both read {quoted(twice[0])}")
    columns = {n: c for n, c in columns.items() if n in (*mapped, "time") or n not in headings}
    time, given_time = columns.pop("time"), mapped.get("time", RecorderColumn())
    has_unit = bool(given_time.unit) or given_time.scale != 1.0
    table, times_s = read_timed_table(path, time, list(columns.values()), has_unit)
    times_s = (times_s - times_s[0]) * given_time.scale
    table.require(time.name, np.diff(times_s, prepend=0.0) >= 0.0, "runs backwards")
    table.require(time.name, times_s <= MAX_DURATION_S, "is over 48 h after the first row")

    tracks: dict[tuple[str, str | None], tuple[str, Track]] = {}
    for name, column in columns.items():
        if column.name not in table or np.isnan(table[column.name]).all():
            continue
        given = mapped.get(name, RecorderColumn())
        values = table[column.name] * given.scale + given.offset
        rows = np.flatnonzero(~np.isnan(values))  # a slow parameter leaves its other rows blank
        key, _, engine = name.partition(".")
        track = Track(INPUTS[key], None, array("d", times_s[rows]), array("d", values[rows]))
        for each in [engine] if engine else engines if INPUTS[key].is_per_engine else [None]:
            track = track._replace(engine=each)
            for row in (int(np.nanargmin(values)), int(np.nanargmax(values))):
                _try(simulation, track._replace(times_s=[0.0], values=[values[row]]), table, row)
            tracks[track.channel] = name, track
    if not tracks:
        raise InputError(
            f"{path}: has no column but time that is an input ({', '.join(INPUTS)}); "
            "name its headings under [recorder.columns]"
        )
    used = list(dict.fromkeys(name for name, _ in tracks.values()))
    return RecordedFlight([t for _, t in tracks.values()], float(times_s[-1]), used, table.unused)


def _input_columns(engines: Sequence[str]) -> Iterator[Column]:
    """Where two give the same thing, the later one stands."""
    for key, entry in INPUTS.items():
        column = Column(key, entry.dimension, _ALIASES[key], required=False, allow_blanks=True)
        yield column
        for engine in engines if entry.is_per_engine else ():
            tags = [engine, f"engines.{engine}"]
            sides = [other for other in engines if side_of(other) == side_of(engine)]
            if (side := side_of(engine)) and len(sides) == 1:
                tags.append(side)
            aliases = [
                alias
                for word in (key, *column.aliases)
                for tag in tags
                for alias in (f"{word} {tag}", f"{tag} {word}")
            ]
            yield replace(column, name=f"{key}.{engine}", aliases=tuple(aliases))


def _try(simulation: "Simulation", track: Track, table: Table, row: int) -> None:
    try:
        simulation.set_inputs(**inputs_at([track._replace(values=[float(track.values[0])])], 0.0))
    except InputError as error:
        raise InputError(f"{table.path}: line {table.lines[row]}: {error}") from None

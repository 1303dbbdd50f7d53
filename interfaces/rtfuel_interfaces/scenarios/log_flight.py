"""A flight log as the inputs of a flight, with all that was assumed to make it so."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from rtfuel.errors import InputError, quoted
from rtfuel.files.cells import Floats
from rtfuel.files.table import clip_noise
from rtfuel.laws.atmosphere import pressure_altitude_m
from rtfuel.units import to_unit
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.inputs import Input, Inputs, names_of
from rtfuel_interfaces.scenarios.log_file import LogFile, Series
from rtfuel_interfaces.scenarios.log_gauges import Gauges, filled
from rtfuel_interfaces.scenarios.log_layouts import Source, Vocabulary
from rtfuel_interfaces.scenarios.sections import MAX_ENTRIES, Recorder
from rtfuel_interfaces.scenarios.tracks import Track, inputs_at

if TYPE_CHECKING:
    from rtfuel import Simulation

_NEEDED = {"ambient", "demand", "nx", "ny", "nz", "fuel_temperature"}
_FIRST = ("fuel_temperature", "static_pressure", "altitude", "fuel_flow", "power")
_NEAR_G = 0.3
_ROWS_AT_ONCE = 5000
_LONGEST_PARABOLA_S = 30.0
_GRAVITY_M_S2 = 9.80665
_METER_NOISE_KG_S = 1.0 / 3600  # also where the engine never runs
_ZERO_IF_UNWIRED = ("bus_voltage", "shaft_speed")
_SAME_SYSTEM = (0.6, 1.5)  # of a bus's rated voltage, which tells 14 V from 28 V and from 115 V
_LEAST_FLYING_POWER = 0.5
_ALTIMETER_RANGE_PA = (85_000.0, 110_000.0)


class LoggedFlight:
    """Time counts from the first row. Trying the values changes the simulation's inputs.

    `supplied` has the channels that the scenario gives itself.
    """

    def __init__(
        self,
        path: Path,
        recorder: Recorder,
        simulation: "Simulation",
        description: Message,
        supplied: Collection[tuple[str, str | None]],
    ) -> None:
        self._simulation, self._inputs = simulation, Inputs(description)
        vocabulary = Vocabulary(self._inputs, description)
        needed = _NEEDED - {group for group, _ in supplied}
        self._log = log = LogFile(path, recorder, vocabulary, needed)
        self.duration_s = float(log.times_s[-1])
        self.tracks: dict[tuple[str, str | None], Track] = {}
        self._columns = [
            _column("time", log.time_heading, log.time_unit, 0.0, self.duration_s, "s")
        ]
        density_kg_m3 = simulation.read("fuel.density_kg_m3")
        self._densities_kg_m3: Floats = np.broadcast_to(density_kg_m3, log.times_s.shape)
        self._height_span_m = np.inf
        self._temperatures: Series | None = None
        for key in dict.fromkeys([*_FIRST, *self._inputs.by_key]):
            self._take_key(key)
        self.positions = self._read_positions()
        if not (self.tracks or self.positions):
            left_out = "".join(f"; {note}" for note in log.notes if note.startswith("left out"))
            raise InputError(
                f"{path}: has no column but time that is an input "
                f"({', '.join(self._inputs.by_key)}); name its headings under [recorder.columns]"
                + left_out
            )
        self.gauges = self._read_gauges(description)
        self._note_what_is_missing(supplied)
        self.summary: Message = {
            "layout": log.layout.title or None,
            "rows": len(log.times_s),
            "inputs": [column["input"] for column in self._columns[1:]],
            "columns": self._columns,
            "assumed": list(dict.fromkeys(log.assumed)),
            "notes": list(dict.fromkeys(log.notes)),
            "unused_columns": log.unused,
        }
        del self._log  # with its cells

    def _take_key(self, key: str) -> None:
        """A part's own column stands over the one for all."""
        log, entries = self._log, self._inputs.by_key.get(key, {})
        for name in (name for name in log.names if name.startswith(f"{key}.")):
            if entry := entries.get(name.partition(".")[2]):
                self._take(name, [entry])
            elif (spare := log.numbers(name)) and np.nanmax(spare.values) > 0.0:
                log.notes.append(
                    f"left out {quoted(spare.heading)}: the aircraft has no such engine"
                )
        if key == "bus_voltage":
            self._take(key, list(entries.values()))
        elif entries:
            self._take(key, self._inputs.for_all(key))
        if key == "altitude":
            self._take("indicated_altitude", list(entries.values()))
        if key == "fuel_flow" and not any(group == "demand" for group, _ in self.tracks):
            self._take("total_fuel_flow", self._inputs.for_all(key))

    def _take(self, name: str, entries: list[Input]) -> None:
        log = self._log
        entries = [entry for entry in entries if entry.channel not in self.tracks]
        if not entries or not (series := log.numbers(name)):
            return
        if entries[0].key in _ZERO_IF_UNWIRED and not (
            series.source.mapped or np.nanmax(series.values) > 0.0
        ):
            log.notes.append(f"left out {quoted(series.heading)}, which is 0 throughout")
            return
        if name == "bus_voltage" and not (entries := self._buses_for(series, entries)):
            return
        shown = self._as_written(name, series)
        self._interpret(name, series, entries)
        span = entries[0].low, entries[0].high
        least = _METER_NOISE_KG_S * (entries[0].key == "fuel_flow")
        log.notes += clip_noise(series.values, span, series.heading, log.lines, least)
        if not self._fits(series, entries):
            return
        is_known = ~np.isnan(series.values)  # a slow parameter leaves its other rows blank
        rows = slice(None) if is_known.all() else is_known
        times_s, values = _as_floats(log.times_s[rows]), _as_floats(series.values[rows])
        if name == "fuel_temperature":
            self._temperatures = series
            self._follow_density(series, entries[0])
            if log.has_values("outside_temperature") and not series.source.mapped:
                times_s, values = times_s[:1], values[:1]
                log.assumed.append(
                    f"{quoted(series.heading)} gives only the fuel's first temperature"
                )
        self.tracks |= {entry.channel: Track(entry, times_s, values) for entry in entries}
        self._columns.append(shown)

    def _buses_for(self, series: Series, buses: list[Input]) -> list[Input]:
        """A column that names no bus is for those whose rated voltage is near its own."""
        live_v, (least, most) = series.values[series.values > 0.0], _SAME_SYSTEM
        usual_v = float(np.percentile(live_v, 90)) if len(live_v) else 0.0
        rated_v = {bus: self._inputs.part_of(bus)["rated_voltage_v"] for bus in buses}
        if alike := [bus for bus in buses if least <= usual_v / rated_v[bus] <= most]:
            return alike
        if series.source.mapped:
            return [bus for bus in self._inputs.for_all("bus_voltage") if bus in rated_v]
        ratings = " or ".join(f"{volts:g} V" for volts in sorted(set(rated_v.values())))
        self._log.notes.append(
            f"left out {quoted(series.heading)}, which is near {usual_v:.3g} V, as the buses are "
            f"rated at {ratings}; set their rated_voltage, or map it"
        )
        return []

    def _as_written(self, name: str, series: Series) -> Message:
        unit = series.unit or ("g" if series.dimension == "load_factor" else "")
        low, high = float(np.nanmin(series.values)), float(np.nanmax(series.values))
        if unit and series.dimension != "load_factor":
            try:
                low, high = to_unit(low, unit), to_unit(high, unit)
            except InputError:
                unit = ""
        is_si = not unit and series.dimension != "ratio"
        return _column(name, series.heading, unit, low, high, "SI" if is_si else unit)

    def _interpret(self, name: str, series: Series, entries: list[Input]) -> None:
        """Brings the values to what the input means."""
        assumed, heading, given = self._log.assumed, quoted(series.heading), series.source.mapped
        parts = ", ".join(entry.part or "" for entry in entries)
        if series.dimension == "volume_flow" and entries[0].dimension == "mass_flow":
            series.values *= self._densities_kg_m3
            assumed.append(f"{self._densities_kg_m3[0]:.1f} kg/m3, the fuel's density, for volumes")
        if series.dimension == "acceleration" and entries[0].dimension == "load_factor":
            offset_g = series.source.offset  # it is a load factor already
            series.values = (series.values - offset_g) / _GRAVITY_M_S2 + offset_g
        if entries[0].key == "shaft_speed" and series.dimension == "frequency":
            self._scale_rpm(series, entries[0].part)
        if name == "total_fuel_flow" and len(entries) > 1:
            series.values /= len(entries)
            assumed.append(f"{heading} is the total, shared equally by {parts}")
        elif name == "fuel_flow" and len(entries) > 1:
            assumed.append(
                f"{heading} is each engine's flow, and not the total, for {parts}; "
                "if it is the total, head or map it as total_fuel_flow"
            )
        elif len(entries) > 1:
            assumed.append(f"{heading} holds for each of {parts}")
        if name == "indicated_altitude":
            self._correct_altimeter(series)
        if entries[0].channel[0] == "ambient":  # near enough, a pascal is a tenth of a metre
            span = float(np.nanmax(series.values) - np.nanmin(series.values))
            self._height_span_m = span * (0.1 if name == "static_pressure" else 1.0)
        if name == "nz" and not (given and "offset" in given.model_fields_set):
            self._check_level_flight(series)
        if series.source.is_of_layout and series.source.offset:
            assumed.append(
                f"{heading} reads 0 in level flight, so {series.source.offset:g} g is added"
            )

    def _scale_rpm(self, series: Series, engine: str | None) -> None:
        if (highest := float(np.nanmax(series.values))) <= 0.0:
            return
        share = self._greatest_shaft_speed(engine)
        series.values *= share / highest
        self._log.assumed.append(
            f"the highest {quoted(series.heading)}, {60 * highest:.0f} rpm, is "
            + (f"{share:.0%} of " if share < 1.0 else "")
            + "the rated speed"
            + (", as the engine stays below half power" if share < 1.0 else "")
        )

    def _greatest_shaft_speed(self, engine: str | None) -> float:
        """An engine that only taxis never reaches its rated speed, so the model says how near."""
        if (demand := self.tracks.get(("demand", engine))) is None:
            return 1.0
        simulation, saved = self._simulation, self._simulation.snapshot()
        tracks = [demand, *filter(None, [self.tracks.get(("ambient", None))])]
        inputs = inputs_at(tracks, demand.times_s[int(np.argmax(demand.values))])
        simulation.set_inputs(**inputs, shaft_speed={engine: None})
        simulation.advance(1.0 / simulation.rate_hz)
        power, speed = (simulation.read(f"engines.{engine}.{f}") for f in ("power", "shaft_speed"))
        simulation.restore(saved)
        return speed if speed > 0.0 and power < _LEAST_FLYING_POWER else 1.0

    def _correct_altimeter(self, series: Series) -> None:
        log, (low_pa, high_pa) = self._log, _ALTIMETER_RANGE_PA
        if setting := log.numbers("altimeter"):
            setting.values[~((setting.values > low_pa) & (setting.values < high_pa))] = np.nan
        if not setting or np.isnan(setting.values).all():
            log.assumed.append(f"{quoted(series.heading)} is pressure altitude")
            return
        table_pa = np.linspace(low_pa, high_pa, 251)
        table_m = [pressure_altitude_m(pa) for pa in table_pa.tolist()]
        series.values += np.interp(filled(log.times_s, setting.values), table_pa, table_m)
        log.assumed.append(
            f"pressure altitude is {quoted(series.heading)} corrected by {quoted(setting.heading)}"
        )

    def _check_level_flight(self, series: Series) -> None:
        """Some loggers count from 1 g, and some count downwards."""
        log, heading = self._log, quoted(series.heading)
        usual_g = float(np.nanmedian(series.values))
        if abs(usual_g + 1.0) < _NEAR_G:
            log.assumed.append(
                f"inverted flight, as {heading} is mostly -1 g; if not, map scale = -1"
            )
        if abs(usual_g) >= _NEAR_G or series.heading == "inputs.nz":
            return
        if log.layout.finds_level_flight:
            series.source = series.source._replace(offset=1.0, is_of_layout=True)
            series.values += 1.0
            return
        cause = (
            f"{heading} is mostly 0 g, as from a logger that writes 0 for level flight; under "
            f"[recorder.columns], write nz = {{ heading = {heading}, offset = 1 }}, "
            "or offset = 0 if the flight is weightless"
        )
        least_fall_m = _GRAVITY_M_S2 * self.duration_s**2 / 8
        if self._height_span_m < least_fall_m and self.duration_s > _LONGEST_PARABOLA_S:
            raise InputError(f"{log.path}: {cause}")
        log.assumed.append(f"weightless flight: {cause}")

    def _fits(self, series: Series, entries: list[Input]) -> bool:
        for row in (int(np.nanargmin(series.values)), int(np.nanargmax(series.values))):
            tracks = [Track(entry, [0.0], [float(series.values[row])]) for entry in entries]
            try:
                self._simulation.set_inputs(**inputs_at(tracks, 0.0))
            except InputError as error:
                place = f"line {self._log.lines[row]}"
                problem = f"{place}: {error}, in column {quoted(series.heading)}"
                self._log.refuse_or_note(series.source, problem)
                return False
        return True

    def _follow_density(self, series: Series, entry: Input) -> None:
        ends_k, densities_kg_m3 = [float(f(series.values)) for f in (np.nanmin, np.nanmax)], []
        for temperature_k in ends_k:
            self._simulation.set_inputs(**{entry.name: temperature_k})
            densities_kg_m3.append(self._simulation.read("fuel.density_kg_m3"))
        temperatures_k = filled(self._log.times_s, series.values)
        self._densities_kg_m3 = np.interp(temperatures_k, ends_k, densities_kg_m3)

    def _read_positions(self) -> list[tuple[float, str, str]]:
        """Each change, as its time, component and position."""
        log, changes = self._log, []
        for name in (name for name in log.names if name.startswith("positions.")):
            for count, (row, position) in enumerate(log.texts(name)):
                try:
                    self._simulation.set(target := name.partition(".")[2], position)
                except InputError as error:
                    raise InputError(f"{log.path}: line {log.lines[row]}: {error}") from None
                changes.append((float(log.times_s[row]) if count else 0.0, target, position))
                if len(changes) > MAX_ENTRIES:
                    raise InputError(f"{log.path}: has over {MAX_ENTRIES} positions, the limit")
        return changes

    def _read_gauges(self, description: Message) -> Gauges:
        gauges = Gauges(self._log, description, self._densities_kg_m3)
        gauges.read_quantities()
        gauges.read_pressures([*self._inputs.engines, *names_of("engine", description)])
        if self._temperatures:
            gauges.add("fuel temperature", self._temperatures, ["fuel.temperature_k"])
        flows = [track for track in self.tracks.values() if track.input.key == "fuel_flow"]
        if flows:
            heading = " + ".join(c["column"] for c in self._columns if "fuel_flow" in c["input"])
            burned_kg = _integral(flows, self._log.times_s)
            burned = Series(Source("", ""), f"sum of {heading}", "", "mass", burned_kg)
            gauges.add("fuel burned", burned, ["burned_kg"])
        return gauges

    def _note_what_is_missing(self, supplied: Collection[tuple[str, str | None]]) -> None:
        known, assumed = {*self.tracks, *supplied}, self._log.assumed
        if idle := [name for name in self._inputs.engines if ("demand", name) not in known]:
            assumed.append(f"idle for {', '.join(idle)}, for want of a fuel flow or power column")
        if ("ambient", None) not in known:
            assumed.append("sea level, for want of an altitude or pressure column")
        if ("nz", None) not in known:
            assumed.append("1 g, for want of a column of normal acceleration")


def _column(name: str, heading: str, unit: str, low: float, high: float, shown_in: str) -> Message:
    return {
        "input": name,
        "column": heading,
        "unit": unit,
        "low": low,
        "high": high,
        "range_in": shown_in,
    }


def _integral(tracks: list[Track], times_s: Floats) -> Floats:
    """Of their sum, up to each time. It works in blocks, to spare a long log's memory."""
    steps = np.zeros(len(times_s))
    for start in range(0, len(times_s) - 1, _ROWS_AT_ONCE):
        block_s = times_s[start : start + _ROWS_AT_ONCE + 1]
        for track in tracks:
            rates = np.interp(block_s, track.times_s, track.values)
            steps[start + 1 : start + len(block_s)] += (
                np.diff(block_s) * (rates[1:] + rates[:-1]) / 2
            )
    return np.cumsum(steps, out=steps)


def _as_floats(values: Floats) -> Sequence[float]:
    """No copy, and its items are Python's own floats, which is what makes a frame quick."""
    return cast("Sequence[float]", np.ascontiguousarray(values).data)

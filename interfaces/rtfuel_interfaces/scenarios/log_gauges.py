"""What a log itself says of the fuel: the load to start with, and readings to set beside ours."""

from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from rtfuel.errors import quoted
from rtfuel.files.cells import Floats
from rtfuel.toolkit.sides import side_of
from rtfuel.units import to_unit
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.inputs import names_of
from rtfuel_interfaces.scenarios.log_file import LogFile, Series

_MOST_SAMPLES = 5000
_SHORTEST_INTERVAL_S = 0.1


@dataclass
class Gauge:
    """A reading of the log's, in SI, and the signals whose sum is ours."""

    name: str
    heading: str
    signals: list[str]
    times_s: Floats
    logged: Floats
    unit: str
    """To show it in."""
    minus: str | None = None
    ours: "array[float]" = field(default_factory=lambda: array("d"))

    def sample(self, read: Callable[[str], float]) -> None:
        self.ours.append(sum(map(read, self.signals)) - (read(self.minus) if self.minus else 0.0))

    def pairs(self) -> tuple[Floats, Floats, Floats]:
        """The times that were flown, with the log's value and ours."""
        count = len(self.ours)
        return self.times_s[:count], self.logged[:count], np.array(self.ours)

    def result(self) -> Message:
        times_s, logged, ours = self.pairs()
        worst = int(np.argmax(abs(ours - logged)))
        return {
            "name": self.name,
            "column": self.heading,
            "shown_in": self.unit,
            "log_at_end": float(logged[-1]),
            "ours_at_end": float(ours[-1]),
            "mean_difference": float(np.mean(ours - logged)),
            "largest_difference": float(ours[worst] - logged[worst]),
            "largest_at_s": float(times_s[worst]),
        }


class Gauges:
    def __init__(self, log: LogFile, description: Message, densities_kg_m3: Floats) -> None:
        self.found: list[Gauge] = []
        self.tanks_m3: dict[str, float] = {}
        self.is_total = False
        """Whether only the sum of `tanks_m3` is known."""
        self.loading: list[str] = []
        """What was assumed for `tanks_m3`."""
        self._log, self._densities_kg_m3 = log, densities_kg_m3
        tanks = names_of("tank", description)
        self._capacities_m3 = {t: description["components"][t]["capacity_m3"] for t in tanks}

    def add(self, name: str, series: Series, signals: list[str], minus: str | None = None) -> None:
        unit = {"mass": "kg", "temperature": "degC"}.get(series.dimension, "kPa")
        is_known = ~np.isnan(series.values)
        known = slice(None) if is_known.all() else is_known
        times_s, values = self._log.times_s[known], series.values[known]
        interval_s = max(times_s[-1] / _MOST_SAMPLES, _SHORTEST_INTERVAL_S)
        firsts = np.searchsorted(times_s, np.arange(0.0, times_s[-1], interval_s))
        rows = np.union1d(np.minimum(firsts, len(times_s) - 1), [len(times_s) - 1])
        times_s, logged = times_s[rows], values[rows]
        self.found.append(Gauge(name, series.heading, signals, times_s, logged, unit, minus))

    def read_quantities(self) -> None:
        for name, tanks, series in self._quantities():
            self.add(name, series, [f"tanks.{tank}.mass_kg" for tank in tanks])
            self._load(tanks, series)
        if self.tanks_m3 and (others := [t for t in self._capacities_m3 if t not in self.tanks_m3]):
            self.loading.append(f"full tanks where the log has no quantity: {', '.join(others)}")
        used = self._masses("fuel_used")
        if total := used.get("") or self._sum(list(used.values())):
            total.values -= total.values[np.argmin(np.isnan(total.values))]
            self.add("fuel used", total, ["burned_kg"])

    def read_pressures(self, engines: list[str]) -> None:
        for name in (name for name in self._log.names if name.startswith("fuel_pressure")):
            engine = name.partition(".")[2] or next(iter(engines), "")
            if engine in engines and (series := self._log.numbers(name)):
                is_gauge = series.dimension == "gauge_pressure"
                self.add(
                    f"{engine} inlet, {'gauge' if is_gauge else 'absolute'}",
                    series,
                    [f"engines.{engine}.inlet_pressure_pa"],
                    "inputs.static_pressure_pa" if is_gauge else None,
                )

    def _quantities(self) -> Iterator[tuple[str, list[str], Series]]:
        """By tank or side where the aircraft has them all, and else as one total."""
        found, every = self._masses("fuel_quantity"), list(self._capacities_m3)
        total = found.pop("", None)
        tanks = {part: [t for t in every if part in (t, side_of(t))] for part in found}
        if found and all(tanks.values()):
            yield from ((f"fuel in {part}", tanks[part], series) for part, series in found.items())
            rest = [tank for tank in every if not any(tank in some for some in tanks.values())]
            if total and rest and (parts := self._sum(list(found.values()))):
                total.values = np.maximum(total.values - parts.values, 0.0)
                yield "fuel in the other tanks", rest, total
        elif total := total or self._sum(list(found.values())):
            self.is_total = True
            yield "fuel in all tanks", every, total

    def _masses(self, key: str) -> dict[str, Series]:
        found = {}
        for name in (name for name in self._log.names if name.partition(".")[0] == key):
            if series := self._log.numbers(name):
                if series.dimension == "volume":
                    series.values *= self._densities_kg_m3
                    series.dimension = "mass"
                found[name.partition(".")[2]] = series
        return found if any(np.nanmax(series.values) > 0.0 for series in found.values()) else {}

    def _sum(self, parts: list[Series]) -> Series | None:
        if not parts:
            return None
        values = np.sum([filled(self._log.times_s, part.values) for part in parts], axis=0)
        return Series(parts[0].source, " + ".join(p.heading for p in parts), "", "mass", values)

    def _load(self, tanks: list[str], series: Series) -> None:
        """A gauge reads 0 until it has power, so the first reading above that counts."""
        is_early = np.arange(len(series.values)) <= np.argmin(np.isnan(series.values))
        is_early |= self._log.times_s <= min(60.0, 0.1 * self._log.times_s[-1])
        readings_kg = series.values[is_early & (series.values > 0.0)]
        mass_kg = float(readings_kg[0]) if len(readings_kg) else 0.0
        full_kg = sum(map(self._capacities_m3.__getitem__, tanks)) * self._densities_kg_m3[0]
        share = min(mass_kg / full_kg, 1.0)
        self.tanks_m3 |= {tank: share * self._capacities_m3[tank] for tank in tanks}
        where = ", ".join(tanks) + ", each as full as the others" * (len(tanks) > 1)
        where = "the tanks, in their order of loading" if self.is_total else where
        text = f"a start with the {mass_kg:.1f} kg of {quoted(series.heading)} in {where}"
        is_over = mass_kg > full_kg * (1.0 + 1e-6)
        self.loading.append(text + f"; only {full_kg:.1f} kg fit" * bool(is_over))


def filled(times_s: Floats, values: Floats) -> Floats:
    """With straight lines across the blanks."""
    is_known = ~np.isnan(values)
    return values if is_known.all() else np.interp(times_s, times_s[is_known], values[is_known])


def difference_in(si_value: float, unit: str) -> float:
    return to_unit(si_value, unit) - to_unit(0.0, unit)

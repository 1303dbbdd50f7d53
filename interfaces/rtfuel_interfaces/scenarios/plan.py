"""A scenario, checked against its aircraft and ready to fly."""

from pathlib import Path
from typing import Any

from rtfuel import Aircraft, Simulation
from rtfuel.errors import InputError
from rtfuel.files.text import PathLike
from rtfuel.runtime.values import name_in, whole_number
from rtfuel.simulation import RATE_RANGE_HZ
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios import cues
from rtfuel_interfaces.scenarios.conditions import signals_of
from rtfuel_interfaces.scenarios.expectations import Check, checks_of, step_at
from rtfuel_interfaces.scenarios.log_flight import LoggedFlight
from rtfuel_interfaces.scenarios.reading import Problems, Scenario
from rtfuel_interfaces.scenarios.sections import Recorder
from rtfuel_interfaces.scenarios.tracks import Track, inputs_at

MAX_CHECKS = 20_000


class Plan:
    """`aircraft`, `profile` and the options of `Simulation` replace what the file says."""

    def __init__(
        self,
        scenario: Scenario,
        aircraft: PathLike | Aircraft | None = None,
        profile: Path | None = None,
        **options: Any,
    ) -> None:
        self.scenario = scenario
        self._problems = Problems(scenario.path)
        self.simulation = self._simulation(aircraft, options)
        self.description = self.simulation.describe()
        starting = self.simulation.snapshot()
        self.cues = self._cues()
        self.simulation.restore(starting)
        self.recorded = self._recorded_flight(profile or scenario.recorder_path)
        self.duration_s = self._duration_s()
        self._order_cues()
        self.checks = self._checks()
        self.tracks = self._starting_tracks()
        with self._problems.at("initial"):
            self._start()
        self._problems.refuse()

    def summary(self) -> Message:
        """What is known before the flight."""
        return {
            "scenario": self.scenario.name,
            "title": self.scenario.tables.title,
            **{
                key: self.description[key]
                for key in ("aircraft", "fingerprint", "variant", "fuel", "rate_hz", "model")
            },
            "duration_s": self.duration_s,
            "recorder": self.recorded and self.recorded.summary,
        }

    def _simulation(
        self, aircraft: PathLike | Aircraft | None, options: dict[str, Any]
    ) -> Simulation:
        tables, problems = self.scenario.tables, self._problems
        try:
            loaded = Aircraft.load(aircraft or self.scenario.aircraft)
        except InputError as error:
            if aircraft or error.code != "unknown_name":
                raise
            raise InputError(f"{self.scenario.path}: {error}") from None
        with problems.at(""):
            rate_hz = whole_number("rate", tables.rate, *RATE_RANGE_HZ)
        problems.refuse()
        given = {key: value for key, value in options.items() if value is not None}
        simulation = Simulation(loaded, **{"rate_hz": rate_hz, **given})
        self._choices: dict[str, Any] = {
            key: given.get(key, getattr(tables.initial, key)) for key in ("variant", "fuel")
        }
        with problems.at("initial"):
            if tables.initial.start is not None:
                starts = simulation.describe().get("starts", ())
                self._choices["start"] = name_in("start", "start", tables.initial.start, starts)
            simulation.reset(**self._choices)
        self._warm(simulation)
        return simulation

    def _warm(self, simulation: Simulation) -> None:
        """Brings the fuel to its starting temperature, at which volumes are weighed."""
        if (temperature_k := self.scenario.tables.initial.fuel_temperature) is not None:
            with self._problems.at("initial"):
                simulation.set_inputs(fuel_temperature_k=temperature_k)

    def _recorded_flight(self, path: Path | None) -> LoggedFlight | None:
        if path is None:
            return None
        recorder = self.scenario.tables.recorder or Recorder(file=path.name)
        supplied = {track.input.channel for cue in self.cues for track in cue.targets}
        try:
            return LoggedFlight(path, recorder, self.simulation, self.description, supplied)
        except InputError as error:
            if not str(error).startswith("recorder."):
                raise
            raise InputError(f"{self.scenario.path}: {error}") from None

    def _duration_s(self) -> float:
        duration_s = self.scenario.tables.duration
        if duration_s is None and self.recorded is not None:
            return self.recorded.duration_s
        if duration_s is None:
            raise InputError(f'{self.scenario.path}: duration: missing; add duration = "5 min"')
        return duration_s

    def _cues(self) -> list[cues.Cue]:
        tables, simulation, description = self.scenario.tables, self.simulation, self.description
        maker, found = cues.CueMaker(simulation, description), []
        for index, point in enumerate(tables.profile):
            with self._problems.at(place := f"profile[{index}]"):
                found.append(maker.profile(place, point))
        for index, fault in enumerate(tables.fault):
            with self._problems.at(place := f"fault[{index}]"):
                found.append(cues.fault_cue(place, fault, simulation, description))
        for index, action in enumerate(tables.action):
            with self._problems.at(place := f"action[{index}]"):
                found.append(maker.action(place, action))
        return found

    def _order_cues(self) -> None:
        """The profile supplies only what the log lacks."""
        simulation, found = self.simulation, self.cues
        last_step = step_at(self.duration_s, simulation.rate_hz)
        for cue in found:
            with self._problems.at(cue.place):
                if step_at(cue.at_s, simulation.rate_hz) > last_step:
                    raise InputError(
                        f"at: {cue.at_s:g} s is after the end of the run, {self.duration_s:g} s"
                    )
        if log := self.recorded:
            for cue in (cue for cue in found if cue.action is None):
                cue.targets = [t for t in cue.targets if t.input.channel not in log.tracks]
            found[:0] = [cues.Cue("recorder", s, positions={n: p}) for s, n, p in log.positions]
        found.sort(key=lambda cue: cue.at_s)

    def _checks(self) -> dict[Check, int]:
        """Each with the index of its [[expect]]."""
        signals = signals_of(self.description)
        checks: dict[Check, int] = {}
        for index, expected in enumerate(self.scenario.tables.expect):
            with self._problems.at(f"expect[{index}]"):
                found = checks_of(expected, signals, self.simulation.rate_hz, self.duration_s)
                checks |= dict.fromkeys(found, index)
            if len(checks) > MAX_CHECKS:
                raise InputError(
                    f"{self.scenario.path}: expect: more than {MAX_CHECKS} signals, the limit"
                )
        return checks

    def _starting_tracks(self) -> list[Track]:
        """The flight starts settled at what the profile gives for time 0."""
        tracks = [
            track
            for cue in self.cues
            if cue.at_s == cue.ramp_s == 0.0 and cue.action is None
            for track in cue.targets
        ]
        tracks += self.recorded.tracks.values() if self.recorded else []
        return list({track.input.channel: track for track in tracks}.values())

    def _start(self) -> None:
        initial, simulation = self.scenario.tables.initial, self.simulation
        inputs = inputs_at(self.tracks, 0.0)
        if initial.fuel_temperature is not None:
            inputs.setdefault("fuel_temperature_k", initial.fuel_temperature)
        first = [cue for cue in self.cues if cue.at_s == 0.0 and cue.action is None]
        positions = {name: at for cue in first for name, at in cue.positions.items()}
        if positions:
            inputs["positions"] = positions
        simulation.reset(inputs=inputs, **self._choices)  # a load in kg needs the density
        tanks_m3 = cues.volumes_m3("tanks", initial.tanks, simulation, self.description)
        if self.recorded and not initial.tanks:
            tanks_m3 = self.recorded.gauges.tanks_m3
            if self.recorded.gauges.is_total:
                simulation.load(
                    total_kg=sum(tanks_m3.values()) * simulation.read("fuel.density_kg_m3")
                )
                tanks_m3 = {tank: simulation.read(f"tanks.{tank}.volume_m3") for tank in tanks_m3}
            self.recorded.summary["assumed"] += self.recorded.gauges.loading or [
                "the aircraft's own starting fuel, for want of a fuel quantity column"
            ]
        if self.recorded and initial.start:
            self.recorded.summary["assumed"].append(
                f"what the start {initial.start!r} sets, in place of any default above"
            )
        simulation.reset(inputs=inputs, tanks_m3=tanks_m3, seed=initial.seed, **self._choices)

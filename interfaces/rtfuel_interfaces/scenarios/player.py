"""Flies a plan, step by step, as fast as it will go."""

import heapq
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from rtfuel.errors import InputError
from rtfuel_interfaces.history.table import History
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios.cues import Cue
from rtfuel_interfaces.scenarios.expectations import Check, step_at
from rtfuel_interfaces.scenarios.plan import Plan
from rtfuel_interfaces.scenarios.sections import Action
from rtfuel_interfaces.scenarios.tracks import inputs_at

MAX_ROWS = 2_000_000
MAX_EVENTS = 1000

_LOG_INTERVAL_S = 0.1


class Sampler(NamedTuple):
    times_s: Iterable[float]
    take: Callable[[], None]
    """Called at the step nearest to each time."""


class Player:
    """At each time the state is checked and recorded first, and the cues that are due follow."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._simulation = plan, plan.simulation
        self._rate_hz = plan.simulation.rate_hz
        self._tracks = {track.input.channel: track for track in plan.tracks}
        self._latest = {track.input: track for track in plan.tracks}
        self._coming = deque((step_at(cue.at_s, self._rate_hz), cue) for cue in plan.cues)
        self._begun: list[tuple[int | None, Cue]] = []  # with its step, once its condition is met
        self._shown: list[tuple[str, str]] = []
        self._events: list[Message] = []
        self._gauges = plan.recorded.gauges.found if plan.recorded else []

    def play(
        self, history: History | None = None, every_s: float = 0.1, samplers: Sequence[Sampler] = ()
    ) -> Message:
        plan, simulation, read = self._plan, self._simulation, self._simulation.read
        last_step = step_at(plan.duration_s, self._rate_hz)
        row_steps, log_steps = (
            max(round(s * self._rate_hz), 1) for s in (every_s, _LOG_INTERVAL_S)
        )
        if history is not None and last_step / row_steps > MAX_ROWS:
            raise InputError(f"--every: that makes more than {MAX_ROWS} rows; give a longer time")
        edges = {step for c in plan.checks for step in (c.first_step, c.last_step + 1)}
        open_checks: list[Check] = []
        samplers = [*samplers, *(Sampler(g.times_s, partial(g.sample, read)) for g in self._gauges)]
        samples = heapq.merge(*map(self._steps_of, samplers), key=lambda sample: sample[0])
        sample = next(samples, None)
        for step in range(last_step + 1):
            if step:
                self._follow_tracks(step / self._rate_hz)
                simulation.step()
            if step in edges:
                open_checks = [c for c in plan.checks if c.first_step <= step <= c.last_step]
            for check in open_checks:
                check.observe(step, read)
            if step % log_steps == 0 or step == last_step:
                self._log_changes(simulation.state())
            if history is not None and (step % row_steps == 0 or step == last_step):
                history.add(simulation.state())
            while sample and sample[0] <= step:
                sample[1]()
                sample = next(samples, None)
            self._give_cues(step)
        return self._result()

    def _steps_of(self, sampler: Sampler) -> Iterator[tuple[int, Callable[[], None]]]:
        return ((round(time_s * self._rate_hz), sampler.take) for time_s in sampler.times_s)

    def _follow_tracks(self, time_s: float) -> None:
        if self._tracks:
            self._simulation.set_inputs(**inputs_at(self._tracks.values(), time_s))
            self._tracks = {key: t for key, t in self._tracks.items() if t.times_s[-1] > time_s}

    def _give_cues(self, step: int) -> None:
        while self._coming and self._coming[0][0] <= step:
            cue = self._coming.popleft()[1]
            self._begun.append((None if cue.condition else step, cue))
        if not self._begun:
            return
        begun, self._begun = self._begun, []
        for due_step, cue in begun:
            if due_step is None and cue.condition and cue.condition.is_met(self._simulation.read):
                due_step = step + step_at(cue.after_s, self._rate_hz)
            if due_step is None or due_step > step:
                self._begun.append((due_step, cue))
            else:
                self._give(cue)

    def _give(self, cue: Cue) -> None:
        try:
            tracks = cue.carry_out(self._simulation, self._plan.description, self._latest)
        except InputError as error:  # such as a mass that no longer fits, now the fuel is warm
            raise InputError(f"{self._plan.scenario.path}: {cue.place}.{error}") from None
        self._tracks |= {track.input.channel: track for track in tracks}
        self._latest |= {track.input: track for track in tracks}
        if cue.action:
            self._log("action", _action_text(cue.action))
        elif cue.fault:
            self._log_changes(self._simulation.state())

    def _log_changes(self, state: Message) -> None:
        shown = [("fault", f"{fault['target']} {fault['fault']}") for fault in state["faults"]]
        shown += [("warning", name) for name in state["warnings"]]
        if shown != self._shown:
            for kind, text in (entry for entry in self._shown if entry not in shown):
                self._log(f"{kind} off", text)
            for kind, text in (entry for entry in shown if entry not in self._shown):
                self._log(f"{kind} on", text)
            self._shown = shown

    def _log(self, kind: str, text: str) -> None:
        if len(self._events) == MAX_EVENTS:
            kind, text = "log full", f"only the first {MAX_EVENTS} events are listed"
        if len(self._events) <= MAX_EVENTS:
            self._events.append({"time_s": self._simulation.time_s, "kind": kind, "text": text})

    def _result(self) -> Message:
        plan, state = self._plan, self._simulation.state()
        return {
            **plan.summary(),
            "passed": all(check.passed for check in plan.checks),
            "expectations": [{"expect": i, **check.result()} for check, i in plan.checks.items()],
            "events": self._events,
            "never_triggered": [
                *(f"{fault['target']} {fault['fault']}" for fault in state["armed_faults"]),
                *(cue.place for _, cue in self._begun),
            ],
            "recorder": plan.recorded
            and plan.recorded.summary | {"compared": [g.result() for g in self._gauges if g.ours]},
            "state": state,
        }


def _action_text(action: Action) -> str:
    parts = [f"{target} {position}" for target, position in action.positions.items()]
    parts += [f"load {tank}" for tank in action.load]
    if action.clear:
        names = [name for name in (action.clear.target, action.clear.fault) if name]
        parts.append(f"clear {' '.join(names) or 'all'}")
    parts += action.inputs
    return action.note or ", ".join(parts)

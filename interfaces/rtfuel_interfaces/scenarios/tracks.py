"""The inputs of a flight against time."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from rtfuel_interfaces.scenarios.inputs import Input


class Track(NamedTuple):
    """One input, in straight lines between its points, and level beyond them."""

    input: Input
    times_s: Sequence[float]
    values: Sequence[float]

    def at(self, time_s: float) -> float:
        times_s, values = self.times_s, self.values
        after = bisect_right(times_s, time_s)
        if after == 0 or after == len(times_s):
            return values[-1 if after else 0]
        start, end = values[after - 1], values[after]
        share = (time_s - times_s[after - 1]) / (times_s[after] - times_s[after - 1])
        value = start + share * (end - start)
        return min(value, end) if end > start else max(value, end)  # rounding must not overshoot


def inputs_at(tracks: Iterable[Track], time_s: float) -> dict[str, Any]:
    """As `Simulation.set_inputs` takes them."""
    inputs: dict[str, Any] = {}
    for track in tracks:
        if track.input.part is None:
            inputs[track.input.name] = track.at(time_s)
        else:
            inputs.setdefault(track.input.name, {})[track.input.part] = track.at(time_s)
    return inputs

"""A mapping's outputs: the model's signals, in the units that the host wants."""

import math
from collections.abc import Callable, Sequence

from rtfuel.signals import dimension_of
from rtfuel.unit_registry import conversion
from rtfuel.units import PRESSURE_LEVEL
from rtfuel_interfaces.bridges.mapping import Output
from rtfuel_interfaces.protocol import Message

NO_VALUE = -1.0
"""Stands for nil, which no host can hold: the time to empty of an accumulator that is full."""

AMBIENT = "inputs.static_pressure_pa"

_WIRE_ONLY = ("v", "server")


def signals_in(state: Message) -> list[str]:
    """The dotted path of each number and flag in a state."""
    paths = []
    for key, value in state.items():
        if isinstance(value, dict):
            paths += [f"{key}.{path}" for path in signals_in(value)]
        elif value is None or isinstance(value, int | float):
            paths.append(key)
    return [path for path in paths if path.split(".")[0] not in _WIRE_ONLY]


def output_reader(
    output: Output, index_of: Callable[[str], int]
) -> Callable[[Sequence[float]], float]:
    signal = output.signal or f"warnings.{output.warning}"
    factor, offset, dimension = 1.0, 0.0, ""
    if output.unit is not None:
        dimensions = PRESSURE_LEVEL if signal.endswith("_pa") else (dimension_of(signal),)
        factor, offset, dimension = conversion(output.unit, dimensions)
    at, ambient = index_of(signal), index_of(AMBIENT)

    def read(values: Sequence[float]) -> float:
        value = values[at] - values[ambient] if dimension == "gauge_pressure" else values[at]
        return (value - offset) / factor if math.isfinite(value) else NO_VALUE

    return read

"""A mapping's outputs: values of the state, in the units that the host wants."""

from collections.abc import Callable
from typing import Any

from rtfuel.signals import dimension_of
from rtfuel.unit_registry import conversion
from rtfuel.units import PRESSURE_LEVEL
from rtfuel_interfaces.bridges.mapping import Output
from rtfuel_interfaces.protocol import Message

NO_VALUE = -1.0
"""Stands for nil, which no host can hold: the time to empty of an accumulator that is full."""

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


def output_reader(output: Output) -> Callable[[Message], float]:
    if output.signal is None:
        return lambda state: float(output.warning in state["warnings"])
    factor, offset, dimension = 1.0, 0.0, ""
    if output.unit is not None:
        is_pressure = output.signal.endswith("_pa")
        dimensions = PRESSURE_LEVEL if is_pressure else (dimension_of(output.signal),)
        factor, offset, dimension = conversion(output.unit, dimensions)
    keys = output.signal.split(".")

    def read(state: Message) -> float:
        value: Any = state
        for key in keys:
            value = None if value is None else value.get(key)
        if value is None:
            return NO_VALUE
        if dimension == "gauge_pressure":
            value -= state["inputs"]["static_pressure_pa"]
        return float((value - offset) / factor)

    return read

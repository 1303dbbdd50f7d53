"""A mapping's outputs: the model's signals, in the units that the host wants."""

from collections.abc import Callable, Sequence

from rtfuel.signals import dimension_of, is_absolute_pressure
from rtfuel.unit_registry import conversion
from rtfuel.units import PRESSURE_LEVEL
from rtfuel_interfaces.bridges.link import NIL, Link, value_in
from rtfuel_interfaces.bridges.mapping import Output
from rtfuel_interfaces.protocol import Message

NO_VALUE = -1.0
"""Stands for nil, which no host can hold: the time to empty of an accumulator that is full."""

AMBIENT = "inputs.static_pressure_pa"

_COUNTS = ("frame", "solver.converged", "solver.iterations", "solver.unconverged_steps")
"""They are in the state, but are no signals."""


def signals_for_outputs(description: Message) -> list[str]:
    return [*description["signals"], *_COUNTS]


def output_unit(output: Output) -> tuple[float, float, bool]:
    """Its factor and offset to SI, and whether the ambient pressure is to be taken off first."""
    if output.signal is None or output.unit is None:
        return 1.0, 0.0, False
    is_absolute = is_absolute_pressure(output.signal)
    dimensions = PRESSURE_LEVEL if is_absolute else (dimension_of(output.signal),)
    factor, offset, dimension = conversion(output.unit, dimensions)
    return factor, offset, is_absolute and dimension == "gauge_pressure"


def output_signal(output: Output) -> str:
    return output.signal or f"warnings.{output.warning}"


def stands_in_memory(output: Output) -> bool:
    """A link's flow may first have to be solved for."""
    return output.signal not in _COUNTS and not output_signal(output).startswith("links.")


def output_reader(output: Output, link: Link) -> Callable[[Sequence[float]], float]:
    signal = output_signal(output)
    factor, offset, is_gauge = output_unit(output)
    if signal in _COUNTS:
        return lambda _: value_in(link.state, signal) / factor
    at, ambient = link.index_of(signal), link.index_of(AMBIENT)

    def read(values: Sequence[float]) -> float:
        value = values[at] - values[ambient] if is_gauge else values[at]
        return NO_VALUE if value == NIL else (value - offset) / factor

    return read

"""Named states to start from."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from rtfuel.files.toml import Section
from rtfuel.signals import parse_level
from rtfuel.toolkit.fields import Name
from rtfuel.toolkit.limits import MassOrVolume

MAX_STARTS = 50


def _in_si(inputs: object) -> object:
    """Each input's name says what it measures."""
    if not isinstance(inputs, dict):
        return inputs
    return {
        name: {part: _level(name, each, f"{name}.{part}") for part, each in value.items()}
        if isinstance(value, dict)
        else _level(name, value, name)
        for name, value in inputs.items()
    }


def _level(name: object, value: object, field: str) -> float:
    level, is_gauge = parse_level(str(name), value, field)
    if is_gauge:
        raise ValueError(f"{field}: give an absolute pressure")
    return level


class Start(Section):
    """A state that a reset can ask for by name. What the reset itself gives goes before it."""

    title: Annotated[str, Field(max_length=200)] = ""
    """One line for displays. The default is its name."""
    positions: dict[Name, Name] = Field({}, alias="set")
    """The position of each switch, pump, valve or bus that is not to be at its normal one."""
    inputs: Annotated[dict[Name, Any], BeforeValidator(_in_si)] = Field({})
    """Inputs and numbers with units, as in `fuel_flow_kg_s.engine_left = 0`."""
    tanks: dict[Name, MassOrVolume] = Field({})
    """The volume or mass in each tank that is not to be full."""

    def flat_inputs(self) -> Iterator[tuple[str, float]]:
        for name, value in self.inputs.items():
            if isinstance(value, dict):
                yield from ((f"{name}.{part}", each) for part, each in value.items())
            else:
                yield name, value

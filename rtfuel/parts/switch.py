"""Switches that only rules read."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from rtfuel.errors import suggestion
from rtfuel.parts.bus import ON_OFF, Switched
from rtfuel.toolkit.fields import MAX_POSITIONS, Name


class Switch(Switched):
    """A cockpit switch or a signal from the host. It does nothing until a rule reads it."""

    kind = "switch"
    fixed_positions = ON_OFF
    structural_keys = ("positions",)

    positions: Annotated[tuple[Name, ...], Field(min_length=2, max_length=MAX_POSITIONS)] = ON_OFF
    """The names of its positions."""
    normal: Name
    """Its position after a reset."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(set(self.positions)) < len(self.positions):
            raise ValueError("positions has a name twice")
        if self.normal not in self.positions:
            hint = suggestion(self.normal, self.positions)
            raise ValueError(f"normal is the unknown position {self.normal!r}; {hint}")
        return self

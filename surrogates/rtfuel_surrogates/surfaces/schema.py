"""What a file of surfaces holds. docs/surrogates.md describes it for users."""

from typing import Annotated, Literal, Self, TypeVar

from pydantic import Field, model_validator

from rtfuel.errors import quoted
from rtfuel.files.toml import Section
from rtfuel_surrogates.surfaces.kernel.tables import FUEL_INPUT_COUNT, MAX_INPUTS
from rtfuel_surrogates.surfaces.quantities import Quantity

FORMAT = "rtfuel-surfaces"
VERSION = 2
MAX_SURFACES = 500
MAX_CIRCUITS = 1000
MAX_RIDGES = 256
MAX_OUTPUTS = 16

_Real = Annotated[float, Field(ge=-1e30, le=1e30)]
_Share = Annotated[float, Field(ge=0.0, le=1.0)]
_Size = Annotated[float, Field(ge=0.0)]
_Item = TypeVar("_Item")
_List = Annotated[list[_Item], Field(fail_fast=True)]  # a long list of errors takes much memory


def term_count(input_count: int, ridge_count: int) -> int:
    return (input_count + 1) * (input_count + 2) // 2 + ridge_count


class Surface(Section):
    """The terms take each input as (value − centre) / scale."""

    centres: Annotated[_List[_Real], Field(max_length=MAX_INPUTS)]
    scales: _List[Annotated[float, Field(ge=1e-30, le=1e30)]]
    ridges: Annotated[_List[_List[_Real]], Field(max_length=MAX_RIDGES)]
    """The weights of each. Its height is the first, plus the others times the scaled inputs."""
    outputs: Annotated[_List[_List[_Real]], Field(min_length=1, max_length=MAX_OUTPUTS)]
    """The coefficients of each."""

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        """The kernels check no index, so everything that they rely on is checked here."""
        count = len(self.centres)
        if len(self.scales) != count or any(len(ridge) != 1 + count for ridge in self.ridges):
            raise ValueError("it has the wrong number of weights or scales")
        if any(len(output) != term_count(count, len(self.ridges)) for output in self.outputs):
            raise ValueError("an output has the wrong number of coefficients")
        return self


class Placement(Section):
    """The circuit in which these links are free. Its surface gives the flows of its chords."""

    links: Annotated[_List[str], Field(min_length=1)]
    chords: _List[str] = Field(default_factory=list)
    inputs: _List[tuple[Quantity, str]] = Field(default_factory=list)
    surface: Annotated[int, Field(ge=0)] | None = None


class Accuracy(Section):
    """The whole surrogate step against the solver's, at new random points of one regime."""

    points: Annotated[int, Field(ge=0)]
    """Those at which every engine gets its demand, clear of any air, vapor or cold limit."""
    surrogate_share: _Share
    max_error_pa: _Size
    rms_error_pa: _Size


class Variant(Section):
    name: str | None
    circuits: Annotated[_List[Placement], Field(max_length=MAX_CIRCUITS)]
    regimes: dict[str, Accuracy] = Field(default_factory=dict)
    left_to_solver: _List[str] = Field(default_factory=list)
    """The circuits that were met and have no surface, each with the reason."""


class Surfaces(Section):
    format: Literal["rtfuel-surfaces"] = "rtfuel-surfaces"
    version: Literal[1, 2] = 2
    aircraft: str
    fingerprint: str
    variants: _List[Variant]
    surfaces: Annotated[_List[Surface], Field(max_length=MAX_SURFACES)]

    @model_validator(mode="after")
    def _check_placements(self) -> Self:
        shapes = {
            i: (len(surface.centres) - FUEL_INPUT_COUNT, len(surface.outputs))
            for i, surface in enumerate(self.surfaces)
        }
        for placed in (circuit for variant in self.variants for circuit in variant.circuits):
            shape = (0, 0) if placed.surface is None else shapes.get(placed.surface)
            if shape != (len(placed.inputs), len(placed.chords)):
                raise ValueError(f"the circuit of {quoted(placed.links[0])} does not fit a surface")
        return self

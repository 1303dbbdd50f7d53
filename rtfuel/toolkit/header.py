"""The keys of an aircraft file that belong to no kind of part."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

from pydantic import Field

from rtfuel import units
from rtfuel.files.toml import Section
from rtfuel.fuels import Fuel
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Flag, Name, Point
from rtfuel.toolkit.limits import Limits
from rtfuel.toolkit.starts import MAX_STARTS, Start

MAX_VARIANTS = 50
MAX_NAME_CHARACTERS = 200

Part = TypeVar("Part", bound=Component)


class Header(Section):
    """An aircraft's fuel system. A quantity is text with a unit, or a bare number in SI."""

    format: Literal["rtfuel-aircraft"]
    """Says what kind of file this is."""
    version: Literal[1]
    """Of the file format."""
    name: Annotated[str, Field(max_length=MAX_NAME_CHARACTERS)] = ""
    """The default is the file's name."""
    title: Annotated[str, Field(max_length=200)] = ""
    """One line for displays."""
    notes: Annotated[str, Field(max_length=20_000)] = ""
    """Free text, such as where the figures come from."""
    default_fuel: str = "jet-a1"
    """A bundled fuel, or one in `[fuel]`."""
    default_fuel_temperature: units.Temperature = 288.15
    """After a reset."""
    default_variant: Name | None = None
    """One in `[variant]`. Without it, the figures stand as they are written."""
    mirror: Flag = False
    """Give each node and component with `left` in its name a `right` twin, unless it has one."""
    nodes: dict[Name, Point] = Field({})
    """Where nodes are: x aft, y right, z up. One not listed is put with its nearest neighbour."""
    limits: Limits = Limits()
    """The limits that raise cautions."""
    fuel: Annotated[dict[Name, Fuel], Field(max_length=100)] = Field({})
    """Fuels of your own."""
    variant: Annotated[dict[Name, dict[str, Any]], Field(max_length=MAX_VARIANTS)] = Field({})
    """Other figures for the same parts: `[variant.NAME.KIND.COMPONENT]` has what differs."""
    start: Annotated[dict[Name, Start], Field(max_length=MAX_STARTS)] = Field({})
    """States to start from, such as `[start.cold_and_dark]`."""

    if TYPE_CHECKING:

        def __getattr__(self, kind: str) -> dict[str, Any]: ...

    def of(self, kind: type[Part]) -> dict[str, Part]:
        parts: dict[str, Any] = getattr(self, kind.kind)
        return parts

    @cached_property
    def components(self) -> dict[str, Component]:
        kinds = (key for key in type(self).model_fields if key not in Header.model_fields)
        return {name: part for kind in kinds for name, part in getattr(self, kind).items()}

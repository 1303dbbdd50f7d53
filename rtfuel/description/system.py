"""The top level of an aircraft file: its header, and a table for each kind of part."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pydantic import Field, create_model

from rtfuel.files.toml import Section
from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.fields import Name
from rtfuel.toolkit.header import Header

FORMAT = "rtfuel-aircraft"

if TYPE_CHECKING:
    System = Header
else:
    System = create_model(
        "System",
        __base__=Header,
        __module__=__name__,
        __doc__=Header.__doc__,
        **{kind: (dict[Name, part], Field({})) for kind, part in KINDS.items()},
    )


def plain(section: Section) -> dict[str, Any]:
    """As a file would hold it, in SI and without the keys that are at their defaults."""
    return section.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude_none=True)


def part_problems(system: System) -> Iterator[str]:
    for name, part in system.components.items():
        yield from part.problems(name, system)

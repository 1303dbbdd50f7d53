"""The base of every kind of part. A kind overrides what it needs, and all else follows from it."""

import functools
from collections.abc import Iterator
from typing import Any, ClassVar

from pydantic import ConfigDict, Field

from rtfuel.files.toml import Section
from rtfuel.kernel.declarations import Fault, Input, Signal
from rtfuel.kernel.state import State
from rtfuel.kernel.tables import Declaration
from rtfuel.toolkit.cautions import Caution
from rtfuel.toolkit.fields import Name, Position


class Keyed(Section):
    """Takes each key only as a file spells it, which is how the checks of names read it."""

    model_config = ConfigDict(populate_by_name=False)


class Component(Keyed):
    kind: ClassVar[str]
    """Its table in an aircraft file."""
    constants: ClassVar[dict[str, Declaration]] = {}
    """The tables that it adds to `Model`."""
    variables: ClassVar[dict[str, Declaration]] = {}
    """The tables that it adds to `State`, with their signals and faults."""
    own_rows: ClassVar[tuple[str, ...]] = ()
    """The tables of `State` in which a row under its name has its signals and faults."""
    group: ClassVar[str] = ""
    """Its signals are named `GROUP.NAME.FIELD`."""
    signal_names: ClassVar[dict[str, str]] = {}
    """For the fields whose signal has another name, or with "" none."""
    has_flow_signal: ClassVar[bool] = False
    """Whether `links.NAME.flow_m3_s` is a signal."""
    inputs: ClassVar[dict[str, Input]] = {}
    """Those that the host sends as a map from the names of parts of this kind."""
    fixed_positions: ClassVar[tuple[str, ...]] = ()
    """Its positions, unless it has a key `positions` that names others."""

    # Keys as a file spells them. A variant can change none of these.
    node_keys: ClassVar[tuple[str, ...]] = ()
    """They name the nodes at which fuel enters or leaves it, upstream first."""
    sensing_keys: ClassVar[tuple[str, ...]] = ()
    """They name nodes that it only watches."""
    references: ClassVar[dict[str, str]] = {}
    """They name components, each key those of one kind."""
    signal_keys: ClassVar[tuple[str, ...]] = ()
    """They name signals."""
    structural_keys: ClassVar[tuple[str, ...]] = ()

    joins_nodes: ClassVar[bool] = True
    is_one_way: ClassVar[bool] = False

    note: str = ""
    """Free text, such as where the figures come from."""

    @classmethod
    def build_all(cls, circuit: Any) -> None:
        for name, part in getattr(circuit.system, cls.kind).items():
            part.build(name, circuit)

    def build(self, name: str, circuit: Any) -> None:
        """Add its links and rows to the `Circuit`."""

    @classmethod
    def cautions(cls, system: Any) -> Iterator[Caution]:
        yield from ()

    def problems(self, name: str, system: Any) -> Iterator[str]:
        """Those that only the other parts' figures show. Some of those parts may be missing."""
        yield from ()

    def sharing_problems(self, name: str, system: Any, key: str) -> Iterator[str]:
        """For a key that no two parts of this kind may have alike."""
        value, others = getattr(self, key), getattr(system, self.kind).items()
        first = next(other for other, part in others if getattr(part, key) == value)
        if first != name:
            yield f"{self.kind}.{name}.{key}: {value!r} already has {first!r}; it takes only one"

    def placed_nodes(self, system: Any) -> dict[str, Position]:
        """The nodes whose place it sets."""
        return {}

    def links(self, name: str) -> dict[str, str | None]:
        """For displays: its links, each with its outer node if it has only one."""
        return dict.fromkeys([name], nodes_of(self)[0]) if self.node_keys else {}

    def details(self) -> dict[str, Any]:
        """What `describe` adds for it."""
        return {}

    def names_under(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        names: list[str] = []
        for key in keys:
            value = getattr(self, _fields_by_key(type(self))[key]) or ()
            listed = value.values() if isinstance(value, dict) else value
            names += [value] if isinstance(value, str) else listed
        return tuple(names)


class Inline(Component):
    """A part with two ends. Positive flow runs from the first to the second."""

    has_flow_signal = True
    node_keys = ("from", "to")

    from_node: Name = Field(alias="from")
    """The node upstream."""
    to_node: Name = Field(alias="to")
    """The node downstream."""

    def links(self, name: str) -> dict[str, str | None]:
        return {name: None}


@functools.cache
def _fields_by_key(kind: Any) -> dict[str, str]:
    return {field.alias or name: name for name, field in kind.model_fields.items()}


def nodes_of(part: Component) -> tuple[str, ...]:
    """The nodes at which fuel enters or leaves a part."""
    return part.names_under(part.node_keys)


def positions_of(part: Component) -> tuple[str, ...]:
    return tuple(vars(part).get("positions", part.fixed_positions))


@functools.cache
def _declared(kind: Any, meaning: Any) -> dict[str, tuple[str, Any]]:
    tables = State.declarations | kind.variables
    return {
        field: (table, declared)
        for table in kind.own_rows
        for field, declared in tables[table].fields.items()
        if isinstance(declared, meaning)
    }


@functools.cache
def signals_of(kind: type[Component]) -> dict[str, tuple[str, Signal]]:
    """By name, each with its table."""
    named = {kind.signal_names.get(f, f): found for f, found in _declared(kind, Signal).items()}
    return {name: found for name, found in named.items() if name}


def faults_of(kind: type[Component]) -> dict[str, tuple[str, Fault]]:
    """By name, each with its table."""
    return {field.removeprefix("fault_"): found for field, found in _declared(kind, Fault).items()}

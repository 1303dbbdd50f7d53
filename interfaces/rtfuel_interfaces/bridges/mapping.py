"""The mapping file, which ties a host's indices and variables to an aircraft's names."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import BeforeValidator, Field, model_validator

from rtfuel.errors import InputError, quoted
from rtfuel.files.text import PathLike
from rtfuel.files.toml import Section, check_format, problems_error, read_toml, validate
from rtfuel.units import Number, Ratio
from rtfuel_interfaces.protocol import Message

FORMAT = "rtfuel-mapping"
MAX_BYTES = 1 << 20
MAX_ENTRIES = 128
MAX_OUTPUTS = 768  # what fits on one of FlightGear's lines, and in one request
READY_FOLDER = Path(__file__).with_name("mappings")

HostName = Literal["jsbsim", "flightgear", "xplane"]
HOSTS: tuple[HostName, ...] = get_args(HostName)

_PANELS = {"jsbsim": "rtfuel", "flightgear": "/rtfuel"}  # only a plug-in can make a dataref
_Index = Annotated[int, Field(strict=True, ge=0, le=63)]
_Value = Annotated[Number, Field(ge=-1e9, le=1e9)]
_Values = Annotated[
    list[_Value],
    Field(min_length=1, max_length=16),
    BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
]
_STEP = r"[A-Za-z_][A-Za-z0-9_.-]*(\[[0-9]{1,3}\])?"
_PROPERTY = re.compile(rf"/?{_STEP}(/{_STEP})*")
_DATAREF = re.compile(r"[A-Za-z0-9_./-]+(\[[0-9]{1,3}\])?")
_MAX_VARIABLE_CHARACTERS = 200


class Engine(Section):
    index: _Index
    stop: dict[str, _Value] = Field({}, max_length=8)
    """More of the host's controls that stop this engine, each with the value that does."""
    rated_rpm: Annotated[Number, Field(ge=1.0, le=1e6)] | None = None
    """For a piston engine, whose speed hosts give in rpm and not as a share."""


class TankGroup(Section):
    """Tanks and accumulators of ours whose fuel is shown in some tanks of the host."""

    ours: list[str] = Field(min_length=1, max_length=MAX_ENTRIES)
    host: list[_Index] = Field(min_length=1, max_length=MAX_ENTRIES)


class Switch(Section):
    source: str
    positions: dict[str, _Values] = Field(min_length=1, max_length=MAX_ENTRIES)
    """The source's value, or values, for each of our positions."""
    otherwise: str | None = None
    """The position for any other value, as for a lever that is shut only at 0."""
    at_start: Annotated[bool, Field(strict=True)] = True
    """If false, the switch counts only once it has been moved."""


class Failure(Section):
    source: str
    value: _Value = 1.0
    """The source's value while it has failed."""
    target: str
    fault: str
    severity: Annotated[Ratio, Field(ge=0.0, le=1.0)] | None = None


class Input(Section):
    source: str
    input: str
    """Its dotted path, as in bus_voltage_v.main or bingo_kg."""
    unit: str | None = None
    at_start: Annotated[bool, Field(strict=True)] = True
    """If false, it counts only once it has been other than 0."""


class Output(Section):
    destination: str
    signal: str | None = None
    unit: str | None = None
    warning: str | None = None

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if (self.signal is None) == (self.warning is None):
            raise ValueError("give either a signal or a warning")
        if self.warning is not None and self.unit is not None:
            raise ValueError("a warning is 0 or 1, and has no unit")
        return self


class Tables(Section):
    format: str = FORMAT
    version: int = 1
    host: HostName
    panel: str | None = None
    """The host's folder of variables for whatever else the aircraft's cockpit has."""
    engine: dict[str, Engine] = Field(min_length=1, max_length=16)
    tanks: list[TankGroup] = Field([], max_length=64)
    """Without any, all our fuel is spread over all the host's tanks."""
    switch: dict[str, Switch] = Field({}, max_length=MAX_ENTRIES)
    failure: list[Failure] = Field([], max_length=MAX_ENTRIES)
    input: list[Input] = Field([], max_length=MAX_ENTRIES)
    output: list[Output] = Field([], max_length=MAX_OUTPUTS)

    @property
    def engine_indices(self) -> list[int]:
        return sorted(engine.index for engine in self.engine.values())

    @property
    def tank_indices(self) -> list[int]:
        return sorted(index for group in self.tanks for index in group.host)

    @property
    def control_sources(self) -> list[str]:
        watching: list[Switch | Failure] = [*self.switch.values(), *self.failure]
        return list(dict.fromkeys(entry.source for entry in watching))

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys([*self.control_sources, *(e.source for e in self.input)]))


class HostMapping(NamedTuple):
    tables: Tables
    origin: str
    """What messages call it."""
    is_ready_made: bool = False
    """The user did not choose it, so it gives way to a host whose tanks are laid out otherwise."""

    def refusal(self, *problems: str) -> InputError:
        return problems_error(self.origin, problems)


def read_mapping(path: PathLike, host: HostName) -> HostMapping:
    return mapping_from(read_toml(path, MAX_BYTES), str(path), host)


def mapping_from(data: dict[str, Any], origin: str, host: HostName) -> HostMapping:
    """Check all that can be checked without knowing the aircraft."""
    check_format(data, origin, FORMAT)
    mapping = HostMapping(validate(Tables, data, origin), origin)
    if mapping.tables.host != host:
        raise mapping.refusal(f"host: this mapping is for {mapping.tables.host}, not {host}")
    if problems := [*_bad_variables(mapping.tables), *_repeats(mapping.tables)]:
        raise mapping.refusal(*problems)
    return mapping


def ready_path(host: HostName, aircraft: str) -> Path | None:
    return next((p for p in (READY_FOLDER / host).glob("*.toml") if p.stem == aircraft), None)


def plain_mapping(host: HostName, description: Message) -> HostMapping:
    """For any aircraft: the engines in their order, all the fuel pooled, and a panel."""
    names = names_of_kind(description, "engine")
    names = [name for name in names if not description["components"][name].get("apu")] or names
    engines = {name: {"index": index} for index, name in enumerate(names)}
    data = {"format": FORMAT, "version": 1, "host": host, "engine": engines}
    data |= {"panel": _PANELS[host]} if host in _PANELS else {}
    origin = f"the default mapping for {description['aircraft']}"
    return mapping_from(data, origin, host)._replace(is_ready_made=True)


def names_of_kind(description: Message, *kinds: str) -> list[str]:
    return [name for name, part in description["components"].items() if part["kind"] in kinds]


def is_variable(name: str, host: HostName) -> bool:
    pattern = _DATAREF if host == "xplane" else _PROPERTY
    return len(name) <= _MAX_VARIABLE_CHARACTERS and bool(pattern.fullmatch(name))


def _bad_variables(tables: Tables) -> Iterator[str]:
    named = [(f"switch.{name}.source", switch.source) for name, switch in tables.switch.items()]
    named += [(f"failure[{i}].source", entry.source) for i, entry in enumerate(tables.failure)]
    named += [(f"input[{i}].source", entry.source) for i, entry in enumerate(tables.input)]
    named += [(f"output[{i}].destination", o.destination) for i, o in enumerate(tables.output)]
    for name, engine in tables.engine.items():
        named += [(f"engine.{name}.stop", variable) for variable in engine.stop]
        if engine.stop and tables.host == "xplane":
            yield f"engine.{name}.stop: X-Plane starves its engines itself; leave this out"
    if tables.panel is not None:
        named.append(("panel", tables.panel))
    what = "dataref" if tables.host == "xplane" else "property"
    for key, variable in named:
        if not is_variable(variable, tables.host):
            yield f"{key}: {quoted(variable)} is not the name of a {what}"


def _repeats(tables: Tables) -> Iterator[str]:
    lists: dict[str, list[Any]] = {
        "engine: the index": tables.engine_indices,
        "tanks: the host's tank": tables.tank_indices,
        "tanks: the name": [name for group in tables.tanks for name in group.ours],
        "input: the name": [entry.input for entry in tables.input],
        "the variable": [
            *(output.destination for output in tables.output),
            *(variable for engine in tables.engine.values() for variable in engine.stop),
        ],
    }
    for name, switch in tables.switch.items():
        lists[f"switch.{name}.positions: the value"] = list(chain(*switch.positions.values()))
    for what, values in lists.items():
        seen = set()
        for value in values:
            if value in seen:
                yield f"{what} {quoted(value)} is used twice"
            seen.add(value)

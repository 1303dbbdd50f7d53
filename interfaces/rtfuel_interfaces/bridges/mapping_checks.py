"""Holds a mapping to the aircraft that a server runs."""

import json
from collections.abc import Collection, Iterator
from itertools import islice

import tomli_w

from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.files.toml import MAX_LISTED_PROBLEMS
from rtfuel_interfaces.bridges.inputs import input_ranges, input_unit, inputs_of_the_flight
from rtfuel_interfaces.bridges.mapping import (
    HostMapping,
    HostName,
    Tables,
    names_of_kind,
    plain_mapping,
    read_mapping,
    ready_path,
)
from rtfuel_interfaces.bridges.outputs import output_unit, signals_for_outputs
from rtfuel_interfaces.bridges.panel import panel_entries
from rtfuel_interfaces.protocol import Message


def default_mapping(host: HostName, description: Message) -> HostMapping:
    """A bundled aircraft's ready mapping, unless the aircraft has been changed beyond it."""
    if path := ready_path(host, description["aircraft"]):
        tables = read_mapping(path, host).tables
        if not any(_problems(tables, description)):
            return HostMapping(tables, f"the ready mapping for {path.stem}", is_ready_made=True)
    return plain_mapping(host, description)


def default_mapping_text(host: HostName, description: Message) -> str:
    tables = default_mapping(host, description).tables
    path = ready_path(host, description["aircraft"])
    if path is not None and read_mapping(path, host).tables == tables:
        text = path.read_text(encoding="utf-8")
    else:
        text = tomli_w.dumps(tables.model_dump(exclude_unset=True))
    lines = []
    for key, entries in panel_entries(tables, description).items():
        named = entries.items() if key == "switch" else [(None, entry) for entry in entries]
        for name, entry in named:
            lines += ["", f"[switch.{name}]" if name else f"[[{key}]]"]
            lines += [f"{field} = {_inline(value)}" for field, value in entry.items()]
    return "\n".join([text, "# What the panel adds.", *lines[1:], ""]) if lines else text


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(tomli_w.dumps({k: v}).strip() for k, v in value.items()) + " }"
    return json.dumps(value)


def check_mapping(mapping: HostMapping, description: Message) -> None:
    if found := list(islice(_problems(mapping.tables, description), MAX_LISTED_PROBLEMS)):
        raise mapping.refusal(*found)


def _problems(tables: Tables, description: Message) -> Iterator[str]:
    for name in tables.engine:
        yield from _unknown("engine", "engine", name, names_of_kind(description, "engine"))
    yield from _tank_problems(tables, description)
    yield from _control_problems(tables, description["components"])
    yield from _input_problems(tables, description)
    for i, output in enumerate(tables.output):
        if output.warning is not None:
            yield from _unknown(f"output[{i}]", "warning", output.warning, description["warnings"])
            continue
        yield from _unknown(
            f"output[{i}]", "signal", output.signal, signals_for_outputs(description)
        )
        try:
            output_unit(output)
        except InputError as error:
            yield f"output[{i}].unit: {error}"


def _input_problems(tables: Tables, description: Message) -> Iterator[str]:
    ranges, taken = input_ranges(description), set(inputs_of_the_flight(tables))
    for i, entry in enumerate(tables.input):
        if entry.input in taken:
            yield f"input[{i}].input: the bridge sets {quoted(entry.input)} from the flight"
        elif entry.input not in ranges:
            free = [name for name in ranges if name not in taken]
            yield from _unknown(f"input[{i}].input", "input", entry.input, free)
        else:
            try:
                input_unit(entry, ranges)
            except InputError as error:
                yield f"input[{i}].unit: {error}"


def _tank_problems(tables: Tables, description: Message) -> Iterator[str]:
    stores = names_of_kind(description, "tank", "accumulator")
    tanks = names_of_kind(description, "tank")
    for i, group in enumerate(tables.tanks):
        for name in group.ours:
            yield from _unknown(f"tanks[{i}].ours", "tank", name, stores)
        if all(name in stores and name not in tanks for name in group.ours):
            yield f"tanks[{i}].ours: an accumulator cannot be loaded; group it with a tank"
    mapped = {name for group in tables.tanks for name in group.ours}
    if mapped and mapped.issubset(stores):
        for name in tanks:
            if name not in mapped:
                yield f"tanks: {quoted(name)} is in no group, so the host would not feel its weight"


def _control_problems(tables: Tables, parts: Message) -> Iterator[str]:
    settable = [name for name, part in parts.items() if part["positions"]]
    for name, switch in tables.switch.items():
        yield from _unknown("switch", "switchable component", name, settable)
        named = [*switch.positions, *([] if switch.otherwise is None else [switch.otherwise])]
        for position in named if name in settable else ():
            key = f"switch.{name}.positions"
            yield from _unknown(key, "position", position, parts[name]["positions"])
    fallible = [name for name, part in parts.items() if part["faults"]]
    for i, failure in enumerate(tables.failure):
        yield from _unknown(f"failure[{i}].target", "component", failure.target, fallible)
        if failure.target in fallible:
            faults = parts[failure.target]["faults"]
            yield from _unknown(f"failure[{i}].fault", "fault", failure.fault, faults)


def _unknown(key: str, what: str, name: str | None, valid: Collection[str]) -> Iterator[str]:
    if name not in valid:
        yield str(unknown_name(key, what, name, valid))

"""A mapping's `panel`: variables for what it leaves untied, and for the tanks' temperatures."""

from typing import Any

from rtfuel_interfaces.bridges.inputs import input_ranges, inputs_from_readings
from rtfuel_interfaces.bridges.mapping import (
    MAX_ENTRIES,
    MAX_OUTPUTS,
    HostMapping,
    Tables,
    is_variable,
)
from rtfuel_interfaces.protocol import Message


def panel_entries(tables: Tables, description: Message) -> dict[str, Any]:
    """As they would stand in a file. Those that a host cannot name, or has no room for, do not."""
    if tables.panel is None:
        return {}

    def variables(group: str, paths: list[str], room: int) -> dict[str, str]:
        named = {path: f"{tables.panel}/{group}{path.replace('.', '/')}" for path in paths}
        taken = {*tables.sources, *(output.destination for output in tables.output)}
        fit = [(p, v) for p, v in named.items() if is_variable(v, tables.host) and v not in taken]
        return dict(fit[:room])

    parts = description["components"]
    switches = [
        name
        for name, part in parts.items()
        if part["positions"] and part.get("crew", True) and name not in tables.switch
    ]
    fed = {*inputs_from_readings(tables), *(entry.input for entry in tables.input)}
    fed.add("fuel_temperature_k")  # sent in every frame, it would hold all the tanks at it
    inputs = [name for name in input_ranges(description) if name not in fed]
    shown = [
        about["signal"]
        for group in ("gauges", "lamps")
        for about in description.get(group, {}).values()
    ]
    shown += [f"tanks.{n}.temperature_k" for n, part in parts.items() if part["kind"] == "tank"]
    sources = variables("positions/", switches, MAX_ENTRIES - len(tables.switch))
    entries = {
        "switch": {
            name: {"source": source, "positions": _numbered(parts[name]["positions"])}
            for name, source in sources.items()
        },
        "input": [
            {"source": source, "input": name, "at_start": False}
            for name, source in variables(
                "inputs/", inputs, MAX_ENTRIES - len(tables.input)
            ).items()
        ],
        "output": [
            {"destination": destination, "signal": signal}
            for signal, destination in variables(
                "", shown, MAX_OUTPUTS - len(tables.output)
            ).items()
        ],
    }
    return {key: found for key, found in entries.items() if found}


def with_panel(mapping: HostMapping, description: Message) -> HostMapping:
    data = mapping.tables.model_dump(exclude_unset=True)
    for key, entries in panel_entries(mapping.tables, description).items():
        data[key] = data.get(key, {}) | entries if key == "switch" else data.get(key, []) + entries
    return mapping._replace(tables=Tables.model_validate(data))


def _numbered(positions: list[str]) -> dict[str, int]:
    """From 1, since a variable that nobody has set reads 0."""
    return {position: number for number, position in enumerate(positions, 1)}

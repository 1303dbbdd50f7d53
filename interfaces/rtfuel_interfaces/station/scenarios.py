"""Scenarios for the page: those that are bundled for the aircraft, and one sent as a file."""

import os
import tempfile
from pathlib import Path

from rtfuel.errors import InputError, unknown_name
from rtfuel.files.output import write_bytes
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.scenarios import arming
from rtfuel_interfaces.scenarios.reading import Scenario, bundled_names, read_scenario


def bundled_for(description: Message) -> list[Message]:
    """Those that have faults to arm."""
    return [
        {"name": scenario.name, "title": scenario.tables.title, "notes": scenario.tables.notes}
        for scenario in map(read_scenario, bundled_names())
        if scenario.tables.fault and arming.is_for(scenario, description)
    ]


def arm(client: Client, name: str, file: bytes | None) -> None:
    """No name from a page, or in a file from one, is looked up on this machine's disk."""
    if file is None:
        if name not in bundled_names():
            raise unknown_name("name", "scenario", name, bundled_names())
        arming.arm(read_scenario(name), client)
        return
    with tempfile.TemporaryDirectory() as folder:
        write_bytes(path := Path(folder, "sent.toml"), file)
        try:
            tables = read_scenario(path).tables
            stem = Path(tables.aircraft.replace("\\", "/")).stem
            arming.arm(Scenario(path, tables.model_copy(update={"aircraft": stem})), client)
        except InputError as error:
            raise InputError(str(error).replace(os.fspath(path), name), error.code) from None

"""`--read`: any signals of a running server, by name or by pattern."""

from fnmatch import fnmatchcase
from typing import Annotated

import typer

from rtfuel.errors import unknown_name
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.protocol.requests import MAX_ENTRIES

Read = Annotated[
    list[str] | None,
    typer.Option(
        "--read", metavar="SIGNAL", help='Show only this signal, or "pumps.*". Repeat for more.'
    ),
]


def read_matching(client: Client, patterns: list[str], description: Message) -> dict[str, float]:
    signals, chosen = description["signals"], []
    for pattern in patterns:
        if not (matches := [name for name in signals if fnmatchcase(name, pattern)]):
            raise unknown_name("--read", "signal", pattern, signals)
        chosen += matches
    batches = (chosen[first : first + MAX_ENTRIES] for first in range(0, len(chosen), MAX_ENTRIES))
    values = (value for batch in batches for value in client.exchange(batch))
    return dict(zip(chosen, values, strict=True))


def measure_of(signal: str, description: Message) -> Message:
    """Its `dimension` and its SI `unit`."""
    _, component, field, *_ = *signal.split("."), "", ""
    of_component = description["components"].get(component, {}).get("signals", {})
    if signal.startswith("warnings."):
        return {"dimension": "flag", "unit": ""}
    if not signal.startswith("exceedances_s.") and field in of_component:
        return dict(of_component[field])
    if signal in description["aircraft_signals"]:
        return dict(description["aircraft_signals"][signal])
    from rtfuel.signals import dimension_of, unit_of

    return {"dimension": dimension_of(signal), "unit": unit_of(signal)}

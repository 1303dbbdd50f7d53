"""The options of every command that talks to a running server."""

from pathlib import Path
from typing import Annotated

import typer

from rtfuel.errors import InputError
from rtfuel_interfaces.client import Client
from rtfuel_interfaces.keys import ClientKeys
from rtfuel_interfaces.protocol import Message

TIMEOUT_S = 3.0

_PANEL = "Connection"

Control = Annotated[
    str,
    typer.Option(
        "--control", metavar="ADDRESS", help="The server's control socket.", rich_help_panel=_PANEL
    ),
]
Key = Annotated[
    Path | None,
    typer.Option("--key", help="This client's .key_secret file.", rich_help_panel=_PANEL),
]
ServerKey = Annotated[
    Path | None,
    typer.Option("--server-key", help="The server's .key file.", rich_help_panel=_PANEL),
]
Publish = Annotated[
    str | None,
    typer.Option(
        "--publish",
        metavar="ADDRESS",
        help="The server's publish socket. By default the server is asked for it.",
        rich_help_panel=_PANEL,
    ),
]


def client_keys(key: Path | None, server_key: Path | None) -> ClientKeys | None:
    if key is None and server_key is None:
        return None
    if key is None or server_key is None:
        raise InputError("--key and --server-key go together: give both, or neither")
    return ClientKeys.load(key, server_key)


def connect(
    control: str, key: Path | None, server_key: Path | None, timeout_s: float | None = None
) -> Client:
    return Client(control, timeout_s=timeout_s or TIMEOUT_S, keys=client_keys(key, server_key))


def state_with_status(client: Client) -> Message:
    """A lockstep state lacks `server`, so that part is asked for."""
    state = client.state()
    if "server" not in state and client.epoch is not None:  # release 0.1 has neither
        state["server"] = client.status()
    return state

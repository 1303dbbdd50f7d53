"""`rtfuel status`."""

from typing import Annotated

import typer

from rtfuel_interfaces.cli import chosen_signals, connection, options, state_view
from rtfuel_interfaces.cli.commands import TRAIN
from rtfuel_interfaces.protocol import DEFAULT_CONTROL

PANEL = TRAIN


def command(
    units: state_view.UnitsOption = state_view.Units.METRIC,
    as_json: options.Json = False,
    of_server: Annotated[
        bool, typer.Option("--server", help="Print only its epoch, host and recording.")
    ] = False,
    read: chosen_signals.Read = None,
    control: connection.Control = DEFAULT_CONTROL,
    key: connection.Key = None,
    server_key: connection.ServerKey = None,
) -> None:
    """Print the state of a running server."""
    with connection.connect(control, key, server_key) as client:
        if of_server:
            status = client.status()
            if as_json:
                options.print_json(status)
            else:
                options.print_text("\n".join(f"{k}: {v}" for k, v in status.items()))
        elif read:
            description = client.describe()
            values = chosen_signals.read_matching(client, read, description)
            if as_json:
                options.print_json(values)
            else:
                state_view.console().print(state_view.render_signals(values, units, description))
        elif as_json:
            options.print_json(client.state())
        else:
            state = connection.state_with_status(client)
            state_view.console().print(state_view.render(state, units, client.describe()))

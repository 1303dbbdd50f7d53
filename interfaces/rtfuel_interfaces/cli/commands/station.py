"""`rtfuel station`."""

import logging
import re
import webbrowser
from pathlib import Path
from typing import Annotated

import platformdirs
import typer

from rtfuel_interfaces.cli import connection, station_options
from rtfuel_interfaces.cli.commands import TRAIN
from rtfuel_interfaces.protocol import DEFAULT_CONTROL
from rtfuel_interfaces.protocol.addresses import server_address

PANEL = TRAIN
_ANOTHER_LESSON_S = 4 * 3600


def command(
    host: station_options.Host = "127.0.0.1",
    port: station_options.Port = station_options.DEFAULT_PORT,
    token: station_options.Token = None,
    allow_host: station_options.AllowHost = None,
    open_page: station_options.Open = False,
    folder: Annotated[
        Path | None,
        typer.Option(help="Where to keep the log and snapshots. By default, with the user's data."),
    ] = None,
    control: connection.Control = DEFAULT_CONTROL,
    publish: Annotated[str | None, typer.Option(hidden=True)] = None,
    key: connection.Key = None,
    server_key: connection.ServerKey = None,
) -> None:
    """Serve the instructor station and the crew's view for a running server, until Ctrl-C."""
    from rtfuel_interfaces.cli.serving import on_stop_signals
    from rtfuel_interfaces.station.station import Station

    logging.basicConfig(format="warning: %(message)s")
    if publish is not None:  # accepted for the scripts that give it; the station asks for states
        server_address(publish, "publish")
    with (
        Station(
            control,
            host,
            port,
            keys=connection.client_keys(key, server_key),
            token=token,
            names=allow_host or (),
            folder=folder or _own_folder(control),
            stale_after_s=None if folder else _ANOTHER_LESSON_S,
        ) as station,
        on_stop_signals(lambda *_: station.stop()),
    ):
        print(f"station {station.url}\ncrew {station.crew_url}", flush=True)
        if open_page:
            webbrowser.open(station.url)
        station.run()


def _own_folder(control: str) -> Path:
    """One for each server, so that two simulators do not share a log."""
    name = re.sub(r"[^\w.]+", "-", str(server_address(control, "control")))
    return platformdirs.user_data_path("rtfuel", appauthor=False) / "stations" / name

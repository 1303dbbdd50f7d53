"""The options of the commands that serve the station."""

from typing import Annotated

import typer

DEFAULT_PORT = 8570
TOKEN_VARIABLE = "RTFUEL_STATION_TOKEN"

Host = Annotated[
    str,
    typer.Option(
        metavar="ADDRESS", help="Where to listen. Beyond loopback, the page needs a token."
    ),
]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free port.")]
Token = Annotated[
    str | None,
    typer.Option(envvar=TOKEN_VARIABLE, help="A token that lasts, in place of a random one."),
]
AllowHost = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Another name of this machine. Repeat for more."),
]
Open = Annotated[bool, typer.Option("--open", help="Open the page in a browser.")]

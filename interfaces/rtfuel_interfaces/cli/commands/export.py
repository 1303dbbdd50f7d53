"""`rtfuel export`."""

from pathlib import Path
from typing import Annotated

import typer

from rtfuel_interfaces.cli import options
from rtfuel_interfaces.cli.commands import RUN

PANEL = RUN


def command(
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The file to write, or a folder for the files.")
    ],
    aircraft: options.Aircraft = options.DEFAULT_AIRCRAFT,
    format: Annotated[
        str | None,
        typer.Option(
            "--format", help="source, library, fmu or wasm. By default the output's ending says."
        ),
    ] = None,
    target: Annotated[
        list[str] | None,
        typer.Option(
            "--target",
            help="linux-x86_64, linux-aarch64, windows-x86_64, windows-x86, macos-aarch64 or "
            "macos-x86_64. An FMU takes several. By default it is this machine.",
        ),
    ] = None,
    variant: options.Variant = None,
    fuel: options.Fuel = None,
    rate: Annotated[int, typer.Option("--rate", help="Steps a second, from 30 to 1000.")] = 120,
    fmi: Annotated[int, typer.Option("--fmi", help="An FMU's version of FMI: 2 or 3.")] = 2,
) -> None:
    """Write an aircraft as C source, a shared library, an FMU or WebAssembly."""
    from rtfuel.export import export

    written = export(
        aircraft,
        output,
        format=format,
        target=",".join(target) if target else None,
        variant=variant,
        fuel=fuel,
        rate_hz=rate,
        fmi=fmi,
    )
    for path in written:
        options.print_text(f"wrote {path}")

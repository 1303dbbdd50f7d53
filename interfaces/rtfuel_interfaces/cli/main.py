"""Finds the commands, runs one, and turns a refusal into a message and an exit code."""

import importlib
import pkgutil
import sys
from importlib import metadata
from typing import Annotated, Any

import typer

from rtfuel.errors import RtfuelError
from rtfuel.files.text import printable
from rtfuel_interfaces.cli import commands

EXIT_REFUSED = 2  # 1 is kept for a check that ran and failed
_PANELS = [commands.RUN, commands.TRAIN, commands.DESCRIBE, commands.ANALYSE, commands.METHODS]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"rtfuel {metadata.version('rtfuel')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A real-time aircraft fuel-system model for flight simulators."""


def build_app(only: str | None = None) -> typer.Typer:
    """The command line. If `only` names a command, the others are not imported."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    found = {m.name.replace("_", "-"): m.name for m in pkgutil.iter_modules(commands.__path__)}
    modules = {
        name: importlib.import_module(f"{commands.__name__}.{module_name}")
        for name, module_name in found.items()
        if only not in found or name == only
    }
    for name, module in sorted(modules.items(), key=lambda item: _PANELS.index(item[1].PANEL)):
        if isinstance(module.command, typer.Typer):
            app.add_typer(module.command, name=name, rich_help_panel=module.PANEL)
        else:
            context = getattr(module, "CONTEXT", None)
            app.command(name, rich_help_panel=module.PANEL, context_settings=context)(
                module.command
            )
    return app


def _hide_types_of_flags(command: Any) -> None:
    """Typer's help shows <bool> after a flag, as though it took a value."""
    for parameter in command.get_params(typer.Context(command)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _hide_types_of_flags(subcommand)


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        root = typer.main.get_command(build_app(arguments[0] if arguments else None))
        _hide_types_of_flags(root)
        root(arguments, prog_name="rtfuel")
    except RtfuelError as error:
        print(printable(f"error: {error}", keep="\n"), file=sys.stderr)
        sys.exit(EXIT_REFUSED)

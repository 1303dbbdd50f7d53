"""`rtfuel check`."""

from collections import Counter
from typing import Annotated, Any

import typer

from rtfuel.errors import InputError
from rtfuel_interfaces.cli import options
from rtfuel_interfaces.cli.commands import DESCRIBE

PANEL = DESCRIBE
_FLYING = "No problems in the file. Flying it; the first flight compiles the solver."


def command(
    aircraft: options.Aircraft,
    no_flight: Annotated[bool, typer.Option("--no-flight", help="Only read the file.")] = False,
    as_json: options.Json = False,
) -> None:
    """List every problem in an aircraft file, each with its place and a suggestion.

    An aircraft that has none is flown from full to dry, to note fuel that is spilled or stranded.
    Exits with 1 if there are problems, and with 2 if the file cannot be read at all.
    """
    from rich.console import Console

    from rtfuel.authoring.advice import advice_for
    from rtfuel.authoring.trial import trial_notes
    from rtfuel.description.aircraft import MAX_FILE_BYTES, Aircraft, aircraft_path, system_of
    from rtfuel.files.text import read_text
    from rtfuel.files.toml import parse_toml

    path = aircraft_path(aircraft)
    text = read_text(path, MAX_FILE_BYTES)
    result: dict[str, Any] = {"file": path, "ok": False, "problems": [], "advice": []}
    try:
        loaded = Aircraft(parse_toml(text, path), str(path), path.parent)
    except InputError as error:
        result["problems"] = str(error).splitlines()
    else:
        system = system_of(loaded)
        advice = advice_for(system)
        noted = {line.partition(":")[0] for line in advice}
        with Console(stderr=True).status(_FLYING):  # shown only on a terminal
            flown = [] if no_flight else trial_notes(system)
        advice += [line for line in flown if line.partition(":")[0] not in noted]
        result |= {
            "ok": True,
            "advice": [f"{path}: {line}" for line in advice],
            "aircraft": loaded.name,
            "fingerprint": loaded.fingerprint,
            "variants": loaded.variants,
            "components": Counter(part.kind for part in system.components.values()),
            "capacity_m3": sum(tank.capacity for tank in system.tank.values()),
        }
    if as_json:
        options.print_json(result)
    else:
        options.print_text(_report(aircraft, result))
    if not result["ok"]:
        raise typer.Exit(options.EXIT_CHECK_FAILED)


def _report(aircraft: str, result: dict[str, Any]) -> str:
    if problems := result["problems"]:
        return "\n".join([*problems, _counted(len(problems), "problem")])
    parts = result["components"]
    summary = (
        f"{aircraft} is valid: {_counted(parts['tank'], 'tank')} of "
        f"{result['capacity_m3'] * 1e3:,.0f} L in all, {_counted(parts['engine'], 'engine')}, "
        f"{sum(parts.values())} components"
    )
    return "\n".join([*(f"note: {line}" for line in result["advice"]), summary])


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"

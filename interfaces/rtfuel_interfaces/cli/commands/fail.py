"""`rtfuel fail`."""

from typing import Annotated

import typer

from rtfuel.errors import InputError, quoted, unknown_name
from rtfuel.numerals import is_bare_number
from rtfuel_interfaces.cli import connection
from rtfuel_interfaces.cli.commands import TRAIN
from rtfuel_interfaces.cli.options import print_text, quantity
from rtfuel_interfaces.cli.state_view import condition_text
from rtfuel_interfaces.protocol import DEFAULT_CONTROL, Message

PANEL = TRAIN


def command(
    target: Annotated[str | None, typer.Argument(help="A component.")] = None,
    fault: Annotated[
        str | None, typer.Argument(help="One of its faults. Leave it out to list them.")
    ] = None,
    severity: Annotated[
        float | None, typer.Option(help="0 to 1. Each fault has its own default.")
    ] = None,
    at: Annotated[float | None, quantity("--at", "time", "At this simulated time.", "s")] = None,
    after: Annotated[
        float | None, quantity("--after", "time", "This long from now, or from the crossing.", "s")
    ] = None,
    within: Annotated[
        float | None, quantity("--within", "time", "Then at a random moment in this time.", "s")
    ] = None,
    when_set: Annotated[
        str | None, typer.Option(metavar="PART=POSITION", help="When the crew does this.")
    ] = None,
    signal: Annotated[
        str | None, typer.Option(help="When this path in the state crosses, such as inputs.nz.")
    ] = None,
    below: Annotated[
        str | None, typer.Option(metavar="VALUE", help='With a unit, as "2 L", or bare in SI.')
    ] = None,
    above: Annotated[str | None, typer.Option(metavar="VALUE", help="As --below.")] = None,
    ramp: Annotated[
        float | None, quantity("--ramp", "time", "Grow to full severity over this time.", "s")
    ] = None,
    control: connection.Control = DEFAULT_CONTROL,
    key: connection.Key = None,
    server_key: connection.ServerKey = None,
) -> None:
    """Insert a fault on a running server, now or on a condition."""
    given = {
        "at_s": at,
        "signal": signal,
        "below": _threshold(below, signal, "--below"),
        "above": _threshold(above, signal, "--above"),
        "after_s": after,
        "within_s": within,
        "ramp_s": ramp,
        **_crew_action(when_set),
    }
    when = {name: value for name, value in given.items() if value is not None}
    with connection.connect(control, key, server_key) as client:
        if target is None or fault is None:
            listing = _fault_list(client.describe()["components"], target)
            if when or severity is not None:
                raise InputError("name the component and its fault; `rtfuel fail` lists them")
            print_text(listing)
            return
        client.fail(target, fault, severity, when or None)
    print_text(f"{target} {fault}: {condition_text(when) or 'inserted'}")


def _crew_action(typed: str | None) -> Message:
    if typed is None:
        return {}
    target, _, position = typed.partition("=")
    if not position:
        raise InputError(f"--when-set: write PART=POSITION, not {quoted(typed)}")
    return {"target": target.strip(), "position": position.strip()}


def _threshold(typed: str | None, signal: str | None, flag: str) -> float | None:
    if typed is None:
        return None
    if signal is None:
        raise InputError(f"{flag} needs --signal, the value to watch")
    from rtfuel.signals import parse_level
    from rtfuel.units import parse_quantity

    if is_bare_number(typed):
        return parse_quantity(typed, "ratio", flag)
    level, is_gauge = parse_level(signal, typed, flag)
    if is_gauge:
        raise InputError(f"{flag}: signals are absolute pressures; give one, such as '20 psia'")
    return level


def _fault_list(components: Message, target: str | None) -> str:
    if target is not None and target not in components:
        raise unknown_name("target", "component", target, components)
    if target is None:
        return "\n".join(
            f"{name}: {', '.join(part['faults'])}"
            for name, part in components.items()
            if part["faults"]
        )
    lines = [
        f"{target} {fault}: {details['text']} (default severity {details['default_severity']:g})"
        for fault, details in components[target]["fault_details"].items()
    ]
    return "\n".join(lines) or f"{target} has no faults"

"""`rtfuel set`."""

from typing import Annotated

import typer

from rtfuel.errors import InputError, unknown_name
from rtfuel.numerals import is_bare_number
from rtfuel_interfaces.cli import connection
from rtfuel_interfaces.cli.commands import TRAIN
from rtfuel_interfaces.cli.options import print_text
from rtfuel_interfaces.protocol import DEFAULT_CONTROL, Message

PANEL = TRAIN
CONTEXT = {"ignore_unknown_options": True}  # so that -1 is a value
_RELEASE = "release"


def command(
    target: Annotated[
        str, typer.Argument(help="A pump, valve or switch, or an input such as power.engine_left.")
    ],
    position: Annotated[
        str,
        typer.Argument(help='Such as on, off, open or crossfeed, or a value such as "3000 ft".'),
    ],
    control: connection.Control = DEFAULT_CONTROL,
    key: connection.Key = None,
    server_key: connection.ServerKey = None,
) -> None:
    """Operate a part on a running server, as the crew would, or set one of its inputs."""
    with connection.connect(control, key, server_key) as client:
        description = client.describe()
        components, inputs = description["components"], description.get("inputs", {})
        name, _, part = target.partition(".")
        if target in components and target not in inputs:  # a number is both
            client.set(target, position)
        elif name in inputs:
            value = _input_value(target, position, inputs[name])
            client.set_inputs(**{name: {part: value} if part else value})
        else:
            raise unknown_name("target", "component or input", target, [*components, *inputs])
    print_text(f"{target} set to {position}")


def _input_value(target: str, typed: str, described: Message) -> float | None:
    from rtfuel.units import parse_quantity

    name, _, part = target.partition(".")
    valid = [f"{name}.{key}" for key in described["keys"]] if "keys" in described else [name]
    if target not in valid:
        raise InputError(f"target: write {' or '.join(valid)}", "unknown_name")
    if is_bare_number(typed):  # in SI, as the input's name says
        return parse_quantity(typed, "ratio", target)
    dimension = described.get("dimensions", {}).get(part, described["dimension"])
    return None if typed == _RELEASE else parse_quantity(typed, dimension, target)

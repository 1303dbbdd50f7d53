"""Pins what programs may rely on: Python names, commands, flags and bundled aircraft.

A line of `fixtures/public_surface.txt` is a promise, and never leaves it. To add to the surface,
run `python -m tests.test_public_surface`.
"""

import dataclasses
import importlib
import inspect
from functools import cached_property
from pathlib import Path

import typer

import rtfuel
from rtfuel.description.aircraft import bundled_names, fingerprints_of
from rtfuel_interfaces.cli.main import build_app

PINNED = Path(__file__).parent / "fixtures" / "public_surface.txt"
MODULES = [
    "rtfuel",
    "rtfuel.export",
    "rtfuel.fuels",
    "rtfuel.methods",
    "rtfuel_interfaces",
    "rtfuel_interfaces.bridges",
    "rtfuel_surrogates",
]


def callable_lines(name, function):
    """A line for each argument, so that a new optional one only adds a line."""
    yield f"{name}()"
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(parameters):
        bare = parameter.replace(annotation=parameter.empty)
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else position
        yield f"{name}({place}: {bare})"


def class_lines(name, cls):
    yield name
    if dataclasses.is_dataclass(cls):
        yield from (
            f"{name}.{field.name}" for field in dataclasses.fields(cls) if field.name[0] != "_"
        )
    elif "__init__" in vars(cls) and cls is not rtfuel.Aircraft:  # made by `load` or `from_dict`
        yield from callable_lines(name, cls.__init__)
    for member, value in vars(cls).items():
        if member.startswith(("_", "model_")):
            continue
        if isinstance(value, property | cached_property):
            yield f"{name}.{member}"
        elif inspect.isroutine(value):
            yield from callable_lines(f"{name}.{member}", getattr(cls, member))


def python_lines():
    for module in map(importlib.import_module, MODULES):
        for member in module.__all__:
            name, value = f"{module.__name__}.{member}", getattr(module, member)
            if inspect.isclass(value):
                yield from class_lines(name, value)
            elif callable(value):
                yield from callable_lines(name, value)
            else:
                yield name


def command_lines(name, command):
    yield name
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for position, argument in enumerate(arguments):
        yield f"{name} argument {position}" + " (required)" * argument.required
    for option in (p for p in command.params if p not in arguments):
        for flag in [*option.opts, *option.secondary_opts]:
            yield f"{name} {flag}" + " (required)" * option.required
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from command_lines(f"{name} {word}", subcommand)


def aircraft_lines():
    for name in bundled_names():
        for fingerprint in fingerprints_of(rtfuel.Aircraft.load(name)):
            yield f"aircraft {name} {fingerprint}"


def surface():
    commands = command_lines("rtfuel", typer.main.get_command(build_app()))
    return {*python_lines(), *commands, *aircraft_lines()}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_every_promise_is_kept():
    assert sorted(pinned() - surface()) == []


def test_nothing_is_public_by_accident():
    assert sorted(surface() - pinned()) == []


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted(pinned() | surface())) + "\n", encoding="utf-8")

"""What the analyses' commands share. Nothing heavy is imported here."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rtfuel.errors import InputError, quoted
from rtfuel_interfaces.cli import options

if TYPE_CHECKING:
    from rtfuel import Aircraft
    from rtfuel_surrogates import Result


def _one(flag: str, metavar: str, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


def _each(flag: str, part: str, metavar: str, help: str) -> Any:
    return _one(flag, metavar, f"{help} Repeat as {part}=VALUE for one alone.")


Temperature = Annotated[str | None, _one("--temperature", "TEMPERATURE", 'Of the fuel: "45 degC".')]
OutsideTemperature = Annotated[
    str | None,
    _one(
        "--outside-temperature",
        "TEMPERATURE",
        'Static: "-40 degC". Without --temperature, the fuel has soaked to the skin\'s.',
    ),
]
Altitude = Annotated[
    str | None, _one("--altitude", "LENGTH", 'Pressure altitude: "20000 ft". Default: sea level.')
]
AmbientPressure = Annotated[
    str | None, _one("--ambient-pressure", "PRESSURE", 'In place of the altitude: "6.75 psia".')
]
Flow = Annotated[
    list[str] | None, _each("--flow", "ENGINE", "FLOW", 'Of each engine: "300 pph" or "170 L/h".')
]
Power = Annotated[
    list[str] | None,
    _each("--power", "ENGINE", "SHARE", "In place of the flow, 0 (idle, default) to 1."),
]
BleedPressure = Annotated[
    list[str] | None,
    _each("--bleed-pressure", "ENGINE", "PRESSURE", "Default: from the engine's deck."),
]
TrueAirspeed = Annotated[
    str | None,
    _one("--true-airspeed", "SPEED", 'It rams the vents and warms the skin: "230 kt". Default: 0.'),
]
BusVoltage = Annotated[
    list[str] | None, _each("--bus-voltage", "BUS", "VOLTAGE", "Default: the rated one.")
]
Level = Annotated[
    list[str] | None,
    _each("--level", "TANK", "AMOUNT", 'Aboard: "25 %", "300 L" or "240 kg". Default: full.'),
]
AccumulatorLevel = Annotated[
    list[str] | None, _each("--accumulator-level", "NAME", "SHARE", "Default: full.")
]
Filter = Annotated[
    list[str] | None, _each("--filter", "FILTER", "STATE", "clean (default) or blocked.")
]
Configuration = Annotated[
    str | None,
    _one(
        "--configuration",
        "NAME",
        "normal (default); gravity: no pump runs; accumulator: no pump runs, and the "
        "accumulators feed. For crossfeed, use --set and --fail.",
    ),
]
Set = Annotated[
    list[str] | None, _one("--set", "PART=POSITION", "As in selector_left=crossfeed. Repeatable.")
]
Fail = Annotated[
    list[str] | None,
    _one(
        "--fail",
        "PART.FAULT",
        "As in pump_left.failed, or pump_left.degraded=0.3 with a severity. Repeatable.",
    ),
]
Nx = Annotated[float | None, _one("--nx", "G", "Load factor, forward. Default: 0.")]
Ny = Annotated[float | None, _one("--ny", "G", "Load factor, right. Default: 0.")]
Nz = Annotated[float | None, _one("--nz", "G", "Load factor, up. Default: 1.")]


def show(result: "Result", as_json: bool) -> None:
    if as_json:
        options.print_json(result.summary)
    else:
        options.print_text(result.text)


@contextlib.contextmanager
def as_flags(**flags: str) -> Iterator[None]:
    """A function's error names its argument. This puts the command's flag for it in its place."""
    try:
        yield
    except InputError as error:
        argument, colon, cause = str(error).partition(":")
        raise InputError(flags.get(argument, argument) + colon + cause, error.code) from None


def factors_of(aircraft: "Aircraft", **typed: str | float | list[str] | None) -> dict[str, Any]:
    """From the options' values, each given under its factor's name. An error names the flag."""
    from rtfuel_surrogates.studies.factors import Vocabulary, check_distinct

    vocabulary, factors, parsed = Vocabulary(aircraft), dict[str, Any](), []
    for kind, given in typed.items():
        flag = "--" + kind.replace("_", "-")
        if isinstance(given, list):
            entries = [_fault(aircraft, t) if kind == "fail" else _by_part(kind, t) for t in given]
        else:
            entries = [] if given is None else [(kind, given)]
        parsed += [(flag, vocabulary.parse(name, value, flag)[0]) for name, value in entries]
        factors |= dict(entries)
    check_distinct(parsed)
    return factors


def _by_part(kind: str, text: str) -> tuple[str, object]:
    part, _, value = text.rpartition("=")
    if kind == "set" and not part:
        raise InputError(f"--set: expected PART=POSITION, not {quoted(text)}")
    return f"{kind}.{part.strip()}" if part else kind, value.strip()


def _fault(aircraft: "Aircraft", text: str) -> tuple[str, object]:
    from rtfuel.description.aircraft import system_of
    from rtfuel.runtime.values import name_in
    from rtfuel.toolkit.component import faults_of

    name, has_severity, severity = text.partition("=")
    target, has_fault, fault = name.strip().partition(".")
    if not has_fault:
        raise InputError(f"--fail: expected PART.FAULT, as in pump_left.failed, not {quoted(text)}")
    components = system_of(aircraft).components
    faults = faults_of(type(components[name_in("--fail", "component", target, components)]))
    default = faults[name_in("--fail", f"fault of {target}", fault, faults)][1].default_severity
    return f"fail.{target}.{fault}", severity if has_severity else default

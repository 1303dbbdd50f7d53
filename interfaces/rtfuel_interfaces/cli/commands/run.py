"""`rtfuel run`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from rtfuel.errors import InputError, quoted
from rtfuel_interfaces.cli import connection, options, serving
from rtfuel_interfaces.cli.commands import TRAIN
from rtfuel_interfaces.protocol import DEFAULT_CONTROL

PANEL = TRAIN


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(
            help="A bundled scenario's name, a scenario file, or a flight log. "
            "Leave it out to list the bundled ones."
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the states as CSV.")
    ] = None,
    plot: options.Plot = None,
    every: Annotated[
        float,
        options.quantity(
            "--every", "time", "Simulated time between rows: 0.1 s, or 0 for every step.", "s"
        ),
    ] = 0.1,
    aircraft: Annotated[
        str | None, typer.Option(help="Fly this aircraft, by name or path, instead.")
    ] = None,
    profile: Annotated[Path | None, typer.Option(help="Fly this flight log instead.")] = None,
    variant: options.Variant = None,
    fuel: options.Fuel = None,
    rate: Annotated[
        int | None, typer.Option(metavar="HZ", help="Steps a second, 30 to 1000.")
    ] = None,
    model: Annotated[str | None, typer.Option(help="solver or surrogate.")] = None,
    surfaces: serving.Surfaces = None,
    against: Annotated[
        Path | None,
        typer.Option(metavar="MASTER", help="Pass or fail the run against a CSV file from -o."),
    ] = None,
    tolerance: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=AMOUNT",
            help="With --against, as in 'engines.*.inlet_pressure_pa=2 psi'. May be repeated.",
        ),
    ] = None,
    as_json: options.Json = False,
    arm: Annotated[
        bool, typer.Option("--arm", help="Fly nothing: arm its faults on a running server.")
    ] = False,
    control: connection.Control = DEFAULT_CONTROL,
    key: connection.Key = None,
    server_key: connection.ServerKey = None,
) -> None:
    """Play a scenario with no host, faster than real time, and check its expectations.

    Exits with 1 if an expectation fails, or the run departs from its master.
    """
    from rtfuel.files.output import check_output
    from rtfuel_interfaces.scenarios import report, running

    if scenario is None:
        if arm or output or plot or profile or against:
            raise InputError("name a scenario; `rtfuel run` lists the bundled ones")
        listing = report.bundled_scenarios()
        return _print(as_json, listing, report.listing_text(listing))
    chosen = running.scenario_of(scenario)

    if arm:
        from rtfuel_interfaces.cli.state_view import condition_text
        from rtfuel_interfaces.scenarios import arming

        if any((output, plot, aircraft, profile, variant, fuel, rate, model, surfaces, against)):
            raise InputError("--arm: flies nothing, so it goes only with the connection's options")
        with connection.connect(control, key, server_key) as client:
            armed = arming.arm(chosen, client)
        lines = [f"{a['target']} {a['fault']}: {condition_text(a['when'])}" for a in armed]
        return _print(as_json, {"armed": armed}, "\n".join(lines))
    if control != DEFAULT_CONTROL or key or server_key:
        raise InputError("a scenario runs with no server; add --arm to arm its faults on one")
    if not 0 <= every <= 1e6:
        raise InputError(f"--every: must be from 0 to 1,000,000 s, not {every:g} s")

    inputs = [chosen.path, profile, chosen.recorder_path, aircraft or chosen.aircraft, surfaces]
    inputs.append(against)
    check_output(output, inputs)
    if plot is not None:
        from rtfuel.plotting import check_plot_path

        check_plot_path(plot, inputs)
        if output is not None and plot.resolve() == output.resolve():
            raise InputError(f"{plot}: is given for both --plot and --output")

    opening: list[str] = []

    def announce(text: str) -> None:
        opening.append(text)
        options.print_text(text)
        sys.stdout.flush()

    run = running.run_scenario(
        scenario,
        aircraft=aircraft,
        profile=profile,
        variant=variant,
        fuel=fuel,
        rate_hz=rate,
        model=model,
        surfaces=surfaces,
        every_s=every if output or (plot and not against) else None,
        against=against,
        tolerances=dict(map(_tolerance, tolerance or [])),
        announce=None if as_json else announce,
    )
    if output is not None:
        run.write_csv(output)
    if plot is not None:
        run.plot(plot)
    _print(as_json, run.summary, run.text.removeprefix("".join(opening) + "\n"))
    if not run.passed:
        raise typer.Exit(options.EXIT_CHECK_FAILED)
    return None


def _tolerance(typed: str) -> tuple[str, str]:
    column, is_pair, amount = typed.partition("=")
    if not is_pair:
        raise InputError(
            f"--tolerance: write COLUMN=AMOUNT, as in 'mass_kg=2 kg', not {quoted(typed)}"
        )
    return column.strip(), amount.strip()


def _print(as_json: bool, result: object, text: str) -> None:
    if as_json:
        options.print_json(result)
    else:
        options.print_text(text)

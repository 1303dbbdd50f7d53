"""`rtfuel run`."""

from pathlib import Path
from typing import Annotated

import typer

from rtfuel.errors import InputError
from rtfuel_interfaces.cli import connection, options, serving
from rtfuel_interfaces.cli.commands import TRAIN
from rtfuel_interfaces.protocol import DEFAULT_CONTROL

PANEL = TRAIN


def command(
    scenario: Annotated[
        str | None,
        typer.Argument(
            help="A bundled scenario's name, a scenario file, or a flight recorder's .csv file. "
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
    profile: Annotated[
        Path | None, typer.Option(help="Fly this flight recorder's CSV file instead.")
    ] = None,
    variant: options.Variant = None,
    fuel: options.Fuel = None,
    rate: Annotated[
        int | None, typer.Option(metavar="HZ", help="Steps a second, 30 to 1000.")
    ] = None,
    model: Annotated[str | None, typer.Option(help="solver or surrogate.")] = None,
    surfaces: serving.Surfaces = None,
    as_json: options.Json = False,
    arm: Annotated[
        bool, typer.Option("--arm", help="Fly nothing: arm its faults on a running server.")
    ] = False,
    control: connection.Control = DEFAULT_CONTROL,
    key: connection.Key = None,
    server_key: connection.ServerKey = None,
) -> None:
    """Play a scenario with no host, faster than real time, and check its expectations.

    Exits with 1 if an expectation fails.
    """
    from rtfuel.files.output import check_output
    from rtfuel_interfaces.history.table import History
    from rtfuel_interfaces.scenarios import reading, report

    if scenario is None:
        if arm or output or plot or profile:
            raise InputError("name a scenario; `rtfuel run` lists the bundled ones")
        listing = report.bundled_scenarios()
        return _print(as_json, listing, report.listing_text(listing))
    if scenario.lower().endswith(".csv"):
        chosen = reading.flight_only(Path(scenario), options.DEFAULT_AIRCRAFT)
    else:
        chosen = reading.read_scenario(scenario)

    if arm:
        from rtfuel_interfaces.cli.state_view import condition_text
        from rtfuel_interfaces.scenarios import arming

        if any((output, plot, aircraft, profile, variant, fuel, rate, model, surfaces)):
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
    check_output(output, inputs)
    if plot is not None:
        from rtfuel.plotting import check_plot_path

        check_plot_path(plot, inputs)
        if output is not None and plot.resolve() == output.resolve():
            raise InputError(f"{plot}: is given for both --plot and --output")

    from rtfuel_interfaces.scenarios.plan import Plan
    from rtfuel_interfaces.scenarios.player import Player

    choices = {"variant": variant, "fuel": fuel, "model": model, "surfaces": surfaces}
    plan, history = Plan(chosen, aircraft, profile, rate_hz=rate, **choices), History()
    result = Player(plan).play(history if output or plot else None, every)
    if output is not None:
        history.write_csv(output)
    if plot is not None:
        report.plot_run(history, result, plot)
    _print(as_json, result, report.run_text(result))
    if not result["passed"]:
        raise typer.Exit(options.EXIT_CHECK_FAILED)
    return None


def _print(as_json: bool, result: object, text: str) -> None:
    if as_json:
        options.print_json(result)
    else:
        options.print_text(text)

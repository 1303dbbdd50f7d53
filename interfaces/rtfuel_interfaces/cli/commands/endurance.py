"""`rtfuel endurance`."""

from pathlib import Path
from typing import Annotated

import typer

from rtfuel_interfaces.cli import options, point_options
from rtfuel_interfaces.cli.commands import ANALYSE

PANEL = ANALYSE


def command(
    aircraft: options.Aircraft = options.DEFAULT_AIRCRAFT,
    altitude: point_options.Altitude = None,
    flow: point_options.Flow = None,
    power: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SHARE",
            help="In place of the flow, 0 to 1 (default). Repeat as ENGINE=VALUE for one alone.",
        ),
    ] = None,
    fuel: options.Fuel = None,
    temperature: point_options.Temperature = None,
    outside_temperature: point_options.OutsideTemperature = None,
    true_airspeed: point_options.TrueAirspeed = None,
    variant: options.Variant = None,
    level: point_options.Level = None,
    positions: point_options.Set = None,
    faults: point_options.Fail = None,
    min_pressure: Annotated[
        str | None,
        typer.Option(
            metavar="PRESSURE",
            help='The least safe inlet pressure, in place of the aircraft\'s limits: "6.5 psia".',
        ),
    ] = None,
    tank: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="The tank of the single-tank estimate. Repeatable. Default: those that give the "
            "most at first, one for each engine.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the history as CSV.")
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """How long it can fly safely with no pump running, beside the single-tank estimate.

    Exits with 1 if the solver did not converge.
    """
    from rtfuel import Aircraft
    from rtfuel.files.output import check_output
    from rtfuel_surrogates import find_endurance

    check_output(output, [aircraft])
    if plot is not None:
        from rtfuel.plotting import check_plot_path

        check_plot_path(plot, [aircraft])
    loaded = Aircraft.load(aircraft)
    factors = point_options.factors_of(
        loaded,
        **{"altitude": altitude, "flow": flow, "power": power, "level": level},
        **{"fuel": fuel, "temperature": temperature, "variant": variant},
        **{"outside_temperature": outside_temperature, "true_airspeed": true_airspeed},
        **{"set": positions, "fail": faults},
    )
    with point_options.as_flags(min_pressure="--min-pressure", tanks="--tank"):
        result = find_endurance(loaded, min_pressure=min_pressure, tanks=tank or (), **factors)

    if output is not None:
        result.write_csv(output)
    if plot is not None:
        result.save_plot(plot)
    point_options.show(result, as_json)
    if not result.summary["converged"]:
        if not as_json:
            options.print_text("The solver did not converge in every step.")
        raise typer.Exit(options.EXIT_CHECK_FAILED)

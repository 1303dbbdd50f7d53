"""`rtfuel calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from rtfuel_interfaces.cli import options, point_options
from rtfuel_interfaces.cli.commands import ANALYSE

PANEL = ANALYSE


def command(
    aircraft: options.Aircraft = options.DEFAULT_AIRCRAFT,
    tests: Annotated[
        Path | None,
        typer.Argument(
            metavar="[TESTS]",
            help="A CSV file with inlet_pressure, flow or power, and any other factors. "
            "Without it, the twin is fitted to its published tests.",
            show_default=False,
        ),
    ] = None,
    fits: Annotated[
        list[str] | None,
        typer.Option(
            "--fit",
            metavar="PART.KEY=LOW..HIGH",
            help='A figure and its tolerance, as in "relief_left.crack_pressure=30..35 psi". '
            "Repeatable. Default: each pump's head and relief valve's crack pressure, within 15%.",
        ),
    ] = None,
    variant: Annotated[
        str | None, typer.Option("--variant", help="The variant to start from.")
    ] = None,
    fuel: options.Fuel = None,
    name: Annotated[str, typer.Option("--name", help="Of the new variant.")] = "calibrated",
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the aircraft with the new variant as default."),
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Fit a few figures to measured inlet pressures, and report the leave-one-out error."""
    from rtfuel.files.output import check_output
    from rtfuel_interfaces.cli.progress import progress
    from rtfuel_surrogates import calibrate
    from rtfuel_surrogates.calibration import published
    from rtfuel_surrogates.calibration.parameters import split_bounds

    inputs = (tests or published.TESTS, aircraft)
    check_output(output, inputs)
    if plot is not None:
        from rtfuel.plotting import check_plot_path

        check_plot_path(plot, inputs)
    with point_options.as_flags(tests="TESTS", fit="--fit", name="--name", fuel="--fuel"):
        fit = split_bounds(fits) if fits else None
        result = calibrate(
            aircraft, tests, fit=fit, variant=variant, name=name, fuel=fuel, progress=progress
        )

    if output is not None:
        result.write_aircraft(output)
    if plot is not None:
        result.save_plot(plot)
    point_options.show(result, as_json)

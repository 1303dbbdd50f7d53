"""`rtfuel fit`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from rtfuel.errors import InputError, unknown_name
from rtfuel_interfaces.cli import options, point_options
from rtfuel_interfaces.cli.commands import ANALYSE

PANEL = ANALYSE
_FORMS = ("surfaces", "cubic", "eight-term", "published")


def command(
    aircraft: options.Aircraft = options.DEFAULT_AIRCRAFT,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Default: NAME.surfaces. For a polynomial, a CSV file."
        ),
    ] = None,
    form: Annotated[
        str,
        typer.Option(
            "--form",
            help="surfaces, for --model surrogate. Or one polynomial for the inlet pressure: "
            "cubic, eight-term, or the twin's published one.",
        ),
    ] = "surfaces",
    variant: options.Variant = None,
    fuel: options.Fuel = None,
    configuration: Annotated[
        str | None,
        typer.Option("--configuration", help="Of a polynomial: normal, accumulator or gravity."),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Coarser surfaces, in a fraction of the time.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Fit response surfaces to an aircraft, and measure their error at other points.

    Exits with 1 if no surface could be fitted.
    """
    if form not in _FORMS:
        raise unknown_name("--form", "form", form, _FORMS)
    # The matrices are small: threads gain nothing, and on a busy machine they cost tenfold.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if form != "surfaces":
        if quick:
            raise InputError("--quick: is only for --form surfaces")
        _fit_polynomials(aircraft, output, form, variant, fuel, configuration, as_json)
        return
    for flag, value in (
        ("--variant", variant),
        ("--fuel", fuel),
        ("--configuration", configuration),
    ):
        if value is not None:
            raise InputError(f"{flag}: is only for a polynomial; the surfaces cover them all")
    _fit_surfaces(aircraft, output, quick, as_json)


def _fit_surfaces(source: str, output: Path | None, quick: bool, as_json: bool) -> None:
    from rtfuel import Aircraft
    from rtfuel.files.output import check_output
    from rtfuel_interfaces.cli.progress import progress
    from rtfuel_surrogates import fit_surfaces
    from rtfuel_surrogates.surfaces.storage import file_name

    aircraft = Aircraft.load(source)
    output = output or Path(file_name(aircraft))
    check_output(output, [source])
    result = fit_surfaces(aircraft, quick=quick, progress=progress)
    has_surfaces = result.summary["surfaces"] > 0
    if has_surfaces:
        result.write_surfaces(output)

    if as_json:
        options.print_json(result.summary | {"output": output if has_surfaces else None})
    else:
        ending = f"Wrote {output}." if has_surfaces else "No surface fits: use the solver."
        options.print_text(f"{result.text}\n\n{ending}")
    if not has_surfaces:
        raise typer.Exit(options.EXIT_CHECK_FAILED)


def _fit_polynomials(
    source: str,
    output: Path | None,
    form: str,
    variant: str | None,
    fuel: str | None,
    configuration: str | None,
    as_json: bool,
) -> None:
    from rtfuel.files.output import check_output
    from rtfuel_surrogates import fit_polynomials

    check_output(output, [source])
    with point_options.as_flags(form="--form", fuel="--fuel", configuration="--configuration"):
        result = fit_polynomials(
            source, form, variant=variant, fuel=fuel, configuration=configuration or "normal"
        )
    if output is not None:
        result.write_csv(output)
    point_options.show(result, as_json)

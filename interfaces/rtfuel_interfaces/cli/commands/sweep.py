"""`rtfuel sweep`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from rtfuel_interfaces.cli import options, point_options
from rtfuel_interfaces.cli.commands import ANALYSE

PANEL = ANALYSE


def command(
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...",
            help="Study files, or the twin's own: normal, avi-feed, tank-lost, pump-failed, "
            "gravity-feed. Default: those five.",
            show_default=False,
        ),
    ] = None,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", help="The CSV. The report has the same name, with .html."),
    ] = Path("sweep.csv"),
    aircraft: Annotated[
        str | None, typer.Option("--aircraft", help="Run on this aircraft, not the study's own.")
    ] = None,
    variant: options.Variant = None,
    fuel: options.Fuel = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write only the CSV.")] = False,
    as_json: options.Json = False,
) -> None:
    """Solve every run of a study, and write a CSV and an HTML report.

    Runs beyond a limit are findings, not errors. Exits with 1 only if a run did not converge.
    """
    from rtfuel.files.output import atomic_path, check_output
    from rtfuel_interfaces.cli.progress import progress
    from rtfuel_surrogates import sweep
    from rtfuel_surrogates.studies.study import load_studies

    changes = {k: v for k, v in (("variant", variant), ("fuel", fuel)) if v is not None}
    with point_options.as_flags(variant="--variant", fuel="--fuel"):
        loaded = load_studies(studies or (), aircraft, changes)
    csv_path, html_path = _output_paths(output)
    for path in (output, csv_path, None if no_report else html_path):
        check_output(path, [file for study in loaded for file in study.files])

    result = sweep(*loaded, progress=progress)
    with ExitStack() as both:  # neither file is replaced until both are made
        if not no_report:
            result.write_report(both.enter_context(atomic_path(html_path)), progress=progress)
        result.write_csv(csv_path, progress=progress)

    written = {"csv": csv_path, "report": None if no_report else html_path}
    if as_json:
        options.print_json(result.summary | written)
    else:
        options.print_text(result.text)
        options.print_text(f"\nWrote {' and '.join(str(p) for p in written.values() if p)}.")
    if any(summary["not_converged"] for summary in result.summary["studies"]):
        raise typer.Exit(options.EXIT_CHECK_FAILED)


def _output_paths(output: Path) -> tuple[Path, Path]:
    suffix = output.suffix.lower()
    stem = str(output.with_suffix("") if suffix in (".csv", ".html") else output)
    return (
        output if suffix == ".csv" else Path(f"{stem}.csv"),
        output if suffix == ".html" else Path(f"{stem}.html"),
    )

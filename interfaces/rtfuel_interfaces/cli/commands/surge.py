"""`rtfuel surge`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtfuel_interfaces.cli import method_reports as shared
from rtfuel_interfaces.cli.commands import METHODS
from rtfuel_interfaces.cli.options import Fuel, Json, Plot, quantity

if TYPE_CHECKING:
    from rtfuel.methods.surge.results import SurgeReport

PANEL = METHODS


def command(
    manifold: Annotated[Path, typer.Argument(metavar="MANIFOLD", help="A manifold file.")],
    case: Annotated[str | None, typer.Option(help="Run one case: a tank's name, or all.")] = None,
    fuel: Fuel = None,
    temperature: Annotated[
        float | None, quantity("--temperature", "temperature", "Of the fuel.")
    ] = None,
    closing_time: Annotated[
        float | None, quantity("--closing-time", "time", "In place of each valve's own.", "s")
    ] = None,
    time_step: Annotated[
        float | None, quantity("--time-step", "time", "The default gives 200 reaches or more.", "s")
    ] = None,
    watch: Annotated[
        float | None, quantity("--watch", "time", "How long to run once the valve has shut.", "s")
    ] = None,
    search: Annotated[bool, typer.Option(help="Find the shortest safe closing time.")] = True,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the traces as CSV.")
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Pressure surge in a refuelling manifold as its valves close."""
    from rtfuel.methods import analyse_surge

    shared.check_paths(output, plot, [manifold])
    report = analyse_surge(
        manifold,
        fuel=fuel,
        temperature_k=temperature,
        case=case,
        closing_time_s=closing_time,
        time_step_s=time_step,
        watch_s=watch,
        search=search,
    )
    if output:
        report.write_traces(output)
    shared.finish(report, as_json, _lines, plot)


def _lines(report: "SurgeReport") -> Iterator[str]:
    from rtfuel.methods.report import shown
    from rtfuel.units import to_unit

    def psig(pressure_pa: float) -> str:
        return f"{to_unit(pressure_pa - report.ambient_pressure_pa, 'psi'):.1f}"

    if report.title:
        yield report.title
    yield f"{report.reaches} reaches, in steps of {shown(report.time_step_s, 'ms')}"
    for name, case in report.cases.items():
        yield ""
        yield (
            f"{name}: {shown(case.flow_m3_s, 'L/min')}; {case.valve} closes in "
            f"{shown(case.closing_time_s, 's')}, which is {'rapid' if case.rapid else 'not rapid'} "
            f"(2L/v = {shown(case.round_trip_s, 's', 3)} at {shown(case.wave_speed_m_s, 'm/s')})"
        )
        rows = [
            (
                f"  {station}",
                *map(psig, (at.steady_pressure_pa, at.peak_pressure_pa, at.lowest_pressure_pa)),
                "over the limit" * (at.peak_pressure_pa > report.limit_pa),
            )
            for station, at in case.stations.items()
        ]
        yield from shared.columns([("  psig", "steady", "peak", "lowest", ""), *rows])
        for valve, volume_m3 in case.relieved_m3.items():
            passed = f"passes {shown(volume_m3, 'L', 3)}" if volume_m3 else "stays shut"
            yield f"  the surge relief of {valve} {passed}"
        if case.shortest_closing_time_s is not None:
            yield f"  shortest safe closing time: {shown(case.shortest_closing_time_s, 's', 3)}"

"""`rtfuel replay`."""

from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtfuel.errors import InputError
from rtfuel_interfaces.cli import options
from rtfuel_interfaces.cli.commands import TRAIN
from rtfuel_interfaces.protocol import Message

if TYPE_CHECKING:
    from rtfuel_interfaces.debrief.watcher import Watcher
    from rtfuel_interfaces.history.table import History
    from rtfuel_interfaces.recording.playback import Playback

PANEL = TRAIN
_ROUNDING_S = 1e-9
_MOVED = {  # the words, and the unit with its size
    "inlet_pressure_pa": ("inlet pressure", "kPa", 1000),
    "mass_kg": ("fuel aboard", "kg", 1),
    "burned_kg": ("fuel burned", "kg", 1),
    "lost_kg": ("fuel lost", "kg", 1),
    "time_s": ("time", "s", 1),
}


def command(
    recording: Annotated[
        Path, typer.Argument(metavar="FILE", help="A recording from `rtfuel serve --record`.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Export the states as CSV.")
    ] = None,
    plot: options.Plot = None,
    every: Annotated[
        float,
        options.quantity(
            "--every", "time", "Simulated time between rows: 0.1 s, or 0 for every frame.", "s"
        ),
    ] = 0.1,
    debrief: Annotated[
        Path | None,
        typer.Option(help="Write the debrief, one HTML page with plots and a timeline."),
    ] = None,
    units: Annotated[str, typer.Option(help="Of the debrief: metric or us.")] = "metric",
    as_json: options.Json = False,
) -> None:
    """Run a recorded exercise again, and list, plot or export it.

    Exits with 1 if this release made the recording, and the replay does not match it exactly.
    """
    from rtfuel.files.output import check_output
    from rtfuel_interfaces.debrief.units import check_units
    from rtfuel_interfaces.debrief.watcher import Watcher
    from rtfuel_interfaces.history.table import History
    from rtfuel_interfaces.recording.playback import Playback

    if every < 0:
        raise InputError(f"--every: {every:g} s is below zero")
    check_output(output, [recording])
    check_output(debrief, [recording])
    check_units(units)
    if plot is not None:
        from rtfuel.plotting import check_plot_path

        check_plot_path(plot, [recording])
    playback, history = Playback(recording), History()
    watcher = Watcher(playback.simulation) if debrief else None
    result = _play(playback, history if output or plot else None, every, watcher)
    if debrief and watcher:
        watcher.write(debrief, f"{recording.name}, begun {result['started']}", units)
    if output is not None:
        history.write_csv(output)
    if plot is not None:
        from rtfuel_interfaces.history.plot import plot_history

        plot_history(history, plot, f"{result['aircraft']}: {recording.name}", "elapsed_s")
    if as_json:
        options.print_json(result)
    else:
        options.print_text(_report(result))
    if not result["exact"] and not result["other_releases"]:
        raise typer.Exit(options.EXIT_CHECK_FAILED)


def _play(
    playback: "Playback", history: "History | None", every_s: float, watcher: "Watcher | None"
) -> Message:
    simulation, events = playback.simulation, []
    next_row_s, skipped_last = 0.0, False

    def add_row() -> None:
        nonlocal next_row_s
        if history is not None:
            history.add(simulation.state(), elapsed_s=playback.elapsed_s)
            next_row_s = playback.elapsed_s + every_s - _ROUNDING_S

    add_row()
    for event in playback:
        if watcher is not None:
            watcher.look(event.op if event else None)
        if event is not None:
            fields = {key: value for key, value in event.fields.items() if key != "snapshot"}
            events.append(
                {"elapsed_s": event.elapsed_s, "time_s": event.time_s, "op": event.op, **fields}
            )
        skipped_last = event is None and playback.elapsed_s < next_row_s
        if not skipped_last:
            add_row()
    if skipped_last:
        add_row()
    return {
        "aircraft": simulation.aircraft.name,
        **{key: playback.header[key] for key in ("release", "started", "lockstep", "rate_hz")},
        "frames": playback.frames,
        "requests": playback.requests,
        "elapsed_s": playback.elapsed_s,
        "complete": playback.is_complete,
        "exact": playback.differs_at_s is None,
        "differs_at_s": playback.differs_at_s,
        "other_releases": sorted(playback.other_releases),
        "moved": playback.drift.largest,
        "left_out": [{"elapsed_s": s, "why": why} for why, s in playback.left_out.items()],
        "events": events,
        "state": simulation.state(),
    }


def _report(result: Message) -> str:
    mode = "lockstep" if result["lockstep"] else "real time"
    lines = [f"{result['aircraft']} at {result['rate_hz']} Hz in {mode}, from {result['started']}"]
    for event in result["events"]:
        elapsed_s, _, op, *_ = event.values()
        fields = " ".join(f"{key}={value}" for key, value in list(event.items())[3:])
        lines.append(f"{elapsed_s:10.2f} s  {op} {fields}".rstrip())
    state = result["state"]
    lines.append(
        f"{result['elapsed_s']:10.2f} s  end, after {result['frames']} frames: "
        f"{state['mass_kg']:.1f} kg aboard, warnings: {', '.join(state['warnings']) or 'none'}"
    )
    if not result["complete"]:
        lines.append("The recording was cut short; it was played up to its last whole entry.")
    return "\n".join([*lines, *_verdict(result)])


def _verdict(result: Message) -> Iterator[str]:
    for request in result["left_out"]:
        yield "Left out at {elapsed_s:.2f} s, as this release refuses it: {why}".format(**request)
    if result["exact"]:
        yield "The replay matches the recording exactly."
        return
    yield f"The replay differs from the recording from {result['differs_at_s']:.2f} s."
    if releases := result["other_releases"]:
        yield (
            f"rtfuel {' and '.join(releases)} made it, and this is {metadata.version('rtfuel')}. "
            "The results have moved by at most:"
        )
    else:
        yield "This release made it, so the file or the kind of CPU has changed. At most:"
    for key, (words, unit, size) in _MOVED.items():
        if (moved := result["moved"][key])["by"]:
            yield f"  {words}: {moved['by'] / size:+.3g} {unit}, at {moved['at_s']:.2f} s"

"""`rtfuel serve`."""

import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from rtfuel.errors import InputError
from rtfuel_interfaces.cli import options, serving
from rtfuel_interfaces.cli.commands import RUN
from rtfuel_interfaces.keys import ServerKeys
from rtfuel_interfaces.protocol import DEFAULT_CONTROL, DEFAULT_PUBLISH, Message
from rtfuel_interfaces.server.process import obey_parent

PANEL = RUN


def command(
    aircraft: options.Aircraft = options.DEFAULT_AIRCRAFT,
    lockstep: Annotated[
        bool, typer.Option("--lockstep", help="Move time only when a client sends `step`.")
    ] = False,
    rate: serving.Rate = 120,
    model: serving.Model = "solver",
    surfaces: serving.Surfaces = None,
    variant: options.Variant = None,
    fuel: options.Fuel = None,
    control: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to take requests. Port 0 picks a port.")
    ] = DEFAULT_CONTROL,
    publish: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to publish states. Port 0 picks a port.")
    ] = DEFAULT_PUBLISH,
    record: Annotated[
        Path | None, typer.Option(help="Record the run in this new file, for `rtfuel replay`.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="If that file exists, go on from where it ends.")
    ] = False,
    stamp: Annotated[
        bool, typer.Option("--stamp", help="Put the server's status in lockstep states too.")
    ] = False,
    hold_after: Annotated[
        float | None,
        options.quantity(
            "--hold-after", "time", "Hold the quantities after this long with no inputs.", "s"
        ),
    ] = None,
    key: Annotated[
        Path | None, typer.Option(help="The server's .key_secret file. Turns CURVE on.")
    ] = None,
    allow: Annotated[
        list[Path] | None,
        typer.Option(help="A client's .key file, or a folder of them. Repeat for more."),
    ] = None,
    cpu: serving.Cpu = None,
    priority: serving.Priority = False,
) -> None:
    """Serve an aircraft's fuel system over ZeroMQ, until Ctrl-C."""
    logging.basicConfig(format="warning: %(message)s")
    keys = _keys(key, allow)
    # Until there is a server to stop, a signal just ends the start-up, which may be compiling.
    with serving.on_stop_signals(_leave):
        from rtfuel import Simulation
        from rtfuel_interfaces.server import tuning
        from rtfuel_interfaces.server.server import Server
        from rtfuel_interfaces.server.warm_start import without_compiling

        made_with: Message = {"variant": variant, "fuel": fuel, "surfaces": surfaces}
        simulation = without_compiling(
            lambda: Simulation(aircraft, rate_hz=rate, model=model, **made_with), model
        )
        with tuning.tuned(cpu, priority):
            server = Server(
                simulation,
                control,
                publish,
                lockstep=lockstep,
                keys=keys,
                record=record,
                made_with=made_with,
                hold_after_s=hold_after,
                resume=resume,
                stamp=stamp,
            )
        with (
            serving.on_stop_signals(lambda *_: server.stop()),
            server,
            tuning.garbage_collection_between_frames(),
        ):
            mode = "lockstep" if lockstep else "real time"
            options.print_text(f"serving {simulation.aircraft.name} at {rate} Hz in {mode}")
            if server.has_resumed:
                options.print_text(f"resumed {record} at {server.simulation.time_s:.1f} s")
            obey_parent(server.stop)
            print(f"control {server.control}\npublish {server.publish}", flush=True)
            server.run()


def _keys(key: Path | None, allow: list[Path] | None) -> ServerKeys | None:
    if key is None and not allow:
        return None
    if key is None or not allow:
        raise InputError("--key and --allow go together: the server's secret, the clients' keys")
    return ServerKeys.load(key, allow)


def _leave(*_: object) -> None:
    os._exit(0)  # an exception could be swallowed inside the compiler's callbacks

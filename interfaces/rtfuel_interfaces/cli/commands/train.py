"""`rtfuel train`."""

import logging
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from rtfuel.errors import RtfuelError
from rtfuel_interfaces.cli import connection, options, serving, station_options
from rtfuel_interfaces.cli.commands import TRAIN
from rtfuel_interfaces.protocol import DEFAULT_CONTROL
from rtfuel_interfaces.server.process import ANY_PORT

PANEL = TRAIN


def command(
    aircraft: options.Aircraft = options.DEFAULT_AIRCRAFT,
    folder: Annotated[
        Path | None,
        typer.Option(help="Where to keep the lesson. By default, lessons/AIRCRAFT."),
    ] = None,
    anew: Annotated[
        bool, typer.Option("--new", help="Put the folder's lesson aside, and begin another.")
    ] = False,
    plain: Annotated[
        bool, typer.Option("--plain", help="Fly the plain flight, even if JSBSim has a model.")
    ] = False,
    variant: options.Variant = None,
    fuel: options.Fuel = None,
    units: Annotated[str, typer.Option(help="Of the saved debrief: metric or us.")] = "metric",
    host: station_options.Host = "127.0.0.1",
    port: station_options.Port = station_options.DEFAULT_PORT,
    token: station_options.Token = None,
    allow_host: station_options.AllowHost = None,
    open_page: station_options.Open = False,
    control: connection.Control = DEFAULT_CONTROL,
) -> None:
    """Run a lesson until Ctrl-C: a recording server, a host that flies, and the station.

    Whichever of them dies is started again, and the same command goes on with the lesson.
    """
    from rtfuel import Aircraft
    from rtfuel_interfaces.bridges.autopilot import model_for
    from rtfuel_interfaces.debrief.units import check_units
    from rtfuel_interfaces.station.access import Access
    from rtfuel_interfaces.training import folder as lesson
    from rtfuel_interfaces.training import plain_flight
    from rtfuel_interfaces.training.supervisor import COMMAND_LINE, Role, Supervisor

    logging.basicConfig(format="warning: %(message)s")
    check_units(units)
    # Chosen here, so that the tablets are still let in by a station that is started again.
    token = Access.for_listener(host.strip("[]"), token, allow_host or ()).token
    name = Aircraft.load(aircraft).name
    folder = folder or Path("lessons", Path(aircraft).stem)
    lesson.prepare(folder, anew=anew, units=units)

    chosen = {"--variant": variant, "--fuel": fuel}
    serve = [aircraft, "--lockstep", "--record", folder / lesson.RECORDING, "--resume"]
    serve += [f"{flag}={value}" for flag, value in chosen.items() if value]
    serve += ["--control", "{control}", "--publish", "{publish}"]
    station = ["--control", "{control}", "--folder", folder, "--host", host, "--port", "{port}"]
    station += [f"--allow-host={each}" for each in allow_host or ()]
    flight: list[object] = [plain_flight.__name__, "{control}"]
    if not plain and model_for(name):
        flight = [COMMAND_LINE, "bridge", "autopilot", "--control", "{control}"]
    secret = {station_options.TOKEN_VARIABLE: token} if token else {}
    supervisor = Supervisor(
        [
            Role("server", [COMMAND_LINE, "serve", *serve], "publish"),
            Role("station", [COMMAND_LINE, "station", *station], "crew", secret),
            Role("host", flight),
        ],
        {"control": control, "publish": ANY_PORT, "port": str(port), "station": "", "crew": ""},
        _say,
    )

    def announce() -> None:
        for word in ("control", "station", "crew"):
            _say(f"{word} {supervisor.addresses[word]}")
        _say(f"The lesson is kept in {folder}. Ctrl-C ends it, and --new begins another.")
        if open_page:
            webbrowser.open(supervisor.addresses["station"])

    with serving.on_stop_signals(lambda *_: supervisor.stop()):
        try:
            supervisor.run(announce)
        except RtfuelError as error:
            is_of_recording = str(error).startswith(str(folder / lesson.RECORDING))
            raise RtfuelError(
                f"{error}{'; --new begins another lesson' * is_of_recording}"
            ) from None
        _say(f"debrief {lesson.write_debrief(folder, units)}")


def _say(text: str) -> None:
    options.print_text(text)
    print(end="", flush=True)

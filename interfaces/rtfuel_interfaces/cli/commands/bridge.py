"""`rtfuel bridge`."""

import contextlib
import itertools
import logging
import os
import shlex
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rtfuel.errors import InputError, unknown_name
from rtfuel_interfaces.cli import options
from rtfuel_interfaces.cli.commands import RUN
from rtfuel_interfaces.cli.connection import Control, Key, ServerKey, connect
from rtfuel_interfaces.cli.serving import on_stop_signals
from rtfuel_interfaces.client import Client, NoReplyError
from rtfuel_interfaces.protocol import DEFAULT_CONTROL

if TYPE_CHECKING:
    from rtfuel_interfaces.bridges import JSBSimBridge
    from rtfuel_interfaces.bridges.coupling import Coupling
    from rtfuel_interfaces.bridges.loop import Adapter
    from rtfuel_interfaces.bridges.mapping import HostName
    from rtfuel_interfaces.bridges.udp import UdpPort

PANEL = RUN
command = typer.Typer(no_args_is_help=True, help="Couple a flight simulator to a running server.")

_SILENCE_S = 2.0
_HELD_FRAME_S = 0.02
_FRAMES_A_LOOK = 12
_SPEEDS = (0.01, 1000.0)
_log = logging.getLogger("rtfuel.bridge")

Mapping = Annotated[
    Path | None,
    typer.Option("--mapping", help="A mapping file. By default, the one for the served aircraft."),
]
KeepLoad = Annotated[
    bool,
    typer.Option("--keep-load", help="Start with the server's fuel load, not with the host's."),
]
Host = Annotated[str, typer.Option(metavar="ADDRESS", help="The machine that the host runs on.")]
Rate = Annotated[int, typer.Option(metavar="HZ", min=1, max=240, help="Exchanges a second.")]


def _checked_speed(speed: float | None) -> float | None:
    if speed is not None and not _SPEEDS[0] <= speed <= _SPEEDS[1]:
        raise InputError(f"--speed: {speed:g} is outside {_SPEEDS[0]:g} to {_SPEEDS[1]:g}")
    return speed


Speed = Annotated[
    float | None,
    typer.Option(
        metavar="TIMES",
        callback=_checked_speed,
        help="Pace the flight at this many times real time.",
    ),
]


def _port(help: str) -> Any:
    return typer.Option(metavar="PORT", min=1, max=65535, help=help)


@command.command()
def flightgear(
    mapping: Mapping = None,
    host: Host = "127.0.0.1",
    port: Annotated[int, _port("The UDP port that FlightGear listens on.")] = 5501,
    listen: Annotated[int, _port("The UDP port that FlightGear sends to.")] = 5500,
    data: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Where to write Protocol/rtfuel.xml.")
    ] = Path("rtfuel-flightgear"),
    rate: Rate = 30,
    keep_load: KeepLoad = False,
    control: Control = DEFAULT_CONTROL,
    key: Key = None,
    server_key: ServerKey = None,
) -> None:
    """Couple FlightGear. Writes its protocol file, and prints the arguments to start it with."""
    from rtfuel_interfaces.bridges.flightgear import FlightGear
    from rtfuel_interfaces.bridges.udp import UdpPort

    with (
        _messages(),
        contextlib.closing(UdpPort(host, port, listen)) as udp,
        connect(control, key, server_key, _SILENCE_S) as client,
    ):
        if udp.own_address == udp.host_address:
            raise InputError("--port and --listen must differ")
        with contextlib.closing(_couple(client, "flightgear", mapping, keep_load)) as coupling:
            adapter = FlightGear(coupling.mapping.tables, udp)
            join = subprocess.list2cmdline if os.name == "nt" else shlex.join
            _log.info("start FlightGear with:\n%s", join(["fgfs", *adapter.set_up(data, rate)]))
            _run(adapter, coupling, udp)


@command.command()
def xplane(
    mapping: Mapping = None,
    host: Host = "127.0.0.1",
    port: Annotated[int, _port("The UDP port that X-Plane receives on.")] = 49000,
    rate: Rate = 30,
    keep_load: KeepLoad = False,
    control: Control = DEFAULT_CONTROL,
    key: Key = None,
    server_key: ServerKey = None,
) -> None:
    """Couple X-Plane 11 or 12. It needs no plug-in."""
    from rtfuel_interfaces.bridges.udp import UdpPort
    from rtfuel_interfaces.bridges.xplane import XPlane

    with (
        _messages(),
        contextlib.closing(UdpPort(host, port)) as udp,
        connect(control, key, server_key, _SILENCE_S) as client,
        contextlib.closing(_couple(client, "xplane", mapping, keep_load)) as coupling,
        contextlib.closing(XPlane(coupling.mapping, udp, rate, coupling.say)) as adapter,
    ):
        _run(adapter, coupling, udp)


@command.command()
def jsbsim(
    script: Annotated[Path, typer.Argument(help="A script, as in scripts/737_cruise.xml.")],
    root: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="JSBSim's data. By default, that of its package."),
    ] = None,
    with_io: Annotated[
        bool, typer.Option("--with-io", help="Open the files and sockets that the script asks for.")
    ] = False,
    real_time: Annotated[
        bool, typer.Option("--real-time", help="Pace the flight by the clock, to instruct on it.")
    ] = False,
    speed: Speed = None,
    mapping: Mapping = None,
    keep_load: KeepLoad = False,
    control: Control = DEFAULT_CONTROL,
    key: Key = None,
    server_key: ServerKey = None,
) -> None:
    """Run a JSBSim script to its end against a lockstep server."""
    from rtfuel_interfaces.bridges import JSBSimBridge
    from rtfuel_interfaces.bridges.jsbsim_session import load_script, scratch_logs, start_jsbsim

    fdm = start_jsbsim(root, with_io=with_io)
    with _messages(), contextlib.nullcontext() if with_io else scratch_logs(fdm):
        load_script(fdm, script)
        with (
            connect(control, key, server_key) as client,
            JSBSimBridge(fdm, client, mapping, keep_load=keep_load) as bridge,
        ):
            _fly(fdm, bridge, bridge.run, speed or (1.0 if real_time else None))


@command.command()
def autopilot(
    speed: Speed = None,
    mapping: Mapping = None,
    control: Control = DEFAULT_CONTROL,
    key: Key = None,
    server_key: ServerKey = None,
) -> None:
    """Fly a lockstep server's aircraft in JSBSim, in real time, until stopped."""
    from rtfuel_interfaces.bridges.autopilot import Autopilot
    from rtfuel_interfaces.bridges.jsbsim_session import scratch_logs, start_jsbsim

    fdm = start_jsbsim()
    with _messages(), scratch_logs(fdm), connect(control, key, server_key, _SILENCE_S) as client:
        flight = Autopilot(fdm, client, mapping)
        with flight.bridge:
            _log.info("flying JSBSim's %s", fdm.get_model_name())
            _fly(fdm, flight.bridge, flight.run, speed or 1.0)


@command.command("mapping")
def print_mapping(
    host: Annotated[str, typer.Argument(metavar="HOST", help="jsbsim, flightgear or xplane.")],
    aircraft: options.Aircraft = options.DEFAULT_AIRCRAFT,
    output: options.Output = None,
) -> None:
    """Print the mapping that an aircraft gets by default, to start your own from."""
    from rtfuel import Simulation
    from rtfuel.files.output import check_output, write_text
    from rtfuel_interfaces.bridges.mapping import HOSTS
    from rtfuel_interfaces.bridges.mapping_checks import default_mapping_text

    if (name := next((known for known in HOSTS if known == host), None)) is None:
        raise unknown_name("HOST", "host", host, HOSTS)
    check_output(output, [aircraft])
    text = default_mapping_text(name, Simulation(aircraft).describe())
    if output is None:
        options.print_text(text.rstrip())
    else:
        write_text(output, text)


def _couple(client: Client, host: "HostName", path: Path | None, keep_load: bool) -> "Coupling":
    from rtfuel_interfaces.bridges.coupling import Coupling
    from rtfuel_interfaces.bridges.loop import HOST_LAG_S
    from rtfuel_interfaces.bridges.mapping import read_mapping

    mapping = None if path is None else read_mapping(path, host)
    waiting = False
    while True:
        try:
            return Coupling(client, host, mapping, keep_load=keep_load, lag_s=HOST_LAG_S)
        except NoReplyError as silence:
            if not waiting:
                _log.warning("%s Waiting for it.", silence)
            waiting = True


def _run(adapter: "Adapter", coupling: "Coupling", udp: "UdpPort") -> None:
    from rtfuel_interfaces.bridges.loop import BridgeLoop

    loop = BridgeLoop(adapter, coupling, _SILENCE_S)
    _log.info("using %s", coupling.mapping.origin)
    with on_stop_signals(lambda *_: loop.stop()):
        loop.run()
    _log.info("%s has its fuel system back; %d datagrams were dropped", adapter.name, udp.dropped)


def _fly(fdm: Any, bridge: "JSBSimBridge", run: Callable[[], bool], speed: float | None) -> None:
    """Until the flight ends or is stopped. With no `speed`, as fast as it can."""
    from rtfuel_interfaces.server.pacing import Pacer, sleep_until

    stopping = threading.Event()
    pacer = Pacer((speed or 1.0) / (fdm.get_delta_t() or _HELD_FRAME_S), time.perf_counter())
    warnings: list[str] = []
    frames = itertools.count()
    with on_stop_signals(lambda *_: stopping.set()):
        while not stopping.is_set() and run():
            if next(frames) % _FRAMES_A_LOOK == 0 and bridge.state["warnings"] != warnings:
                warnings = bridge.state["warnings"]
                _log.info("%8.1f s  %s", fdm.get_sim_time(), ", ".join(warnings) or "no warnings")
            if speed:
                pacer.finish_frame(time.perf_counter())
                sleep_until(pacer.due_s)
            elif fdm.holding():
                time.sleep(_HELD_FRAME_S)
    _log.info("%8.1f s  ended with %.1f kg aboard", fdm.get_sim_time(), bridge.state["mass_kg"])


@contextlib.contextmanager
def _messages() -> Iterator[None]:
    handler, level = logging.StreamHandler(sys.stdout), _log.level
    _log.addHandler(handler)
    _log.setLevel(logging.INFO)
    try:
        yield
    finally:
        _log.removeHandler(handler)
        _log.setLevel(level)

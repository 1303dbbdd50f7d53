"""Brings a simulation to where a recording ends, so that a server can go on from there."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from rtfuel.errors import InputError
from rtfuel_interfaces.protocol import Message
from rtfuel_interfaces.recording import entries
from rtfuel_interfaces.recording.writer import Cut

if TYPE_CHECKING:
    from rtfuel import Simulation

_FLAGS = {"rate_hz": "--rate", "model": "--model", "variant": "--variant", "fuel": "--fuel"}

_log = logging.getLogger(__name__)


class Resumption(NamedTuple):
    simulation: "Simulation"
    cut: Cut
    tick: int | None
    """Frames so far. None if the file ends before its first entry does, and so starts afresh."""


def resume(
    path: Path, asked: "Simulation", lockstep: bool, made_with: Message
) -> Resumption | None:
    """None if there is no recording yet. `asked` is what the command line would have started."""
    from rtfuel_interfaces.recording.playback import Playback

    try:
        if not path.is_file() or not (file_bytes := path.stat().st_size):
            return None
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if entries.has_no_entry(path):
        return Resumption(asked, Cut(0, file_bytes), None)
    playback = Playback(path, from_last_checkpoint=True)
    wanted = {**made_with, "rate_hz": asked.rate_hz, "model": asked.describe()["model"]}
    _check_same_run(path, playback.header, wanted, lockstep)
    simulation = playback.simulation
    if simulation.aircraft.name != asked.aircraft.name:
        raise InputError(
            f"{path}: is a recording of {simulation.aircraft.name}, not of {asked.aircraft.name}"
        )
    if simulation.aircraft.fingerprint != asked.aircraft.fingerprint:
        _log.warning("%s: the aircraft has changed since; going on with the recorded one", path)
    for _ in playback:
        pass
    if playback.is_held:  # that freeze was the last server's own
        simulation.freeze("fuel", False)
    return Resumption(simulation, Cut(playback.whole_bytes, file_bytes), playback.frames)


def _check_same_run(path: Path, header: Message, wanted: Message, lockstep: bool) -> None:
    differences = [
        f"without {flag}" if header[key] is None else f"with {flag} {header[key]}"
        for key, flag in _FLAGS.items()
        if header[key] != wanted.get(key)
    ]
    if header["lockstep"] != lockstep:
        differences.append("without --lockstep" if lockstep else "with --lockstep")
    if differences:
        raise InputError(
            f"{path}: was recorded {' and '.join(differences)}; "
            "resume it in the same way, or record in a new file"
        )

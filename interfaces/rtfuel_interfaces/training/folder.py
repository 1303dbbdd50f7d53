"""A lesson's folder: the recording, the station's log and snapshots, and the debriefs."""

import contextlib
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from rtfuel.errors import InputError
from rtfuel.files.output import write_text
from rtfuel_interfaces.station.logbook import Logbook
from rtfuel_interfaces.station.store import IN_USE, Store

RECORDING = "lesson.rec"
DEBRIEF = "debrief.html"


def prepare(folder: Path, *, anew: bool, units: str) -> None:
    """With `anew`, the last lesson's recording and debrief are put aside under their date."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _logbook(folder) as logbook:
            if anew and (recording := folder / RECORDING).exists():
                logbook.begin_anew(units)
                recording.rename(folder / f"lesson-{datetime.now():%Y%m%d-%H%M%S}.rec")
    except OSError as error:
        raise InputError(f"{folder}: cannot keep a lesson there: {error.strerror}") from None


def write_debrief(folder: Path, units: str) -> Path:
    with _logbook(folder) as logbook:
        write_text(folder / DEBRIEF, logbook.debrief(units))
    return folder / DEBRIEF


@contextlib.contextmanager
def _logbook(folder: Path) -> Iterator[Logbook]:
    with contextlib.closing(Store(folder)) as store:
        if store.trouble is not None and store.trouble.endswith(IN_USE):
            raise InputError(f"{folder}: a lesson is running there; choose another --folder")
        yield Logbook(store)

"""The file of a recording. Other threads meet the disk, so that no frame waits for it."""

import contextlib
import errno
import logging
import os
import queue
import stat
import sys
import threading
from pathlib import Path
from typing import NamedTuple

from rtfuel.errors import InputError

_SYNC_PERIOD_S = 0.5
_LAST_WRITE_S = 5.0
_LOCKED_BYTE = 1 << 40  # far past the end, since Windows lets nobody read what is locked

_log = logging.getLogger(__name__)


class Cut(NamedTuple):
    """Where to go on in an existing file."""

    whole_bytes: int
    """Up to the end of its last whole entry."""
    file_bytes: int
    """Its size when it was read."""


class Writer:
    """Appends to a new or empty file, or at `cut`. `error` says why it has stopped, if it has."""

    def __init__(self, path: Path, cut: Cut | None) -> None:
        self.error: str | None = None
        self._path = path
        try:
            # An empty file, a pipe or a device has nothing to lose.
            is_empty = path.exists() and not path.is_block_device() and path.stat().st_size == 0
            self._file = path.open("ab" if is_empty or cut else "xb", buffering=0)
            with contextlib.ExitStack() as on_failure:
                on_failure.enter_context(self._file)
                is_on_disk = stat.S_ISREG(os.fstat(self._file.fileno()).st_mode)
                if is_on_disk:
                    self._take_over(cut or Cut(0, 0))
                on_failure.pop_all()
        except FileExistsError:
            raise InputError(
                f"{path}: exists already; a recording overwrites nothing, "
                "and --resume goes on from it"
            ) from None
        except OSError as error:
            raise InputError(f"{path}: cannot record there: {error.strerror}") from None
        self._queued_bytes = self._written_bytes = 0  # each has one thread that writes it
        self._queue: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._closing = threading.Event()
        # A sync can take seconds, and a killed server must not lose what came meanwhile.
        self._syncer = threading.Thread(target=self._keep_synced, args=[is_on_disk], daemon=True)
        self._writer = threading.Thread(target=self._write_queued, name="recorder", daemon=True)
        self._syncer.start()
        self._writer.start()

    @property
    def backlog_bytes(self) -> int:
        return self._queued_bytes - self._written_bytes

    def write_now(self, data: bytes) -> None:
        # Nothing may follow a torn entry, even if the disk gets room again.
        try:
            while data and self.error is None:
                data = data[self._file.write(data) :]
        except OSError as error:
            self.give_up(str(error.strerror))

    def write_soon(self, data: bytes) -> None:
        self._queued_bytes += len(data)
        self._queue.put(data)

    def give_up(self, cause: str) -> None:
        if self.error is None:
            self.error = cause
            _log.warning(
                "%s: the recording stops here, and the frames go on: %s", self._path, cause
            )

    def close(self) -> None:
        self._queue.put(None)
        self._writer.join(_LAST_WRITE_S)
        if self._writer.is_alive():
            self.give_up("the disk does not answer")

    def _take_over(self, cut: Cut) -> None:
        descriptor = self._file.fileno()
        if not _lock(descriptor) or os.fstat(descriptor).st_size != cut.file_bytes:
            raise InputError(f"{self._path}: another server is recording in it")
        self._file.truncate(cut.whole_bytes)
        self._file.seek(cut.whole_bytes)

    def _write_queued(self) -> None:
        with self._file:
            while (data := self._queue.get()) is not None:
                self.write_now(data)
                self._written_bytes += len(data)
            self._closing.set()
            self._syncer.join()

    def _keep_synced(self, is_on_disk: bool) -> None:
        is_last = not is_on_disk
        while not is_last:
            is_last = self._closing.wait(_SYNC_PERIOD_S)
            try:
                os.fsync(self._file.fileno())
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # which cannot sync at all
                    self.give_up(str(error.strerror))
                return


def _lock(descriptor: int) -> bool:
    """False if another has the lock. The system lets it go when its owner dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # any other means a file system without locks
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True

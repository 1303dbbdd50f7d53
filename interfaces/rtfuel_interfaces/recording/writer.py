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
_RETRY_S = 0.25
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_STOPS = "%s: the recording stops here, and the frames go on: %s"
_LOCKED_BYTE = 1 << 40  # far past the end, since Windows lets nobody read what is locked

_log = logging.getLogger(__name__)


class Cut(NamedTuple):
    """Where to go on in an existing file."""

    whole_bytes: int
    """Up to the end of its last whole entry."""
    file_bytes: int
    """Its size when it was read."""


class Writer:
    """Appends to a new or empty file, or at `cut`. While the disk is full, the data waits."""

    def __init__(self, path: Path, cut: Cut | None) -> None:
        self._failure: str | None = None
        self._lack_of_room: str | None = None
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
        self._closing, self._is_written = threading.Event(), threading.Event()
        # A sync can take seconds, and a killed server must not lose what came meanwhile.
        self._syncer = threading.Thread(target=self._keep_synced, args=[is_on_disk], daemon=True)
        self._writer = threading.Thread(target=self._write_queued, name="recorder", daemon=True)
        self._syncer.start()
        self._writer.start()

    @property
    def error(self) -> str | None:
        """Why nothing is being written, if that is so."""
        return self._lack_of_room or self._failure

    @property
    def backlog_bytes(self) -> int:
        return self._queued_bytes - self._written_bytes

    def write_now(self, data: bytes) -> None:
        """For the first data only."""
        if rest := self._write(data):
            self.write_soon(rest)

    def write_soon(self, data: bytes) -> None:
        if self._failure is None:
            self._queued_bytes += len(data)
            self._queue.put(data)

    def give_up(self, cause: str) -> None:
        if self._failure is None:
            self._failure = cause
            if self._lack_of_room is None:
                _log.warning(_STOPS, self._path, cause)
            else:
                _log.warning("%s: the disk stayed full, so the recording has ended", self._path)

    def close(self) -> None:
        self._closing.set()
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

    def _write(self, data: bytes) -> bytes:
        """Returns what there was no room for. Nothing else may follow a torn entry."""
        try:
            while data and self._failure is None:
                data = data[self._file.write(data) :]
        except OSError as error:
            cause = str(error.strerror)
            if error.errno in _NO_ROOM:
                if self._lack_of_room is None:
                    _log.warning(_STOPS, self._path, f"{cause}. Make room, and it will catch up")
                self._lack_of_room = cause
                return data
            self.give_up(cause)
        if self._lack_of_room is not None and self._failure is None:
            self._lack_of_room = None
            _log.warning("%s: there is room again, and the recording goes on", self._path)
        return b""

    def _write_queued(self) -> None:
        with self._file:
            while (data := self._queue.get()) is not None:
                rest = self._write(data)
                while rest:
                    is_last_try = self._closing.wait(_RETRY_S)
                    if (rest := self._write(rest)) and is_last_try:
                        self.give_up("the disk is full")
                self._written_bytes += len(data)
            self._is_written.set()
            self._syncer.join()

    def _keep_synced(self, is_on_disk: bool) -> None:
        is_last = not is_on_disk
        while not is_last:
            is_last = self._is_written.wait(_SYNC_PERIOD_S)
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

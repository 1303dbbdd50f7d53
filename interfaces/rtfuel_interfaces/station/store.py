"""The file in which the log and the snapshots outlive the station.

It is an SQLite database, so a kill or a power cut leaves it whole. The station works from memory:
what cannot be written waits, and `trouble` says why.
"""

import json
import logging
import sqlite3
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

FILE_NAME = "station.sqlite"
VERSION = 1
IN_USE = "another station is using it"
_APPLICATION = int.from_bytes(b"rtfs")
_LOCK_WAIT_S = 1.0
_TABLES = f"""
    BEGIN;
    CREATE TABLE entries (kind TEXT NOT NULL, entry TEXT NOT NULL);
    CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE snapshots (number INTEGER PRIMARY KEY, name TEXT, time_s REAL, data BLOB);
    PRAGMA application_id = {_APPLICATION};
    PRAGMA user_version = {VERSION};
    COMMIT;
"""

_log = logging.getLogger(__name__)


class Snapshot(NamedTuple):
    name: str
    time_s: float
    data: bytes


class Kept(NamedTuple):
    entries: list[tuple[str, list[Any]]]
    facts: dict[str, Any]
    snapshots: dict[int, Snapshot]


class Store:
    """With no `folder` it keeps nothing. `found` is what the file held when it was opened."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.trouble: str | None = None
        self.found = Kept([], {}, {})
        self.flushed_s = time.monotonic()
        self._database: sqlite3.Connection | None = None
        self._waiting: list[tuple[str, tuple[object, ...]]] = []
        self._facts: dict[str, object] = {}
        self._lock = threading.Lock()
        if folder is not None:
            try:
                self._open(folder)
            except (OSError, sqlite3.Error, ValueError) as error:
                self.close()
                self._fail(error)

    def add_entry(self, kind: str, entry: list[Any]) -> None:
        self._write("INSERT INTO entries VALUES (?, ?)", kind, json.dumps(entry))

    def forget_entries(self) -> None:
        self._write("DELETE FROM entries")

    def set_fact(self, name: str, value: object) -> None:
        self._facts = self._facts | {name: value}

    def add_snapshot(self, number: int, snapshot: Snapshot) -> None:
        self._write("INSERT INTO snapshots VALUES (?, ?, ?, ?)", number, *snapshot)
        self.flush()

    def delete_snapshot(self, number: int) -> None:
        self._write("DELETE FROM snapshots WHERE number = ?", number)
        self.flush()

    def flush(self) -> None:
        with self._lock:
            self.flushed_s = time.monotonic()
            if self._database is None:
                return
            writes = self._waiting[:]
            facts = [(name, json.dumps(value)) for name, value in self._facts.items()]
            try:
                with self._database:
                    for statement, values in writes:
                        self._database.execute(statement, values)
                    self._database.executemany("REPLACE INTO facts VALUES (?, ?)", facts)
            except sqlite3.Error as error:
                self._fail(error)
            else:
                del self._waiting[: len(writes)]
                self.trouble = None

    def close(self) -> None:
        with self._lock:
            if self._database is not None:
                self._database.close()
                self._database = None

    def _write(self, statement: str, *values: object) -> None:
        if self._database is not None:
            self._waiting.append((statement, values))

    def _open(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        database = sqlite3.connect(folder / FILE_NAME, _LOCK_WAIT_S, check_same_thread=False)
        self._database = database
        # The lock is held until the process ends, and keeps a second station out.
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT")
        if not database.execute("SELECT * FROM sqlite_master").fetchone():
            database.executescript(_TABLES)
        if database.execute("PRAGMA application_id").fetchone() != (_APPLICATION,):
            raise ValueError("it is not a station's file")
        if database.execute("PRAGMA user_version").fetchone() != (VERSION,):
            raise ValueError("it needs a newer rtfuel")
        database.execute("PRAGMA journal_mode = WAL")
        rows = database.execute
        self.found = Kept(
            [(kind, json.loads(e)) for kind, e in rows("SELECT * FROM entries ORDER BY rowid")],
            {name: json.loads(value) for name, value in rows("SELECT * FROM facts")},
            {number: Snapshot(*rest) for number, *rest in rows("SELECT * FROM snapshots")},
        )

    def _fail(self, error: Exception) -> None:
        assert self.folder is not None
        cause = str(getattr(error, "strerror", None) or error)
        cause = cause.replace("database is locked", IN_USE)
        if (trouble := f"{self.folder / FILE_NAME}: {cause}") != self.trouble:
            _log.warning("the log and snapshots are not being saved: %s", trouble)
        self.trouble = trouble

"""The SQLite file of the history: how it is opened, shared among threads, and set aside."""

import logging
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from monitor.storage.files import set_aside
from monitor.storage.history.schema import VERSION, creation

_SETUP = """
PRAGMA auto_vacuum = FULL;
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
PRAGMA wal_autocheckpoint = 250;
PRAGMA journal_size_limit = 2000000;
"""
"""The file shrinks when rows go, readers never wait for the writer, and the log stays small."""

_log = logging.getLogger(__name__)


class Database:
    """One thread writes, and any may read. No failure of the file goes beyond this object."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.fault: str | None = None
        """Why the last save failed, if it did."""
        self.loss: str | None = None
        """Why an earlier file was set aside, if one was."""
        self.write_failures = 0
        self.files_set_aside = 0
        self._writer: sqlite3.Connection | None = None
        self._reader: sqlite3.Connection | None = None
        self._reading = threading.Lock()
        self._unusable: str | None = None
        """Words that complete "it ...", once the file is found to be of no use."""
        with self.noting_failure():
            self.prepare(path)

    def prepare(self, path: Path | None) -> bool:
        """Have a usable file open at this path. Says whether it had to be opened."""
        is_gone = bool(self.path and not self.path.exists())
        if self._writer and path == self.path and not self._unusable and not is_gone:
            return False
        self.close()
        if path != self.path or is_gone:
            self.path, self._unusable = path, None
        if not self._unusable:
            with self.noting_failure(quietly=True):
                self._open()
        if self._unusable and path:
            self._set_aside(path)
        if not self._writer:
            self._open()
        return True

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction. In memory there is only one connection, so readers wait for it."""
        if not (connection := self._writer):
            raise sqlite3.OperationalError("the file is not open")
        with nullcontext() if self.path else self._reading, connection:
            yield connection

    @contextmanager
    def reading(self) -> Iterator[None]:
        """The file stays the same one throughout the block, and a failure only ends the block."""
        with self._reading, self.noting_failure(quietly=True):
            yield

    def read(self, sql: str, *values: object) -> list[Any]:
        """The rows; call it within `reading`.

        Ask for few, long rows: after each one, this thread waits for Python's lock behind the fits.
        """
        if not self._reader:
            raise sqlite3.OperationalError("the file is not open")
        return self._reader.execute(sql, values).fetchall()

    def size_bytes(self) -> int:
        sql = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        with self.writing() as connection:
            return int(connection.execute(sql).fetchone()[0])

    @contextmanager
    def noting_failure(self, *, quietly: bool = False) -> Iterator[None]:
        """End the block at a failure, and note any damage. Unless `quietly`, it was a save."""
        try:
            yield
        except Exception as error:  # No fault here is a reason to stop watching an engine.
            if _shows_damage(error):
                self._unusable = self._unusable or f"is damaged ({error!s:.100})"
            if not quietly:
                self.write_failures += 1
                self._report(f"cannot save the history in {self.path}: {error!s:.100}")
        else:
            if not quietly:
                self._report(None)

    def close(self) -> None:
        with self._reading:
            connections = self._reader, self._writer
            self._reader = self._writer = None
        for connection in filter(None, connections):
            connection.close()

    def _open(self) -> None:
        if self.path:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        writer = sqlite3.connect(self.path or ":memory:", check_same_thread=False)
        try:
            (version,) = writer.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                self._unusable = f"is from a newer version (format {version})"
                raise sqlite3.NotSupportedError(self._unusable)
            writer.executescript(_SETUP + ("" if version else creation(self.path)))
            reader = sqlite3.connect(self.path, check_same_thread=False) if self.path else writer
        except BaseException:
            writer.close()
            raise
        with self._reading:
            self._writer, self._reader, self._unusable = writer, reader, None

    def _set_aside(self, path: Path) -> None:
        aside = set_aside(path)
        for suffix in ("-wal", "-shm"):
            with suppress(FileNotFoundError):
                Path(f"{path}{suffix}").rename(f"{aside}{suffix}")
        self.files_set_aside += 1
        self.loss = f"the earlier history {self._unusable}, and was set aside as {aside.name}"
        self._unusable = None
        _log.warning("%s: %s; a new history begins", path, self.loss)

    def _report(self, fault: str | None) -> None:
        if fault and not self.fault:
            _log.warning("%s; the estimates go on", fault)
        elif self.fault and not fault:
            _log.info("the history is being saved again")
        self.fault = fault


def _shows_damage(error: Exception) -> bool:
    """Whether the file is at fault, and not the disk or another program that has locked it."""
    if not isinstance(error, sqlite3.Error):
        # SQLite has no checksums, so it hands over a damaged row, which then fails to parse.
        return isinstance(error, ValueError | TypeError | KeyError)
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    is_unreadable = str(error).startswith(("no such", "Could not decode"))
    return is_unreadable or code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)

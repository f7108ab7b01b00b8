"""The past of every source, in SQLite: the trends of its modes, and a journal of what happened.

The threads that fit only add to memory. One other thread calls `History.save`, so no disk can
delay an estimate. A reader gets what is saved together with what still waits.
"""

import sqlite3
import time
from pathlib import Path

from monitor.config import limits
from monitor.storage.history.database import Database
from monitor.storage.history.journal import Journal
from monitor.storage.history.schema import MOST_ENTRIES, tiers_of
from monitor.storage.history.trends import Trends

FILE_NAME = "history.sqlite"

_SPARE_BYTES = 4 * limits.MEGABYTE
"""Kept free under the cap, for SQLite's write-ahead log."""
_DELETED_AT_ONCE = 100
"""Rows are deleted in small transactions, which keeps that log small."""
_PRECIOUS = 0.2
"""Over the cap, the journal and the coarsest trend count for this share of their rows."""
_EXPIRY_SECONDS = 60


class History:
    """Without a folder it lives in memory, and keeps only a few hours."""

    def __init__(self, folder: Path | None = None, megabytes: float = 500) -> None:
        self.database = Database(folder / FILE_NAME if folder else None)
        self.trends = Trends(self.database)
        self.journal = Journal(self.database)
        self._next_expiry = 0.0
        self.reconfigure(folder, megabytes)

    @property
    def kept_seconds(self) -> int:
        return tiers_of(self.database.path)[-1].kept_seconds

    def reconfigure(self, folder: Path | None, megabytes: float) -> None:
        """It takes effect at the next save."""
        self._path = folder / FILE_NAME if folder else None
        self._cap_bytes = megabytes * limits.MEGABYTE

    def save(self) -> None:
        """Write all that waits. After a failure it still waits, and `database.fault` says why."""
        with self.database.noting_failure():
            if self.database.prepare(self._path):
                self.journal.save_again()
            # The journal goes first, since it is worth more when a disk has little room.
            self.journal.save()
            self.trends.save()
        # Even after a failure: on a full disk, this is what makes room.
        with self.database.noting_failure(quietly=True):
            if time.monotonic() >= self._next_expiry:
                self._next_expiry = time.monotonic() + _EXPIRY_SECONDS
                self._expire()
            while self.database.size_bytes() > self._cap_bytes - _SPARE_BYTES and self._shrink():
                pass

    def _expire(self) -> None:
        for tier in tiers_of(self.database.path):
            oldest = f"SELECT rowid FROM {tier.table} ORDER BY rowid LIMIT {_DELETED_AT_ONCE}"
            sql = f"DELETE FROM {tier.table} WHERE rowid IN ({oldest}) AND last < ?"
            deleted = True
            while deleted:
                with self.database.writing() as connection:
                    deleted = (
                        connection.execute(sql, [time.time() - tier.kept_seconds]).rowcount > 0
                    )
        with self.database.writing() as connection:
            most = MOST_ENTRIES if self.database.path else MOST_ENTRIES // 10
            _delete_oldest(connection, "journal", max(_rows(connection, "journal") - most, 0))

    def _shrink(self) -> bool:
        """Delete the oldest rows of the longest table. Says whether there were any."""
        *fine, coarsest = (tier.table for tier in tiers_of(self.database.path))
        weights = dict.fromkeys(fine, 1.0) | dict.fromkeys((coarsest, "journal"), _PRECIOUS)
        with self.database.writing() as connection:
            longest = max(weights, key=lambda table: weights[table] * _rows(connection, table))
            return _delete_oldest(connection, longest, _DELETED_AT_ONCE) > 0


def _rows(connection: sqlite3.Connection, table: str) -> int:
    return int(connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0])


def _delete_oldest(connection: sqlite3.Connection, table: str, rows: int) -> int:
    """An entry of the journal that has not ended is never deleted."""
    ended = "WHERE ended IS NOT NULL" if table == "journal" else ""
    oldest = f"SELECT rowid FROM {table} {ended} ORDER BY rowid LIMIT {rows}"
    return connection.execute(f"DELETE FROM {table} WHERE rowid IN ({oldest})").rowcount

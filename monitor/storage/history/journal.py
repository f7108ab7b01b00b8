"""What has happened: alarms, sensor faults, stops, reloads and what people did about them."""

import threading
import time
from dataclasses import replace
from typing import Any

from pydantic_core import from_json, to_json

from monitor.snapshot import Entry, Kind, Selection
from monitor.storage.history.database import Database

_MOST_RECENT = 500
"""So many ended entries stay in memory once saved, so that an event can still be linked."""
_MOST_WAITING = 5000
"""While the disk takes nothing, the oldest ended entries beyond these are lost."""


class Journal:
    """Any thread may use it. Only `select`, `resume` and `save` touch the disk."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._lock = threading.Lock()
        self._recent: dict[int, Entry] = {}
        self._unsaved: set[int] = set()
        self._last_id = 0
        self.has_news = False
        """Whether an entry has begun or ended since the last save."""
        self._last_run_ended = 0.0
        with database.reading():
            self._last_run_ended = database.read("SELECT total(time) FROM last_save")[0][0]

    def add(self, entry: Entry) -> Entry:
        """Gives the entry with its id: the microsecond of its writing, which no other run has."""
        with self._lock:
            self._last_id = max(self._last_id + 1, time.time_ns() // 1000)
            entry = replace(entry, id=self._last_id)
            self._keep(entry)
            self.has_news = True
            if len(self._recent) > 2 * _MOST_WAITING:
                self._forget(_MOST_WAITING, spared=set())
        return entry

    def mark(self, kind: Kind, source: str | None, text: str, note: str | None = None) -> Entry:
        """Add something that happens now, and does not last."""
        now = time.time()
        return self.add(Entry(source, None, None, None, now, now, kind=kind, note=note, text=text))

    def amend(self, entry: Entry, **changes: Any) -> Entry:
        """Change some fields. Those that another thread has changed since stay as they are now."""
        with self._lock:
            self._keep(entry := replace(self._recent.get(entry.id, entry), **changes))
            self.has_news |= not changes.keys() <= {"peak_rms", "peak_nu"}
        return entry

    def link(self, source: str, event: str, since: float, until: float) -> None:
        """Give an event's name to the alarms and the requests between two Unix times."""
        with self._lock:
            recent = list(self._recent.values())
        for entry in recent:
            is_recorded = entry.source == source and entry.kind in (Kind.ALARM, Kind.RECORDING)
            if is_recorded and since <= entry.raised <= until:
                self.amend(entry, event=event)

    def select(self, wanted: Selection) -> list[Entry]:
        """Newest first. If the file cannot be read, they are those that are still in memory."""
        with self._lock:
            recent = dict(self._recent)
        saved: dict[int, Entry] = {}
        with self._database.reading():
            saved = {entry.id: entry for entry in self._read(wanted)}
        entries = filter(wanted.admits, (saved | recent).values())
        return sorted(entries, key=lambda entry: (entry.raised, entry.id))[::-1][: wanted.most]

    def resume(self, source: str) -> list[Entry]:
        """The alarms that an earlier run left raised. All else that it left open ended with it."""
        entries = self.select(Selection(source, start=float("inf"), most=_MOST_WAITING))
        for entry in entries:
            if entry.kind is not Kind.ALARM:
                self.amend(entry, ended=max(self._last_run_ended, entry.raised))
        return [entry for entry in entries if entry.kind is Kind.ALARM]

    def save(self) -> None:
        with self._lock:
            entries = [self._recent[key] for key in self._unsaved]
            self.has_news = False
        with self._database.writing() as connection:
            connection.executemany(
                "REPLACE INTO journal VALUES (?, ?, ?, ?, ?, ?, ?, ?)", map(_row, entries)
            )
            connection.execute("REPLACE INTO last_save VALUES (1, ?)", [time.time()])
        with self._lock:
            self._unsaved -= {entry.id for entry in entries if self._recent.get(entry.id) is entry}
            self._forget(_MOST_RECENT, spared=self._unsaved)

    def save_again(self) -> None:
        """Have the next save write all that is in memory, as a new file needs."""
        with self._lock:
            self._unsaved = set(self._recent)

    def _keep(self, entry: Entry) -> None:
        self._recent[entry.id] = entry
        self._unsaved.add(entry.id)

    def _forget(self, most: int, spared: set[int]) -> None:
        ended = sorted(key for key, entry in self._recent.items() if entry.ended is not None)
        for key in set(ended[:-most]) - spared:
            del self._recent[key]
            self._unsaved.discard(key)

    def _read(self, wanted: Selection) -> list[Entry]:
        ((entries, estimates),) = self._database.read(
            "SELECT group_concat(entry), group_concat(CASE WHEN ?7 THEN estimate ELSE 'null' END) "
            "FROM journal WHERE id IN (SELECT id FROM journal "
            "WHERE source IS ?1 AND (kind = ?2 OR ?2 IS NULL) AND raised <= ?4 "
            "AND (ended >= ?3 OR ended IS NULL) AND (?5 IS NULL OR (acknowledged NOT NULL) = ?5) "
            "ORDER BY raised DESC LIMIT ?6)",
            *(wanted.source, wanted.kind, wanted.start, wanted.end),
            *(wanted.acknowledged, wanted.most, wanted.with_estimates),
        )
        records = zip(*(from_json(f"[{text or ''}]") for text in (entries, estimates)), strict=True)
        return [
            Entry(**record | {"kind": Kind(record["kind"]), "estimate": estimate})
            for record, estimate in records
        ]


def _row(entry: Entry) -> tuple[object, ...]:
    texts = (
        to_json(part, inf_nan_mode="null", fallback=lambda number: number.item()).decode()
        for part in (replace(entry, estimate=None), entry.estimate)
    )
    return entry.id, entry.source, entry.kind, entry.raised, entry.ended, entry.acknowledged, *texts

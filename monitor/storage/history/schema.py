"""The tables of the history. A change to them needs a new version, and a migration."""

from dataclasses import dataclass
from pathlib import Path

VERSION = 1
"""SQLite holds it as the file's `user_version`."""

FIELDS = ("nu", "nu_low", "nu_high", "recent_rms", "peak_rms", "rms", "amplitude_over_baseline")
"""The fields of an estimate that have a trend."""

MOST_ENTRIES = 20_000
"""In the journal."""

_HOUR, _DAY = 3600, 86_400


@dataclass(frozen=True)
class Tier:
    """The trends at one resolution. A row holds the highest values of one mode in one step."""

    step_seconds: int
    kept_seconds: int

    @property
    def table(self) -> str:
        return f"trend_{self.step_seconds}"


def tiers_of(path: Path | None) -> tuple[Tier, ...]:
    """Those of a file, or with None those of a history in memory. The finest comes first."""
    if path is None:
        return Tier(1, 720), Tier(30, 6 * _HOUR)
    return Tier(1, 2 * _HOUR), Tier(10, _DAY), Tier(60, 7 * _DAY), Tier(600, 30 * _DAY)


_TREND = """
CREATE TABLE IF NOT EXISTS {table} (
    source TEXT NOT NULL,
    slot INTEGER NOT NULL,          -- the Unix second at which the step begins
    layout INTEGER NOT NULL,        -- an id in the table layouts
    first REAL NOT NULL,            -- the Unix times of the step's first and last update
    last REAL NOT NULL,
    operating_point TEXT NOT NULL,  -- a JSON object, as at the last update
    highest BLOB NOT NULL,          -- little-endian float32 (channels, fields); NaN if unknown
    UNIQUE (source, slot, layout)
);
"""

_OTHERS = """
CREATE TABLE IF NOT EXISTS layouts (
    id INTEGER PRIMARY KEY,
    mode TEXT NOT NULL,
    channels TEXT NOT NULL,         -- a JSON list, in which null is the engine
    UNIQUE (mode, channels)
);
CREATE TABLE IF NOT EXISTS journal (
    id INTEGER PRIMARY KEY,
    source TEXT,
    kind TEXT NOT NULL,
    raised REAL NOT NULL,
    ended REAL,
    acknowledged REAL,
    entry TEXT NOT NULL,            -- a JSON object, as /api/v1/journal gives it
    estimate TEXT NOT NULL          -- JSON: the record at an alarm's onset, or null
);
CREATE INDEX IF NOT EXISTS journal_search ON journal (source, raised, kind, ended, acknowledged);
CREATE TABLE IF NOT EXISTS last_save (id INTEGER PRIMARY KEY, time REAL NOT NULL);
"""


def creation(path: Path | None) -> str:
    """The SQL that makes the tables, in one transaction."""
    trends = "".join(_TREND.format(table=tier.table) for tier in tiers_of(path))
    return f"BEGIN IMMEDIATE; {trends} {_OTHERS} PRAGMA user_version = {VERSION}; COMMIT;"

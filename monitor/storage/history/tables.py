"""Rows of trend, into the table of a tier and out of it."""

import json
import sqlite3

import numpy as np
from pydantic_core import from_json

from monitor.storage.history.database import Database
from monitor.storage.history.rows import Rows, Values
from monitor.storage.history.schema import FIELDS, Tier

_FLOAT = np.dtype("<f4")


def write_rows(
    connection: sqlite3.Connection, tiers: tuple[Tier, ...], source: str, mode: str, rows: Rows
) -> None:
    """Merge the rows into every tier."""
    names = mode, json.dumps(rows.channels)
    connection.execute("INSERT OR IGNORE INTO layouts (mode, channels) VALUES (?, ?)", names)
    find = "SELECT id FROM layouts WHERE mode = ? AND channels = ?"
    (layout,) = connection.execute(find, names).fetchone()
    connection.create_function("higher", 2, _higher, deterministic=True)
    for tier in tiers:
        rows = rows.thinned(step := tier.step_seconds)
        columns = rows.first.tolist(), rows.last.tolist(), rows.operating_points, rows.highest
        connection.executemany(
            f"INSERT INTO {tier.table} VALUES (?, ?, ?, ?, ?, ?, ?) "
            "ON CONFLICT (source, slot, layout) DO UPDATE SET "
            "first = min(first, excluded.first), last = max(last, excluded.last), "
            "operating_point = excluded.operating_point, "
            "highest = higher(highest, excluded.highest)",
            [
                (
                    source,
                    last // step * step,
                    layout,
                    first,
                    last,
                    json.dumps(point),
                    _packed(values),
                )
                for first, last, point, values in zip(*columns, strict=True)
            ],
        )


def read_rows(
    database: Database, tier: Tier, source: str, mode: str, start: float, end: float
) -> list[Rows]:
    """The rows that hold any update of this time: one part for each list of channels."""
    found = database.read(
        "SELECT channels, json_group_array(first), json_group_array(last), "
        "group_concat(hex(highest), ''), group_concat(operating_point, ',') "
        f"FROM {tier.table} JOIN layouts ON layout = id "
        "WHERE source = ?1 AND slot BETWEEN ?3 - ?5 AND ?4 AND mode = ?2 "
        "AND last >= ?3 AND first <= ?4 GROUP BY layout",
        *(source, mode, start, end, tier.step_seconds),
    )
    return [_unpacked(*each) for each in found]


def first_time(database: Database, tier: Tier, source: str, since: float = 0.0) -> float | None:
    """When the oldest row began, of those that reach past a time. None if there is none."""
    found = database.read(
        f"SELECT first FROM {tier.table} WHERE source = ?1 AND slot >= ?2 - ?3 AND last >= ?2 "
        "ORDER BY slot, first LIMIT 1",
        *(source, since, tier.step_seconds),
    )
    return float(found[0][0]) if found else None


def _packed(values: Values) -> bytes:
    return values.astype(_FLOAT).tobytes()


def _higher(old: bytes, new: bytes) -> bytes:
    return _packed(np.fmax(np.frombuffer(old, _FLOAT), np.frombuffer(new, _FLOAT)))


def _unpacked(names: str, firsts: str, lasts: str, digits: str, points: str) -> Rows:
    channels, last = tuple(from_json(names)), np.array(from_json(lasts), float)
    highest = np.frombuffer(bytes.fromhex(digits), _FLOAT)
    return Rows(
        channels,
        np.array(from_json(firsts), float),
        last,
        highest.reshape(len(last), len(channels), len(FIELDS)),
        from_json(f"[{points}]"),
    )

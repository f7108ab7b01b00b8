"""The routes that read the history: trends, alarms and the journal."""

import math
from dataclasses import replace

from monitor.errors import InputError
from monitor.snapshot import Entry, Kind, Period, Selection, Subject
from monitor.web.query import Query

MOST_POINTS = 5000
MOST_ENTRIES = 2000
"""Of each source, in an answer for a stated time."""

_SHORT_SECONDS, _LONG_SECONDS = 600, 6 * 3600


def history(subject: Subject, query: Query) -> object:
    """One mode on one channel, or on the engine."""
    source, channel, mode = query.mode
    trend = subject.trend(source, mode, [channel], _period(query, usual_points=1000))
    series = {"time": trend.time, **trend.channels[channel]}
    step = {"step_seconds": trend.step_seconds} if query.has_times else {}
    return series | {"operating_point": trend.operating_point} | step


def trends(subject: Subject, query: Query) -> object:
    """One mode on all of its channels."""
    trend = subject.trend(query["source"], query["mode"], None, _period(query, usual_points=300))
    return {
        "time": trend.time,
        "step_seconds": trend.step_seconds,
        "operating_point": trend.operating_point,
        "channels": {name: own for name, own in trend.channels.items() if name is not None},
        "engine": trend.channels.get(None),
    }


def alarms(subject: Subject, query: Query) -> object:
    wanted = _selections(subject, query, Kind.ALARM)
    if not query.has_times and "acknowledged" not in query:
        # Older ones only mark the page. Of an entry that comes twice, the later form is kept.
        wanted = [
            replace(each, acknowledged=False, with_estimates=False) for each in wanted
        ] + wanted
    return _entries(subject, query, wanted)


def journal(subject: Subject, query: Query) -> object:
    wanted = [replace(each, with_estimates=False) for each in _selections(subject, query, None)]
    entries = _entries(subject, query, [*wanted, replace(wanted[0], source=None)])
    return [replace(entry, estimate=None) if entry.estimate else entry for entry in entries]


def _period(query: Query, usual_points: int) -> Period:
    is_long = query.choice("span", "short", "long") == "long"
    points = query.number("points")
    if points is not None and not 1 <= points <= MOST_POINTS:
        raise InputError(f"points must be from 1 to {MOST_POINTS}")
    start, end = query.times(_LONG_SECONDS if is_long else _SHORT_SECONDS)
    return Period(start, end, int(points or usual_points))


def _selections(subject: Subject, query: Query, kind: Kind | None) -> list[Selection]:
    word = query.choice("acknowledged", "true", "false")
    wanted = Selection(None, kind, *query.times(math.inf), word == "true" if word else None)
    if query.has_times:
        wanted = replace(wanted, most=MOST_ENTRIES)
    names = [query["source"]] if "source" in query else [each.name for each in subject.snapshots()]
    return [replace(wanted, source=name) for name in names]


def _entries(subject: Subject, query: Query, wanted: list[Selection]) -> list[Entry]:
    """Newest first. With no stated time, whatever still lasts is among them, however old."""
    if not query.has_times:
        lasting = (replace(each, start=math.inf, most=MOST_ENTRIES) for each in wanted)
        wanted = [*wanted, *lasting]
    entries = {
        (entry.raised, entry.id, entry.channel or ""): entry
        for each in wanted
        for entry in subject.journal(each)
    }
    return [entries[key] for key in sorted(entries, reverse=True)]

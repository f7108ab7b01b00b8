"""The recent alarms of a source: for the live page, the counters and the log."""

import threading
import time
from collections.abc import Iterator
from dataclasses import replace

from monitor.daemon.fitting.current import by_mode, raised_in
from monitor.daemon.log import SourceLog
from monitor.pipeline.estimate import ENGINE, Alarm, Onset, Update
from monitor.snapshot import AlarmEntry, Counters

MOST_ENTRIES = 300
"""One onset on 18 cans can make 57."""

_NAMED_CHANNELS = 6


class AlarmLog:
    """It writes down what the pipeline says, and decides nothing. Any thread may use it."""

    def __init__(self, source: str, counters: Counters) -> None:
        self.changes = 0
        """How often the raised alarms have changed, so that a save can follow each change."""
        self._source = source
        self._counters = counters
        self._log = SourceLog(source)
        self._lock = threading.Lock()
        self._entries: list[tuple[Onset, AlarmEntry]] = []
        self._raised: set[Onset] = set()

    def entries(self) -> list[AlarmEntry]:
        """Newest first."""
        return [entry for _, entry in reversed(self._entries)]

    def note(self, update: Update) -> None:
        now, raised = time.time(), raised_in(update)
        # An alarm that was carried over a restart is raised without an onset.
        begun = dict.fromkeys([*update.onsets, *(key for key in raised if key not in self._raised)])
        if not begun and len(raised) == len(self._raised):
            return
        self._raised = set(raised)
        self.changes += 1
        for onset in update.onsets:
            self._counters.onsets[onset] = self._counters.onsets.get(onset, 0) + 1
        estimates, going_on = by_mode(update), self._raised - begun.keys()
        with self._lock:
            entries = [
                (key, entry if entry.ended or key in going_on else replace(entry, ended=now))
                for key, entry in self._entries
            ]
            for key in begun:
                ended = None if key in self._raised else now
                estimate = estimates.get((key.channel, key.mode)) if key.mode else None
                names = self._source, key.channel, key.mode, key.alarm
                entries.append((key, AlarmEntry(*names, now, ended, estimate)))
            self._entries = entries[-MOST_ENTRIES:]
        for topic, line in _lines(update):
            self._log.warn(topic, line)

    def link(self, event: str, since: float, until: float) -> None:
        """Give an event's name to the alarms that began between two Unix times."""
        with self._lock:
            self._entries = [
                (key, replace(entry, event=event) if since <= entry.raised <= until else entry)
                for key, entry in self._entries
            ]


def _lines(update: Update) -> Iterator[tuple[str, str]]:
    """A topic and a line for each kind of onset. It names the engine first, then channels."""
    channels: dict[tuple[str | None, Alarm], list[str]] = {}
    for onset in sorted(update.onsets, key=lambda onset: onset.channel is not None):
        channels.setdefault((onset.mode, onset.alarm), []).append(onset.channel or ENGINE)
    for (mode, alarm), names in channels.items():
        where = ", ".join(names[:_NAMED_CHANNELS])
        if len(names) > _NAMED_CHANNELS:
            where += f" and {len(names) - _NAMED_CHANNELS} more"
        if mode:
            line = f"mode {mode} has the alarm {alarm} on {where}"
        elif alarm is Alarm.OVER_LIMIT:
            line = f"the overall amplitude is over its limit on {where}"
        else:
            line = f"a break-out outside every band on {where}{_entry_to_paste(update, names)}"
        yield f"{alarm} {mode}", line


def _entry_to_paste(update: Update, channels: list[str]) -> str:
    heard = [each for each in update.broadband if each.channel in channels]
    loudest = max(heard, key=lambda each: each.unwatched_rms or 0, default=None)
    if not (loudest and (band := loudest.suggested_band)):
        return ""
    centre_hz = loudest.unwatched_frequency_hz or (band.low_hz + band.high_hz) / 2
    entry = f"{{name: {centre_hz:.4g}Hz, band_hz: [{band.low_hz:.6g}, {band.high_hz:.6g}]}}"
    return f"; to watch it, add to modes: - {entry}"

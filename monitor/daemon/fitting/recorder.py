"""Holds the last samples of a source, and cuts an event out of them around each crossing."""

import time
from collections import deque
from dataclasses import dataclass, field

from monitor.arrays import Floats
from monitor.config import Config, EventSettings, Source
from monitor.daemon.fitting.crossings import Crossing, Crossings
from monitor.daemon.log import SourceLog
from monitor.daemon.receiving.backlog import Item
from monitor.pipeline.estimate import Update
from monitor.snapshot import Counters
from monitor.storage.events import Event
from monitor.streams.events import Block, Restart, rows_of

_MOST_WAITING = 2
_MOST_TAILS = 3
"""Later crossings prolong an event up to this many times `seconds_after`."""
_UPDATE_SPACING_SECONDS = 0.999
"""An event keeps about one update a second, and each one in which a mode crossed."""


@dataclass
class _Open:
    """An event that still waits for samples. Places are rows of the stream."""

    start: int
    end: int
    latest_end: int
    crossings: list[tuple[int, Crossing]] = field(default_factory=list)


class Recorder:
    """It copies no sample and touches no disk: another thread writes what is `finished`."""

    def __init__(self, config: Config, source: Source, counters: Counters) -> None:
        self.finished: deque[Event] = deque()
        self._config = config
        self._source = source
        self._modes = {mode.name: mode for mode in config.modes}
        self._counters = counters
        self._log = SourceLog(source.name)
        self._crossings = Crossings()
        self._blocks: deque[tuple[int, Floats]] = deque()
        self._updates: deque[tuple[int, Update]] = deque()
        self._open: _Open | None = None
        self._rows = 0
        self._first_row_time = 0.0
        """The Unix time of row 0, as the newest block has it."""

    def reconfigure(self, config: Config, source: Source) -> None:
        if (config.events, source) != (self._config.events, self._source):
            self.interrupt()
        self._config, self._source = config, source
        self._modes = {mode.name: mode for mode in config.modes}

    def add(self, item: Item, updates: list[Update], *, began_s: float) -> None:
        """Take what the pipeline was given at its time `began_s`, and what it gave back."""
        if not (settings := self._config.events):
            return
        if isinstance(item, Restart):
            self.interrupt()
        rate_hz, first = self._source.sample_rate_hz, self._rows
        self._rows += rows_of(item)
        if isinstance(item, Block):
            self._blocks.append((first, item.samples))
            arrival = time.time() - (time.monotonic() - item.arrived)
            self._first_row_time = (
                arrival - self._rows / rate_hz if item.time is None else item.time - first / rate_hz
            )
        for update in updates:
            self._judge(update, first + round((update.time_s - began_s) * rate_hz), settings)
        if self._open and self._rows >= self._open.end:
            self.finish()
        # An update may be dated a little before the block that completed it.
        kept_rows = (settings.seconds_before + self._config.update_seconds) * rate_hz
        oldest = self._open.start if self._open else self._rows - kept_rows
        while self._blocks and self._blocks[0][0] + len(self._blocks[0][1]) <= oldest:
            self._blocks.popleft()
        while self._updates and self._updates[0][0] < oldest:
            self._updates.popleft()

    def finish(self) -> None:
        """End the open event, if any, with the samples that there are."""
        span, self._open = self._open, None
        if not (span and self._config.events):
            return
        if len(self.finished) >= _MOST_WAITING:
            self._counters.event_write_failures += 1
            self._log.warn("event", "an event was dropped: the disk is still busy with the last")
            return
        start, end = span.start, min(span.end, self._rows)
        event = Event(
            settings=self._config.events,
            source=self._source,
            time=self._first_row_time + start / self._source.sample_rate_hz,
            rows=end - start,
            blocks=[(row - start, samples) for row, samples in self._blocks],
            crossings=[(row - start, *crossing) for row, crossing in span.crossings],
            updates=[(row - start, update) for row, update in self._updates if start < row <= end],
        )
        self.finished.append(event)

    def interrupt(self) -> None:
        """No event spans a break of unknown length."""
        self.finish()
        self._blocks.clear()
        self._updates.clear()

    def _judge(self, update: Update, row: int, settings: EventSettings) -> None:
        rate_hz = self._source.sample_rate_hz
        if self._open and row > self._open.end:
            self.finish()
        found = self._crossings.find(
            update, row / rate_hz, self._modes, self._config.window_seconds
        )
        due = not self._updates or row - self._updates[-1][0] >= _UPDATE_SPACING_SECONDS * rate_hz
        if found or due:
            self._updates.append((row, update))
        if not (found and self._blocks):
            return
        tail = round(settings.seconds_after * rate_hz)
        start = max(row - round(settings.seconds_before * rate_hz), self._blocks[0][0])
        self._open = self._open or _Open(start, row, row + _MOST_TAILS * tail)
        self._open.end = min(row + tail, self._open.latest_end)
        self._open.crossings += [(row, crossing) for crossing in found]

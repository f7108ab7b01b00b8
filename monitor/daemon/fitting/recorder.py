"""Holds the last samples of a source, and cuts an event out of them around each onset."""

import time
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field

from monitor.arrays import Floats
from monitor.config import EventSettings
from monitor.daemon.log import SourceLog
from monitor.daemon.receiving.backlog import Item
from monitor.pipeline.estimate import Onset, Update
from monitor.snapshot import Counters
from monitor.storage.events import Event, Moment
from monitor.storage.in_force import InForce
from monitor.streams.events import Block, Gap, Restart, rows_of

_MOST_WAITING = 2
_SMALL_BYTES = 64_000_000
"""More events may wait for the disk while together they take less than this."""
_MOST_TAILS = 3
"""Later onsets prolong an event up to this many times `seconds_after`."""
_MOST_REQUESTS = 20
"""In one event."""
_UPDATE_SPACING_SECONDS = 0.999
"""An event keeps about one update a second, and each one with an onset."""


@dataclass
class _Open:
    """An event that still waits for samples. Places are rows of the stream."""

    start: int
    end: int
    latest_end: int
    in_force: InForce
    opened: float = field(default_factory=time.time)
    onsets: list[tuple[int, Onset]] = field(default_factory=list)
    requests: list[tuple[int, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Finished:
    """An event to write, and the Unix times between which its onsets were found."""

    event: Event
    opened: float
    closed: float


class Recorder:
    """It copies no sample and touches no disk: another thread writes what is `finished`."""

    def __init__(self, in_force: InForce, counters: Counters) -> None:
        self.finished: deque[Finished] = deque()
        self._in_force = in_force
        self._config, self._source = in_force.config, in_force.source
        self._counters = counters
        self._log = SourceLog(self._source.name)
        self._blocks: deque[tuple[int, Floats]] = deque()
        self._moments: deque[Moment] = deque()
        self._open: _Open | None = None
        self._rows = 0
        self._judged = 0
        """The row of the last update. Whatever caused an onset came after it."""
        self._first_row_time = 0.0
        """The Unix time of row 0, as the newest block has it."""

    def reconfigure(self, in_force: InForce) -> None:
        if in_force.config.events != self._config.events:
            self.interrupt()
        self._in_force = in_force
        self._config, self._source = in_force.config, in_force.source

    def add_item(self, item: Item) -> None:
        """Take what the pipeline is given."""
        if not self._config.events:
            return
        first, self._rows = self._rows, self._rows + rows_of(item)
        if isinstance(item, Block):
            rate_hz = self._source.sample_rate_hz
            self._blocks.append((first, item.samples))
            arrival = time.time() - (time.monotonic() - item.arrived)
            self._first_row_time = (
                arrival - self._rows / rate_hz if item.time is None else item.time - first / rate_hz
            )

    def add_update(
        self, update: Update, rows_ago: int, operating_point: Mapping[str, float]
    ) -> None:
        """Take an update that ended so many rows before the last item did."""
        if not ((settings := self._config.events) and self._blocks):
            return
        rate_hz, (first, samples) = self._source.sample_rate_hz, self._blocks[-1]
        # An update within a gap speaks of the samples before the gap.
        row = min(self._rows - rows_ago, first + len(samples))
        if self._open and row > self._open.end:
            self.finish()
        last = self._moments[-1].row if self._moments else None
        if update.onsets or last is None or row - last >= _UPDATE_SPACING_SECONDS * rate_hz:
            self._moments.append(Moment(row, update, operating_point))
        if update.onsets:
            tail, span = round(settings.seconds_after * rate_hz), self._opened(row, settings)
            if not span.onsets:
                span.latest_end = row + _MOST_TAILS * tail
            span.end = min(row + tail, span.latest_end)
            span.onsets += [(row, onset) for onset in update.onsets]
        self._judged = row

    def request(self, note: str) -> bool:
        """Record around this moment, or join the event that is open. False with no samples."""
        if not ((settings := self._config.events) and self._blocks):
            return False
        span = self._opened(self._rows, settings)
        span.requests = [*span.requests, (self._rows, note)][:_MOST_REQUESTS]
        return True

    def settle(self, item: Item | None) -> None:
        """Once an item's updates are in: end a full event, and forget what no event can need."""
        if not (settings := self._config.events):
            return
        span_seconds = (
            settings.seconds_before + settings.seconds_after + self._config.update_seconds
        )
        too_long = isinstance(item, Gap) and item.rows > span_seconds * self._source.sample_rate_hz
        if too_long or isinstance(item, Restart):
            self.interrupt()
        if self._open and self._rows >= self._open.end:
            self.finish()
        oldest = self._open.start if self._open else self._start(self._judged, settings)
        while self._blocks and self._blocks[0][0] + len(self._blocks[0][1]) <= oldest:
            self._blocks.popleft()
        while self._moments and self._moments[0].row < oldest:
            self._moments.popleft()

    def finish(self) -> None:
        """End the open event, if any, with the samples that there are."""
        span, self._open = self._open, None
        if not (span and self._config.events):
            return
        waiting = [each.event.sample_bytes for each in self.finished.copy()]
        if len(waiting) >= _MOST_WAITING and sum(waiting) > _SMALL_BYTES:
            self._counters.event_write_failures += bool(span.onsets)
            self._log.warn("event", "an event was dropped: the disk is still busy with the last")
            return
        start, end = span.start, min(span.end, self._rows)
        event = Event(
            settings=self._config.events,
            source=self._source,
            time=self._first_row_time + start / self._source.sample_rate_hz,
            rows=end - start,
            blocks=[(row - start, samples) for row, samples in self._blocks],
            onsets=[(row - start, onset) for row, onset in span.onsets],
            moments=[
                Moment(each.row - start, each.update, each.operating_point)
                for each in self._moments
                if start < each.row <= end
            ],
            requests=[(row - start, note) for row, note in span.requests],
            in_force=span.in_force,
        )
        self.finished.append(Finished(event, span.opened, time.time()))

    def interrupt(self) -> None:
        """No event spans a break of unknown length."""
        self.finish()
        self._blocks.clear()
        self._moments.clear()

    def _opened(self, row: int, settings: EventSettings) -> _Open:
        """The event that is open, or else a new one around this row."""
        start = max(self._start(row, settings), self._blocks[0][0])
        end = row + round(settings.seconds_after * self._source.sample_rate_hz)
        self._open = self._open or _Open(start, end, end, self._in_force)
        return self._open

    def _start(self, row: int, settings: EventSettings) -> int:
        """Where an event begins: before the onset, and before the whole of a long update."""
        rate_hz = self._source.sample_rate_hz
        before = round(settings.seconds_before * rate_hz)
        return min(row - before, self._judged - max(before - round(rate_hz), 0))

"""One source under watch: a thread at its socket, a backlog, and a thread at its pipeline."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from monitor.config import Config, SocketType, Source
from monitor.daemon.fitting.current import STALE_SECONDS, CurrentEstimates
from monitor.daemon.fitting.succession import is_same_stream
from monitor.daemon.fitting.tracker import Tracker
from monitor.daemon.log import SourceLog
from monitor.daemon.outlets import Outlets
from monitor.daemon.receiving.backlog import Backlog
from monitor.daemon.receiving.link import Link
from monitor.daemon.task import Task
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.estimate import Detail
from monitor.snapshot import Counters, SourceSnapshot
from monitor.streams.events import Reason, rows_of
from monitor.streams.receiver import Receiver

_WAIT_SECONDS = 0.1


class MonitoredSource:
    """It outlives reloads. Its link lasts as long as the settings of its stream do."""

    def __init__(
        self, config: Config, source: Source, baseline: Baseline | None, outlets: Outlets
    ) -> None:
        self.counters = Counters(dict.fromkeys(Reason, 0))
        self.tracker = Tracker(config, source, self.counters, baseline, outlets)
        self.log = SourceLog(source.name)
        self.link: Link | None = None
        self._receiver: Receiver | None = None
        self._worker: Task | None = None
        self._backlog = _backlog(source)
        self._lock = threading.Lock()
        # Held while waiting for the lock. Else a busy worker could take it again every time.
        self._turnstile = threading.Lock()
        self._began = time.monotonic()
        self._announced_up = False

    @property
    def tasks(self) -> list[Task]:
        return [task for task in (self.link and self.link.task, self._worker) if task]

    def connect(self, receiver: Receiver) -> None:
        """Begin to take samples. The receiver must be one of the tracker's source."""
        source = self.tracker.source
        if self._receiver:
            receiver.follow(self._receiver)
        self._receiver = receiver
        self.link = Link(source, receiver, self._backlog, self.counters)
        self._worker = self._worker or Task(f"fits {source.name}", self._work)

    def disconnect(self) -> None:
        if self.link:
            self.link.close()
            self.link = None

    def reconfigure(self, config: Config, source: Source, baseline: Baseline | None) -> None:
        """Take new settings. If those of the stream have changed, `disconnect` first."""
        with self.between_fits():
            if not is_same_stream(self.tracker.source, source):
                # What still waits was read by the old settings, and may not even have the shape.
                self.counters.samples_lost += self._backlog.rows
                self._backlog = _backlog(source)
            self.tracker.reconfigure(config, source, baseline)

    @contextmanager
    def between_fits(self, timeout_seconds: float = -1) -> Iterator[Tracker | None]:
        """The tracker, to oneself; None if a fit outlasts the time-out, where one is given."""
        acquired = False
        if self._turnstile.acquire(timeout=timeout_seconds):
            acquired = self._lock.acquire(timeout=timeout_seconds)
            self._turnstile.release()
        try:
            yield self.tracker if acquired else None
        finally:
            if acquired:
                self._lock.release()

    def snapshot(self) -> SourceSnapshot:
        """Judged by the clock now, so that numbers go stale even if the pipeline's thread hangs."""
        now, link = time.monotonic(), self.link
        counters = self.counters.copy()
        current = self._current(now)
        point = self.tracker.operating.at(now)
        up = self.is_up
        return SourceSnapshot(
            name=self.tracker.source.name,
            plan=current.plan,
            modes=current.modes,
            counters=counters,
            up=up,
            sample_rate_mismatch=bool(up and link and link.rate_error),
            lag_seconds=self._backlog.lag_seconds,
            update=current.update,
            age_seconds=None if current.arrived is None else now - current.arrived,
            operating_point=point.values,
            operating_point_stale=bool(point.missing),
            running=point.running,
            unit=current.unit,
        )

    def detail(self, channel: str, mode: str) -> Detail | None:
        with self.between_fits(STALE_SECONDS) as tracker:
            return tracker.pipeline.detail(channel, mode) if tracker and self.is_up else None

    def spectrum(self, channel: str) -> Spectrum | None:
        with self.between_fits(STALE_SECONDS) as tracker:
            return tracker.pipeline.spectrum(channel) if tracker and self.is_up else None

    def _current(self, now: float) -> CurrentEstimates:
        fed, current = self.tracker.fed, self.tracker.current
        fresh = now - max(fed, self._began) < STALE_SECONDS and not current.is_overdue(now)
        return current if fresh else current.stale

    @property
    def is_up(self) -> bool:
        heard = link.heard if (link := self.link) else -math.inf
        return time.monotonic() - max(self.tracker.fed, heard) < STALE_SECONDS

    def _work(self) -> None:
        backlog = self._backlog
        work = backlog.take(_WAIT_SECONDS)
        with self.between_fits():
            if work and backlog is not self._backlog:
                self.counters.samples_lost += rows_of(work.item)
            elif work:
                link = self.link
                self.tracker.process(work, rate_error=link.rate_error if link else 0.0)
            self._mind_silence()

    def _mind_silence(self) -> None:
        up = time.monotonic() - self.tracker.fed < STALE_SECONDS
        if up and not self._announced_up:
            self.log.info("samples are arriving")
        elif self._announced_up and not up:
            self.log.warn("down", f"no samples for {STALE_SECONDS:g} s: its estimates are stale")
            self.tracker.conclude()
        elif not up:
            self.tracker.heed_stop()
        self._announced_up = up
        now = time.monotonic()
        is_expected = up or now - self._began < 2 * STALE_SECONDS
        current = self._current(now)
        self.tracker.conditions.note_sight(current.update, current.plan, is_up=is_expected)


def _backlog(source: Source) -> Backlog:
    return Backlog(source.sample_rate_hz, lossy=source.socket is SocketType.SUB)

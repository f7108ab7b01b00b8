"""The watch on one source: a thread at its socket, a backlog, and a thread at its pipeline."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from monitor.config import Config, SocketType, Source
from monitor.daemon.fitting.current import STALE_SECONDS
from monitor.daemon.fitting.tracker import Tracker
from monitor.daemon.log import SourceLog
from monitor.daemon.receiving.backlog import Backlog
from monitor.daemon.receiving.link import Link
from monitor.daemon.task import Task
from monitor.pipeline.estimate import Detail
from monitor.snapshot import Counters, SourceSnapshot
from monitor.streams.events import Reason, rows_of
from monitor.streams.receiver import Receiver

_WAIT_SECONDS = 0.1


class MonitoredSource:
    """It outlives reloads. Its link lasts as long as the source's own settings do."""

    def __init__(self, config: Config, source: Source) -> None:
        self.counters = Counters(dict.fromkeys(Reason, 0))
        self.tracker = Tracker(config, source, self.counters)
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

    def reconfigure(self, config: Config, source: Source) -> None:
        """Take new settings. If the source's own have changed, `disconnect` first."""
        with self.between_fits():
            if source != self.tracker.source:
                # What still waits was read by the old settings, and may not even have the shape.
                self.counters.samples_lost += self._backlog.rows
                self._backlog = _backlog(source)
            self.tracker.reconfigure(config, source)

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
        fed, latest = self.tracker.fed, self.tracker.current
        fresh = now - max(fed, self._began) < STALE_SECONDS and not latest.is_overdue(now)
        up = now - max(fed, link.heard if link else fed) < STALE_SECONDS
        return SourceSnapshot(
            name=self.tracker.source.name,
            plan=latest.plan,
            modes=latest.modes,
            counters=counters,
            up=up,
            sample_rate_mismatch=bool(up and link and link.sample_rate_mismatch),
            lag_seconds=self._backlog.lag_seconds,
            update=(latest if fresh else latest.stale).update,
            age_seconds=None if latest.arrived is None else now - latest.arrived,
        )

    def detail(self, channel: str, mode: str) -> Detail | None:
        with self.between_fits(STALE_SECONDS) as tracker:
            if tracker and tracker.current.watches(channel, mode) and self.snapshot().up:
                return tracker.pipeline.detail(channel, mode)
        return None

    def _work(self) -> None:
        backlog = self._backlog
        work = backlog.take(_WAIT_SECONDS)
        with self.between_fits():
            if work and backlog is not self._backlog:
                self.counters.samples_lost += rows_of(work.item)
            elif work:
                self.tracker.process(work)
            self._announce()

    def _announce(self) -> None:
        up = time.monotonic() - self.tracker.fed < STALE_SECONDS
        if up and not self._announced_up:
            self.log.info("samples are arriving")
        elif self._announced_up and not up:
            self.log.warn("down", f"no samples for {STALE_SECONDS:g} s: its estimates are stale")
            # A trip often ends the stream, and that is the event most worth having.
            self.tracker.recorder.finish()
        self._announced_up = up


def _backlog(source: Source) -> Backlog:
    return Backlog(source.sample_rate_hz, lossy=source.socket is SocketType.SUB)

"""The threads that write state and events, so that no disk can stall a stream."""

import threading
import time
from collections.abc import Callable, Iterable

from monitor.daemon.source import MonitoredSource
from monitor.daemon.task import Task
from monitor.errors import InputError
from monitor.storage.events import write_event
from monitor.storage.state import StateFile

SAVE_SECONDS = 8.0
"""From one save to the next. The promise is 10 s, and a save may have to wait for a fit."""

_POLL_SECONDS = 0.25


class Disk:
    """Looks after whichever `watches` there are at the time."""

    def __init__(self, watches: Callable[[], Iterable[MonitoredSource]]) -> None:
        self._sources = watches
        self._saving = threading.Lock()
        self._recording = threading.Lock()
        self._saved_samples: dict[str, int] = {}
        self._next_save = time.monotonic() + SAVE_SECONDS
        self.tasks = [
            Task("saves state", self._save_when_due, may_hang=True),
            Task("writes events", self._write_finished_events, may_hang=True),
        ]

    def restore(self, watch: MonitoredSource) -> None:
        """Give a new watch the windows that its source last saved."""
        if (file := _state_file(watch)) and (state := file.read()):
            try:
                watch.tracker.restore(state)
            except ValueError as error:
                file.set_aside(f"is damaged ({error})")
            else:
                watch.log.info(f"restored {len(state.windows)} windows from {file.path}")

    def flush(self, watch: MonitoredSource, *, patience_seconds: float) -> None:
        """Write all that a watch still holds, once it has stopped."""
        with watch.between_fits(patience_seconds) as tracker:
            if tracker:
                tracker.recorder.finish()
        self._save(watch, patience_seconds=patience_seconds, even_if_idle=True)
        self._write_events(watch)

    def _save_when_due(self) -> None:
        if time.monotonic() < self._next_save:
            time.sleep(_POLL_SECONDS)
            return
        self._next_save = time.monotonic() + SAVE_SECONDS
        for watch in self._sources():
            self._save(watch, patience_seconds=SAVE_SECONDS)

    def _save(
        self, watch: MonitoredSource, *, patience_seconds: float, even_if_idle: bool = False
    ) -> None:
        name, samples = watch.tracker.source.name, watch.counters.samples
        if samples == self._saved_samples.get(name, 0) and not even_if_idle:
            return
        with watch.between_fits(patience_seconds) as tracker:
            if not (tracker and (file := _state_file(watch)) and (state := tracker.save())):
                return
        with self._saving:
            try:
                file.write(state)
            except OSError as error:
                watch.counters.state_write_failures += 1
                watch.log.warn("state", f"cannot save the state to {file.path}: {error.strerror}")
            else:
                self._saved_samples[name] = samples

    def _write_finished_events(self) -> None:
        time.sleep(_POLL_SECONDS)
        for watch in self._sources():
            self._write_events(watch)

    def _write_events(self, watch: MonitoredSource) -> None:
        with self._recording:
            while finished := watch.tracker.recorder.finished:
                try:
                    path = write_event(finished.popleft())
                except (OSError, InputError, MemoryError) as error:
                    watch.counters.event_write_failures += 1
                    watch.log.warn("event", f"cannot record an event: {error}")
                else:
                    watch.counters.events += 1
                    watch.log.info(f"recorded an event in {path}")


def _state_file(watch: MonitoredSource) -> StateFile | None:
    config = watch.tracker.config
    return StateFile(config.state_dir, config, watch.tracker.source) if config.state_dir else None

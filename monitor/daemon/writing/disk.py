"""The threads that write state and events, so that no disk can stall a stream."""

import threading
import time
from collections.abc import Callable, Iterable

from monitor.daemon.source import MonitoredSource
from monitor.daemon.task import Task
from monitor.errors import InputError
from monitor.storage.events import write_event
from monitor.storage.history.journal import Journal
from monitor.storage.state import StateFile

SAVE_SECONDS = 8.0
"""From one save to the next. The promise is 10 s, and a save may have to wait for a fit."""

_POLL_SECONDS = 0.25


class Disk:
    """Looks after whichever `sources` there are at the time."""

    def __init__(self, sources: Callable[[], Iterable[MonitoredSource]], journal: Journal) -> None:
        self._journal = journal
        self._sources = sources
        self._saving = threading.Lock()
        self._recording = threading.Lock()
        self._saved_samples: dict[str, int] = {}
        self._saved_changes: dict[str, int] = {}
        self._next_save = time.monotonic() + SAVE_SECONDS
        self.tasks = [
            Task("saves state", self._save_when_due, may_hang=True),
            Task("writes events", self._write_finished_events, may_hang=True),
        ]

    def restore(self, monitored: MonitoredSource) -> None:
        """Give a new source the windows and alarms that it last saved."""
        if (file := _state_file(monitored)) and (state := file.read()):
            try:
                monitored.tracker.restore(state)
            except ValueError as error:
                file.set_aside(f"is damaged ({error})")
            else:
                monitored.log.info(f"restored {len(state.windows)} windows from {file.path}")
        monitored.tracker.note_alarms()

    def flush(self, monitored: MonitoredSource, *, patience_seconds: float) -> None:
        """Write all that a source still holds, once it has stopped."""
        with monitored.between_fits(patience_seconds) as tracker:
            if tracker:
                tracker.conclude()
                tracker.conditions.close()
        self._save(monitored, patience_seconds=patience_seconds, even_if_idle=True)
        self._write_events(monitored)

    def _save_when_due(self) -> None:
        """Every few seconds, and as soon as an alarm begins or ends: a crash must not undo that."""
        time.sleep(_POLL_SECONDS)
        if is_due := time.monotonic() >= self._next_save:
            self._next_save = time.monotonic() + SAVE_SECONDS
        for monitored in self._sources():
            name, changes = monitored.tracker.source.name, monitored.tracker.alarm_log.changes
            has_changed = changes != self._saved_changes.get(name, 0)
            self._saved_changes[name] = changes
            if is_due or has_changed:
                self._save(monitored, patience_seconds=SAVE_SECONDS, even_if_idle=has_changed)

    def _save(
        self, monitored: MonitoredSource, *, patience_seconds: float, even_if_idle: bool = False
    ) -> None:
        name, samples = monitored.tracker.source.name, monitored.counters.samples
        if samples == self._saved_samples.get(name, 0) and not even_if_idle:
            return
        with monitored.between_fits(patience_seconds) as tracker:
            if not (tracker and (file := _state_file(monitored)) and (state := tracker.save())):
                return
        with self._saving:
            try:
                file.write(state)
            except OSError as error:
                monitored.counters.state_write_failures += 1
                fault = f"cannot save the state to {file.path}: {error.strerror}"
                monitored.log.warn("state", fault)
            else:
                self._saved_samples[name] = samples

    def _write_finished_events(self) -> None:
        time.sleep(_POLL_SECONDS)
        for monitored in self._sources():
            self._write_events(monitored)

    def _write_events(self, monitored: MonitoredSource) -> None:
        with self._recording:
            while finished := monitored.tracker.recorder.finished:
                oldest = finished.popleft()
                # A recording that someone asked for changes no metric.
                counted = int(bool(oldest.event.onsets))
                try:
                    path = write_event(oldest.event)
                except (OSError, InputError, MemoryError) as error:
                    monitored.counters.event_write_failures += counted
                    monitored.log.warn("event", f"cannot record an event: {error}")
                else:
                    source = oldest.event.source.name
                    self._journal.link(source, path.name, oldest.opened, oldest.closed)
                    monitored.counters.events += counted
                    monitored.log.info(f"recorded an event in {path}")


def _state_file(monitored: MonitoredSource) -> StateFile | None:
    config, source = monitored.tracker.config, monitored.tracker.source
    return StateFile(config.state_dir, config, source) if config.state_dir else None

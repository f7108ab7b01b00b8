"""What the threads that serve HTTP and Modbus may ask of the daemon: a `snapshot.Subject`."""

import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from monitor.config import Config
from monitor.daemon.fitting.current import STALE_SECONDS, by_mode
from monitor.daemon.fitting.wording import sentence
from monitor.daemon.outlets import Outlets
from monitor.daemon.source import MonitoredSource
from monitor.errors import InputError
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.estimate import Detail
from monitor.snapshot import (
    Entry,
    EventEntry,
    Kind,
    Period,
    Selection,
    Services,
    SourceSnapshot,
    Trend,
    Waterfall,
)
from monitor.storage.catalogue import find_event, list_events, read_estimates
from monitor.storage.history import History
from monitor.storage.history.schema import MOST_ENTRIES


class Readout:
    """A reload replaces its settings and its table of sources whole, so readers need no lock."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._sources: dict[str, MonitoredSource] = {}
        self._outlets = Outlets(History(config.state_dir, config.history_megabytes))
        self._journal = self._outlets.history.journal
        self._acknowledging = threading.Lock()
        self._reporting = threading.Lock()

    def snapshots(self) -> list[SourceSnapshot]:
        return [monitored.snapshot() for monitored in self._sources.values()]

    def services(self) -> Services:
        history, totals = self._outlets.history, self._outlets.notifier.totals
        database, writes = history.database, self._config.http.allow_writes
        # The reason for a failed save names a path of this machine, so that stays in the log.
        fault = "the history is not being saved: see the log" if database.fault else database.loss
        return Services(
            can_acknowledge=writes,
            can_record=writes and bool(self._config.events),
            history_seconds=history.kept_seconds,
            history_fault=fault and sentence(fault),
            history_write_failures=database.write_failures,
            history_files_set_aside=database.files_set_aside,
            notifications=totals.sent,
            notification_failures=totals.failed,
        )

    def trend(
        self, source: str, mode: str, channels: Sequence[str | None] | None, period: Period
    ) -> Trend:
        update = self._sources[source].tracker.current.update
        watched = [channel for channel, name in by_mode(update) if name == mode]
        if not watched or not set(channels or ()) <= set(watched):
            raise KeyError(mode)
        return self._outlets.history.trends.of(source, mode, tuple(channels or watched), period)

    def detail(self, source: str, channel: str | None, mode: str) -> Detail | None:
        monitored = self._watching(source, channel, mode)
        return None if channel is None else monitored.detail(channel, mode)

    def spectrum(self, source: str, channel: str) -> Spectrum | None:
        if channel not in self._sources[source].tracker.source.channel_names:
            raise KeyError(channel)
        return self._sources[source].spectrum(channel)

    def waterfall(self, source: str, channel: str) -> Waterfall:
        return self._sources[source].tracker.waterfalls.of(channel)

    def journal(self, wanted: Selection) -> list[Entry]:
        if wanted.source is not None and wanted.source not in self._sources:
            raise KeyError(wanted.source)
        return self._journal.select(wanted)

    def acknowledge(self, source: str | None, ids: Sequence[int] | None, note: str) -> list[int]:
        done, chosen = [], set(ids or ())
        with self._acknowledging:
            for name in self._named(source):
                unseen = Selection(name, Kind.ALARM, acknowledged=False, most=MOST_ENTRIES)
                entries = [e for e in self._journal.select(unseen) if ids is None or e.id in chosen]
                now = time.time()
                for entry in entries:
                    self._journal.amend(entry, acknowledged=now, note=note or None)
                if entries:
                    count = "1 alarm was" if len(entries) == 1 else f"{len(entries)} alarms were"
                    text = f"{count} acknowledged."
                    self._journal.mark(Kind.ACKNOWLEDGEMENT, name, text, note or None)
                done += [entry.id for entry in entries]
        return done

    def record(self, source: str | None, note: str) -> tuple[list[str], float]:
        if not (settings := self._config.events):
            raise InputError("the daemon records no events: set events in its configuration")
        recording = []
        for name, monitored in self._named(source).items():
            with monitored.between_fits(STALE_SECONDS) as tracker:
                if tracker and monitored.is_up and tracker.recorder.request(note):
                    text = "A recording was asked for."
                    self._journal.mark(Kind.RECORDING, name, text, note or None)
                    recording.append(name)
        if not recording:
            raise InputError("no samples are arriving, so there is nothing to record")
        return recording, settings.seconds_after

    def event_report(self, name: str) -> str:
        from monitor.reports.incident import incident_report

        path = self.event_file(name)
        # One at a time, since each holds a whole event's estimates in memory.
        with self._reporting:
            return incident_report(path)

    def events(self) -> list[EventEntry]:
        return list_events(settings.directory) if (settings := self._config.events) else []

    def event_estimates(self, name: str, channel: str | None, mode: str) -> list[dict[str, Any]]:
        return read_estimates(self.event_file(name), channel, mode)

    def event_file(self, name: str) -> Path:
        if not (settings := self._config.events):
            raise KeyError(name)
        return find_event(settings.directory, name)

    def _named(self, source: str | None) -> dict[str, MonitoredSource]:
        return self._sources if source is None else {source: self._sources[source]}

    def _watching(self, source: str, channel: str | None, mode: str) -> MonitoredSource:
        monitored = self._sources[source]
        if (channel, mode) not in by_mode(monitored.tracker.current.update):
            raise KeyError(mode)
        return monitored

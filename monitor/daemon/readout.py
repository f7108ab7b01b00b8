"""What the threads that serve HTTP and Modbus may read of the daemon: a `snapshot.Subject`."""

from operator import attrgetter
from pathlib import Path
from typing import Any

from monitor.config import Config
from monitor.daemon.fitting.current import by_mode
from monitor.daemon.source import MonitoredSource
from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.estimate import Detail
from monitor.snapshot import AlarmEntry, EventEntry, Series, SourceSnapshot, Waterfall
from monitor.storage.catalogue import find_event, list_events, read_estimates


class Readout:
    """A reload replaces its settings and its table of sources whole, so readers need no lock."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._sources: dict[str, MonitoredSource] = {}

    def snapshots(self) -> list[SourceSnapshot]:
        return [monitored.snapshot() for monitored in self._sources.values()]

    def history(self, source: str, channel: str | None, mode: str) -> Series:
        return self._watching(source, channel, mode).tracker.history.of(channel, mode)

    def long_history(self, source: str, channel: str | None, mode: str) -> Series:
        return self._watching(source, channel, mode).tracker.long_history.of(channel, mode)

    def detail(self, source: str, channel: str | None, mode: str) -> Detail | None:
        monitored = self._watching(source, channel, mode)
        return None if channel is None else monitored.detail(channel, mode)

    def spectrum(self, source: str, channel: str) -> Spectrum | None:
        if channel not in self._sources[source].tracker.source.channel_names:
            raise KeyError(channel)
        return self._sources[source].spectrum(channel)

    def waterfall(self, source: str, channel: str) -> Waterfall:
        return self._sources[source].tracker.waterfalls.of(channel)

    def alarm_log(self) -> list[AlarmEntry]:
        logs = [monitored.tracker.alarm_log for monitored in self._sources.values()]
        entries = [entry for log in logs for entry in log.entries()]
        return sorted(entries, key=attrgetter("raised"), reverse=True)

    def events(self) -> list[EventEntry]:
        return list_events(settings.directory) if (settings := self._config.events) else []

    def event_estimates(self, name: str, channel: str | None, mode: str) -> list[dict[str, Any]]:
        return read_estimates(self.event_file(name), channel, mode)

    def event_file(self, name: str) -> Path:
        if not (settings := self._config.events):
            raise KeyError(name)
        return find_event(settings.directory, name)

    def _watching(self, source: str, channel: str | None, mode: str) -> MonitoredSource:
        monitored = self._sources[source]
        if (channel, mode) not in by_mode(monitored.tracker.current.update):
            raise KeyError(mode)
        return monitored

"""The daemon as an object: its sources, its HTTP server, and their change to new settings."""

import logging
import time
from contextlib import ExitStack
from typing import Self

from monitor.arrays import Floats
from monitor.config import Config
from monitor.daemon.control.preflight import Secrets, exposures, open_receiver, read_files
from monitor.daemon.source import MonitoredSource
from monitor.daemon.task import Task
from monitor.daemon.writing.disk import Disk
from monitor.pipeline.estimate import Detail
from monitor.snapshot import SourceSnapshot
from monitor.streams.receiver import Receiver
from monitor.web.routes import Routes
from monitor.web.security import Security
from monitor.web.server import Server

_STOP_SECONDS = 1.0
"""How long a shutdown waits for fits that are under way."""

_log = logging.getLogger(__name__)


class Daemon:
    """Runs from construction until `close`. One thread controls it, and any may read from it.

    Unless it is `timed`, no stream's pace is checked against its sample rate.
    """

    def __init__(self, config: Config, *, timed: bool = True) -> None:
        self.healthy = True
        self.ready = False
        self.reload_successful = True
        self._config = config
        self._timed = timed
        self._secrets = Secrets(Security(), {})
        self._routes = Routes(self, self._secrets.http)
        self._sources: dict[str, MonitoredSource] = {}
        self._http: tuple[Server, Task] | None = None
        self._disk = Disk(lambda: self._sources.values())
        try:
            self.apply(config)
        except BaseException:
            self.close()
            raise
        self.ready = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def url(self) -> str:
        assert self._http
        return self._http[0].url

    def apply(self, config: Config) -> None:
        """Change to these settings; or raise `SettingError`, and go on with the old ones."""
        secrets = read_files(config)
        with ExitStack() as undo:
            server = None
            if not self._http or config.listen != self._config.listen:
                server = undo.enter_context(Server(config.listen, self._routes))
            receivers = self._open_receivers(config, secrets, undo)
            undo.pop_all()
        self._config, self._secrets, self._routes.security = config, secrets, secrets.http
        self._assign(config, receivers)
        if server:
            self._stop_serving()
            self._http = server, Task("serves HTTP", server.handle_request)
        for warning in exposures(config):
            _log.warning("%s", warning)

    def check(self) -> list[str]:
        """The faults of the threads. The first one makes the daemon unhealthy for good."""
        tasks = [*self._disk.tasks, *(t for watch in self._sources.values() for t in watch.tasks)]
        if self._http:
            tasks.append(self._http[1])
        faults = [fault for task in tasks if (fault := task.check())]
        # Only if another program took the port in the instant that a failed reload let go of it.
        faults += [f"{name} has lost its socket" for name, w in self._sources.items() if not w.link]
        if faults:
            self.healthy = self.ready = False
        return faults

    def close(self) -> None:
        self.ready = False
        for task in self._disk.tasks:
            task.stop()
        self._retire(list(self._sources.values()))
        self._stop_serving()

    def snapshots(self) -> list[SourceSnapshot]:
        return [watch.snapshot() for watch in self._sources.values()]

    def history(self, source: str, channel: str, mode: str) -> dict[str, Floats]:
        return self._source_of(source, channel, mode).tracker.history.of(channel, mode)

    def detail(self, source: str, channel: str, mode: str) -> Detail | None:
        return self._source_of(source, channel, mode).detail(channel, mode)

    def _source_of(self, source: str, channel: str, mode: str) -> MonitoredSource:
        if not self._sources[source].tracker.current.watches(channel, mode):
            raise KeyError(mode)
        return self._sources[source]

    def _open_receivers(
        self, config: Config, secrets: Secrets, undo: ExitStack
    ) -> dict[str, Receiver]:
        """For the sources that are new or changed. Old sockets close first, to free their ports."""
        kept = {
            source.name
            for source in config.sources
            if source.name in self._sources
            and self._sources[source.name].tracker.source == source
            and self._secrets.curve[source.name] == secrets.curve[source.name]
        }
        for name, watch in self._sources.items():
            if name not in kept:
                watch.disconnect()
                undo.callback(_reconnect, watch)
        return {
            source.name: undo.enter_context(open_receiver(config, position, timed=self._timed))
            for position, source in enumerate(config.sources)
            if source.name not in kept
        }

    def _assign(self, config: Config, receivers: dict[str, Receiver]) -> None:
        watches = {}
        for source in config.sources:
            if watch := self._sources.get(source.name):
                watch.reconfigure(config, source)
            else:
                watch = MonitoredSource(config, source)
                self._disk.restore(watch)
            if source.name in receivers:
                watch.connect(receivers[source.name])
            watches[source.name] = watch
        removed = [watch for name, watch in self._sources.items() if name not in watches]
        self._sources = watches
        self._retire(removed)

    def _retire(self, watches: list[MonitoredSource]) -> None:
        deadline = time.monotonic() + _STOP_SECONDS
        for watch in watches:
            for task in watch.tasks:
                task.stop()
        for watch in watches:
            watch.disconnect()
            self._disk.flush(watch, patience_seconds=max(deadline - time.monotonic(), 0.05))

    def _stop_serving(self) -> None:
        if self._http:
            server, task = self._http
            task.join(_STOP_SECONDS)
            server.server_close()


def _reconnect(watch: MonitoredSource) -> None:
    watch.connect(Receiver(watch.tracker.source))

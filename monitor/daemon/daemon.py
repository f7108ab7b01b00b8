"""The daemon as an object: its sources, its servers, and their change to new settings."""

import logging
import time
from contextlib import ExitStack
from typing import Self

from monitor.config import Config
from monitor.daemon.control.cautions import unwise_settings
from monitor.daemon.control.preflight import Contents, open_receiver, read_files
from monitor.daemon.fitting.succession import is_same_stream
from monitor.daemon.plant import Plant
from monitor.daemon.readout import Readout
from monitor.daemon.source import MonitoredSource
from monitor.daemon.task import Task
from monitor.daemon.writing.disk import Disk
from monitor.daemon.writing.keeper import Keeper
from monitor.snapshot import Kind
from monitor.streams.receiver import Receiver
from monitor.web.routes import Routes
from monitor.web.server import Server

_STOP_SECONDS = 1.0
"""How long a shutdown waits for fits that are under way."""

_log = logging.getLogger(__name__)


class Daemon(Readout):
    """Runs from construction until `close`. One thread controls it, and any may read from it.

    Unless it is `timed`, no stream's pace is checked against its sample rate.
    """

    def __init__(self, config: Config, *, timed: bool = True) -> None:
        # Before the history's file is made, so that a folder of no use is refused as such.
        contents = read_files(config)
        super().__init__(config)
        self.healthy = True
        self.ready = False
        self.reload_successful = True
        self._timed = timed
        self._contents = contents
        self._routes = Routes(self, contents.http)
        self._http: tuple[Server, Task] | None = None
        self._disk = Disk(lambda: self._sources.values(), self._journal)
        self._keeper = Keeper(self._outlets.history)
        self._plant = Plant(self.snapshots)
        try:
            self._apply(config, contents)
        except BaseException:
            self.close()
            raise
        self._journal.mark(Kind.START, None, "The monitor started.")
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
        self._apply(config, read_files(config))

    def note_reload(self, *, successful: bool) -> None:
        self.reload_successful = successful
        text = "The settings were reloaded." if successful else "A reload was refused: see the log."
        self._journal.mark(Kind.RELOAD, None, text)

    def check(self) -> list[str]:
        """The faults of the threads. The first one makes the daemon unhealthy for good."""
        tasks = [
            *self._disk.tasks,
            self._keeper.task,
            *self._outlets.notifier.tasks,
            *self._plant.tasks,
            *(t for monitored in self._sources.values() for t in monitored.tasks),
        ]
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
        self._plant.close()
        self._retire(list(self._sources.values()))
        self._stop_serving()
        self._keeper.close(_STOP_SECONDS)
        self._outlets.notifier.close(_STOP_SECONDS / 2)

    def _apply(self, config: Config, contents: Contents) -> None:
        with ExitStack() as undo:
            server = None
            if not self._http or config.listen != self._config.listen:
                server = undo.enter_context(Server(config.listen, self._routes))
            listener = self._plant.prepare(config, undo)
            receivers = self._open_receivers(config, contents, undo)
            undo.pop_all()
        for warning in unwise_settings(config, contents.baselines):
            _log.warning("%s", warning)
        self._config, self._contents, self._routes.security = config, contents, contents.http
        self._outlets.history.reconfigure(config.state_dir, config.history_megabytes)
        self._outlets.notifier.apply(contents.senders)
        self._assign(config, receivers)
        stores = {name: each.tracker.operating for name, each in self._sources.items()}
        self._plant.apply(config, listener, stores)
        if server:
            self._stop_serving()
            self._http = server, Task("serves HTTP", server.handle_request)

    def _open_receivers(
        self, config: Config, contents: Contents, undo: ExitStack
    ) -> dict[str, Receiver]:
        """For the sources that are new or changed. Old sockets close first, to free their ports."""
        kept = {
            source.name
            for source in config.sources
            if source.name in self._sources
            and is_same_stream(self._sources[source.name].tracker.source, source)
            and self._contents.curve[source.name] == contents.curve[source.name]
        }
        for name, monitored in self._sources.items():
            if name not in kept:
                monitored.disconnect()
                undo.callback(_reconnect, monitored)
        return {
            source.name: undo.enter_context(open_receiver(config, position, timed=self._timed))
            for position, source in enumerate(config.sources)
            if source.name not in kept
        }

    def _assign(self, config: Config, receivers: dict[str, Receiver]) -> None:
        sources = {}
        for source in config.sources:
            baseline = self._contents.baselines[source.name]
            if monitored := self._sources.get(source.name):
                monitored.reconfigure(config, source, baseline)
            else:
                monitored = MonitoredSource(config, source, baseline, self._outlets)
                self._disk.restore(monitored)
            if source.name in receivers:
                monitored.connect(receivers[source.name])
            sources[source.name] = monitored
        removed = [monitored for name, monitored in self._sources.items() if name not in sources]
        self._sources = sources
        self._retire(removed)

    def _retire(self, sources: list[MonitoredSource]) -> None:
        deadline = time.monotonic() + _STOP_SECONDS
        for monitored in sources:
            for task in monitored.tasks:
                task.stop()
        for monitored in sources:
            monitored.disconnect()
            self._disk.flush(monitored, patience_seconds=max(deadline - time.monotonic(), 0.05))

    def _stop_serving(self) -> None:
        if self._http:
            server, task = self._http
            task.join(_STOP_SECONDS)
            server.server_close()


def _reconnect(monitored: MonitoredSource) -> None:
    monitored.connect(Receiver(monitored.tracker.source))

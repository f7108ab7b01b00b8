"""The faults of a configuration that only its files and ports can show."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from monitor.config import Config, refusal
from monitor.config.values import SettingError, blaming
from monitor.daemon.control.cautions import unwise_settings
from monitor.daemon.plant import check_plant, listen_for_modbus
from monitor.daemon.telling.services import Sender, open_services
from monitor.pipeline.baseline import Baseline
from monitor.storage.baseline import read_baseline
from monitor.storage.files import check_folder
from monitor.streams.keys import read_keys
from monitor.streams.receiver import Receiver
from monitor.web.security import Security, read_security
from monitor.web.server import listen


@dataclass(frozen=True)
class Contents:
    """What the files that a configuration names held when they were read."""

    http: Security
    curve: dict[str, object]
    baselines: dict[str, Baseline | None]
    senders: dict[str, Sender]


def read_files(config: Config) -> Contents:
    """Raises `SettingError` for a file, folder or address of no use. It changes nothing."""
    if config.state_dir:
        with blaming("state_dir"):
            check_folder(config.state_dir)
    if config.events:
        with blaming("events", "directory"):
            check_folder(config.events.directory)
    check_plant(config)
    curve: dict[str, object] = {}
    for position, source in enumerate(config.sources):
        with blaming("sources", position, "curve"):
            curve[source.name] = source.curve and read_keys(source.curve)
    security = read_security(config.http)
    return Contents(security, curve, _read_baselines(config), open_services(config))


def _read_baselines(config: Config) -> dict[str, Baseline | None]:
    """Each source's, once its plan has shown that it is for these channels and bands."""
    baselines = {}
    for position, source in enumerate(config.sources):
        with blaming("sources", position, "baseline"):
            baseline = read_baseline(source.baseline) if source.baseline else None
            baselines[source.name] = config.plan(source, baseline).baseline
    return baselines


def open_receiver(config: Config, position: int, *, timed: bool = True) -> Receiver:
    source = config.sources[position]
    with blaming("sources", position, "bind" if source.bind else "connect"):
        return Receiver(source, timed=timed)


def check_ports(config: Config) -> None:
    """Hold every port for a moment, all at once as the daemon would."""
    with ExitStack() as held:
        held.enter_context(listen(config.listen))
        if config.modbus:
            held.enter_context(listen_for_modbus(config.modbus.listen))
        for position, source in enumerate(config.sources):
            # Connecting would take messages from a running daemon; binding an ipc path, the path.
            if source.bind and source.bind.startswith("tcp:"):
                held.enter_context(open_receiver(config, position))


def cautions(config: Config) -> Iterator[str]:
    """A warning for each setting that works, but is unwise."""
    return unwise_settings(config, _read_baselines(config))


@contextmanager
def located_in(path: Path) -> Iterator[None]:
    """Give each `SettingError` its file and line."""
    try:
        yield
    except SettingError as error:
        raise refusal(path, error.location, str(error)) from None

"""The faults of a configuration that only its files and ports can show."""

import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from monitor.config import Config, refusal
from monitor.config.footprint import check_event_quota
from monitor.config.values import SettingError, blaming
from monitor.daemon.plant import check_plant, listen_for_modbus
from monitor.storage.files import check_folder
from monitor.streams.keys import read_keys
from monitor.streams.receiver import Receiver
from monitor.web.security import Security, read_security
from monitor.web.server import listen

_LOOPBACK = re.compile(r"(127(\.\d+){3}|\[::1\]|localhost|lo0?):", re.IGNORECASE)


@dataclass(frozen=True)
class Secrets:
    """What the files that a configuration names held when they were read."""

    http: Security
    curve: dict[str, object]


def read_files(config: Config) -> Secrets:
    """Raises `SettingError` for a key, token or folder that is of no use. It changes nothing."""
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
    return Secrets(read_security(config.http), curve)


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
    yield from exposures(config)
    try:
        check_event_quota(config)
    except SettingError as error:
        # `check` refuses it, but it is no reason to leave an engine unwatched.
        yield str(error)
    for mode in config.modes:
        if not mode.amplitude_limit_pascals:
            yield (
                f"mode {mode.name} has no amplitude limit, so a burst or an onset that outruns "
                "the window may raise nothing: set its amplitude_limit_pascals"
            )


def exposures(config: Config) -> Iterator[str]:
    """A warning for each port that other machines can use unchecked."""
    guards = {"TLS": config.http.key_file, "a bearer token": config.http.bearer_token_file}
    missing = [name for name, file in guards.items() if not file]
    if missing and not _LOOPBACK.match(str(config.listen)):
        yield (
            f"listening on {config.listen}, beyond loopback, without {' or '.join(missing)}: "
            "see the settings under http"
        )
    if config.modbus and not _LOOPBACK.match(str(config.modbus.listen)):
        yield (
            f"serving Modbus on {config.modbus.listen}, beyond loopback: it has no authentication, "
            "so anyone who can reach it can read the registers"
        )
    for source in config.sources:
        kind, _, address = (source.bind or "").partition("://")
        if kind == "tcp" and not source.curve and not _LOOPBACK.match(address):
            yield (
                f"source {source.name}: listening on {address}, beyond loopback, without CURVE: "
                "anyone who can reach it can send samples; see the settings under curve"
            )


@contextmanager
def located_in(path: Path) -> Iterator[None]:
    """Give each `SettingError` its file and line."""
    try:
        yield
    except SettingError as error:
        raise refusal(path, error.location, str(error)) from None

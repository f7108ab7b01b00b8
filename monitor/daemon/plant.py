"""The threads that face the plant: one serves the Modbus registers, and one polls each gateway."""

import logging
import socket
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from monitor.config import Address, Config, OperatingPointSettings
from monitor.config.values import blaming
from monitor.daemon.log import SourceLog
from monitor.daemon.task import CHECK_SECONDS, Task
from monitor.modbus import require_pymodbus
from monitor.modbus.addresses import RegisterMap
from monitor.modbus.registers import Registers
from monitor.snapshot import SourceSnapshot
from monitor.streams.operating_point import OperatingData
from monitor.web.server import listen

_STOP_SECONDS = 0.5

_log = logging.getLogger(__name__)


def check_plant(config: Config) -> None:
    """Raise `SettingError` if the registers do not fit, or if pymodbus is needed and absent."""
    if config.modbus:
        RegisterMap(config)
        with blaming("modbus"):
            require_pymodbus()
    for position, source in enumerate(config.sources):
        if source.operating_point and source.operating_point.gateway:
            with blaming("sources", position, "operating_point"):
                require_pymodbus()


def listen_for_modbus(address: Address) -> socket.socket:
    with blaming("modbus", "listen"):
        return listen(address)


class Plant:
    """It takes new settings in two steps, so that a reload which is refused changes nothing."""

    def __init__(self, snapshots: Callable[[], Sequence[SourceSnapshot]]) -> None:
        self._snapshots = snapshots
        self._serving: _Serving | None = None
        self._pollers: dict[str, _Poller] = {}

    @property
    def tasks(self) -> list[Task]:
        return [each.task for each in (self._serving, *self._pollers.values()) if each]

    def prepare(self, config: Config, undo: ExitStack) -> socket.socket | None:
        """The listening socket, if a new one is needed. It may raise `SettingError`."""
        if config.modbus and not (self._serving and self._serving.address == config.modbus.listen):
            return undo.enter_context(listen_for_modbus(config.modbus.listen))
        return None

    def apply(
        self, config: Config, listener: socket.socket | None, data: Mapping[str, OperatingData]
    ) -> None:
        """Change to settings that passed `check_plant`. `data` is each source's, by its name."""
        self._serve(config, listener)
        wanted = {
            source.name: _Polling(source.name, source.operating_point, data[source.name])
            for source in config.sources
            if source.operating_point and source.operating_point.gateway
        }
        kept = {n: each for n, each in self._pollers.items() if each.polling == wanted.get(n)}
        _close([each for name, each in self._pollers.items() if name not in kept])
        self._pollers = {name: kept.get(name) or _Poller(each) for name, each in wanted.items()}

    def close(self) -> None:
        _close([each for each in (self._serving, *self._pollers.values()) if each])
        self._serving, self._pollers = None, {}

    def _serve(self, config: Config, listener: socket.socket | None) -> None:
        old = self._serving
        if config.modbus:
            register_map = RegisterMap(config)
            if old and (changes := register_map.changes_from(old.registers.map)):
                _log.warning("%s", changes)
            if listener:
                registers = Registers(register_map, self._snapshots)
                self._serving = _Serving(config.modbus.listen, listener, registers)
            elif old:
                old.registers.map = register_map
        else:
            self._serving = None
        if old and old is not self._serving:
            _close([old])


class _Serving:
    def __init__(self, address: Address, listener: socket.socket, registers: Registers) -> None:
        from monitor.modbus.server import Server

        self.address, self.registers = address, registers
        _log.info("serving Modbus on %s", Address(*listener.getsockname()[:2]))
        server = Server(listener, registers)
        self.task = Task("serves Modbus", server.step)
        self.release = server.close


@dataclass(frozen=True)
class _Polling:
    """Which gateway is polled for which source, and where the values go."""

    source: str
    settings: OperatingPointSettings
    data: OperatingData


class _Poller:
    def __init__(self, polling: _Polling) -> None:
        from monitor.modbus.gateway import Gateway

        self.polling = polling
        self._gateway = Gateway(polling.settings)
        self._log = SourceLog(polling.source)
        self._due = 0.0
        self._failing = False
        self.release = self._gateway.close
        # A name server that hangs is no reason to stop watching an engine.
        self.task = Task(f"polls for {polling.source}", self._step, may_hang=True)

    def _step(self) -> None:
        began = time.monotonic()
        if began < self._due:
            time.sleep(min(self._due - began, CHECK_SECONDS))
            return
        self._due = began + self.polling.settings.poll_seconds
        values, faults = self._gateway.poll()
        self.polling.data.report(values, time.monotonic())
        if faults:
            # Each ends in its advice. A new cause is logged at once, and a new number is not.
            topic = " ".join(fault.rpartition(": ")[2] for fault in faults)
            self._log.warn(topic, "; ".join(faults))
        elif self._failing:
            self._log.info("the gateway gives the operating point again")
        self._failing = bool(faults)


def _close(workers: Sequence[_Serving | _Poller]) -> None:
    """A socket may not be closed while a thread is using it. One that is left goes with it."""
    deadline = time.monotonic() + _STOP_SECONDS
    for worker in workers:
        worker.task.stop()
    for worker in workers:
        if worker.task.join(deadline - time.monotonic()):
            worker.release()

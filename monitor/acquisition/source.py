"""A configured source as an input: its samples in Pa, and its operating point."""

import logging
import threading
import time
from contextlib import closing

from monitor.acquisition.pieces import POLL_SECONDS, Pieces
from monitor.config import OperatingPointSettings, Source
from monitor.errors import InputError
from monitor.modbus import require_pymodbus
from monitor.recordings import Gap
from monitor.streams import events
from monitor.streams.operating_point import OperatingData
from monitor.streams.receiver import Receiver

PATIENCE_SECONDS = 15.0
_log = logging.getLogger(__name__)


class LiveSource:
    """It listens as the daemon would."""

    def __init__(self, source: Source) -> None:
        self.operating_point: dict[str, float] = {}
        """The values that held for the latest piece."""
        self.fell_silent = False
        self._source = source
        self._data = OperatingData(source)
        self._said: set[object] = set()

    def pieces(self, stop: threading.Event) -> Pieces:
        """Its samples, until `stop` is set or none has come for `PATIENCE_SECONDS`."""
        settings, done = self._source.operating_point, threading.Event()
        if settings and settings.gateway:
            require_pymodbus()
            threading.Thread(target=self._poll, args=(settings, done), daemon=True).start()
        try:
            with Receiver(self._source) as receiver:
                yield from self._receive(receiver, stop)
        finally:
            done.set()

    def _receive(self, receiver: Receiver, stop: threading.Event) -> Pieces:
        name = self._source.name
        _log.info("waiting for the source %r on %s", name, receiver.endpoint)
        heard, has_begun = time.monotonic(), False
        while not stop.is_set() and time.monotonic() - heard < PATIENCE_SECONDS:
            for event in receiver.receive(POLL_SECONDS):
                match event:
                    case events.Block():
                        self._data.report(event.operating_point, event.arrived)
                        self.operating_point.clear()
                        self.operating_point.update(self._data.at(event.arrived).values)
                        yield event.samples
                        heard, has_begun = time.monotonic(), True
                    case events.Gap(rows):
                        yield Gap(rows)
                    case events.Restart():
                        yield Gap(None)
                    case events.Rejected(reason, detail):
                        self._say_once(reason, f"a message was refused ({reason}): {detail}")
                    case events.HandshakeFailed(detail):
                        self._say_once("handshake", f"the handshake failed: {detail}")
                    case events.RateChecked(measured_hz, agrees=False):
                        rates = f"{measured_hz:.0f} a second, not {self._source.sample_rate_hz:g}"
                        self._say_once("pace", f"samples arrive at {rates}: check sample_rate_hz")
        self.fell_silent = not stop.is_set()
        if self.fell_silent and not has_begun:
            raise InputError(
                f"no samples came from the source {name!r} on {receiver.endpoint} in "
                f"{PATIENCE_SECONDS:g} s: check that its producer runs"
            )

    def _poll(self, settings: OperatingPointSettings, done: threading.Event) -> None:
        from monitor.modbus.gateway import Gateway

        with closing(Gateway(settings)) as gateway:
            while not done.is_set():
                values, faults = gateway.poll()
                self._data.report(values, time.monotonic())
                if faults:
                    self._say_once("gateway", "; ".join(faults))
                done.wait(settings.poll_seconds)

    def _say_once(self, kind: object, text: str) -> None:
        if kind not in self._said:
            self._said.add(kind)
            _log.warning("%s", text)

"""The thread at a source's socket: samples go to the backlog, and the rest is counted."""

import math

from monitor.config import Source
from monitor.daemon.log import SourceLog
from monitor.daemon.receiving.backlog import Backlog
from monitor.daemon.task import Task
from monitor.snapshot import Counters
from monitor.streams.events import (
    Block,
    Event,
    Gap,
    HandshakeFailed,
    Ignored,
    RateChecked,
    Reconnected,
    Rejected,
    Repeat,
    Restart,
)
from monitor.streams.receiver import Receiver

_WAIT_SECONDS = 0.1
_CLOSE_SECONDS = 5.0


class Link:
    """Receives from `receiver` until closed. It never waits for a fit while there is room."""

    def __init__(
        self, source: Source, receiver: Receiver, backlog: Backlog, counters: Counters
    ) -> None:
        self.heard = -math.inf
        """When samples last arrived, by `time.monotonic`."""
        self.rate_error = 0.0
        """The true sample rate over the configured one, less 1; 0 while they agree."""
        self._rate_hz = source.sample_rate_hz
        self._receiver = receiver
        self._backlog = backlog
        self._counters = counters
        self._log = SourceLog(source.name)
        self._log.info(f"{'listening on' if source.bind else 'connecting to'} {receiver.endpoint}")
        self.task = Task(f"receives {source.name}", self._receive)

    def close(self) -> None:
        # A socket may not be closed while another thread is using it.
        if self.task.join(_CLOSE_SECONDS):
            self._receiver.close()

    def _receive(self) -> None:
        if not self._backlog.wait_for_room(_WAIT_SECONDS):
            return
        for event in self._receiver.receive(_WAIT_SECONDS):
            self._note(event)
            if isinstance(event, Block | Gap | Restart):
                self._backlog.put(event)

    def _note(self, event: Event) -> None:
        match event:
            case Block(arrived=arrived):
                self.heard = arrived
            case Gap(rows):
                self._log.warn("gap", f"{rows} samples were lost before they arrived")
            case Restart():
                self._counters.stream_restarts += 1
                self._log.warn("restart", "the stream restarted, so a new segment begins")
            case Repeat(rows):
                self._log.warn("repeat", f"{rows} samples came twice, and were used once")
            case Rejected(reason, detail):
                self._counters.rejected[reason] += 1
                self._log.warn(reason, f"message refused ({reason}): {detail}")
            case Ignored(detail):
                self._log.warn("ignored", detail)
            case HandshakeFailed(detail):
                self._counters.handshake_failures += 1
                self._log.warn("handshake", f"the handshake failed: {detail}")
            case Reconnected(detail):
                self._counters.reconnects += 1
                self._log.warn("reconnect", f"reconnecting: {detail}")
            case RateChecked(measured_hz, agrees, error):
                self.rate_error = error
                if not agrees:
                    self._log.warn(
                        "pace",
                        f"{measured_hz:.0f} samples arrive each second, but sample_rate_hz is "
                        f"{self._rate_hz:g}: unless this is a replay, every estimate is wrong; "
                        "check the producer's rate, sample type and channels",
                    )

"""Sends notices to each address, with retries and a limit on their rate."""

import logging
import threading
import time
from dataclasses import dataclass

from monitor.daemon.task import CHECK_SECONDS, Task
from monitor.daemon.telling.notice import Notice, Urgency, message_of
from monitor.daemon.telling.services import Sender

BURST = 10
REFILL_SECONDS = 30.0
"""An address gets a burst of messages, and then one each time that this has passed."""
RESERVE = 5
"""So many more may go out for critical alarms, which lesser news must not hold up."""
RETRY_SECONDS = 2.0, 60.0
"""The pause after a failure doubles from the first of these up to the second."""
MOST_WAITING = 40
"""Beyond so many notices, the oldest of the least urgent are left out."""

_log = logging.getLogger(__name__)


@dataclass
class Totals:
    """Messages that were sent, and attempts that failed. They outlive reloads."""

    sent: int = 0
    failed: int = 0


class Notifier:
    """Any thread may `tell`, and never waits. One address that fails does not hold up another."""

    def __init__(self) -> None:
        self.totals = Totals()
        self._outboxes: dict[str, _Outbox] = {}

    @property
    def tasks(self) -> list[Task]:
        return [outbox.task for outbox in self._outboxes.values()]

    def tell(self, notice: Notice) -> None:
        for outbox in self._outboxes.values():
            outbox.put(notice)

    def apply(self, senders: dict[str, Sender]) -> None:
        """Change to these addresses. One that stays keeps what it has not yet been sent."""
        old = self._outboxes
        self._outboxes = {
            address: old.get(address) or _Outbox(send, self.totals)
            for address, send in senders.items()
        }
        for position, (address, outbox) in enumerate(self._outboxes.items()):
            outbox.name = f"notify[{position}] ({address.partition('://')[0][:20]})"
        for address in old.keys() - senders.keys():
            old[address].task.stop()

    def close(self, patience_seconds: float) -> None:
        """Give what waits a moment to go out, whatever the rate has been."""
        for outbox in self._outboxes.values():
            outbox.refill()
        deadline = time.monotonic() + patience_seconds
        while time.monotonic() < deadline and any(each.is_due for each in self._outboxes.values()):
            time.sleep(CHECK_SECONDS / 5)
        self.apply({})


class _Outbox:
    """What waits for one address. All of it goes as one message, as soon as one may be sent."""

    def __init__(self, send: Sender, totals: Totals) -> None:
        self.name = "notify"
        self._send = send
        self._totals = totals
        self._lock = threading.Lock()
        self._waiting: list[Notice] = []
        self._left_out = 0
        self._pause_seconds = 0.0
        self._retry_at = 0.0
        self._refilled_at = -float("inf")
        """When a whole burst may be sent again, by `time.monotonic`."""
        self.task = Task("sends notifications", self._step, may_hang=True)

    @property
    def is_due(self) -> bool:
        with self._lock:
            is_critical = any(each.urgency is Urgency.FAILURE for each in self._waiting)
        allowed_at = self._refilled_at - (BURST + RESERVE * is_critical - 1) * REFILL_SECONDS
        return bool(self._waiting) and time.monotonic() >= max(self._retry_at, allowed_at)

    def refill(self) -> None:
        self._refilled_at = -float("inf")

    def put(self, notice: Notice) -> None:
        with self._lock:
            self._waiting.append(notice)
            if len(self._waiting) > MOST_WAITING:
                # The newest always stays, since it says how things stand now.
                self._waiting.remove(min(self._waiting[:-1], key=lambda each: each.urgency))
                self._left_out += 1

    def _step(self) -> None:
        time.sleep(CHECK_SECONDS)
        if not self.is_due:
            return
        with self._lock:
            notices, left_out = list(self._waiting), self._left_out
        try:
            is_sent = self._send(message_of(notices, left_out))
        except Exception:  # Whatever a service's own code raises may quote the address.
            is_sent = False
        if is_sent:
            self._note_success(notices, left_out)
        else:
            self._note_failure()

    def _note_success(self, notices: list[Notice], left_out: int) -> None:
        with self._lock:
            self._waiting = [each for each in self._waiting if each not in notices]
            self._left_out -= left_out
        if self._pause_seconds:
            _log.info("%s takes messages again", self.name)
        self._pause_seconds = 0.0
        self._refilled_at = max(self._refilled_at, time.monotonic()) + REFILL_SECONDS
        self._totals.sent += 1

    def _note_failure(self) -> None:
        if not self._pause_seconds:
            _log.warning(
                "%s did not take a message, which is tried again until it does: "
                "check the address and the network",
                self.name,
            )
        shortest, longest = RETRY_SECONDS
        self._pause_seconds = min(max(2 * self._pause_seconds, shortest), longest)
        self._retry_at = time.monotonic() + self._pause_seconds
        self._totals.failed += 1

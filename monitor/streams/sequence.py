"""Gaps, repeats and restarts, from the index of each message's first row."""

from monitor.arrays import Floats
from monitor.streams.events import Gap, Repeat, Restart

REMEMBERED_MESSAGES = 1024
LONGEST_GAP_ROWS = 2**44
"""Ten years at 51.2 kHz. A longer jump is a new count, not a loss."""


class Sequence:
    """Follows one producer's count.

    A count that goes back is a repeat if the samples are ones that came before, and otherwise a
    restart. To tell which, it keeps a hash of the last row of each recent message.
    """

    def __init__(self) -> None:
        self._started = False
        self._interrupted = False
        self._first: int | None = None
        self._next: int | None = None
        self._abandoned: int | None = None
        self._last_rows: dict[int, int] = {}

    def interrupt(self) -> None:
        """The connection ended. Whoever comes next may be a new run of the same recording."""
        self._interrupted = True
        self._last_rows = {
            end: row for end, row in self._last_rows.items() if end == self._next and self._first
        }

    def place(self, first: int | None, samples: Floats) -> Gap | Repeat | Restart | None:
        """What lies between the last message and this one. A Repeat covers its leading rows."""
        finding = self._compare(first, samples)
        self._started, self._interrupted = True, False
        if isinstance(finding, Repeat) and finding.rows == len(samples):
            return finding
        self._abandoned = None
        if isinstance(finding, Restart):
            self._abandoned = self._next
            self._last_rows.clear()
        self._first = first
        self._next = None if first is None else first + len(samples)
        if self._next is not None:
            self._last_rows[self._next] = hash(samples[-1].tobytes())
            if len(self._last_rows) > REMEMBERED_MESSAGES:
                del self._last_rows[next(iter(self._last_rows))]
        return finding

    def _compare(self, first: int | None, samples: Floats) -> Gap | Repeat | Restart | None:
        if first is None or self._next is None:
            return Restart() if self._started and self._interrupted else None
        if first == self._next:
            return None
        if first > self._next:
            # A count that resumes after one stray message has lost nothing.
            is_loss = first != self._abandoned and first - self._next <= LONGEST_GAP_ROWS
            return Gap(first - self._next) if is_loss else Restart()
        if first == 0 and self._first != 0:
            return Restart()
        old_rows = min(len(samples), self._next - first)
        is_known = self._last_rows.get(first + old_rows) == hash(samples[old_rows - 1].tobytes())
        return Repeat(old_rows) if is_known else Restart()

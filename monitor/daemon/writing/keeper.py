"""The thread that saves the history."""

import threading
import time

from monitor.daemon.task import CHECK_SECONDS, Task
from monitor.storage.history import History

SAVE_SECONDS = 2.0
"""The most trend that a kill can lose. An entry of the journal is saved at once."""


class Keeper:
    """Only its thread writes to the history's file, so a disk that hangs holds up nothing else."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._closing = threading.Event()
        self._closed = threading.Event()
        self._next_save = time.monotonic() + SAVE_SECONDS
        self.task = Task("saves the history", self._step, may_hang=True)

    def close(self, patience_seconds: float) -> None:
        """Save for the last time, unless the disk takes too long."""
        self._closing.set()
        self._closed.wait(patience_seconds)

    def _step(self) -> None:
        history, is_last = self._history, self._closing.wait(CHECK_SECONDS)
        has_news = history.journal.has_news and not history.database.fault
        if is_last or has_news or time.monotonic() >= self._next_save:
            self._next_save = time.monotonic() + SAVE_SECONDS
            history.save()
        if is_last:
            history.database.close()
            self.task.stop()
            self._closed.set()

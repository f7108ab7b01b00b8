"""A thread whose death or hanging cannot go unnoticed."""

import logging
import threading
from collections.abc import Callable

CHECK_SECONDS = 0.1
STUCK_SECONDS = 60

_log = logging.getLogger(__name__)


class Task:
    """Repeats `step`, which must return within a fraction of a second when it has no work.

    A step that `may_hang` waits on a disk. A hung disk is no reason to stop watching an engine.
    """

    def __init__(self, name: str, step: Callable[[], object], *, may_hang: bool = False) -> None:
        self._step = step
        self._may_hang = may_hang
        self._stopping = False
        # Counted rather than timed, so that a suspended machine does not wake to find all stuck.
        self._checks_since_step = 0
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def check(self) -> str | None:
        """What is wrong, if anything. Call it every `CHECK_SECONDS`."""
        self._checks_since_step += 1
        if not self._thread.is_alive() and not self._stopping:
            return f"the thread that {self._thread.name} has died"
        if self._checks_since_step * CHECK_SECONDS > STUCK_SECONDS and not self._may_hang:
            return f"the thread that {self._thread.name} has been stuck for {STUCK_SECONDS} s"
        return None

    def stop(self) -> None:
        """Make this step the last."""
        self._stopping = True

    def join(self, timeout_seconds: float) -> bool:
        """Stop, and say whether the thread ended in time."""
        self.stop()
        self._thread.join(max(timeout_seconds, 0))
        return not self._thread.is_alive()

    def _run(self) -> None:
        try:
            while not self._stopping:
                self._step()
                self._checks_since_step = 0
        except Exception:
            _log.exception("the thread that %s failed", self._thread.name)

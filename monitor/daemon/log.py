"""A log that a fault on every message cannot flood."""

import logging
import time

REPEAT_SECONDS = 60

_log = logging.getLogger(__name__)


class SourceLog:
    """Lines about one source. Each topic gets at most one warning a minute."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._topics: dict[str, tuple[float, int]] = {}
        """When each may be logged again, and how many lines were held back."""

    def info(self, message: str) -> None:
        _log.info("source %s: %s", self._source, message)

    def warn(self, topic: str, message: str, *, traceback: bool = False) -> None:
        now = time.monotonic()
        due, held = self._topics.get(topic, (now, 0))
        if now < due:
            self._topics[topic] = due, held + 1
            return
        self._topics[topic] = now + REPEAT_SECONDS, 0
        more = f" ({held} more since the last such line)" if held else ""
        _log.warning("source %s: %s%s", self._source, message, more, exc_info=traceback)

"""The pipeline survives an exception inside a fit. Whoever runs it must still hear of it."""

import logging

from monitor.pipeline.estimate import Update

_log = logging.getLogger(__name__)


class FailureLog:
    """Logs each kind of exception once, with its traceback."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def note(self, update: Update) -> None:
        for traceback in map(str.rstrip, update.failures):
            if (kind := traceback.rpartition("\n")[2].partition(":")[0]) not in self._told:
                self._told.add(kind)
                _log.error(
                    "a part of the analysis failed inside the program by %g s, so the results are "
                    "incomplete. Please report this error:\n%s",
                    update.time_s,
                    traceback,
                )

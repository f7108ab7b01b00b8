"""Signals as flags, for the main thread to act on when it is ready."""

import signal
from typing import Any, Self


class Signals:
    """Inside it, SIGINT and SIGTERM set `stop`, and SIGHUP sets the flag named by `hangup`."""

    def __init__(self, *, hangup: str) -> None:
        self.stop = False
        self.reload = False
        self._flags = {signal.SIGINT: "stop", signal.SIGTERM: "stop"}
        if hasattr(signal, "SIGHUP"):
            self._flags[signal.SIGHUP] = hangup
        self._previous: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        self._previous = {number: signal.signal(number, self._raise) for number in self._flags}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _raise(self, number: int, _frame: object) -> None:
        setattr(self, self._flags[signal.Signals(number)], True)

"""Keeping an exception in the stage that raised it."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_MOST_KEPT = 3


@contextmanager
def guarded(failures: list[str], recover: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Add an exception's traceback to the list, for the next update to report, and go on."""
    try:
        yield
    except Exception:
        failures[:] = [*failures, traceback.format_exc()][-_MOST_KEPT:]
        recover()

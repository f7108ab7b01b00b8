"""Notices that the configuration was edited. No one sends SIGHUP under Compose or Kubernetes."""

import time
from pathlib import Path

from monitor.config import limits

LOOK_SECONDS = 1.0


class Edits:
    """Compares the file's content, which also sees a replaced file and a redirected link."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._taken = self._seen = self._read()
        self._next_look = time.monotonic() + LOOK_SECONDS

    def has_settled(self) -> bool:
        """Whether the file has changed, and is as at the last look: half of one may be valid."""
        if time.monotonic() < self._next_look:
            return False
        self._next_look = time.monotonic() + LOOK_SECONDS
        before, self._seen = self._seen, self._read()
        return self._seen is not None and before == self._seen != self._taken

    def take(self) -> None:
        """Count the file as it is now as dealt with."""
        self._taken = self._seen = self._read()

    def _read(self) -> bytes | None:
        try:
            # A pipe can be read only once, and that is the loader's to do.
            if not self._path.is_file():
                return None
            with self._path.open("rb") as file:
                return file.read(limits.FILE_BYTES + 1)
        except OSError:
            return None

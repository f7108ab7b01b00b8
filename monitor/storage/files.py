"""Files that are whole or absent, under names that are safe."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from monitor.errors import InputError

PARTIAL = ".partial-"
"""Starts the name of a file that is still being written."""


def file_stem(name: str) -> str:
    """A user's name, made fit for any file system. Different names get different stems."""
    stem = re.sub(r"[^a-z0-9_-]+", "_", name.lower())[:48]
    return stem if stem == name else f"{stem}.{hashlib.sha256(name.encode()).hexdigest()[:8]}"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to. It takes the place of `path` once it is whole and on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(PARTIAL + path.name)
    try:
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def set_aside(path: Path) -> Path:
    """Move a file to a name of its own, where no save will overwrite it. Raises `OSError`."""
    names = (path.with_name(f"{path.name}.unused-{number}") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))


def check_folder(folder: Path) -> None:
    """Refuse a folder that can be neither written to nor made. This changes nothing."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):  # noqa: PTH112 (Path.is_dir raises if it may not look)
        raise InputError(f"{nearest} is not a folder: move it away, or choose another place")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to {nearest}: allow it, or choose another place")

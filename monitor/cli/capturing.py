"""What `acquire` and `record` share: how they are stopped, and how they save."""

import logging
import math
import signal
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import typer

from monitor.acquisition.pieces import Pieces, limited, rows_in
from monitor.acquisition.saving import SUFFIXES, Labels, save
from monitor.analysis import progress
from monitor.cli.options import check_output
from monitor.errors import InputError
from monitor.text import printable

_log = logging.getLogger(__name__)


@contextmanager
def stopped_by_signals() -> Iterator[threading.Event]:
    """An event that Ctrl-C, SIGTERM or a closed terminal sets, so that a file can be finished."""
    stop = threading.Event()

    def handle(*_: object) -> None:
        # The interrupted thread may hold the event's lock, so another thread sets it.
        threading.Thread(target=stop.set).start()

    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # A hang-up that nohup has turned off stays off.
    wanted = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, handle) for number in wanted}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def rows_for(seconds: float | None, sample_rate_hz: float) -> int | None:
    if seconds is not None and not 1 <= seconds * sample_rate_hz < math.inf:
        raise InputError(f"--seconds must be a length of at least one sample, not {seconds:g}")
    return None if seconds is None else round(seconds * sample_rate_hz)


def check_new_recording(path: Path) -> None:
    check_output(path, "-o", SUFFIXES)
    if path.exists() and (not path.is_file() or path.stat().st_size):
        raise InputError(
            f"{path} exists, and a recording cannot be made again: choose another name"
        )


def save_and_tell(path: Path, pieces: Pieces, labels: Labels, rows: int | None) -> None:
    """Save this many rows or all, with a progress bar. Exits with 1 if the file is not as asked."""
    steps = ((piece, rows_in(piece)) for piece in limited(pieces, rows))
    with closing(pieces), closing(progress.with_bar(steps, rows, printable(path.name))) as shown:
        saved = save(path, shown, labels)
    if not saved:
        _log.warning("no samples came, so %s was not written", path)
        raise typer.Exit(1)
    gaps = f", of which {saved.lost_seconds:.3g} s are gaps" if saved.lost_seconds else ""
    _log.info("saved %.6g s of %s to %s%s", saved.seconds, _count(labels), saved.path, gaps)
    if saved.fault:
        _log.error("%s", saved.fault)
        raise typer.Exit(1)


def _count(labels: Labels) -> str:
    return f"{len(labels.channels)} channel{'s' * (len(labels.channels) > 1)}"

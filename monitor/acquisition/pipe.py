"""Raw interleaved samples from standard input."""

import logging
import queue
import threading
from typing import IO, Any

import numpy as np

from monitor.acquisition.pieces import BLOCK_SECONDS, POLL_SECONDS, Pieces
from monitor.errors import InputError

_READ_BYTES = 1 << 18
_log = logging.getLogger(__name__)


def read_pipe(
    file: IO[bytes],
    sample_rate_hz: float,
    channels: int,
    dtype: np.dtype[Any],
    stop: threading.Event,
) -> Pieces:
    """Blocks of whole rows, until the input ends or `stop` is set."""
    row_bytes = channels * dtype.itemsize
    block_bytes = row_bytes * max(round(BLOCK_SECONDS * sample_rate_hz), 1)
    chunks: queue.Queue[bytes | OSError] = queue.Queue(8)
    # A read cannot be given a time limit on Windows, so another thread does the waiting.
    threading.Thread(target=_read, args=(file, chunks), daemon=True).start()
    pending, is_first, is_over = b"", True, False
    while not is_over:
        try:
            chunk = chunks.get(timeout=POLL_SECONDS)
        except queue.Empty:
            chunk = None
        if isinstance(chunk, OSError):
            raise chunk
        pending += chunk or b""
        is_over = chunk == b"" or stop.is_set()
        if len(pending) < (block_bytes if chunk and not is_over else row_bytes):
            continue
        if is_first and pending[:4] == b"RIFF" and pending[8:12] == b"WAVE":
            raise InputError(
                "standard input starts with a WAV header, but raw samples are needed: "
                "give arecord or sox `-t raw`, or send a WAV file with `afp-monitor replay`"
            )
        whole, is_first = len(pending) // row_bytes * row_bytes, False
        yield np.frombuffer(pending[:whole], dtype).reshape(-1, channels)
        pending = pending[whole:]
    if stop.is_set():
        return
    if is_first:
        raise InputError("standard input ended before one whole row of samples had come")
    if pending:
        _log.warning(
            "the last %d bytes are no whole row of %d × %s, and were left out: "
            "check --channels and --dtype",
            len(pending),
            channels,
            dtype.name,
        )


def _read(file: IO[bytes], chunks: "queue.Queue[bytes | OSError]") -> None:
    try:
        while chunk := file.read(_READ_BYTES):
            chunks.put(chunk)
    except OSError as error:
        chunks.put(error)
    chunks.put(b"")

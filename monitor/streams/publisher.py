"""Sends samples as a data-acquisition system would: `array` messages, paced by the clock."""

import json
import math
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Self

import numpy as np
import zmq

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.streams.sockets import attach

_PATIENCE_MILLISECONDS = 100
"""No call blocks for longer without looking at `stop`."""
_QUEUE_MESSAGES = 256
_MESSAGE_BYTES = 500_000
_LIVE_MESSAGE_SECONDS = 0.05
_FAST_MESSAGE_SECONDS = 0.25


class Publisher:
    """A PUB or PUSH socket. `speed` is in multiples of real time, and 0 means no pacing.

    At real time or slower, PUB drops what a subscriber cannot take; faster, it waits, as PUSH
    always does. Setting `stop` ends every wait.
    """

    def __init__(
        self,
        endpoint: str,
        sample_rate_hz: float,
        *,
        push: bool = False,
        bind: bool = True,
        speed: float = 1.0,
        stop: threading.Event | None = None,
    ) -> None:
        if not speed >= 0:
            raise InputError(f"the speed must be 0 (no pacing) or more, not {speed:g}")
        self._sample_rate_hz = sample_rate_hz
        self._rows_per_second = sample_rate_hz * (speed or math.inf)
        is_live = 0 < speed <= 1
        seconds = _LIVE_MESSAGE_SECONDS if is_live else _FAST_MESSAGE_SECONDS
        self._message_rows = round(sample_rate_hz * seconds)
        self._stop = stop or threading.Event()
        self._push = push
        self._first_sample = 0
        self._seconds = 0.0
        self._began: float | None = None
        # XPUB is PUB that also shows when a subscription has arrived.
        self._socket = zmq.Context().socket(zmq.PUSH if push else zmq.XPUB)
        self._socket.sndtimeo = _PATIENCE_MILLISECONDS
        self._socket.sndhwm = _QUEUE_MESSAGES
        self._socket.immediate = True
        if not push:
            self._socket.xpub_nodrop = not is_live
        try:
            self.endpoint = attach(self._socket, endpoint, bind=bind)
        except InputError:
            self.close(flush=False)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self.close(flush=error_type is None)

    def close(self, *, flush: bool = True) -> None:
        """Wait until queued messages have left, unless stopped. A signal ends the wait."""
        self._socket.close(linger=-1 if flush and not self._stop.is_set() else 0)
        self._socket.context.term()

    def wait_for_peer(self, timeout_seconds: float | None = None) -> bool:
        """Whether someone is receiving. What PUB sends before that is lost."""
        deadline = time.monotonic() + (math.inf if timeout_seconds is None else timeout_seconds)
        while not self._socket.poll(
            _PATIENCE_MILLISECONDS, zmq.POLLOUT if self._push else zmq.POLLIN
        ):
            if self._stop.is_set() or time.monotonic() > deadline:
                return False
        return True

    def skip(self, rows: int | None) -> None:
        """Leave out some rows, so that the receiver finds a gap; None starts the count again."""
        self._first_sample = 0 if rows is None else self._first_sample + rows
        self._seconds += (rows or 0) / self._rows_per_second

    def send(self, samples: Floats, operating_point: Mapping[str, float] | None = None) -> bool:
        """Send (rows, channels) in short messages, each when it is due. False if stopped first."""
        rows = max(1, min(self._message_rows, _MESSAGE_BYTES // max(1, samples[:1].nbytes)))
        starts = range(0, len(samples), rows)
        extras = {"operating_point": dict(operating_point)} if operating_point else {}
        return all(self._send_message(samples[start : start + rows], extras) for start in starts)

    def _send_message(self, samples: Floats, extras: Mapping[str, object]) -> bool:
        if self._began is None:
            self._began = time.monotonic() - self._seconds
        header = {
            "dtype": samples.dtype.str,
            "shape": samples.shape,
            "first_sample": self._first_sample,
            "sample_rate_hz": float(self._sample_rate_hz),
            **extras,
        }
        frames = json.dumps(header, default=float).encode(), np.ascontiguousarray(samples).data
        self.skip(len(samples))
        due = self._began + self._seconds
        while not self._stop.wait(min(max(0, due - time.monotonic()), threading.TIMEOUT_MAX)):
            with suppress(zmq.Again):
                self._socket.send_multipart(frames)
                return True
        return False

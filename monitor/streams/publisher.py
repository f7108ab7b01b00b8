"""Sends samples as `array` messages: for a rig's own read loop, and for the commands."""

import json
import math
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from typing import Any, Self

import zmq
from numpy.typing import ArrayLike, NDArray

from monitor.config import limits
from monitor.errors import InputError
from monitor.streams.link import admit_only
from monitor.streams.producer_keys import KeyFile, producer_keys
from monitor.streams.rows import as_rows
from monitor.streams.sockets import attach

_PATIENCE_MILLISECONDS = 100
"""No call blocks for longer without looking at `stop`."""
_JOIN_SECONDS = 0.5
"""A receiver that is already running finds a new socket within this time."""
_LINGER_MILLISECONDS = 2000
_QUEUE_MESSAGES = 1000
_MESSAGE_BYTES = 250_000
_LIVE_MESSAGE_SECONDS = 0.05
_FAST_MESSAGE_SECONDS = 0.25


class Publisher:
    """Makes a program that reads samples into a producer for the daemon.

    It binds `address`, or connects to it with `bind=False`. As a PUB socket it never holds up the
    caller: what the receiver cannot take is dropped, and the daemon counts the gap. With `push`
    it waits for the receiver instead, and loses nothing.

    For CURVE, give `secret_key_file`, and either the `client_key_files` that may listen, or the
    daemon's `server_key_file`.

    `speed` is for samples that are not live. It paces them, in multiples of real time, and 0 is as
    fast as they are received. Setting `stop` ends every wait.
    """

    def __init__(
        self,
        address: str,
        sample_rate_hz: float,
        *,
        push: bool = False,
        bind: bool = True,
        secret_key_file: KeyFile | None = None,
        server_key_file: KeyFile | None = None,
        client_key_files: Sequence[KeyFile] = (),
        speed: float | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        if not 0 < sample_rate_hz < math.inf:
            raise InputError(f"the sample rate must be a positive number, not {sample_rate_hz:g}")
        if speed is not None and not speed >= 0:
            raise InputError(f"the speed must be 0 (no pacing) or more, not {speed:g}")
        keys = producer_keys(secret_key_file, server_key_file, client_key_files)
        self._sample_rate_hz = sample_rate_hz
        self._rows_per_second = sample_rate_hz * (speed or math.inf)
        is_paced_live = speed is not None and 0 < speed <= 1
        seconds = _LIVE_MESSAGE_SECONDS if is_paced_live else _FAST_MESSAGE_SECONDS
        self._message_rows = round(sample_rate_hz * seconds)
        self._stop = stop or threading.Event()
        self._push, self._is_live = push, speed is None
        self._first_sample, self._seconds = 0, 0.0
        self._began: float | None = None
        self._channels: int | None = None
        with ExitStack() as stack:
            context = zmq.Context()
            stack.callback(context.term)
            if keys and keys.clients:
                admit_only(keys, context, stack)
            # XPUB is PUB that also shows when a subscription has arrived.
            self._socket = context.socket(zmq.PUSH if push else zmq.XPUB)
            stack.callback(self._socket.close)
            self._socket.linger = 0
            self._socket.sndtimeo, self._socket.sndhwm = _PATIENCE_MILLISECONDS, _QUEUE_MESSAGES
            self._socket.immediate = True
            self.hold_back(not (self._is_live or is_paced_live))
            if keys:
                self._socket.curve_publickey, self._socket.curve_secretkey = (
                    keys.public,
                    keys.secret,
                )
                if keys.server:
                    self._socket.curve_serverkey = keys.server
                else:
                    self._socket.curve_server = True
            self.endpoint = attach(self._socket, address, bind=bind)
            """The address, with the real port in place of a `*`."""
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self.close(flush=error_type is None)

    def close(self, *, flush: bool = True) -> None:
        """Wait for queued messages to leave; for 2 s at most, if this socket drops what is late."""
        if flush and not self._stop.is_set() and not self._socket.closed:
            self._socket.linger = -1 if self._waits else _LINGER_MILLISECONDS
        self._stack.close()

    def hold_back(self, wanted: bool) -> None:
        """Whether `send` is to wait for a slow subscriber. With `push` it always does."""
        self._waits = wanted or self._push
        if not self._push:
            self._socket.xpub_nodrop = wanted

    def wait_for_peer(self, timeout_seconds: float | None = None) -> bool:
        """Whether someone is receiving. What PUB sends before that is lost."""
        deadline = time.monotonic() + (math.inf if timeout_seconds is None else timeout_seconds)
        while not self._socket.poll(
            _PATIENCE_MILLISECONDS, zmq.POLLOUT if self._push else zmq.POLLIN
        ):
            if self._stop.is_set() or time.monotonic() > deadline:
                return False
        return True

    def skip(self, rows: int | None = None) -> None:
        """Say that this many rows were lost, or with None that an unknown number were."""
        if rows is not None and rows < 0:
            raise InputError(f"the number of lost rows cannot be negative: {rows}")
        self._first_sample = 0 if rows is None else self._first_sample + int(rows)
        self._seconds += (rows or 0) / self._rows_per_second

    def send(self, block: ArrayLike, operating_point: Mapping[str, float] | None = None) -> bool:
        """Send the next samples, shaped (samples,) or (samples, channels). False if stopped first.

        `operating_point` holds slow numbers by name, such as the load.
        """
        samples = as_rows(block)
        if not len(samples):
            return True
        self._check_channels(samples)
        if self._began is None:
            if self._is_live:
                self.wait_for_peer(_JOIN_SECONDS)
            self._began = time.monotonic() - self._seconds
        rows = max(1, min(self._message_rows, _MESSAGE_BYTES // samples[:1].nbytes))
        extras = {"operating_point": dict(operating_point)} if operating_point else {}
        parts = (samples[start : start + rows] for start in range(0, len(samples), rows))
        return all(self._send_message(part, extras, self._began) for part in parts)

    def _check_channels(self, samples: NDArray[Any]) -> None:
        count = samples.shape[1]
        if self._channels is None and count > limits.CHANNELS:
            raise InputError(
                f"the block has {count} channels, and the limit is {limits.CHANNELS}: "
                "a block is shaped (samples, channels), so transpose it"
            )
        self._channels = self._channels or count
        if count != self._channels:
            raise InputError(
                f"a block must be shaped (samples, {self._channels}) like the first, "
                f"not {samples.shape}"
            )

    def _send_message(
        self, samples: NDArray[Any], extras: Mapping[str, object], began: float
    ) -> bool:
        header = {
            "dtype": samples.dtype.str,
            "shape": samples.shape,
            "first_sample": self._first_sample,
            "sample_rate_hz": float(self._sample_rate_hz),
            **extras,
        }
        frames = json.dumps(header, default=float).encode(), samples.tobytes()
        self.skip(len(samples))
        due = began + self._seconds
        while not self._stop.wait(min(max(0, due - time.monotonic()), threading.TIMEOUT_MAX)):
            with suppress(zmq.Again):
                self._socket.send_multipart(frames)
                return True
        return False

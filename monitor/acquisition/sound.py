"""Sound devices through PortAudio, which is how USB sensor interfaces appear."""

import logging
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np

from monitor.acquisition.intake import Intake
from monitor.acquisition.pieces import BLOCK_SECONDS, POLL_SECONDS, Piece, Pieces
from monitor.errors import InputError
from monitor.extras import require
from monitor.recordings import Gap
from monitor.text import printable

SAMPLE_TYPES = ("float32", "int32", "int16")
_SILENCE_SECONDS = 5.0
"""Some drivers report nothing when their device is unplugged: the samples just stop."""
_RETRY_SECONDS = 1.0

_log = logging.getLogger(__name__)


def list_devices() -> list[str]:
    """A line for each device that has inputs."""
    library = _library()
    return [
        printable(
            f"{each['index']}: {_full_name(library, each)} (up to {each['max_input_channels']} "
            f"channels, {each['default_samplerate']:g} Hz by default)"
        )
        for each in library.query_devices()
        if each["max_input_channels"]
    ]


class SoundDevice:
    """The input that has this number, or these words in its name."""

    def __init__(
        self, wanted: str, sample_rate_hz: float | None, channels: int, dtype: np.dtype[Any]
    ) -> None:
        if dtype.name not in SAMPLE_TYPES or not dtype.isnative:
            raise InputError(f"a sound device gives {', '.join(SAMPLE_TYPES)}, not {dtype}")
        self._library = library = _library()
        try:
            found = library.query_devices(int(wanted) if wanted.isdecimal() else wanted, "input")
        except (ValueError, OverflowError, library.PortAudioError) as error:
            cause = " ".join(str(error).split())
            raise InputError(
                f"cannot choose the device {wanted!r} ({cause}): "
                "`afp-monitor acquire --list` names the devices"
            ) from None
        self.name = _full_name(library, found)
        # The numbers change when devices come and go, and another device could get this one.
        self._query = self.name if wanted.isdecimal() else wanted
        self.sample_rate_hz: float = sample_rate_hz or found["default_samplerate"]
        if channels > found["max_input_channels"]:
            raise InputError(
                f"the device {self.name!r} has {found['max_input_channels']} inputs, "
                f"not {channels}: lower --channels"
            )
        self._channels, self._dtype = channels, dtype

    def pieces(self, stop: threading.Event) -> Pieces:
        """Its samples until `stop` is set. A device that is lost is tried again every second."""
        intake = Intake(self.sample_rate_hz)
        try:
            stream = self._open(intake)
        except (ValueError, self._library.PortAudioError) as error:
            raise InputError(
                f"cannot read {self._channels} channels at {self.sample_rate_hz:g} Hz from the "
                f"device {self.name!r} ({error}): check --rate and --channels, and that no other "
                "program is using it"
            ) from None
        while stream:
            with closing(stream):
                yield from self._follow(stream, intake, stop)
            if stop.is_set():
                return
            _log.warning("the device %r is lost: trying again every second", self.name)
            intake.interrupt()
            stream = self._reopen(intake, stop)

    def _open(self, intake: Intake) -> Any:
        stream = self._library.InputStream(
            self.sample_rate_hz,
            max(round(BLOCK_SECONDS * self.sample_rate_hz), 1),
            self._query,
            self._channels,
            self._dtype.name,
            latency=4 * BLOCK_SECONDS,
            callback=lambda block, rows, times, status: intake.put(
                block.copy(), time.monotonic(), overran=status.input_overflow
            ),
            dither_off=True,
        )
        try:
            stream.start()
        except self._library.PortAudioError:
            stream.close()
            raise
        return stream

    def _follow(self, stream: Any, intake: Intake, stop: threading.Event) -> Iterator[Piece]:
        silent_seconds = 0.0
        while not stop.is_set() and silent_seconds < _SILENCE_SECONDS:
            try:
                lost_rows, block = intake.blocks.get(timeout=POLL_SECONDS)
            except queue.Empty:
                silent_seconds += POLL_SECONDS if self._is_active(stream) else _SILENCE_SECONDS
                continue
            silent_seconds = 0.0
            if lost_rows:
                seconds = lost_rows / self.sample_rate_hz
                _log.warning(
                    "%d samples (%.3g s) were lost, and count as a gap", lost_rows, seconds
                )
                yield Gap(lost_rows)
            yield block

    def _is_active(self, stream: Any) -> bool:
        try:
            return bool(stream.active)
        except self._library.PortAudioError:
            return False

    def _reopen(self, intake: Intake, stop: threading.Event) -> Any:
        while not stop.wait(_RETRY_SECONDS):
            try:
                # PortAudio looks for devices only when it starts, and sounddevice has no other way.
                if self._library._initialized:
                    self._library._terminate()
                self._library._initialize()
                stream = self._open(intake)
            except (ValueError, self._library.PortAudioError):
                continue
            _log.info("the device %r is back", self.name)
            return stream
        return None


def _library() -> Any:
    try:
        return require("sounddevice", "a sound device", "sounddevice")
    except OSError as error:
        raise InputError(
            f"a sound device needs PortAudio ({error}): on Debian, install libportaudio2"
        ) from None


def _full_name(library: Any, device: dict[str, Any]) -> str:
    """Windows lists each device once for each of its sound interfaces."""
    return f"{device['name']}, {library.query_hostapis(device['hostapi'])['name']}"

"""The whole signal in frames of a quarter second: their power spectra, and the samples behind them.

Frames do not overlap, so that all of this costs little more than one Fourier transform.
"""

import numpy as np
from scipy import fft

from monitor.arrays import Floats
from monitor.dsp.fir import static_pressure

FRAME_SECONDS = 0.25
"""Fine enough to part a mode from its flanks, and short enough to see it break out."""

RECENT = 8
"""Frames whose spectra are kept one by one."""

_FEWEST_ROWS = 256
"""Under 1 kHz a frame lasts longer, and every time in the spectrum watch is stretched with it."""

_KEPT = 16
"""Frames whose samples are kept, for a closer look at one line."""

_BRIDGED_SHARE = 0.01
"""So few missing samples, such as spikes that were cut out, do not cost a frame."""


class Spectrogram:
    """The recent frames of many channels. A power is a mean square in one bin; NaN in a gap."""

    def __init__(self, sample_rate_hz: float, channels: int) -> None:
        rows = max(round(FRAME_SECONDS * sample_rate_hz), _FEWEST_ROWS)
        self.rows: int = fft.next_fast_len(rows, real=True)
        self.bin_hz = sample_rate_hz / self.rows
        self.frames = 0
        self.bins = self.rows // 2 + 1
        self._powers = np.full((RECENT, channels, self.bins), np.nan, np.float32)
        self._samples = np.full((_KEPT, self.rows, channels), np.nan, np.float32)
        self._statics = np.zeros((_KEPT, channels))
        self._unused: Floats = np.zeros((0, channels), np.float32)
        hann = np.sin(np.pi * np.arange(self.rows) / self.rows) ** 2
        taper = (hann * np.sqrt(2 / self.rows / (hann @ hann))).astype(np.float32)
        self._taper = np.repeat(taper[:, None], channels, axis=1)  # twice as fast as a broadcast

    def push(self, samples: Floats) -> list[Floats]:
        """Take (rows, channels). Returns the channels' rms in each frame that is completed."""
        if len(self._unused):
            samples = np.concatenate([self._unused, samples])
        stop = len(samples) - len(samples) % self.rows
        self._unused = samples[stop:].copy()
        return [self._add(samples[at : at + self.rows]) for at in range(0, stop, self.rows)]

    def mean(self, frames: int, channel: int | None = None, *, ago: int = 0) -> Floats:
        """The mean power of the last few frames, gaps aside: (channels, bins)."""
        powers = self._powers if channel is None else self._powers[:, channel, None]
        if frames < RECENT:
            powers = powers[np.arange(self.frames - ago - frames, self.frames - ago) % RECENT]
        whole = np.isfinite(powers[:, :, :1])
        if whole.all():
            return np.asarray(powers.mean(axis=0))
        count = whole.sum(axis=0, dtype=np.float32)
        return np.asarray(powers.sum(axis=0, where=whole) / np.where(count, count, np.nan))

    def history(self, channel: int) -> Floats:
        """The samples of one channel's last frames, from its latest gap on, less their mean."""
        order = np.arange(self.frames - _KEPT, self.frames) % _KEPT
        frames, statics = self._samples[:, :, channel][order], self._statics[order, channel]
        frames += (statics - statics[-1]).astype(np.float32)[:, None]
        first = np.flatnonzero(np.isnan(frames.sum(axis=1))).max(initial=-1) + 1
        samples = frames[first:].ravel()
        return np.asarray(samples - samples.sum() / max(len(samples), 1))

    def _add(self, samples: Floats) -> Floats:
        slot = self.frames % _KEPT
        self._statics[slot] = static = static_pressure(samples)
        frame = np.subtract(samples, static, out=self._samples[slot])
        ones = np.ones(self.rows, np.float32)
        mean = ones @ frame / self.rows
        for channel in np.flatnonzero(np.isnan(mean)):
            mean[channel] = _bridge(frame[:, channel])
        square = np.einsum("rc,rc->c", frame, frame) / self.rows

        power = self._powers[self.frames % RECENT]
        np.square(np.abs(fft.rfft(frame * self._taper, axis=0)).T, out=power)
        power[:, :2] *= 0  # The taper spreads the static pressure over two bins.
        self.frames += 1
        return np.asarray(np.sqrt(np.maximum(square - mean**2, 0)))


def _bridge(column: Floats) -> float:
    """Draw straight lines over a few missing samples. Returns the mean, or NaN for a real gap."""
    missing = np.isnan(column)
    if missing.mean() > _BRIDGED_SHARE:
        return np.nan
    column[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), column[~missing])
    return float(column.mean())

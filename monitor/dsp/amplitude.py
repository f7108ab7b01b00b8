"""The amplitude of a whole band: its recent rms, and its highest short rms."""

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.baseband import LAG, low_pass

_TAPS = 33

_RECENT_LAGS = 32
"""Half a second in a 60 Hz band: long enough for a steady reading of a quiet mode."""

_LONGEST_SHORT_SECONDS = 0.25
"""A burst that lasts this long is read at its full height, as far as the band can show it."""


class InBand:
    """Cuts the skirts off an envelope, and keeps one sample a lag."""

    def __init__(self, channels: int, half_band: float) -> None:
        self._taps = low_pass(_TAPS, half_band + 0.02, 50.0).astype(np.complex64)
        self._unused: Complexes = np.zeros((channels, 0), np.complex64)

    def push(self, envelope: Complexes) -> tuple[Complexes, Complexes]:
        """Returns those samples, and the envelope's own at the same times."""
        envelope = np.concatenate([self._unused, envelope], axis=1)
        count = max((envelope.shape[1] - _TAPS) // LAG + 1, 0)
        self._unused = envelope[:, count * LAG :]
        if not count:
            return envelope[:, :0], envelope[:, :0]
        spans = np.lib.stride_tricks.sliding_window_view(envelope, _TAPS, axis=1)[:, ::LAG]
        # The spans overlap, which keeps a matrix product from BLAS but not these dot products.
        return np.asarray(np.vecdot(self._taps, spans), complex), spans[..., _TAPS // 2]


class AmplitudeMeter:
    """Reads the rms of one band on many channels, with no moment left out. NaN is unknown."""

    def __init__(self, channels: int, half_band: float, rate_hz: float) -> None:
        self._in_band = InBand(channels, half_band)
        self._short = int(np.clip(_LONGEST_SHORT_SECONDS * rate_hz / LAG, 1, _RECENT_LAGS))
        self._squares = np.full((channels, _RECENT_LAGS), np.nan)
        self._peak = np.full(channels, np.nan)

    @property
    def recent_rms(self) -> Floats:
        known = np.isfinite(self._squares).sum(axis=1)
        return np.asarray(np.sqrt(np.nansum(self._squares, 1) / np.where(known, 2 * known, np.nan)))

    def push(self, envelope: Complexes) -> Floats:
        """Returns the new in-band amplitudes, shaped (channels, lags)."""
        amplitudes = np.abs(self._in_band.push(envelope)[0])
        if amplitudes.size:
            squares = np.concatenate([self._squares, amplitudes**2], axis=1)
            self._squares = squares[:, -_RECENT_LAGS:]
            # A gap counts as silence: the few samples beside it are no reading of their own.
            totals = np.cumsum(np.fmax(squares[:, _RECENT_LAGS - self._short :], 0), axis=1)
            sums = (totals[:, self._short :] - totals[:, : -self._short]).max(axis=1)
            heard = np.isfinite(amplitudes).any(axis=1)
            self._peak = np.fmax(self._peak, np.where(heard, sums / (2 * self._short), np.nan))
        return np.asarray(amplitudes)

    def take_peak_rms(self) -> Floats:
        """The highest short rms since the last call, and never less than the recent rms."""
        peak, self._peak = np.sqrt(self._peak), np.full_like(self._peak, np.nan)
        return np.asarray(np.fmax(peak, self.recent_rms))

"""Where the mode is in its band, by the skirts that its forcing gives it."""

import numpy as np
from scipy import fft

from monitor.arrays import Flags, Floats
from monitor.dsp.window import SEGMENT, Window

_LENGTH = 2 * SEGMENT
_SEGMENTS = 4
_TAPER = np.hanning(_LENGTH).astype(np.float32)
_REACH = 10
"""Bins to either side, a sixth of the band, of which even a sweeping tone fills under half."""

_LEAST_SHARE = 0.4


def find_skirts(window: Window, half_band: float) -> tuple[Floats, Flags]:
    """Where each spectrum is highest, lines aside; and whether the window is tuned elsewhere.

    A tone can be taller than the mode and draw the tuning, but it has no skirts.
    """
    envelope = window.read(start=window.end - min((_SEGMENTS + 1) * SEGMENT, window.length))
    segments = np.lib.stride_tricks.sliding_window_view(envelope, _LENGTH, axis=1)[:, ::SEGMENT]
    edge = int(half_band * _LENGTH) + _REACH
    spectra = np.square(np.abs(fft.fft(segments * _TAPER)[..., np.arange(-edge, edge + 1)])).mean(1)
    near = np.lib.stride_tricks.sliding_window_view(spectra, 2 * _REACH + 1, axis=1)
    skirts = np.partition(near, _REACH // 2)[..., _REACH // 2]
    offsets = np.arange(_REACH - edge, edge - _REACH + 1) / _LENGTH
    heights = skirts / (skirts.max(axis=1, keepdims=True) + 1e-36)
    tuned = np.abs(offsets - window.tuning[:, None]).argmin(axis=1)
    weights = heights**4
    is_astray = heights[np.arange(len(heights)), tuned] < _LEAST_SHARE
    return weights @ offsets / (weights.sum(axis=1) + 1e-36), is_astray

"""Whether the tallest line in a band is a mode, by the skirts that its forcing gives it."""

import numpy as np
from scipy import fft

from monitor.arrays import Flags
from monitor.dsp.window import SEGMENT, Window

_LENGTH = 2 * SEGMENT
_SEGMENTS = 4
_TAPER = np.hanning(_LENGTH).astype(np.float32)
_REACH = 10
"""Bins to either side, a sixth of the band, of which a tone fills under a half even as it sweeps."""

_LEAST_SHARE = 0.4


def stands_on_skirts(window: Window, half_band: float) -> Flags:
    """Whether the spectrum is about as high around that line as anywhere in the band, lines aside.

    A tone that is passing by is taller than the mode, but leaves the mode's skirts behind.
    """
    envelope = window.read(start=window.end - min((_SEGMENTS + 1) * SEGMENT, window.length))
    segments = np.lib.stride_tricks.sliding_window_view(envelope, _LENGTH, axis=1)[:, ::SEGMENT]
    edge = int(half_band * _LENGTH) + _REACH
    spectra = np.square(np.abs(fft.fft(segments * _TAPER)[..., np.arange(-edge, edge + 1)])).mean(1)
    near = np.lib.stride_tricks.sliding_window_view(spectra, 2 * _REACH + 1, axis=1)
    skirts = np.partition(near, _REACH // 2)[..., _REACH // 2]
    tallest = spectra[:, _REACH:-_REACH].argmax(axis=1)
    return np.asarray(skirts[np.arange(len(skirts)), tallest] > _LEAST_SHARE * skirts.max(axis=1))

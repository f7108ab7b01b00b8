"""Finds a tube that rings, by its evenly spaced resonances.

A tube with the reflection r adds 2r·cos(2π·f/spacing) to the logarithm of the spectrum, so r is a
peak of the cepstrum (Bogert, Healy & Tukey 1963).
"""

import numpy as np
from scipy import fft

from monitor.arrays import Flags, Floats

_NEW, _STRONG = 0.4, 0.7
"""The least reflection, if the sensor is known to have been without it, and if it is not known.
A healthy probe has up to 0.3, and with the ripple of a flame's roar up to 0.6."""

_FEWEST_TEETH, _MANY_TEETH = 5, 8
"""An engine's own modes can be evenly spaced. So few teeth must be half as high again, and there
must be another sensor to compare with."""

_CLOSEST_TEETH = 3.5
"""In bins. The window smooths away a finer comb."""

_MOST_RISE = 1.0
"""A tube does not change the spectrum's mean logarithm. A limit cycle's harmonics raise it."""

_KNOWN, _MEMORY = 3, 30
"""Seconds of a sensor's past that are needed, and that are kept."""


class RingingWatch:
    """Powers are (channels, bins). `baselines` has NaN for a sensor without one."""

    def __init__(self, baselines: Floats) -> None:
        self._is_learnt = np.isfinite(baselines[:, 0])
        self._usual = np.nan_to_num(np.log(baselines))
        self._seconds = np.zeros(len(baselines))

    def forget(self, channels: Flags) -> None:
        self._seconds[channels] = 0

    def learn(self, power: Floats, healthy: Flags) -> None:
        """Take one second into the past of the healthy sensors."""
        rows = healthy & ~self._is_learnt
        self._seconds[rows] = np.minimum(self._seconds[rows] + 1, _MEMORY)
        self._usual[rows] += (np.log(power[rows]) - self._usual[rows]) / self._seconds[rows, None]

    def find(self, power: Floats) -> Flags:
        """A comb that most sensors share comes from the engine."""
        logs, is_known = np.log(power), self._is_learnt | (self._seconds >= _KNOWN)
        change = logs - is_known[:, None] * self._usual
        bins, least = logs.shape[1], np.where(is_known, _NEW, _STRONG)
        size = fft.next_fast_len(4 * bins, real=True)
        first, last = _FEWEST_TEETH * size // bins, int(size / _CLOSEST_TEETH)
        centred = change[:, 2:] - change[:, 2:].mean(axis=1, keepdims=True)
        cepstra = np.abs(fft.rfft(centred.astype(np.float32), size)[:, first:last]) / bins
        spacings = np.full(len(power), np.nan)
        for row in np.flatnonzero(cepstra.max(axis=1) > 0.9 * least).tolist():
            spacing = size / (first + int(cepstra[row].argmax()))
            is_dense = bins / spacing >= _MANY_TEETH
            reflection = min(_reflection(each[row], spacing) for each in (logs, change))
            is_high = reflection > least[row] * (1 if is_dense else 1.5)
            may_be_cycle = _may_be_harmonics(logs[row], spacing)
            if is_known[row]:  # Then its harmonics have either risen, or were there before.
                may_be_cycle &= abs(_cepstrum(self._usual[row], spacing)) > _NEW / 2
                may_be_cycle |= change[row, 2:].mean() > _MOST_RISE
            if is_high and (is_dense or len(power) > 1) and not may_be_cycle:
                spacings[row] = spacing
        sharing = np.sum(np.abs(spacings[:, None] / spacings - 1) < 0.02, axis=1)
        return np.asarray((sharing == 1) | (sharing > 1) & (2 * sharing <= len(power)))


def _reflection(logs: Floats, spacing: float) -> float:
    """The one that three quarters of the spectrum reach, or 0 if the teeth are narrow lines."""
    bins, logs, box = np.arange(2, len(logs)), logs[2:], np.ones(round(spacing))
    ripple = logs - np.convolve(logs, box, "same") / np.convolve(np.ones(len(logs)), box, "same")
    turn = np.exp(2j * np.pi * bins / spacing)
    first, second = np.mean(ripple * turn), np.mean(ripple * turn**2)
    # A tube's second cepstral peak is r²/2. That of narrow lines is nearly as high as the first.
    if not abs(second) < 0.6 * abs(first):
        return 0.0
    along = (ripple * turn * first.conjugate()).real / abs(first)
    return float(sorted(part.mean() for part in np.array_split(along, 4))[1])


def _cepstrum(logs: Floats, spacing: float, tooth: int = 0) -> float:
    """The reflection, if there is a tooth at this bin."""
    bins = np.arange(2, len(logs)) - tooth
    return float(np.mean((logs[2:] - logs[2:].mean()) * np.cos(2 * np.pi * bins / spacing)))


def _may_be_harmonics(logs: Floats, spacing: float) -> bool:
    """Whether the teeth can be all, or the odd, harmonics of the strongest line.

    A tube that is closed by water rings between the multiples of its spacing.
    """
    top = int(logs.argmax())
    return abs(top - spacing / 2) < 1.5 or min(_cepstrum(logs, spacing, at) for at in (0, top)) > 0

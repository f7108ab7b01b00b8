"""Measured spectra, and how far they lie from a model of them."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.identification.batch import Batch

_TOLERANCE = 0.03
"""Relative error of a model that is no misfit, however long the window."""


@dataclass
class Spectra(Batch):
    """Mean periodograms at the window's `OFFSETS`."""

    density: Floats
    segments: Integers
    usable: Flags
    """The bins where the band filter is flat."""
    carrier: Floats
    """The true frequency of offset zero."""

    @property
    def scatter(self) -> Floats:
        """The relative standard deviation of one bin."""
        return _scatter(self.segments)[:, 0]

    def excess(self, model: Floats) -> Floats:
        """How far each bin stands above the model, in standard deviations."""
        # The cube root makes a chi-squared variable nearly normal (Wilson and Hilferty).
        scores = 3 * (np.cbrt(self.density / model) - 1) / _scatter(self.segments)
        return np.asarray(scores * self.usable)

    def misfit(self, model: Floats, bins: Flags) -> Floats:
        """Chi-squared over the number of bins."""
        squares = np.minimum(self.excess(model) ** 2, 100) * bins
        return np.asarray(squares.sum(axis=1) / (self.usable & bins).sum(axis=1))


def huber(ratio: Floats, segments: Integers) -> tuple[Floats, Floats]:
    """Residuals and weights from data over model, such that a stray tone cannot pull a fit far."""
    log_ratio = np.log(np.maximum(ratio, 1e-30))
    limit = 3 * _scatter(segments)
    return np.expm1(np.clip(log_ratio, -limit, limit)), limit / np.maximum(np.abs(log_ratio), limit)


def _scatter(segments: Integers) -> Floats:
    """The relative standard deviation of one bin. Overlap makes segments worth 6 % less."""
    return np.asarray(np.sqrt(1.06 / segments + _TOLERANCE**2)[:, None])

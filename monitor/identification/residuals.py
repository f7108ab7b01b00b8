"""How far a measured spectrum lies from a model of it. A ratio is the one over the other."""

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.segments import BINS, BINS_PER_FREEDOM, IN_BAND
from monitor.dsp.window import Spectra

_TOLERANCE = 0.03
"""Relative error of a model that is no misfit, however long the window."""

_PLACE_ERROR = 0.25
"""In bins. The ridge moves in whole bins, so a steep flank is never quite in its place."""

_POOLED = 7
"""Bins that are pooled to see a peak. They are about as wide as that of a healthy mode."""

_POOLING = (np.abs(BINS[:, None] - BINS) <= _POOLED // 2).astype(float)


def variances(counts: Floats, model: Floats) -> Floats:
    """The relative variance of each bin. Overlap makes segments worth 6 % less."""
    steepness = np.gradient(np.log(model), axis=1)
    return np.asarray(1.06 / (counts + 1e-9) + _TOLERANCE**2 + (_PLACE_ERROR * steepness) ** 2)


def dispersion(spectra: Spectra) -> Floats:
    """How much rougher a spectrum is than one of steady noise. Gusts let a few segments rule it."""
    lower, upper = spectra.density[:, :-2], spectra.density[:, 2:]
    counts = np.minimum(spectra.counts[:, :-2], spectra.counts[:, 2:])
    # For two gamma variables of order n, the square of this contrast has the mean 1/(2n + 1).
    squares = ((upper - lower) / (upper + lower + 1e-300)) ** 2 * (2 * counts / 1.06 + 1)
    return np.asarray(np.maximum(_mean(np.minimum(squares, 12), counts > 0) / 1.1, 1))


def huber(ratios: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Residuals and weights such that a stray peak cannot pull a fit far (Huber, 1964)."""
    logs, limit = np.log(np.maximum(ratios, 1e-30)), np.minimum(3 * np.sqrt(variances), 3)
    return np.expm1(np.clip(logs, -limit, limit)), limit / np.maximum(logs, limit)


def excess(ratios: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The pooled ratio about each bin, and how many standard deviations it stands above 1."""
    precision = (1 / variances) @ _POOLING
    pooled = (ratios / variances) @ _POOLING / precision
    # The cube root makes a chi-squared variable nearly normal (Wilson and Hilferty, 1931).
    return pooled, 3 * (np.cbrt(pooled) - 1) * np.sqrt(precision / BINS_PER_FREEDOM)


def misfit(ratios: Floats, variances: Floats) -> Floats:
    """Chi-squared over its degrees of freedom, within the band."""
    return _mean(np.minimum(excess(ratios, variances)[1] ** 2, 100), IN_BAND & (variances < 100))


def _mean(values: Floats, chosen: Flags) -> Floats:
    return np.asarray((values * chosen).sum(axis=1) / np.maximum(chosen.sum(axis=1), 1))

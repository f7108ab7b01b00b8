"""Modes that the sensors cannot tell apart, as when only some cans are heard.

A coordinate then holds more than one mode, and reads more stable than the least damped of them.
That shows as memory: the past predicts more than the present does. Delayed copies of the
coordinates stand in for the missing sensors, as in subspace identification, and give the slowest
pole, though with more scatter.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.identification.modal.algebra import Transitions, covariance, inverse
from monitor.identification.modal.unmixing import Modes

_NOISE_LAGS = 2
"""The band filter spreads sensor noise over less than this, so instruments this old are clean."""

_PAST_LAGS = 6

_LONGEST_TEST = 4000
"""More samples would find memory that is too slight to matter."""

_OVERLAP = 1.5
"""The mean of the test's statistic when nothing is hidden: its residuals overlap."""

HIDING_MEMORY = 4.0
"""In about standard deviations of one test."""

_MOST_MODES = 8
"""Only the least damped coordinates matter."""

_DELAYS = (0, 2, 4, 6)
_HORIZON = 4
"""Past the band filter's own memory."""

_SCATTER = 1.6
"""Of the delayed pole, in units of √(decay/samples), which is that of a mode heard alone."""


@dataclass(frozen=True)
class HiddenPole:
    """The slowest decay per lag, and its standard deviation."""

    decay: float
    deviation: float


def hidden_pole(modes: Modes, envelopes: Complexes) -> HiddenPole | None:
    """None if too few samples are clear of gaps, which are NaN."""
    ages = (*_DELAYS, *(delay - _HORIZON for delay in _DELAYS))
    now, after = np.split(np.concatenate(_aged(_coordinates(modes, envelopes), ages)), 2)
    if not 0 < 4 * len(now) <= now.shape[1]:
        return None
    poles = np.linalg.eigvals(Transitions.of(now, after).matrix)
    decay = max(-np.log(np.abs(poles).max(initial=1e-9)) / _HORIZON, 0)
    return HiddenPole(decay, _SCATTER * np.sqrt(decay / now.shape[1]))


def memory_of(modes: Modes, envelopes: Complexes) -> float:
    """Sargan's test of y(t + 2) = A²y(t) + e: is e unrelated to an older instrument too?

    It is zero on average if so, and `HIDING_MEMORY` or more shows hidden modes.
    """
    ages = -_NOISE_LAGS, 0, _NOISE_LAGS, _PAST_LAGS
    after, now, instrument, past = _aged(_coordinates(modes, envelopes), ages)
    count, samples = now.shape
    if not 0 < 8 * count <= samples:
        return 0.0
    undo = np.linalg.pinv(covariance(now, instrument))
    errors = after - covariance(after, instrument) @ undo @ now
    past = past - covariance(past, now) @ undo.conj().T @ instrument
    steps = Transitions.of(past, errors)
    explained = inverse(covariance(errors, errors)) @ steps.matrix @ steps.lagged.conj().T
    # A forcing that swings makes both loud together, and so more alike by chance (White, 1980).
    together = np.mean(_loudness(errors) * _loudness(past))
    statistic = (
        np.trace(explained).real / count**2 * min(samples, _LONGEST_TEST) / (together + 1e-9)
    )
    return float(count * (statistic / _OVERLAP - 1))


def _coordinates(modes: Modes, envelopes: Complexes) -> Complexes:
    return modes.weights[: min(modes.count, _MOST_MODES)] @ envelopes


def _loudness(signals: Complexes) -> Floats:
    """At each time, with a mean of 1."""
    powers = np.abs(signals) ** 2
    return np.asarray((powers / (powers.mean(axis=1, keepdims=True) + 1e-200)).mean(axis=0))


def _aged(signals: Complexes, ages: tuple[int, ...]) -> list[Complexes]:
    """The signals so many lags ago, at each of the times when none of them has a gap."""
    count = max(signals.shape[1] - (max(ages) - min(ages)), 0)
    copies = [signals[:, max(ages) - age :][:, :count] for age in ages]
    whole = np.isfinite(np.sum([copy.sum(axis=0) for copy in copies], axis=0))
    return [copy[:, whole] for copy in copies]

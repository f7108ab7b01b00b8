"""Modes that the sensors cannot tell apart, as when only some cans are heard.

A coordinate then holds more than one mode, and reads more stable than the least damped of them.
That shows as memory: the past predicts more than the present does. Delayed copies of the
coordinates stand in for the missing sensors, as in subspace identification, and give the slowest
pole, though with more scatter.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes
from monitor.identification.modal.algebra import Transitions, covariance, inverse
from monitor.identification.modal.unmixing import Modes

_NOISE_LAGS = 2
"""The band filter spreads sensor noise over less than this, so instruments this old are clean."""

_PAST_LAGS = 6

_LONGEST_TEST = 4000
"""More samples would find memory that is too slight to matter."""

_OVERLAP = 1.5
"""The mean of the test's statistic when nothing is hidden: its residuals overlap."""

_TEST_DEVIATIONS = 4.0
"""Few enough that a fully heard ring is flagged now and then: the flag only widens."""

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
    """None unless the sensors show hidden modes. Gaps are NaN."""
    coordinates = modes.weights[: min(modes.count, _MOST_MODES)] @ envelopes
    if not modes.count or not _has_memory(coordinates):
        return None
    ages = (*_DELAYS, *(delay - _HORIZON for delay in _DELAYS))
    now, after = np.split(np.concatenate(_aged(coordinates, ages)), 2)
    if now.shape[1] < 4 * len(now):
        return None
    modulus = np.abs(np.linalg.eigvals(Transitions.of(now, after).matrix)).max()
    decay = max(-np.log(modulus + 1e-9) / _HORIZON, 0)
    return HiddenPole(decay, _SCATTER * np.sqrt(decay / now.shape[1]))


def _has_memory(coordinates: Complexes) -> bool:
    """Sargan's test of y(t + 2) = A²y(t) + e: is e unrelated to an older instrument too?"""
    after, now, instrument, past = _aged(coordinates, (-_NOISE_LAGS, 0, _NOISE_LAGS, _PAST_LAGS))
    modes, count = now.shape
    if count < 8 * modes:
        return False
    undo = np.linalg.pinv(covariance(now, instrument))
    errors = after - covariance(after, instrument) @ undo @ now
    past = past - covariance(past, now) @ undo.conj().T @ instrument
    steps = Transitions.of(past, errors)
    explained = inverse(covariance(errors, errors)) @ steps.matrix @ steps.lagged.conj().T
    statistic = np.trace(explained).real / modes**2 * min(count, _LONGEST_TEST)
    return bool(statistic > _OVERLAP * (1 + _TEST_DEVIATIONS / modes))


def _aged(signals: Complexes, ages: tuple[int, ...]) -> list[Complexes]:
    """The signals so many lags ago, at each of the times when none of them has a gap."""
    count = max(signals.shape[1] - (max(ages) - min(ages)), 0)
    copies = [signals[:, max(ages) - age :][:, :count] for age in ages]
    whole = np.isfinite(np.sum([copy.sum(axis=0) for copy in copies], axis=0))
    return [copy[:, whole] for copy in copies]

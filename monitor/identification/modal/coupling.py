"""Which sensors hear the same modes.

Take from each sensor what its own past predicts. What is left, e_i, is unrelated to an independent
sensor j, however long either of them rings. So two correlations show coupling: that of e_i with
e_j, when both sensors hear one mode, and that of e_i with z_j, when one can drives another.
"""

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Flags, Floats

MOST_SENSORS = 64
"""So many are unmixed at most, and so many probe all others, so that cost grows as the channels."""

_LONGEST = 2**13
"""Samples enough to show any coupling that matters."""

_BLOCK = 32
"""Samples for which a pole is taken to hold still. Separate cans drift together as the engine
warms, and one pole for the whole window would leave that drift in the innovations of them all."""

_OVERLAP = 1.15
"""Neighbouring innovations share a little, through the band filter."""

_CERTAIN = 14.0
"""Independent sensors pass for coupled with a chance of exp(−14) a look, however many they are."""

_LIKELY = 7.0
"""Once some are coupled, less is asked of the others: to miss one would hide a mode."""


def coupled_sensors(envelopes: Complexes) -> Flags:
    """Whether each sensor is coupled to another. Gaps are NaN."""
    envelopes = envelopes[:, -_LONGEST:]
    paired = np.isfinite(envelopes[:, 1:] + envelopes[:, :-1])
    now, after = np.where(paired, envelopes[:, :-1], 0), np.where(paired, envelopes[:, 1:], 0)
    now, scale = _unit(now)
    after = (after * (1 / scale)).astype(np.complex64)
    innovations = _unit(_unforeseen(now, after))[0]
    probes = np.argsort(-np.abs(np.vecdot(now, after)))[:MOST_SENSORS]

    coherence = np.minimum(np.abs(now[probes] @ now.conj().T) ** 2, 1 - 1e-3)
    # Only the part of z_j that z_i does not hold can show in e_i.
    own = innovations[probes]
    driven, shared = _correlation(own, now) / (1 - coherence), _correlation(own, innovations)
    driven[np.arange(len(probes)), probes] = shared[np.arange(len(probes)), probes] = 0
    needed = _CERTAIN + np.log(2 * driven.size)
    # The allowances can only lower the evidence, and are most of the cost.
    if max(driven.max(), shared.max()) < needed:
        return np.zeros(len(now), bool)
    evidence = np.maximum(driven / _allowance(own, now), shared / _allowance(own, innovations))
    strongest = evidence.max(axis=0)
    strongest[probes] = np.maximum(strongest[probes], evidence.max(axis=1))
    if strongest.max() < needed:
        return np.zeros(len(now), bool)
    return np.asarray(strongest > _LIKELY + np.log(2 * len(now)))


def _unforeseen(now: Complexes, after: Complexes) -> Complexes:
    """What each sample does not foretell of the next, by a pole that is fitted block by block."""
    starts = np.arange(0, max(now.shape[1] - _BLOCK // 2, 1), _BLOCK)
    lagged = np.add.reduceat(after * now.conj(), starts, axis=1)
    poles = lagged / (np.add.reduceat(np.abs(now) ** 2, starts, axis=1) + 1e-30)
    return np.asarray(after - now * np.repeat(poles, np.diff(starts, append=now.shape[1]), axis=1))


def _unit(rows: Complexes) -> tuple[Complexes, Floats]:
    lengths = np.sqrt(np.vecdot(rows, rows, dtype=complex).real)[:, None] + 1e-30
    return (rows * (1 / lengths)).astype(np.complex64), lengths.astype(np.float32)


def _correlation(first: Complexes, second: Complexes) -> Floats:
    """Squared correlations of unit rows, over their variance if both are steady and white."""
    return np.asarray(np.abs(first @ second.conj().T) ** 2 * (first.shape[1] / _OVERLAP))


def _allowance(first: Complexes, second: Complexes) -> Floats:
    """What `_correlation` must be divided by to be exponential, if the rows are independent.

    Rows that are loud at the same times correlate more by chance, and so do rows that are loud at
    the same frequencies (Bartlett's formula).
    """
    count = first.shape[1]
    size = fft.next_fast_len(count)
    in_time = count * np.abs(first) ** 2 @ (np.abs(second) ** 2).T
    in_frequency = np.abs(fft.fft(first, size)) ** 2 @ (np.abs(fft.fft(second, size)) ** 2).T / size
    return np.asarray(np.maximum(in_time, 1) * np.maximum(in_frequency, 1))

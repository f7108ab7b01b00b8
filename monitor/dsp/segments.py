"""The short-time Fourier transform of a band's envelope, and its inverse by overlap and add.

Segment j is centred on the sample j·`HOP`. Its taper is Hann's, so neighbours sum to one (Allen,
1977). Gaps and knocks are faded out, so a segment that holds one is still of use, and so is a
record that is shorter than a segment.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from monitor.arrays import Complexes, Flags, Floats
from monitor.dsp.baseband import LAG, REACH
from monitor.dsp.batch import Batch

SEGMENT = 128 * LAG
"""A bin is 1/128 of the band, so that a line covers only a part of a healthy mode's peak."""

HOP = SEGMENT // 2
BINS = np.arange(-round(REACH * SEGMENT), round(REACH * SEGMENT) + 1)
OFFSETS = BINS / SEGMENT
"""The frequencies of a spectrum, in cycles a sample."""

IN_BAND = np.abs(OFFSETS) <= 0.5 / LAG

BINS_PER_FREEDOM = 2.05
"""The taper and the overlap tie bins together. This many are worth one independent bin."""

LEAD = HOP
"""Samples before the first segment, which show whether it begins in the echo of a knock."""

_TAPER = (np.sin(np.pi * np.arange(SEGMENT) / SEGMENT) ** 2).astype(np.float32)
_ENERGY = float(_TAPER @ _TAPER)

_FADE = 5 * LAG
"""The signal fades over this distance from a gap."""

_KNOCK = 32.0
"""A knock is an innovation of this many times the median power. Noise gets there with a chance of
2⁻³², and in a gust of 6 dB with one of 2⁻⁸."""

_ORDER, _LOADING = 4, 1e-3
"""The prediction uses so many samples. The loading keeps it from boosting what the band stops."""

_APART = np.arange(_ORDER)[:, None] - np.arange(_ORDER)

_ECHO = 6.0
"""After a knock the mode rings. That lasts until its power is under this many medians."""


@dataclass
class Segments(Batch):
    """Some consecutive segments of each row."""

    transforms: Complexes
    """Shaped (rows, segments, bins), and scaled so that their squares are densities."""
    fades: Floats
    """The gain that was put on each sample, from the start of the first segment."""
    clearance: Floats
    """How far each of those samples is from the nearest gap or knock."""

    @classmethod
    def of(cls, envelope: Complexes) -> "Segments":
        """From `LEAD` samples and then whole hops, with NaN in gaps."""
        knocks = knocks_in(envelope)
        missing = np.isnan(envelope.real) | knocks
        fades: Floats = np.ones(envelope.shape, np.float32)
        clearance = np.full(envelope.shape, np.inf, np.float32)
        if len(rows := np.flatnonzero(missing.any(axis=1))):
            clearance[rows] = _distance(missing[rows])
            fades[rows] = np.sin(np.pi / 2 * np.minimum(clearance[rows] / _FADE, 1)) ** 2
            envelope = np.asarray(np.where(missing, 0, envelope) * fades)
        tapered = _cut(envelope[:, LEAD:]) * (_TAPER / np.float32(np.sqrt(_ENERGY)))
        transforms = fft.fft(tapered, overwrite_x=True).take(BINS, axis=-1)
        return cls(transforms, fades[:, LEAD:], clearance[:, LEAD:])

    @property
    def shares(self) -> Floats:
        """How much of each segment's taper lies on signal."""
        halves = (self.fades**2).reshape(-1, HOP) @ (_TAPER**2 / _ENERGY).reshape(2, HOP).T
        halves = halves.reshape(len(self.fades), -1, 2)
        return np.asarray(halves[:, :-1, 0] + halves[:, 1:, 1])

    def lag_window(self, used: Flags) -> Floats:
        """What the tapers and fades of the `used` segments do to a correlation, at each lag.

        A model that is multiplied by it has the mean of the periodograms (Sykulski and others,
        2019, "The debiased Whittle likelihood").
        """
        shares = self.shares
        faded = used & (shares < 1 - 1e-4)
        sums = np.outer((used & ~faded).sum(axis=1) + 1e-9, _correlation(_TAPER))
        np.add.at(sums, np.nonzero(faded)[0], _correlation(_cut(self.fades)[faded] * _TAPER))
        return np.asarray(sums / sums[:, :1])


def overlap_add(transforms: Complexes) -> Complexes:
    """The envelope from the middle of the first segment to the middle of the last."""
    full, below = np.zeros((*transforms.shape[:2], SEGMENT), np.complex64), len(BINS) // 2
    full[..., -below:], full[..., : below + 1] = transforms[..., :below], transforms[..., below:]
    pieces = fft.ifft(full, overwrite_x=True)
    envelope = (pieces[:, :-1, HOP:] + pieces[:, 1:, :HOP]) * np.float32(np.sqrt(_ENERGY))
    return np.asarray(envelope).reshape(len(full), -1)


def _cut(samples: NDArray[Any]) -> NDArray[Any]:
    return np.lib.stride_tricks.sliding_window_view(samples, SEGMENT, axis=1)[:, ::HOP]


def _correlation(tapers: Floats) -> Floats:
    return np.asarray(fft.irfft(np.abs(fft.rfft(tapers, 2 * SEGMENT)) ** 2)[..., :SEGMENT], float)


def _distance(marked: Flags) -> Floats:
    """From each sample to the nearest marked one."""
    time, far = np.arange(marked.shape[1], dtype=np.int32), np.int32(2**30)
    last = np.maximum.accumulate(np.where(marked, time, -far), axis=1)
    following = np.minimum.accumulate(np.where(marked, time, far)[:, ::-1], axis=1)[:, ::-1]
    return np.minimum(time - last, following - time).astype(np.float32)


def knocks_in(envelope: Complexes) -> Flags:
    """Samples that those before them foretell far worse than usual, and the ringing after them."""
    innovations = _innovations(envelope)
    knocks = innovations > _KNOCK * _usual(innovations)
    if len(rows := np.flatnonzero(knocks.any(axis=1))):
        power, time = np.abs(envelope[rows]) ** 2, np.arange(envelope.shape[1])
        is_calm = ~(power > _ECHO * _usual(power))
        last_knock, last_calm = (
            np.maximum.accumulate(np.where(each, time, -1), axis=1)
            for each in (knocks[rows], is_calm)
        )
        knocks[rows] = (last_knock >= last_calm) & (time - last_knock < LEAD) & (last_knock >= 0)
    return np.asarray(knocks)


def _innovations(envelope: Complexes) -> Floats:
    """The squared errors of a linear prediction, which no few lines or resonances add to."""
    size = np.fmax.reduce(np.abs(envelope[:, ::LAG]), axis=1, initial=1e-30, keepdims=True)
    scaled, count = envelope * (1 / size), envelope.shape[1]
    known = np.where(gaps, 0, scaled) if (gaps := np.isnan(scaled.real)).any() else scaled
    sums = [np.vecdot(known[:, : count - k], known[:, k:]) for k in range(_ORDER + 1)]
    lagged = np.array(sums, complex).T
    lagged[:, 0] = lagged[:, 0] * (1 + _LOADING) + 1e-30
    matrices = lagged[:, np.abs(_APART)]
    matrices[:, _APART < 0] = matrices[:, _APART < 0].conj()
    weights = np.linalg.solve(matrices, lagged[:, 1:, None]).astype(np.complex64)
    errors = scaled.copy()
    errors[:, :_ORDER] = np.nan
    for lag in range(1, _ORDER + 1):
        errors[:, lag:] -= weights[:, lag - 1] * scaled[:, :-lag]
    return np.asarray(np.abs(errors) ** 2)


def _usual(powers: Floats) -> Floats:
    """For each sample, the higher median of its hop and the next: a lasting step is no knock."""
    hops = np.sort(powers.reshape(len(powers), -1, HOP)[..., ::LAG])
    middle = np.isfinite(hops).sum(axis=2, keepdims=True) // 2
    medians = np.take_along_axis(hops, middle, axis=2)[..., 0]
    medians[:, :-1] = np.fmax(medians[:, :-1], medians[:, 1:])
    return np.asarray(medians.repeat(HOP, axis=1))

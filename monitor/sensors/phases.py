"""Finds sensors whose phase moves against that of the others: a second clock, or swapped leads.

Sensors that hear the same sound have a fixed phase between them at each frequency, whatever their
tubes and the mode's shape. Each frequency counts alike (the phase transform of Knapp & Carter
1976), so that a line, whose phase is its own affair, has next to no say.
"""

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Flags, Integers
from monitor.sensors.envelopes import REVIEW_SECONDS, SECONDS, Envelopes

_BLOCKS = round(SECONDS / REVIEW_SECONDS)
_FEWEST_BLOCKS, _FEWEST_BINS = 5, 48
_NEIGHBOURS = 3

_GROUP = 8
"""So many bins are summed, because the phase between two sensors hardly changes over 4 Hz."""

_COHERENT = 0.04
"""The mean product of a pair's cross-spectra in two blocks, less what chance gives."""

_LEAST_DRIFT = 0.5
"""Radians over the whole history. Less does not disturb the unmixing of the sensors."""

_DRIFT_DEVIATIONS = 7.0

_CLEAR = 0.85
"""The correlation of a pair's phasors with the pattern of a flip, or with that of none."""

_INVERTED_SECONDS = 300.0
"""Nobody can tell from the signal which sign is the right one, so the new one is then accepted."""


class PhaseWatch:
    """Follows the channels of one band."""

    def __init__(self, envelopes: Envelopes) -> None:
        self._envelopes = envelopes
        count = len(envelopes.columns)
        ahead = range(1, _NEIGHBOURS + 1)
        pairs = {tuple(sorted((i, (i + k) % count))) for i in range(count) for k in ahead}
        self._pairs = np.array(sorted(p for p in pairs if p[0] != p[1]), int).reshape(-1, 2)
        self._flipped_at = np.full(count, -np.inf)
        self._crosses: list[Complexes] = []
        """Each block's cross-spectra, shaped (pairs, groups of bins)."""
        self.drifting, self.inverted = np.zeros((2, count), bool)

    def review(self) -> None:
        self.drifting[:], now = False, self._envelopes.seconds
        pairs, phasors = self._phasors()
        if len(pairs):
            blocks = np.arange(phasors.shape[1]) - (phasors.shape[1] - 1) / 2
            unwrapped = np.unwrap(np.angle(phasors))
            slope = unwrapped @ blocks / (blocks @ blocks)
            scatter = (unwrapped - slope[:, None] * blocks).std(axis=1, ddof=2)
            drift = np.abs(slope) * len(blocks)
            is_sure = np.abs(slope) * np.sqrt(blocks @ blocks) > _DRIFT_DEVIATIONS * scatter
            is_steady = (drift < _LEAST_DRIFT / 2) & (scatter < 0.4)
            drifts = (drift > _LEAST_DRIFT) & is_sure & (scatter < 0.4)
            self.drifting = self._odd_ones(pairs[drifts], pairs[is_steady])
            self._find_flips(pairs, phasors, now)
        self.inverted &= now - self._flipped_at < _INVERTED_SECONDS

    def _phasors(self) -> tuple[Integers, Complexes]:
        """The coherent pairs, and a phasor for each in each block."""
        z, none = self._envelopes.read(REVIEW_SECONDS), (self._pairs[:0], np.zeros((0, 0), complex))
        if len(z) < 3 or z.shape[1] < max(
            _FEWEST_BINS, round(REVIEW_SECONDS * self._envelopes.rate_hz)
        ):
            return none
        self._crosses = [*self._crosses[1 - _BLOCKS :], _cross_spectra(z, self._pairs)]
        if (blocks := len(self._crosses)) < _FEWEST_BLOCKS:
            return none
        cross = np.stack(self._crosses, axis=1)
        products = cross @ cross.conj().mT / cross.shape[2] * (1 - np.eye(blocks, dtype=np.float32))
        chance = (2 / _GROUP) ** 2 / cross.shape[2]
        is_coherent = np.mean(np.abs(products) ** 2, axis=(1, 2)) - chance > _COHERENT**2
        is_coherent &= cross[:, :, 0].all(axis=1)
        return self._pairs[is_coherent], _leading_vectors(products[is_coherent]) * blocks**0.5

    def _find_flips(self, pairs: Integers, phasors: Complexes, now: float) -> None:
        """A flip leaves the blocks before it opposite to those after it. A knock may spoil one."""
        blocks = phasors.shape[1]
        # Row n is the pattern of a flip n blocks ago. Row 0 is that of no flip.
        patterns = np.where(np.arange(blocks)[::-1] < np.arange(blocks)[:, None], -1, 1)
        fits = np.abs(phasors @ patterns.T) / blocks
        since, is_clear = fits.argmax(axis=1), fits.max(axis=1) > _CLEAR
        is_steady = is_clear & (since == 0)
        flips = is_clear & (since >= 3) & (since <= min(7, blocks - 3)) & (fits[:, 0] < 0.6)
        if flips.any():
            at = now - REVIEW_SECONDS * float(np.median(since[flips]))
            flipped = self._odd_ones(pairs[flips], pairs[is_steady])
            flipped &= at > self._flipped_at + 2 * REVIEW_SECONDS
            self.inverted ^= flipped
            self._flipped_at[flipped] = at

    def _odd_ones(self, moved: Integers, steady: Integers) -> Flags:
        """Steady pairs join channels into groups. All but the largest group have moved."""
        groups = np.arange(len(self.inverted))
        if not len(moved):
            return groups < 0
        for first, second in steady:
            low, high = sorted((groups[first], groups[second]))
            groups[groups == high] = low
        sizes, ends = np.bincount(groups), groups[moved]
        is_main = ends == sizes.argmax()
        if sizes.max() < 2 or is_main.all(axis=1).any() or is_main.sum() < 2:
            return groups < 0
        return np.isin(groups, ends[is_main[:, ::-1]])


def _cross_spectra(z: Complexes, pairs: Integers) -> Complexes:
    spectra = fft.fft(np.where(np.isnan(z), 0, z) * np.hanning(z.shape[1]).astype(np.float32))
    spectra = spectra[:, z.shape[1] % _GROUP :]
    spectra /= np.abs(spectra) + 1e-30
    groups = spectra.reshape(len(z), -1, _GROUP)
    return np.asarray(np.vecdot(groups[pairs[:, 1]], groups[pairs[:, 0]]) / _GROUP)


def _leading_vectors(matrices: Complexes) -> Complexes:
    """The leading eigenvectors, by power iteration, which is ten times faster than `eigh` here."""
    longest = np.abs(matrices).sum(axis=1).argmax(axis=1)
    vectors = matrices[np.arange(len(matrices)), :, longest, None]
    for _ in range(3):
        vectors = matrices @ vectors
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))[:, :, 0]

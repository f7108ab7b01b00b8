"""Finds sensors whose phase moves against that of the others: a second clock, or swapped leads.

Sensors that hear the same sound have a fixed phase between them at each frequency, whatever their
tubes and the mode's shape. Each frequency counts alike (the phase transform of Knapp & Carter
1976), so that a line, whose phase is its own affair, has next to no say.
"""

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.sensors.envelopes import Envelopes

_BLOCK_SECONDS = 2.0
_FEWEST_BLOCKS, _FEWEST_BINS = 5, 48
_NEIGHBOURS = 3

_COHERENT = 0.12
"""The mean product of a pair's cross-spectra in two blocks, less what chance gives."""

_LEAST_DRIFT = 0.5
"""Radians over the whole history. Less does not disturb the unmixing of the sensors."""

_DRIFT_DEVIATIONS = 7.0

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
        self._inverted = np.zeros(count, bool)

    def review(self) -> tuple[Flags, Flags]:
        """Which channels drift, and which are inverted."""
        drifting, now = np.zeros_like(self._inverted), self._envelopes.seconds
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
            drifting = self._odd_ones(pairs[drifts], pairs[is_steady])
            self._find_flips(pairs, phasors.real, is_steady, now)
        self._inverted &= now - self._flipped_at < _INVERTED_SECONDS
        return drifting, self._inverted

    def _phasors(self) -> tuple[Integers, Complexes]:
        """The coherent pairs, and a phasor for each in each block. The last one's phase is 0."""
        z, rows = self._envelopes.read(), round(_BLOCK_SECONDS * self._envelopes.rate_hz)
        blocks = z.shape[1] // max(rows, 1)
        if len(z) < 3 or blocks < _FEWEST_BLOCKS or rows < _FEWEST_BINS:
            return self._pairs[:0], np.zeros((0, 0), complex)
        z = z[:, -blocks * rows :].reshape(len(z), blocks, rows)
        spectra = fft.fft(np.where(np.isnan(z), 0, z) * np.hanning(rows).astype(np.float32))
        spectra /= np.abs(spectra) + 1e-30
        cross = spectra[self._pairs[:, 0]] * spectra[self._pairs[:, 1]].conj()
        products = cross @ cross.conj().mT / rows * (1 - np.eye(blocks, dtype=np.float32))
        agreement = np.mean(np.abs(products) ** 2, axis=(1, 2)) - 2 / rows
        is_whole = np.abs(spectra[:, :, 0]).min(axis=1) > 0
        is_coherent = (agreement > _COHERENT**2) & is_whole[self._pairs].all(axis=1)
        leading = np.linalg.eigh(products[is_coherent])[1][:, :, -1]
        return self._pairs[is_coherent], leading * np.exp(
            -1j * np.angle(leading[:, -1:])
        ) * blocks**0.5

    def _find_flips(self, pairs: Integers, signs: Floats, is_steady: Flags, now: float) -> None:
        """A flip leaves every block near 1 or −1, but the one in which it happens."""
        since = np.argmax(signs[:, ::-1] < 0, axis=1)
        is_clean = np.count_nonzero(np.abs(signs) < 0.6, axis=1) <= 1
        flips = is_clean & (since >= 2) & (since <= 7) & (np.sum(signs < -0.6, axis=1) >= 2)
        if flips.any():
            at = now - _BLOCK_SECONDS * float(np.median(since[flips]))
            flipped = self._odd_ones(pairs[flips], pairs[is_steady])
            flipped &= at > self._flipped_at + 2 * _BLOCK_SECONDS
            self._inverted ^= flipped
            self._flipped_at[flipped] = at

    def _odd_ones(self, moved: Integers, steady: Integers) -> Flags:
        """Steady pairs join channels into groups. All but the largest group have moved."""
        groups = np.arange(len(self._inverted))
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

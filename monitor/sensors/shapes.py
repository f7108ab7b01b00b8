"""What the shape of a whole spectrum says of its sensor. Powers are (channels, bins), no NaN."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band

MAINS_HZ = (50.0, 60.0)

_RESONANT = 4.0
"""Over the floor. Noise, averaged over three bins and a second, gets there once in 10⁵ bins."""

_HUM_SHARE = 0.2
"""The fundamental of mains hum has this much of the power of its strongest harmonic, or more."""

_SHOULDER = 2e-3
"""Two bins from a pure line, a Hann window leaks a third of this."""

_CUT_OFF = 1e-2
_EMPTY = 3e-9
"""A band-pass takes 20 dB off a mode's skirts, and leaves nothing within 85 dB of the peak."""


class Shapes:
    """Tests of the first `bins` bins of Hann spectra. `bands` has those of each channel."""

    def __init__(self, bands: Sequence[Sequence[Band]], bin_hz: float, bins: int) -> None:
        self._bin_hz, self._bins = bin_hz, bins
        octaves = [(2**k, 2 ** (k + 1)) for k in range(3, bins.bit_length() - 1)]
        self._spans: dict[tuple[int, int], list[int]] = {}
        for channel, own in enumerate(bands):
            spans = [(int(b.low_hz / bin_hz), int(b.high_hz / bin_hz) + 1) for b in own]
            for span in spans or octaves:
                self._spans.setdefault(span, []).append(channel)
        self._mains = [_Mains(hz / bin_hz, bins) for hz in MAINS_HZ if 3 * hz < bins * bin_hz]
        self._is_watched = np.array(
            [
                [any(band.low_hz < hz < band.high_hz for band in own) for own in bands]
                for hz in MAINS_HZ
            ]
        )

    @property
    def clear_of_mains(self) -> Flags:
        """Whether none of a channel's bands holds 50 or 60 Hz."""
        return np.asarray(~self._is_watched.any(axis=0))

    def hum_and_resonance(self, power: Floats) -> tuple[Flags, Flags]:
        """Whether mains hum leads each spectrum, and whether a band has a peak apart from it."""
        humming, allowed = np.zeros(len(power), bool), np.zeros_like(power)
        for mains, is_watched in zip(self._mains, self._is_watched, strict=False):
            if (rows := mains.leads(power)).any():
                humming |= rows
                rows &= ~is_watched  # A line in a band may be its mode.
                allowed[rows] = mains.leakage(power[rows])
        excess, resonant = power - allowed, np.zeros(len(power), bool)
        for (first, last), channels in self._spans.items():
            reach = max(last - first, 16)
            around = np.sort(power[channels, max(first - reach, 2) : last + reach], axis=1)
            floor = 1.6 * around[:, around.shape[1] // 4]
            inside = excess[channels, max(first - 1, 0) : last + 2].clip(0)
            peak = (inside[:, 2:] + inside[:, 1:-1] + inside[:, :-2]).max(axis=1, initial=0) / 3
            resonant[channels] |= peak > _RESONANT * floor
        return humming, resonant

    def is_band_passed(self, power: Floats) -> Flags:
        """Whether a broad peak has lost its skirts inside its band.

        The skirts of a resonance fall as the square of the distance, and a floor only adds to them.
        """
        found, tops = np.zeros(len(power), bool), power.argmax(axis=1)
        is_empty = np.sort(power, axis=1)[:, self._bins // 4] < _EMPTY * power.max(axis=1)
        for (first, last), channels in self._spans.items():
            for row in channels:
                if is_empty[row] and first <= tops[row] < last:
                    found[row] |= _has_lost_skirts(power[row], int(tops[row]), (last - first) // 2)
        return found


def _has_lost_skirts(power: Floats, top: int, reach: int) -> bool:
    if reach < 5 or not 3 * reach // 2 < top < len(power) - 3 * reach // 2:
        return False
    distances = np.arange(2, 3 * reach // 2 + 1)
    sides = power[top + np.array([[-1], [1]]) * distances]
    skirts = sides * distances**2
    inner = skirts[:, : reach - 2].max(axis=1)
    has_shoulders = sides[:, 0].min() > _SHOULDER * power[top]
    falls_inside = (skirts[:, reach - 2] < inner / 10).all()
    return bool(has_shoulders and falls_inside and (skirts.min(axis=1) < _CUT_OFF * inner).all())


class _Mains:
    """The lines of one mains frequency, which is given in bins."""

    def __init__(self, frequency: float, bins: int) -> None:
        lines = frequency * np.arange(1, (bins - 2) / frequency)
        self._frequency = frequency
        self._nearest = np.rint(lines).astype(int)
        distance = np.maximum(np.abs(np.arange(bins) - lines[:, None]), 2)
        hann = 1 / (np.pi * distance * (distance**2 - 1)) ** 2
        self._leaks = np.where(distance > 2, 4 * hann, 4).astype(np.float32)

    def leads(self, power: Floats) -> Flags:
        near = self._nearest[0] + np.arange(-2, 3)
        line = power[:, near]
        is_on_mains = np.abs(line @ near / line.sum(axis=1) / self._frequency - 1) < 0.02
        is_narrow = line[:, 2] > 10 * power[:, near[[0, -1]] + [-1, 1]].max(axis=1)
        is_strong = line[:, 2] > _HUM_SHARE * power[:, near[0] :].max(axis=1)
        return np.asarray(is_on_mains & is_narrow & is_strong)

    def leakage(self, power: Floats) -> Floats:
        """The most that the lines can put into each bin."""
        return np.asarray(power[:, self._nearest] @ self._leaks)

"""One pass over a record of any length: its mean spectrum and its loudest stretch."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from monitor.arrays import Floats

LOBE_BINS = 4
"""How far the Blackman-Harris window spreads a line. Beyond that it leaks less than −92 dB."""

_BLACKMAN_HARRIS = np.array([0.35875, -0.48829, 0.14128, -0.01168])
_SEGMENT_SECONDS, _SEGMENT_ROWS = 2.0, 4000
"""A segment is as long as both. A slow recording is one of slow modes, with narrow peaks."""

_SEGMENTS_PER_STRETCH = 6
_LEAST_SEGMENTS = 4
_MOST_STRETCH_ROWS = 2**20
_ENOUGH_FOR_QUANTILES = 2**16
_SHORTEST_SEGMENT_ROWS = 16
_OUT_OF_RANGE = 1e30
"""Instruments write such numbers for an overload."""
_SPIKE = 5.0
"""Over what all but a thousandth of the samples stay under. One would drown the whole spectrum."""


@dataclass(frozen=True)
class Survey:
    """What the finder knows of one channel."""

    sample_rate_hz: float
    seconds: float
    frequencies_hz: Floats
    density: Floats
    """One-sided, averaged over the whole record, so a mode that rings only once shows too."""
    averages: float
    """About how many independent spectra are in `density`."""
    excerpt: Floats
    """The loudest stretch, less its mean."""

    @property
    def resolution_hz(self) -> float:
        return float(self.frequencies_hz[1])


def survey(blocks: Iterable[Floats], sample_rate_hz: float) -> list[Survey]:
    """A survey of each channel of (rows, channels) blocks; none if there is too little."""
    segment_rows = max(_SEGMENT_SECONDS * sample_rate_hz, _SEGMENT_ROWS)
    stretch_rows = min(round(_SEGMENTS_PER_STRETCH * segment_rows), _MOST_STRETCH_ROWS)
    rows = segment = 0
    energies: dict[int, Floats] = {}
    loudest: dict[int, Floats] = {}
    tails: dict[int, Floats] = {}
    for stretch in _stretches(blocks, stretch_rows):
        segment = segment or min(
            len(stretch) // _LEAST_SEGMENTS, stretch_rows // _SEGMENTS_PER_STRETCH
        )
        if segment < _SHORTEST_SEGMENT_ROWS:
            return []
        rows += len(stretch)
        for channel, column in enumerate(np.ascontiguousarray(stretch.T)):
            samples = _centred(column)
            frequencies_hz = fft.rfftfreq(segment, 1 / sample_rate_hz)
            # Segments run across the joints, where a dip would cut a sweep into peaks.
            density = _welch(np.append(tails.get(channel, []), samples), segment) / sample_rate_hz
            tails[channel] = samples[-(segment * 3 // 4) :].copy()
            energies[channel] = energies.get(channel, 0.0) + len(samples) * density
            if channel not in loudest or samples.var() > loudest[channel].var():
                loudest[channel] = samples
    # Overlapping segments of this window are independent about twice per segment length.
    averages = max(2 * rows / max(segment, 1) * (1 - 1 / _LEAST_SEGMENTS), 1)
    return [
        Survey(sample_rate_hz, rows / sample_rate_hz, frequencies_hz, energy / rows, averages, loud)
        for energy, loud in zip(energies.values(), loudest.values(), strict=True)
    ]


@lru_cache(maxsize=1)
def _window(segment: int) -> Floats:
    turns = 2 * np.pi * np.arange(segment) / segment
    return np.asarray(_BLACKMAN_HARRIS @ np.cos(np.arange(4)[:, None] * turns))


def _welch(samples: Floats, segment: int) -> Floats:
    """Welch's one-sided density at unit rate. SciPy's own takes a second to import."""
    window = _window(segment)
    # Single precision rounds far below the window's leakage, once the samples are of size 1.
    size = np.abs(samples).max() or 1.0
    frames = sliding_window_view((samples / size).astype(np.float32), segment)
    frames = frames[:: segment - segment * 3 // 4]
    frames = (frames - frames.mean(axis=1, keepdims=True)) * window.astype(np.float32)
    power = np.mean(np.abs(fft.rfft(frames)) ** 2, axis=0, dtype=float)
    return np.asarray(2 * size**2 * power / np.sum(window**2))


def _stretches(blocks: Iterable[Floats], rows: int) -> Iterator[Floats]:
    """The blocks cut again to `rows` each. The last takes the remainder, up to twice that."""
    held: list[Floats] = []
    count = 0
    for block in blocks:
        held.append(block)
        count += len(block)
        while count >= 2 * rows:
            joined = np.concatenate(held) if len(held) > 1 else held[0]
            yield joined[:rows]
            held, count = [joined[rows:]], count - rows
    if count:
        yield np.concatenate(held)


def _centred(column: Floats) -> Floats:
    """The samples less their mean, with silence in place of gaps and spikes."""
    samples = column.astype(np.float64)
    known = np.abs(samples) < _OUT_OF_RANGE
    if known.any():
        some = samples[known][:: 1 + 2 * (known.sum() // _ENOUGH_FOR_QUANTILES)]
        middle = np.median(some)
        samples -= middle
        known &= np.abs(samples) <= _SPIKE * np.quantile(np.abs(some - middle), 0.999)
        samples -= samples[known].mean()
    return np.where(known, samples, 0.0)

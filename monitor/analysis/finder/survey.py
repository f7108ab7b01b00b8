"""One pass over a record of any length: its mean spectrum (Welch, 1967) and its loudest stretch."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from monitor.arrays import Floats
from monitor.sensors.other_signals import not_pressure

_BLACKMAN_HARRIS = np.array([0.35875, -0.48829, 0.14128, -0.01168])
"""Its side lobes are 92 dB down (Harris, Proc. IEEE 66, 1978), so they never pass for skirts."""
_SEGMENTS_PER_STRETCH = 8
_SHORTEST_SEGMENT_ROWS = 16
_STRETCH_ROWS, _STRETCH_SAMPLES = 2**20, 2**22
"""The most that is held in memory: of one channel, and of all channels together."""
_GLANCE_SECONDS = 10.0
"""So much of the record tells a tacho or a load channel from pressure."""
_OUT_OF_RANGE = 1e15
"""No pressure is this large in any unit. Instruments write such numbers for an overload."""
_SPIKE = 5.0
"""Times the level that 99.9 % of the samples stay under. One spike would drown the spectrum."""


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
    other_signal: str | None = None
    """What the channel carries, in words, if that is no pressure."""

    @property
    def resolution_hz(self) -> float:
        return float(self.frequencies_hz[1])


def survey(
    blocks: Iterable[Floats], sample_rate_hz: float, units: Sequence[str] = ()
) -> list[Survey]:
    """A survey of each channel of (rows, channels) blocks; none if there is too little."""
    rows = segment = 0
    energies: dict[int, Floats] = {}
    loudest: dict[int, Floats] = {}
    tails: dict[int, Floats] = {}
    for stretch in _stretches(blocks):
        if not segment:
            if len(stretch) < _SHORTEST_SEGMENT_ROWS * _SEGMENTS_PER_STRETCH:
                return []
            segment = fft.next_fast_len(len(stretch) // _SEGMENTS_PER_STRETCH, real=True)
            turns = np.arange(4)[:, None] * np.arange(segment) / segment
            taper = _BLACKMAN_HARRIS @ np.cos(2 * np.pi * turns)
            glance = stretch[: round(_GLANCE_SECONDS * sample_rate_hz)]
            glance = np.where(np.abs(glance) < _OUT_OF_RANGE, glance, np.nan)
            others = not_pressure(glance, sample_rate_hz, units)
        rows += len(stretch)
        for channel, column in enumerate(stretch.T):
            samples = _centred(column)
            # Segments run across the joints, where a dip would cut a sweep into peaks.
            joined = np.append(tails.get(channel, []), samples)
            tails[channel] = joined[1 - segment :].copy()
            energy = len(samples) * _welch(joined, taper) / sample_rate_hz
            energies[channel] = energies.get(channel, 0.0) + energy
            if channel not in loudest or samples.var() > loudest[channel].var():
                loudest[channel] = samples
    if not rows:
        return []
    frequencies_hz = fft.rfftfreq(segment, 1 / sample_rate_hz)
    # Overlapping segments of this taper are independent about twice in each segment's length.
    averages = 2 * (rows / segment - 1)
    common = sample_rate_hz, rows / sample_rate_hz, frequencies_hz
    return [
        Survey(*common, energies[channel] / rows, averages, loudest[channel], others.get(channel))
        for channel in energies
    ]


def _welch(samples: Floats, taper: Floats) -> Floats:
    """The one-sided density at unit rate. SciPy's own takes a second to import."""
    # Single precision rounds far below the taper's leakage, once the samples are of size 1.
    size = np.abs(samples).max() or 1.0
    frames = sliding_window_view((samples / size).astype(np.float32), len(taper))[
        :: len(taper) // 4
    ]
    frames = (frames - frames.mean(axis=1, keepdims=True)) * taper.astype(np.float32)
    power = np.mean(np.abs(fft.rfft(frames)) ** 2, axis=0, dtype=float)
    return np.asarray(2 * size**2 * power / np.sum(taper**2))


def _stretches(blocks: Iterable[Floats]) -> Iterator[Floats]:
    """The blocks cut again into stretches of one length. The last takes the remainder too."""
    held: list[Floats] = []
    count = 0
    for block in blocks:
        rows = min(_STRETCH_ROWS, _STRETCH_SAMPLES // block.shape[1])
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
        some = samples[known][:: 1 + 2 * (known.sum() // 2**16)]  # enough for the quantiles
        middle = np.median(some)
        samples -= middle
        known &= np.abs(samples) <= _SPIKE * np.quantile(np.abs(some - middle), 0.999)
        samples -= samples[known].mean()
    return np.where(known, samples, 0.0)

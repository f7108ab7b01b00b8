"""Tests of one channel's raw samples: what a converter, a driver or a tacho leaves in them."""

import numpy as np
from scipy import fft

from monitor.arrays import Floats

SPIKE_DEVIATIONS = 12.0
"""In mean absolute deviations: 9.6 standard deviations of Gaussian noise."""

FEWEST_STEPS = 6
"""With fewer values the rms is under about 0.6 steps, and rounding no longer acts as noise."""

_FILLER_ROWS = 12
"""Where one sample in five repeats the one before, so long a run has a chance of 2e-8."""

_SINE, _FLAT_TOPPED, _SQUARE = 0.73, 0.76, 0.9
"""The rms over the peak, in three cycles or more. The first is the most that a sine wave gives."""

EDGE = 0.08
"""The outermost part of a range that runs from −1 to 1."""

_SHARP = 0.2
"""Noise leaves ten samples so close together, at one end, about once in 10⁵ seconds."""

_EXCERPT_ROWS = 2048


def cut_fillers(column: Floats) -> bool:
    """Turn runs of one value into NaN, if they are far off the signal or too long for chance."""
    starts = np.flatnonzero(np.r_[True, column[1:] != column[:-1]])
    lengths, values = np.diff(np.r_[starts, len(column)]), column[starts]
    filler = values[lengths.argmax()]
    runs = values == filler
    rest = ~runs & np.isfinite(values)
    if lengths.max() < 3 or rest.sum() < 0.8 * lengths[rest].sum():
        return False
    if len(np.unique(values[rest])) < 2 * FEWEST_STEPS:
        return False
    low, high = values[rest].min(), values[rest].max()
    if max(low - filler, filler - high) < (high - low) / 2:
        # A clipped peak is a run at the edge, and a smooth peak is one that ends in a small step.
        steps = np.abs(np.diff(values, append=np.inf))
        runs &= (lengths >= _FILLER_ROWS) & (low < filler < high)
        runs &= steps > 3 * np.fmin.reduce(steps)
    column[np.repeat(runs, lengths)] = np.nan
    return bool(runs.any())


def cut_spikes(column: Floats) -> bool:
    """Spikes are far out and stand alone. A mode that bursts into life is far out too, but its
    peaks have many lesser ones around them, and must be kept."""
    distance = np.abs(column - np.nanmedian(column))
    limit = SPIKE_DEVIATIONS * np.nanmean(distance)
    spikes = distance > limit
    flanks = np.count_nonzero(distance > limit / 2) - spikes.sum()
    if not spikes.any() or flanks > max(spikes.sum() / 2, 2) or spikes.mean() > 0.02:
        return False
    column[spikes] = np.nan
    return True


def piled_share(column: Floats) -> float:
    """Clipping piles samples on the outermost value; a coarse converter alone does not."""
    counts = np.unique(column[np.isfinite(column)], return_counts=True)[1]
    if len(counts) < 8:
        return 0.0
    piles = [end[0] for end in (counts, counts[::-1]) if end[0] > 4 * end[1:4].max()]
    return float(sum(piles) / len(column))


def flat_topped_share(scaled: Floats) -> float:
    """The share of the time with flattened peaks, which a filter after the clipping leaves so.

    A real limit cycle can be a little flat too. But it is steady, while a clipped mode keeps
    falling away from its ceiling. `scaled` runs from −1 to 1, here and below.
    """
    cycles = int(np.count_nonzero((scaled[1:] > 0) & (scaled[:-1] <= 0)))
    rows = max(3 * len(scaled) // max(cycles, 1), 32)
    if len(scaled) < 8 * rows:
        return 0.0
    rms = scaled[: len(scaled) // rows * rows].reshape(-1, rows).std(axis=1)
    of_sine = _SINE * _missed_peak(cycles / len(scaled))
    flat = rms > max(_FLAT_TOPPED, of_sine)
    turns = np.count_nonzero(np.diff(flat[flat | (rms < 0.55)]))
    is_square = np.mean(rms > max(_SQUARE, of_sine)) > 0.5
    return float(flat.mean()) if turns >= 3 or is_square else 0.0


def _missed_peak(cycles_per_sample: float) -> float:
    """How far a sine wave's peaks can exceed its samples, if these keep to a few of its phases."""
    for phases in range(3, 11):
        if abs(phases * cycles_per_sample - max(round(phases * cycles_per_sample), 1)) < 0.04:
            nearest = float(np.cos(np.pi / phases))
            return 2 / (1 + nearest) if phases % 2 else 1 / nearest
    return 1.0


def has_ceiling(scaled: Floats) -> bool:
    """Whether both ends of the range are sharper than the signal's own noise would leave them.

    Under additive noise, the ten highest samples spread over about one standard deviation of it.
    """
    spreads = []
    for end in (1 - scaled[scaled > 1 - EDGE], 1 + scaled[scaled < EDGE - 1]):
        if len(end) < 10:
            return False
        distances = np.sort(end)
        one_step = distances[min(distances.searchsorted(distances[0], "right"), len(end) - 1)]
        spreads.append(max(distances[9], one_step or EDGE))
    excerpt = scaled[:_EXCERPT_ROWS]
    taper = np.hanning(len(excerpt))
    power = np.sort(np.abs(fft.rfft(excerpt * taper)) ** 2) / (taper @ taper)
    return bool(max(spreads) < _SHARP * np.sqrt(power[len(power) // 2] / np.log(2)))


def is_wrapped(scaled: Floats) -> bool:
    """Of a signal with a ceiling. Clipped samples crowd under it, and wrapped ones do not."""
    depths = np.array([[EDGE, 3 * EDGE], [2 * EDGE, 6 * EDGE]])
    outer, both = np.sort(1 - np.abs(scaled)).searchsorted(depths)
    return bool((outer < 2 * (both - outer)).all() and np.abs(np.diff(scaled)).max() > 1.5)


def pulse_period(scaled: Floats, least_rest: float = 0.65) -> float | None:
    """In samples, if the signal rests on one level and leaves it at even intervals throughout."""
    distance = scaled - np.sort(scaled)[len(scaled) // 2]
    if np.mean(np.abs(distance) < 0.12) < least_rest:
        return None
    away = distance / distance[np.abs(distance).argmax()] > 0.5
    edges = np.flatnonzero(away[1:] & ~away[:-1])
    if len(edges) < 4:
        return None
    intervals = np.diff(edges)
    period = float(np.median(intervals))
    even = intervals[np.abs(intervals - period) <= 0.05 * period + 1]
    is_throughout = edges[-1] - edges[0] > len(scaled) - 3 * period
    is_regular = len(even) > 0.8 * len(intervals) and is_throughout and period >= 6
    return float(even.mean()) if is_regular else None

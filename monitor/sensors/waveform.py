"""Tests of one channel's raw samples: what a converter, a driver or a tacho leaves in them."""

import numpy as np

from monitor.arrays import Floats

SPIKE_DEVIATIONS = 12.0
"""In mean absolute deviations: 9.6 standard deviations of Gaussian noise."""

FEWEST_STEPS = 6
"""With fewer values the rms is under about 0.6 steps, and rounding no longer acts as noise."""

_FILLER_ROWS = 12
"""Where one sample in five repeats the one before, so long a run has a chance of 2e-8."""

_FLAT_TOPPED = 0.76
"""The rms over the peak. Three cycles or more of a sine wave give 0.73 at most."""

_SQUARE = 0.9

_LONGEST_LAG = 24
"""A mode with more samples to a cycle changes little from one sample to the next."""


def cut_fillers(column: Floats) -> bool:
    """Turn runs of one value into NaN, if they are far off the signal or too long for chance."""
    starts = np.flatnonzero(np.r_[True, column[1:] != column[:-1]])
    lengths, values = np.diff(np.r_[starts, len(column)]), column[starts]
    filler = values[lengths.argmax()]
    runs = values == filler
    rest = ~runs & np.isfinite(values)
    if lengths.max() < 3 or rest.sum() < max(0.8 * lengths[rest].sum(), FEWEST_STEPS):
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
    flat = rms > _FLAT_TOPPED
    turns = np.count_nonzero(np.diff(flat[flat | (rms < 0.55)]))
    return float(flat.mean()) if turns >= 3 or np.mean(rms > _SQUARE) > 0.5 else 0.0


def wraps(scaled: Floats) -> bool:
    """Whether samples jump by the whole range, while hardly any jump by half of it.

    Each is compared with the sample about a whole number of cycles before it.
    """
    jumps = np.abs(np.diff(scaled))
    if len(scaled) < 16 * _LONGEST_LAG or jumps.max() < 1:
        return False
    first = min(max(int(jumps.argmax()) - 4 * _LONGEST_LAG, 0), len(scaled) - 8 * _LONGEST_LAG)
    near = np.lib.stride_tricks.sliding_window_view(
        scaled[first : first + 8 * _LONGEST_LAG], _LONGEST_LAG + 1
    )
    lag = 1 + int(np.cos(np.pi * (near[:, 1:] - near[:, :1])).clip(0).sum(axis=0).argmax())
    shares = np.abs(scaled[lag:] - scaled[:-lag]) / 2
    whole, half = np.count_nonzero(shares > 0.75), np.count_nonzero(np.abs(shares - 0.5) < 0.15)
    return bool(whole > 2 * half + 6 and np.mean(shares < 0.25) > 0.5)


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
    is_even = np.mean(np.abs(intervals - period) <= 0.05 * period + 1) > 0.8
    is_throughout = edges[-1] - edges[0] > len(scaled) - 3 * period
    return float(intervals.mean()) if is_even and is_throughout and period >= 6 else None

"""Faults of the sensor, seen in the raw samples."""

import numpy as np

from monitor.arrays import Floats
from monitor.sensors.faults import Faults

_LARGEST = 1e15
"""No pressure is this large in any unit, and its square still fits a float32."""

_FEWEST_ROWS = 32
_FOLD = 64
_PROBED_ROWS = 1024
_SPIKE_DEVIATIONS = 12.0
"""In mean absolute deviations: 9.6 standard deviations of Gaussian noise."""


def screen(block: Floats) -> Faults:
    """Find the faults of a (rows, channels) block, and turn the unusable samples into NaN.

    An infinity is a sample beyond the converter's range, and counts as clipped.
    """
    high, low = _extremes(block)
    over_range = np.zeros(len(high))
    for channel in np.flatnonzero(~((high < _LARGEST) & (low > -_LARGEST))):
        column = block[:, channel]
        over_range[channel] = np.isinf(column).mean()
        column[~(np.abs(column) < _LARGEST)] = np.nan
        high[channel], low[channel] = np.fmax.reduce(column), np.fmin.reduce(column)
    faults = Faults.none(len(high))
    faults.dead[:], faults.clipped_share[:] = np.isnan(high), over_range
    if len(block) < _FEWEST_ROWS:
        return faults
    faults.dead[high == low] = True
    block[:, high == low] = np.nan

    # A sparse probe picks the suspects, so that healthy channels cost next to nothing.
    probe = block[:: len(block) // _PROBED_ROWS | 1]
    at_limit = np.maximum((probe == high).sum(axis=0), (probe == low).sum(axis=0))
    for channel in np.flatnonzero(at_limit >= 3):
        faults.clipped_share[channel] += _clipped_share(block[:, channel])
    mean = probe[0] + (probe - probe[0]).mean(axis=0)  # A plain sum would drown in 20 bar.
    limit = _SPIKE_DEVIATIONS * np.abs(probe - mean).mean(axis=0)
    for channel in np.flatnonzero(~(np.maximum(high - mean, mean - low) <= limit) & ~faults.dead):
        faults.spiky[channel] = _cut_spikes(block[:, channel])
    return faults


def _extremes(block: Floats) -> tuple[Floats, Floats]:
    """Each column's highest and lowest. Folded rows make NumPy's inner loop long, and fast."""
    stop = len(block) - len(block) % _FOLD
    if not stop:
        return block.max(axis=0), block.min(axis=0)
    folded = block[:stop].reshape(-1, _FOLD, block.shape[1])
    candidates = np.concatenate([folded.max(axis=0), folded.min(axis=0), block[stop:]])
    return candidates.max(axis=0), candidates.min(axis=0)


def _clipped_share(column: Floats) -> float:
    """Clipping piles samples on the outermost value; a coarse converter alone does not."""
    counts = np.unique(column[np.isfinite(column)], return_counts=True)[1]
    if len(counts) < 8:
        return 0.0
    piles = [end[0] for end in (counts, counts[::-1]) if end[0] > 4 * end[1:4].max()]
    return float(sum(piles) / len(column))


def _cut_spikes(column: Floats) -> bool:
    """Spikes are far out and stand alone. A mode that bursts into life is far out too, but its
    peaks have many lesser ones around them, and must be kept."""
    distance = np.abs(column - np.nanmedian(column))
    limit = _SPIKE_DEVIATIONS * np.nanmean(distance)
    spikes = distance > limit
    flanks = np.count_nonzero(distance > limit / 2) - spikes.sum()
    if not spikes.any() or flanks > max(spikes.sum() / 2, 2) or spikes.mean() > 0.02:
        return False
    column[spikes] = np.nan
    return True

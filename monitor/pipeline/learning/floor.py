"""The shape of the broad noise under a healthy mode."""

import numpy as np
from scipy import ndimage

from monitor.arrays import Floats, Integers, weighted_sum
from monitor.dsp.baseband import LAG
from monitor.dsp.segments import BINS
from monitor.dsp.separation import NEAR
from monitor.identification.decomposition import Decomposition, Separated
from monitor.identification.equaliser import in_each_segment, line_skirts
from monitor.identification.peaks import neighbours_of
from monitor.identification.reconsideration import BROAD

_FLOOR_CELLS = 150
"""The floor is smoothed over about so many cells, which leaves a scatter of a tenth."""

_HUMP_UNDER_MODE = 1.3
"""Under the mode, the floor stands at most so far over the line between its two sides."""

_LOWEST_FLOOR = 0.3
"""Of the mode's own skirts at the band's edge. A lower floor has no shape that could be learnt."""


def floor_of(window: Separated, found: Decomposition | None) -> Floats:
    """The fitted floor, corrected by what the cells show wherever the floor has a share in them."""
    parts, power = window.parts, window.parts.power[0]
    counts = (parts.shares * window.used)[0, :, None] * ~parts.masked[0]
    width = np.clip(_FLOOR_CELLS / counts.sum(axis=0).max(), 1, NEAR)
    kernel = np.exp(-0.5 * ((BINS[:, None] - BINS) / width) ** 2)

    def pooled(cells: Floats | float) -> Floats:
        return np.asarray((counts * cells).sum(axis=0) @ kernel)

    if not found:
        return pooled(power) / (pooled(1) + 1e-9)
    fit, (_, rate, offset) = found.fit, neighbours_of(found.fit)
    # A resonance near the mode is one of its cluster, and may change as the mode does.
    is_floor = (rate > BROAD[1]) | (np.abs(offset) > 0.25 / LAG)
    floor = fit.model.floor + weighted_sum(is_floor, fit.model.neighbours)
    own, broad = (
        in_each_segment(each * fit.given.unit[:, None], parts)[0]
        for each in (floor, fit.model.broad)
    )
    counts *= broad > 0
    total = broad + line_skirts(fit, parts)[0] + 1e-35
    shares, excess = own / total, np.minimum(power, 12 * total) / total - 1
    correction = np.maximum(1 + pooled(shares * excess) / (pooled(shares**2) + 10), 0.2)
    lowest = _LOWEST_FLOOR * fit.diffusion[0] * (2 * LAG / np.pi) ** 2
    learnt = pooled(own) / (pooled(1) + 1e-9) * correction + lowest
    return _plausible(learnt, pooled(broad) / (pooled(1) + 1e-9), parts.path[0])


def _plausible(floor: Floats, broad: Floats, path: Integers) -> Floats:
    """Where the mode hides the floor, the fit may have dug a hole, or taken the mode's foot."""
    floor = np.maximum(floor, np.minimum(broad / 2, ndimage.grey_closing(floor, (12 * NEAR,))))
    low, high = np.quantile(path, [0.05, 0.95]) + np.array([-2.5, 2.5]) * NEAR
    beside = (low > BINS) | (high < BINS)
    bridge = np.exp(np.interp(BINS, BINS[beside], np.log(floor[beside] + 1e-60)))
    return np.asarray(np.minimum(floor, _HUMP_UNDER_MODE * bridge))

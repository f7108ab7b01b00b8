"""From the window's mean ν to the ν of now. Nothing is forecast.

A window lags a changing mode by half its length. Two other time scales make that up, each only as
far as it stands clear of chance, so that a steady mode keeps the window's precision:

- The two windows before this one give the slope of a slow change.
- The newest half, quarter and eighth of the window show a fast one. Over any span of time T, with
  I = A² and κ known, the likeliest growth rate is  ν = κE[I²]/(8E[I]) − 2D/E[I]  (see `moments`),
  with the variance 2D/(E[I] T).

Near onset, `unsteady` supplies a ramp within the window instead. The interval keeps its far end, so
it holds the window's mean as well as the present value.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.identification.blocks import Blocks
from monitor.identification.envelope import relaxation_of
from monitor.identification.fits import Fits
from monitor.identification.history import FITS_A_WINDOW
from monitor.identification.scoring import Z95
from monitor.identification.solution import Solution
from monitor.identification.span import Span

_LEAST_FILLED = 0.75
"""An emptier window is too uncertain to draw a slope from."""

_SLOPE_DEVIATIONS = 2.5
"""A slope within this many deviations of zero does not move ν, but only stretches its interval."""

_LONGEST_REACH = 0.28
"""Nor that, unless it is carried on for less than this share of the time that it was taken over."""

_SPANS = (2, 4, 8)
"""The newest parts of the window that are tried, as one in so many."""

_CHANGE_DEVIATIONS = 5.5
"""What shows a fast change. It is high because it is asked for endlessly."""

_LEAST_BLOCKS = 4
"""A part that is shorter, or leaves less of the window to compare with, is not tried."""

_DIFFUSION_SCATTER = 2.5
"""The relative variance of a D from some steps of the amplitude, times their number."""


@dataclass(frozen=True)
class _Past:
    """The windows that ended at one position. An untrusted one has a ν of NaN."""

    end: int
    middle: Floats
    nu: Floats
    variance: Floats


class Trend:
    """The past fits of each row. Times are positions, and rates are per envelope sample."""

    def __init__(self) -> None:
        self._past: deque[_Past] = deque()
        self._latest: _Past | None = None

    def follow(self, fits: Fits, blocks: Blocks, solution: Solution, window: Span) -> None:
        """Add the way from the window's mean to the present to the budget of ν."""
        budget, unsteady = fits.budget, solution.unsteady
        nu, low, high = budget.nu.copy(), budget.low, budget.high
        middle, variance = window.end - window.samples / 2, ((high - low) / (2 * Z95)) ** 2
        self._latest = _Past(window.end, middle, nu.copy(), variance)
        slow, slow_variance, clear = self._slow(self._latest, window)
        fast, fast_variance = _fast(blocks, fits.best[:, 2] / solution.power_gain)
        # The blocks' chance is that of a steady gain, and the regression knows better.
        fast = np.where(unsteady.found, unsteady.rise, fast)
        fast_variance = np.where(unsteady.found, unsteady.rise_variance, fast_variance)
        is_fast = fast != 0
        shift = np.where(is_fast, fast, slow)
        spread = Z95**2 * np.where(is_fast, fast_variance, clear * slow_variance)
        low = np.minimum(low, nu + shift - np.sqrt((nu - low) ** 2 + spread))
        high = np.maximum(high, nu + shift + np.sqrt((high - nu) ** 2 + spread))
        budget.revise("trend", (nu + np.where(is_fast, fast, clear * slow), low, high))

    def measure(self, trusted: Flags, window: Span) -> None:
        """Now and then, keep the window's own ν of the `trusted` rows."""
        past, latest = self._past, self._latest
        if latest is None or latest.end < window.end:
            return
        if not past or (window.end - past[-1].end) * FITS_A_WINDOW >= window.length:
            latest.nu[~trusted | (window.samples < _LEAST_FILLED * window.length)] = np.nan
            past.append(latest)
        while len(past) > 1 and past[1].end <= window.start - window.length:
            past.popleft()

    def reset(self, rows: Integers) -> None:
        for past in self._past:
            past.nu[rows] = np.nan

    def _slow(self, now: _Past, window: Span) -> tuple[Floats, Floats, Floats]:
        """How far a steady slope has taken ν since the window's middle; the variance of that; and
        the share of it that stands clear of chance.

        Of the slopes from one and from two windows ago, the gentler counts: a step is no ramp.
        """
        apart = [past for past in self._past if 0 <= window.start - past.end < 2 * window.length]
        if not apart:
            none = np.zeros(len(now.nu))
            return none, none, none
        table = np.array([(past.middle, past.nu, past.variance) for past in apart])
        known, rows = np.isfinite(table[:, 1]), np.arange(len(now.nu))
        ends = np.array([len(apart) - 1 - known[::-1].argmax(axis=0), known.argmax(axis=0)])
        middle, nu, variance = table[ends, :, rows].transpose(2, 0, 1)
        reach = (now.end - now.middle) / np.maximum(now.middle - middle, 1)
        by_near, by_far = np.nan_to_num((now.nu - nu) * reach)
        shift = np.clip(by_near, np.minimum(by_far, 0), np.maximum(by_far, 0))
        chance = (now.variance + variance[1]) * reach[1] ** 2
        clear = np.maximum(1 - _SLOPE_DEVIATIONS**2 * chance / (by_far**2 + 1e-300), 0)
        shift *= np.where(reach[1] < _LONGEST_REACH, 1, clear > 0)
        # The window's own error is in both the value and the slope.
        return shift, chance + 2 * reach[1] * now.variance, clear


def _fast(blocks: Blocks, kappa: Floats) -> tuple[Floats, Floats]:
    """How far the newest part that has changed most clearly lies from the window, or 0; and the
    variance of that."""
    sums = np.array(list(vars(blocks).values()))
    total = sums.shape[2]
    newest = [total // span for span in _SPANS if total // span >= _LEAST_BLOCKS]
    if not newest:
        return np.zeros(len(kappa)), np.zeros(len(kappa))
    whole = sums.sum(axis=2, keepdims=True)
    parts = np.cumsum(sums[..., : -newest[0] - 1 : -1], axis=2)[..., np.array(newest) - 1]
    (new_count, new_nu, new_decay), (old_count, old_nu, old_decay), (_, nu, _) = (
        _growth(each, kappa[:, None]) for each in (parts, whole - parts, whole)
    )
    # The geometric mean makes this a test of the decay's logarithm, whose scatter is nearly normal.
    decay = np.sqrt(new_decay * old_decay)
    unit_variance = decay / LAG + _DIFFUSION_SCATTER * decay**2
    variance = unit_variance * (1 / new_count + 1 / old_count)
    enough = np.minimum(new_count, old_count) >= _LEAST_BLOCKS * blocks.count.max()
    evidence = enough * (new_nu - old_nu) ** 2 / variance
    best = np.arange(len(kappa)), evidence.argmax(axis=1)
    shift = np.where(evidence[best] > _CHANGE_DEVIATIONS**2, (new_nu - nu)[best], 0)
    # Having been picked as the clearest, it overstates the change: half the deviation will do.
    return shift, (new_decay / (LAG * new_count))[best] / 4


def _growth(sums: Floats, kappa: Floats) -> tuple[Floats, Floats, Floats]:
    """From the sums of `Blocks`: the number of lags, ν, and the decay 2D/E[I]."""
    count = np.maximum(sums[0], 1)
    amplitude, power, square, change = np.maximum(sums[1:] / count, 1e-100)
    variance = np.maximum(power - amplitude**2, 1e-12 * power)
    decay = 2 * relaxation_of(change / variance) / LAG * variance / power
    return count, kappa * square / (8 * power) - decay, decay

"""Cheap signs that a line may have come into a band: a step, or something new in its spectrum."""

import math

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.ring import Ring
from monitor.dsp.tones.line import known_mean
from monitor.dsp.tones.search import SPAN, periodograms

_MEMORY = 16
"""Spans that the usual spectrum is a mean of."""

_FIRST_SPANS = 3
_NEW_HEIGHT = 13.0
"""Over the usual spectrum. Noise gets there in one span of a hundred."""

_LOUDER = 6.0
"""Times the usual power. A break-out takes more, so a step is seen before it."""

_STEP_SAMPLES = 3
"""The band filter spreads a step over these."""

_BEFORE = 4 * LAG
_STEP_OVER_LEVEL, _STEP_OVER_NOISE = 0.55, 3.5
"""An instability would have to grow at twice the band's width to climb so much so fast."""

_FORCING_SPAN = 16 * LAG
_FLAME_OUT = 1 / 12
"""Of the usual forcing. No change of load lowers it so far within seconds."""

_WATCHED = 32 * LAG
"""For so long after a step, further growth can still show that it was none."""


class Arrivals:
    """Watches the cleaned envelopes in `history`."""

    def __init__(self, history: Ring, channels: int) -> None:
        self.power = np.full(channels, np.nan)
        """The usual power of each channel."""
        self._history = history
        self._seen = self._next_span = self._next_forcing = 0
        self._forcing = np.full(channels, np.nan)
        self._usual = np.zeros((channels, SPAN), np.float32)
        self._waiting = np.zeros((2, channels, SPAN), np.float32)
        self._spans = np.zeros(channels, np.int64)
        self._loud_since = np.full(channels, -math.inf)

    def steps(self) -> dict[int, int | None]:
        """Where each channel that has just become loud was switched on; None if it has grown."""
        end = self._history.end
        fresh, self._seen = end - self._seen, end
        if not fresh:
            return {}
        recent = self._history.read(end - max(fresh, _BEFORE), end)
        power = np.vecdot(recent, recent).real / recent.shape[1]
        level = np.vecdot(recent[:, -_BEFORE:], recent[:, -_BEFORE:]).real / _BEFORE
        is_loud = level > _LOUDER * self.power
        self._loud_since[~is_loud] = -math.inf
        self._loud_since[is_loud & np.isinf(self._loud_since)] = end - fresh
        share = -math.expm1(-fresh / (4 * SPAN))
        moved = self.power + share * (power - self.power)
        self.power = np.where(np.isnan(moved), np.fmax(self.power, power), moved)
        watched = np.flatnonzero(end - fresh - self._loud_since <= _WATCHED)
        return {row: self._step(row, level[row]) for row in watched.tolist()}

    def flame_outs(self) -> tuple[Flags, Flags]:
        """Which channels have just lost their forcing, and which hold a line."""
        end = self._history.end
        if end < self._next_forcing:
            return (none := np.zeros(len(self.power), bool)), none
        self._next_forcing = end + _FORCING_SPAN // 2
        recent = self._history.read(end - _FORCING_SPAN, end).astype(complex)
        earlier, later = recent[:, :-1], recent[:, 1:]
        # What one sample does not foretell of the next, which no single line adds to.
        foretold = np.abs(np.vecdot(earlier, later)) ** 2 / (
            np.vecdot(earlier, earlier).real + 1e-300
        )
        forcing = np.vecdot(later, later).real - foretold
        is_out = forcing < _FLAME_OUT * self._forcing
        # The mean of the logarithm forgets a bang quickly.
        moved = self._forcing**0.9 * np.maximum(forcing, 0) ** 0.1
        moved[is_out] = forcing[is_out]
        self._forcing = np.where(moved > 0, moved, np.fmax(self._forcing, forcing))
        return np.asarray(is_out), np.asarray(foretold > forcing)

    def novelties(self) -> Flags | None:
        """Which channels' spectra have something new; None between the spans."""
        end = self._history.end
        if end < max(self._next_span, SPAN):
            return None
        self._next_span = end + SPAN // 2 - _BEFORE * 2
        power = periodograms(self._history.read(end - SPAN, end))
        heights = power / np.add(self._usual, 1e-60, dtype=float)
        # More forcing raises every bin, and is no line.
        level = np.maximum(_median(heights[:, ::8]) / math.log(2), 1)
        is_new = (self._spans < _FIRST_SPANS) | (heights.max(axis=1) > _NEW_HEIGHT * level)
        # The usual spectrum lags behind, so that it shares no samples with the span in hand.
        oldest, self._waiting = self._waiting[0], np.stack([self._waiting[1], power])
        known = oldest[:, 0] > 0
        self._spans += known
        shares = 1 / np.minimum(self._spans[known], _MEMORY).astype(np.float32)
        self._usual[known] += shares[:, None] * (oldest[known] - self._usual[known])
        return np.asarray(is_new & np.isfinite(power[:, 0]))

    def forget(self, rows: Integers, cleaned: Complexes) -> None:
        """Start from some channels' rewritten past."""
        self._loud_since[rows], self._forcing[rows], self._waiting[:, rows] = -math.inf, np.nan, 0
        count = min(cleaned.shape[1] // SPAN, _MEMORY // 2)
        spans = cleaned[:, cleaned.shape[1] - count * SPAN :].reshape(len(rows), count, SPAN)
        power = periodograms(spans)
        self._spans[rows] = np.isfinite(power[..., 0]).sum(axis=1)
        self._usual[rows] = np.nansum(power, axis=1) / np.maximum(self._spans[rows], 1)[:, None]
        recent = known_mean(np.abs(cleaned[:, -4 * SPAN :]) ** 2)
        self.power[rows] = np.where(recent > 0, recent, np.nan)

    def _step(self, row: int, level: float) -> int | None:
        start = int(self._loud_since[row]) - 6 * _BEFORE
        envelope = np.nan_to_num(self._history.read(start, self._history.end, np.array([row]))[0])
        early = envelope[: 4 * _BEFORE]
        turn = np.exp(1j * _STEP_SAMPLES * np.angle(np.vdot(early[:-1], early[1:])))
        jumps = np.abs(envelope[_STEP_SAMPLES:] - turn * envelope[:-_STEP_SAMPLES]) ** 2
        before = np.convolve(jumps, np.full(_BEFORE, 1 / _BEFORE), "valid")
        jumps = jumps[_BEFORE + _STEP_SAMPLES :]
        least = np.maximum(_STEP_OVER_LEVEL**2 * level, _STEP_OVER_NOISE**2 * before[: len(jumps)])
        found = np.flatnonzero(jumps > least)
        return start + _BEFORE + 2 * _STEP_SAMPLES + int(found[0]) if len(found) else None


def _median(values: Floats) -> Floats:
    return np.sort(values, axis=1)[:, values.shape[1] // 2]

"""The band's level from moment to moment: abrupt changes, and break-outs into instability.

No model is fitted here, so this reacts within a second, whatever the window. It works on the
in-band envelope y, one sample a lag, regressed on the sample before: y' = ρy + e. The power of e
measures the forcing, and its share of y's power is twice the decay per lag. More forcing or more
gain raises both powers alike. Instability raises that of y alone.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.amplitude import InBand
from monitor.dsp.baseband import LAG
from monitor.dsp.ring import Ring

_BLOCK = 16
"""Lags summed into one block of history."""

_HISTORY, _RECENT = 64, 2
"""Blocks that are kept, and those that count as now: 17 s and half a second in a 60 Hz band."""

_SETTLING = 4
"""Blocks after a change that are left out: the split can fall early, and a mode takes a moment."""

_LEAST_BLOCKS = 4
"""On each side of a change. A knock and its echo are shorter."""

_CHANGE_EVIDENCE = 35.0
"""The log-likelihood ratio that shows a change. It is high because it is asked for endlessly."""

_LEVEL_FACTOR, _DECAY_FACTOR = 8.0, 3.0
"""Gusts and steps of the load move the power by less than the first, and do the window no harm.
Under noise they seem to move the decay too, but by less than the second."""

_FLAME_OUT = 30.0
"""The forcing falls by this factor. That is more than gusts of 4 dB rms give."""

_BREAKOUT_FACTOR = 20.0
"""A stable mode reaches this multiple of its mean power with a chance under exp(−20)."""

_GROWTH_DEVIATIONS = 7.0
"""Chance gets this far in one test of 10¹², and an engine gives 10¹⁰ of them in a year."""

_SWITCHED_ON = 0.2
"""A tone that is switched on covers half of its amplitude within a lag, or this share of its
power. A mode would have to grow by more than the band's width to do so."""

_BEYOND_FORCING = 15.0
"""The forcing gives a step with this many times its power in one lag of 10⁷."""

_LOUDEST_TONE = 1e5
"""Over the forcing of one lag, which is 43 dB over a healthy mode. Beyond it lie limit cycles."""

_KNOCK = 4.0
"""A block with this many times the forcing of those around it holds a knock."""

_PAIRS, _EARLIER, _LATER, _PRODUCT, _PASSBAND, _JUMP = range(6)


@dataclass(frozen=True)
class Changes:
    """Flags for each channel. `at` is the first envelope position that is clear of a change."""

    changed: Flags
    forcing_changed: Flags
    broke_out: Flags
    arrived: Flags
    """The change is a line that was switched on or moved in."""
    at: Integers


@dataclass(frozen=True)
class _Sums:
    """Over some pairs (y, y'): their number, Σ|y|², Σ|y'|², Σy'y*, and the passband's Σ|y'|²."""

    pairs: Floats
    earlier: Floats
    later: Floats
    product: Complexes
    passband: Floats

    @classmethod
    def of(cls, sums: Complexes) -> "_Sums":
        real = np.add(np.moveaxis(sums.real, -1, 0), 1e-100, order="C")
        return cls(real[_PAIRS], real[_EARLIER], real[_LATER], sums[..., _PRODUCT], real[_PASSBAND])

    @cached_property
    def power(self) -> Floats:
        return self.later / self.pairs

    @cached_property
    def forcing(self) -> Floats:
        residual = self.later - (self.product.real**2 + self.product.imag**2) / self.earlier
        return np.asarray(np.maximum(residual, 1e-12 * self.later) / self.pairs)

    @property
    def decay(self) -> Floats:
        """Per lag, if the level is steady."""
        return self.forcing / self.power / 2

    @property
    def growth(self) -> Floats:
        """|ρ| − 1."""
        return np.asarray(np.abs(self.product) / self.earlier - 1)


class LevelWatch:
    """Follows the level of one band on many channels. It is the one change detector."""

    def __init__(self, channels: int, half_band: float) -> None:
        self._in_band = InBand(channels, half_band)
        self._unsummed = np.zeros((channels, 0, 2), complex)
        self._blocks = Ring(channels, _HISTORY, 0, complex, (_JUMP + 1,))
        self._total = np.zeros((channels, _JUMP + 1), complex)
        self._first_block = np.zeros(channels, np.int64)
        # Growth is often seen as a change before it can be told from forcing. So what came before
        # a change is remembered for a while, to hold the level against.
        self._quiet = self._total.copy()
        self._quiet_until = np.zeros(channels, np.int64)

    @property
    def recent_power(self) -> Floats:
        """The mean of |y|² just now; NaN in a gap."""
        now = _Sums.of(self._blocks.read(self._blocks.end - _RECENT, self._blocks.end).sum(axis=1))
        return np.where(now.pairs >= 1, now.power, np.nan)

    @property
    def has_lost_damping(self) -> Flags:
        """Whether the last seconds are far less damped than all that came before them."""
        sums = self._history()[:, -_HISTORY // 4 :].sum(axis=1)
        # Rounding must not be all that is left of the rest.
        rest, last = _Sums.of(self._total * (1 + 1e-9 + 0j) - sums), _Sums.of(sums)
        is_clear = _evidence(rest, last) > _CHANGE_EVIDENCE / 3
        is_clear &= rest.pairs > _LEAST_BLOCKS * _BLOCK
        return is_clear & _differ(rest.decay, last.decay, _DECAY_FACTOR) & (last.decay < rest.decay)

    def push(self, envelope: Complexes, harmless: Floats) -> Changes | None:
        """Judge the likeliest split of the history; None if these samples complete no block.

        Lines of the machinery come and go, and explain any power up to `harmless`.
        """
        if not self._sum(envelope):
            return None
        history, end = self._history(), self._blocks.end
        each = _Sums.of(history)
        is_calm = ~_are_knocks(each.forcing)
        calm = history * is_calm[..., None]
        before_sums = np.cumsum(calm, axis=1)[:, :-_RECENT]
        after_sums = np.cumsum(calm[:, :0:-1], axis=1)[:, ::-1][:, : _HISTORY - _RECENT]
        before, after = _Sums.of(before_sums), _Sums.of(after_sums)
        evidence = _evidence(before, after)
        # A line can keep the power up when the flame goes out.
        usual = np.cumsum(each.forcing * each.pairs * is_calm, axis=1)[:, :-_RECENT] / before.pairs
        is_out = after.forcing * _FLAME_OUT < usual
        if is_out.any():
            evidence += is_out * after.pairs * np.log(before.forcing / after.forcing)
        evidence[(before.pairs < _LEAST_BLOCKS * _BLOCK) | (after.pairs < _BLOCK)] = 0

        rows, split = np.arange(len(history)), evidence.argmax(axis=1)
        before, after = _Sums.of(before_sums[rows, split]), _Sums.of(after_sums[rows, split])
        differs = _differ(before.power, after.power, _DECAY_FACTOR)
        differs &= _differ(before.decay, after.decay, _DECAY_FACTOR)
        differs |= _differ(before.power, after.power, _LEVEL_FACTOR)
        differs &= np.maximum(before.power, after.power) > harmless
        differs = (differs | is_out[rows, split]) & (evidence[rows, split] > _CHANGE_EVIDENCE)
        fresh = differs & (self._quiet_until <= end)
        self._quiet[fresh] = before_sums[rows, split][fresh]
        self._quiet_until[fresh] = end + _HISTORY // 4

        now = _Sums.of(history[:, -_RECENT:].sum(axis=1))
        rings = (self._quiet_until > end) & _rings(_Sums.of(self._quiet), now)
        broke_out = (_grows(now) | rings | differs & _rings(before, now)) & (now.power > harmless)
        if (broke_out := broke_out & (now.pairs >= _BLOCK)).any():
            broke_out &= ~np.logical_or(*self._arrivals(now))
        changed = differs & ((after.pairs >= _LEAST_BLOCKS * _BLOCK) | broke_out)
        first_block = end - np.maximum(_HISTORY - split - 1 - _SETTLING, 0)
        self._first_block[changed] = first_block[changed]
        forcing_changed = changed & _differ(before.forcing, after.forcing, _LEVEL_FACTOR / 2)
        if (arrived := changed & ~broke_out & (after.power > before.power)).any():
            stepped, moved_in = self._arrivals(now)
            arrived &= moved_in | stepped & (after.decay < before.decay / 2)
        return Changes(changed, forcing_changed, broke_out, arrived, first_block * _BLOCK * LAG)

    def _sum(self, envelope: Complexes) -> int:
        """Add the blocks that these samples complete, and return their number."""
        in_band, whole = self._in_band.push(envelope)
        series = np.concatenate([self._unsummed, np.stack([in_band, whole], axis=2)], axis=1)
        count = max(series.shape[1] - 1, 0) // _BLOCK
        self._unsummed = series[:, count * _BLOCK :]
        if count:
            earlier, (later, whole) = (
                series[:, : count * _BLOCK, 0],
                series[:, 1:][:, : count * _BLOCK].transpose(2, 0, 1),
            )
            sizes = np.abs(earlier), np.abs(later)
            product, jumps = later * earlier.conj(), np.maximum(sizes[1] - sizes[0], 0) ** 2
            parts = (
                np.ones_like(jumps),
                sizes[0] ** 2,
                sizes[1] ** 2,
                product,
                abs(whole) ** 2,
                jumps,
            )
            terms = np.stack(parts, axis=2)
            terms[np.isnan(product)] = 0
            terms = terms.reshape(len(terms), count, _BLOCK, -1)
            blocks = terms.sum(axis=2)
            blocks[..., _JUMP] = terms[..., _JUMP].real.max(axis=2)
            self._blocks.append(blocks)
            self._total += blocks.sum(axis=1)
        return count

    def _history(self) -> Complexes:
        """The sums of each block, which are zero before the last change."""
        end = self._blocks.end
        blocks = self._blocks.read(end - _HISTORY, end)
        blocks[np.arange(end - _HISTORY, end) < self._first_block[:, None]] = 0
        return blocks

    def _arrivals(self, now: _Sums) -> tuple[Flags, Flags]:
        """Whether the power came on by a step, and whether it moved in from beside the band."""
        blocks = self._blocks.read(self._blocks.end - _HISTORY // 3, self._blocks.end)
        each, jumps = _Sums.of(blocks), blocks[..., _JUMP].real
        jumps[:, :-1] = np.minimum(jumps[:, :-1], each.power[:, 1:])  # A knock does not last.
        least = np.maximum(_SWITCHED_ON * now.power, _BEYOND_FORCING * np.median(each.forcing, 1))
        # A tone brings no forcing with it. A flame that is lit, or triggered, does.
        quiet = np.where(each.pairs > _BLOCK / 2, each.forcing, np.inf).min(axis=1)
        is_lit = each.forcing[:, -_RECENT:].min(axis=1) > 2 * _FLAME_OUT * quiet
        stepped = (jumps.max(axis=1) > least) & ~is_lit & (now.power < _LOUDEST_TONE * quiet)
        last_quiet = (each.power < now.power[:, None] / 4)[:, ::-1].argmax(axis=1)
        beside = (each.passband / each.pairs - each.power)[np.arange(len(jumps)), -1 - last_quiet]
        fall = beside - (now.passband / now.pairs - now.power)
        return stepped, np.abs(fall / now.power - 1) < 2 / 3


def _are_knocks(forcing: Floats) -> Flags:
    """The blocks whose forcing stands far over that before and after them."""
    padded = np.pad(forcing, ((0, 0), (2, 2)), "edge")
    return np.asarray(forcing > _KNOCK * np.maximum(padded[:, :-4], padded[:, 4:]))


def _evidence(before: _Sums, after: _Sums) -> Floats:
    """The log-likelihood ratio of two Ornstein-Uhlenbeck decay rates against one."""
    pairs = before.pairs + after.pairs
    forcing = (before.forcing * before.pairs + after.forcing * after.pairs) / pairs
    apart = before.pairs / before.power + after.pairs / after.power
    return forcing / 2 * (apart - pairs**2 / (before.later + after.later))


def _differ(first: Floats, second: Floats, factor: float) -> Flags:
    return (first > factor * second) | (second > factor * first)


def _grows(now: _Sums) -> Flags:
    """Exponential growth, by a factor of e at least, that forcing cannot explain."""
    deviation = np.sqrt(now.forcing / now.earlier / 2)
    return (now.growth > _GROWTH_DEVIATIONS * deviation) & (now.growth * now.pairs > 1)


def _rings(before: _Sums, now: _Sums) -> Flags:
    """Far louder, with no forcing to match, and not dying away as the echo of a bang would."""
    louder = now.power > _BREAKOUT_FACTOR * before.power
    unforced = now.decay * _BREAKOUT_FACTOR < np.minimum(before.decay, 0.2)
    return louder & unforced & (now.growth > -before.decay / 8)

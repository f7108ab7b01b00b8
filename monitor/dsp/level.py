"""The band's level from moment to moment: abrupt changes, and break-outs into instability.

No model is fitted here, so this reacts within a second, whatever the window. It works on the
in-band envelope y, one sample a lag, regressed on the sample before: y' = ρy + e. The power of e
measures the forcing, and its share of y's power is twice the decay per lag. More forcing or more
gain raises both powers alike. Instability raises that of y alone.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.amplitude import InBand
from monitor.dsp.baseband import LAG
from monitor.dsp.ring import Ring

_BLOCK = 16
"""Lags summed into one block of history."""

_HISTORY = 64
_RECENT = 2
"""Blocks that count as now: half a second in a 60 Hz band."""

MEMORY = _HISTORY * _BLOCK * LAG
"""Envelope samples within which a change can be found."""

_KEPT = (_RECENT + 1) * _BLOCK + 1
_SETTLING = 4
_LEAST_BEFORE = 4 * _BLOCK
_CHANGE_EVIDENCE = 35.0
"""The log-likelihood ratio that shows a change. It is high because it is asked for endlessly."""

_CHANGE_FACTOR = 4.0
"""A smaller step in power does the window no harm, unless the decay has changed with it."""

_BREAKOUT_FACTOR = 20.0
"""A stable mode reaches this multiple of its mean power with a chance under exp(−20)."""

_GROWTH_DEVIATIONS = 7.0


@dataclass(frozen=True)
class Changes:
    """Of each channel. `at` is the first envelope position clear of a change."""

    changed: Flags
    forcing_changed: Flags
    broke_out: Flags
    at: Integers


@dataclass(frozen=True)
class _Sums:
    """Over some pairs (y, y'): their number, Σ|y|², Σ|y'|² and Σy'y*."""

    pairs: Floats
    earlier: Floats
    later: Floats
    product: Complexes

    @classmethod
    def of(cls, sums: Complexes) -> "_Sums":
        tiny = 1e-100
        return cls(
            sums[..., 0].real + tiny,
            sums[..., 1].real + tiny,
            sums[..., 2].real + tiny,
            sums[..., 3],
        )

    @property
    def power(self) -> Floats:
        return self.later / self.pairs

    @property
    def forcing(self) -> Floats:
        residual = self.later - np.abs(self.product) ** 2 / self.earlier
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
    """Follows the level of one band on many channels."""

    def __init__(self, channels: int, half_band: float) -> None:
        self._in_band = InBand(channels, half_band)
        self._recent = Ring(channels, _KEPT, np.nan, complex)
        self._blocks = Ring(channels, _HISTORY, 0, complex, (4,))
        self._total = np.zeros((channels, 4), complex)
        self._first_block = np.zeros(channels, np.int64)
        self._half_band = half_band
        self._judged = 0
        # Growth is often seen as a change before it can be told from forcing. So what came before
        # a change is remembered for a while, to hold the level against.
        self._quiet = np.zeros((channels, 4), complex)
        self._quiet_until = np.zeros(channels, np.int64)

    @property
    def recent_power(self) -> Floats:
        """The mean of |y|² just now; NaN in a gap."""
        end = self._recent.end
        power = np.abs(self._recent.read(end - _RECENT * _BLOCK, end)) ** 2
        known = np.isfinite(power).sum(axis=1)
        return np.asarray(np.nansum(power, axis=1) / np.where(known, known, np.nan))

    @property
    def has_lost_damping(self) -> Flags:
        """Whether the last seconds are far less damped than all that came before them."""
        sums = self._last_blocks(_HISTORY // 4).sum(axis=1)
        # Rounding must not be all that is left of the rest.
        rest, last = _Sums.of(self._total * (1 + 1e-9 + 0j) - sums), _Sums.of(sums)
        is_clear = (rest.pairs > _LEAST_BEFORE) & (_evidence(rest, last) > _CHANGE_EVIDENCE / 3)
        return is_clear & (2.5 * last.decay < rest.decay)

    def push(self, envelope: Complexes) -> None:
        fresh = self._in_band.push(envelope)
        if not fresh.size:
            return
        unsummed = self._recent.read(self._blocks.end * _BLOCK - 1, self._recent.end)
        unsummed = np.concatenate([unsummed, fresh], axis=1)
        self._recent.append(fresh)
        stop = (unsummed.shape[1] - 1) // _BLOCK * _BLOCK
        if stop:
            earlier, later = unsummed[:, :stop], unsummed[:, 1 : stop + 1]
            product = later * earlier.conj()
            terms = np.stack(
                [np.ones_like(product), np.abs(earlier) ** 2, np.abs(later) ** 2, product], axis=2
            )
            terms[np.isnan(product)] = 0
            blocks = terms.reshape(len(terms), -1, _BLOCK, 4).sum(axis=2)
            self._blocks.append(blocks)
            self._total += blocks.sum(axis=1)

    def changes(self) -> Changes | None:
        """Judge the likeliest split of the history; None if no block has come since last time."""
        if self._judged == self._blocks.end:
            return None
        self._judged = self._blocks.end
        history = self._last_blocks(_HISTORY)
        before_sums = np.cumsum(history[:, :-_RECENT], axis=1)
        after_sums = np.cumsum(history[:, :0:-1], axis=1)[:, ::-1][:, : _HISTORY - _RECENT]
        before, after = _Sums.of(before_sums), _Sums.of(after_sums)
        evidence = _evidence(before, after)
        evidence[(before.pairs < _LEAST_BEFORE) | (after.pairs < _BLOCK)] = 0

        rows, split = np.arange(len(history)), evidence.argmax(axis=1)
        before, after = _Sums.of(before_sums[rows, split]), _Sums.of(after_sums[rows, split])
        now = _Sums.of(after_sums[:, -1])
        retuned = _differ(before.power, after.power, 2) & _differ(before.decay, after.decay, 2)
        stepped = _differ(before.power, after.power, _CHANGE_FACTOR)
        changed = (evidence[rows, split] > _CHANGE_EVIDENCE) & (stepped | retuned)
        fresh = changed & (self._quiet_until <= self._blocks.end)
        self._quiet[fresh] = before_sums[rows, split][fresh]
        self._quiet_until[fresh] = self._blocks.end + _HISTORY // 4
        rings = (self._quiet_until > self._blocks.end) & _rings(_Sums.of(self._quiet), now)
        # The split can fall early, and a mode takes a moment to settle, so a few more blocks go.
        first_block = self._blocks.end - np.maximum(_HISTORY - split - 1 - _SETTLING, 0)
        return Changes(
            changed=changed,
            forcing_changed=changed & _differ(before.forcing, after.forcing, _CHANGE_FACTOR),
            broke_out=(now.pairs >= _BLOCK) & (_grows(now) | rings | changed & _rings(before, now)),
            at=first_block * _BLOCK * LAG,
        )

    def forget(self, row: int, before: int) -> None:
        """Drop one channel's history before an envelope position."""
        stop = min(before // (_BLOCK * LAG), self._blocks.end)
        self._first_block[row] = max(self._first_block[row], stop)

    def rewrite(self, rows: Integers, envelope: Complexes, end: int, valid_from: Floats) -> None:
        """Judge some channels anew, on an envelope up to `end` in place of the one pushed."""
        start = max(end - envelope.shape[1], end - MEMORY - _BLOCK * LAG)
        first = -(-start // (_BLOCK * LAG))
        anew = LevelWatch(len(rows), self._half_band)
        anew.push(envelope[:, first * _BLOCK * LAG - end :])
        count = min(anew._blocks.end, _HISTORY)
        blocks, stop = anew._last_blocks(count), self._blocks.end
        self._total[rows] += (blocks - self._blocks.read(stop - count, stop, rows)).sum(axis=1)
        self._blocks.write(stop - count, blocks, rows)
        recent = anew._recent.read(anew._recent.end - _KEPT, anew._recent.end)
        self._recent.write(self._recent.end - _KEPT, recent, rows)
        self._in_band.rewrite(rows, envelope)
        self._first_block[rows] = np.maximum(valid_from, 0) // (_BLOCK * LAG)
        self._quiet_until[rows] = self._judged = 0

    def _last_blocks(self, count: int) -> Complexes:
        """The sums of each, which are zero in those forgotten."""
        end = self._blocks.end
        blocks = self._blocks.read(end - count, end)
        blocks[np.arange(end - count, end) < self._first_block[:, None]] = 0
        return blocks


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

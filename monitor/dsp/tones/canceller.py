"""The loop that follows one tone and takes it out, as the samples come.

On each channel the tone is g·exp(iθ). The phase θ follows a loop of the third order, so that what
is left in quadrature has passed through

    H(s) = s³ / (s³ + k₁Ωs² + k₂Ω²s + k₃Ω³)

Ω = (|g|²w/B)^¼ is where the tone's wander w rises above the background B, as in Kalman's filter.
The k bring ∫(1 − |H|²) dω near 0: the notch gives back on its shoulders what it takes from its
middle, so a mode much wider than Ω keeps its power and its decay. The gain g follows more slowly.

Channels steer the loop together, each by its weight |g|²/B. So the tone goes from channels where
it is too weak to be followed. Time is in envelope samples, and rows are the tone's channels.
"""

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.ring import Ring
from monitor.dsp.tones.background import Background
from monitor.dsp.tones.line import Line, block_means, known_mean
from monitor.dsp.tones.odds import Odds, Usual, weigh
from monitor.dsp.tones.search import Scale, phasors

_NEUTRAL = np.array([[1.3], [1.0], [0.15]])
_LEAST_SQUARES = {False: np.array([[4], [6], [0]]), True: np.array([[9], [36], [60]])}
"""While a steady or a sweeping tone is young, its loop is a fit to all of its past."""

_ORDERS = np.array([[1], [2], [3]])
_WIDEST = 0.8
"""Ω, per block. Past this the loop would ring."""

_PHASE_VARIANCE = 0.05
"""A channel's own loop is kept so narrow that noise moves its phase by no more, in rad²."""

_USUAL_DRIFT = 0.02
"""Of the most that a tone's amplitude may drift."""

_MEMORY = 16
_HISTORY = 256
"""Both in blocks: for the background, and for the test."""

_LOST_EVIDENCE = 12.0
"""A log-likelihood ratio, of no tone against the one expected."""

_AUDIBLE = 12.0
"""The gain's square over its variance, from which a channel is said to have the tone."""

_DOMINANT = 0.25
"""Of the power that is left in the band."""

_FAINTEST_REST = 3e-3
"""Of the tone's power. The tone's own remains may be as strong as this."""


class Canceller:
    """One tone on the channels `rows`. Its phases refer to the start of the current block."""

    def __init__(
        self, line: Line, rows: Integers, envelope: Complexes, scale: Scale, block: int, filled: int
    ) -> None:
        """`envelope` holds the line alone with its background, and ends `filled` into a block."""
        turned = line.turned(envelope)
        self.rows = rows
        self.proven = np.zeros(len(rows), bool)
        self.age = len(line.phase)
        self._scale, self._block, self._filled = scale, block, filled
        self._blocks = 0
        self._sweeps = line.sweep != 0
        self._usual = scale.usual(line.frequency, line.sweep)
        self._wander = self._usual.wander
        self._gains = known_mean(turned).astype(complex)
        omega, rate = 2 * np.pi * line.frequency, 2 * np.pi * line.sweep
        ahead = envelope.shape[1] - filled - (line.span.stop - 1)
        phase = line.phase[-1] + ahead * (omega + rate * ahead / 2)
        self._state = np.repeat([[phase], [omega + rate * ahead], [rate]], len(rows), axis=1)

        # The past is cut into the same blocks as the future, which the test needs.
        rest = np.nan_to_num(turned - self._gains[:, None])
        whole = len(line.phase) + min(ahead - 1, 0)
        errors = block_means(rest[:, :whole], block)
        self._turned = Ring(len(rows), _HISTORY, 0, complex)
        self._phases = Ring(len(rows), _HISTORY, 0, float)
        self._turned.append(errors + self._gains[:, None])
        self._phases.append(np.tile(block_means(line.phase[:whole], block), (len(rows), 1)))
        self._variance = np.mean(np.abs(errors[:, -_MEMORY:]) ** 2, axis=1) / 2 + 1e-200
        self._rest_power = np.mean(np.abs(rest[:, -_MEMORY * block :]) ** 2, axis=1, dtype=float)
        self._error_power, self._calm_power = 2 * self._variance, self._rest_power.copy()
        self._error_sum: Complexes = np.zeros(len(rows), complex)
        self._square_sum, self._known, self._absence = np.zeros((3, len(rows)))
        self._absent_for = np.zeros(len(rows), np.int64)
        self._phasors: Complexes = np.zeros((len(rows), 0), complex)
        self._tune()

    @property
    def frequency(self) -> float:
        return float(self._weights @ self._state[1] / (2 * np.pi))

    @property
    def audible(self) -> Flags:
        return np.asarray(self._clarity > _AUDIBLE * self._gain_rate)

    @property
    def dominant(self) -> Flags:
        """Whether it is strong enough to be the mode itself, were it no tone."""
        return np.asarray(np.abs(self._gains) ** 2 > _DOMINANT * self._rest_power)

    @property
    def drowns(self) -> Flags:
        """Whether the band holds little but what the loop has missed of the tone."""
        is_faint = self._rest_power < _FAINTEST_REST * np.abs(self._gains) ** 2
        return np.asarray(is_faint & (4 * self._error_power > self._rest_power))

    @property
    def width(self) -> Floats:
        """Ω of each channel's own loop."""
        return np.asarray(self._own[0] / _NEUTRAL[0])

    def predict(self, count: int) -> Complexes:
        """The tone over the next samples, which must not go past the block's end."""
        time = np.arange(self._filled, self._filled + count)
        phase, omega, rate = self._state[..., None]
        self._phasors = phasors(phase + time * (omega + time / 2 * rate))
        return np.asarray(self._gains[:, None] * self._phasors)

    def correct(self, rest: Complexes) -> Complexes:
        """Learn from what all predictions left. Returns what to add to this one.

        The loop's first term acts from sample to sample: a block's delay would undo its balance.
        """
        known = np.isfinite(rest)
        errors = np.where(known, rest, 0) * self._phasors.conj()
        sums = errors.cumsum(axis=1) + self._error_sum[:, None]
        self._error_sum = sums[:, -1]
        self._square_sum += np.vecdot(errors, errors).real
        self._known += known.sum(axis=1)
        self._filled += rest.shape[1]
        lags = (sums / self._gains[:, None]).imag
        turns = self._own[0, :, None] * lags
        turns += np.outer(self._shared[0] - self._own[0], self._weights @ lags)
        return np.asarray(1j * turns * self._gains[:, None] * self._phasors)

    def end_block(self) -> Integers:
        """Advance the loop. Returns for how many samples the tone has been gone, on each row."""
        block, gains = self._block, self._gains
        errors, heard = self._error_sum / block, self._known / block
        self._turned.append((gains + errors)[:, None])
        means = np.array([1, (block - 1) / 2, (block - 1) * (2 * block - 1) / 12])
        self._phases.append((means @ self._state)[:, None])
        gone = self._watch(errors, heard)
        lags = (errors / gains).imag * block
        moves = self._own * lags + (self._shared - self._own) * (self._weights @ lags)
        moves[0] -= moves[1] * block / 2  # The frequency changes in the middle of the block.
        self._state += moves
        self._state = np.array([[1, block, block**2 / 2], [0, 1, block], [0, 0, 1]]) @ self._state
        self._gains = gains + self._gain_rate * block * errors
        # The background is read in phase alone, where the loop's own errors do not show.
        in_phase = (errors * gains.conj()).real ** 2 / np.abs(gains) ** 2
        self._variance += (in_phase - heard * self._variance) / _MEMORY
        self._error_power += (np.abs(errors) ** 2 - heard * self._error_power) / (_MEMORY / 4)
        self._rest_power += (self._square_sum / block - heard * self._rest_power) / (_MEMORY / 4)
        self._error_sum = np.zeros_like(errors)
        self._square_sum[:] = self._known[:] = self._filled = 0
        self.age += block
        if self._blocks < _MEMORY or self._blocks % (_MEMORY // 4) == 0:
            self._tune()
        return gone

    def test(self, rest: Complexes, leniency: float) -> Odds:
        """Weigh the tone again, on each row and lastly on all together, from what it has left.

        It may wander `leniency` times as much as is usual.
        """
        end = self._turned.end
        turned = self._turned.read(max(end - _HISTORY, 0), end)
        phases = self._phases.read(max(end - _HISTORY, 0), end)
        gains = turned.mean(axis=1, keepdims=True)
        turned /= gains
        to_tone = np.exp(-1j * self._state[0])[:, None] / gains
        rest = np.nan_to_num(rest) * to_tone
        turned, phases, rest = (np.vstack([x, self._weights @ x]) for x in (turned, phases, rest))
        forcing = Background(rest, self._scale).forcing(self.frequency)
        usual = Usual(self._usual.wander * leniency, self._usual.drift, self._usual.corner)
        odds = weigh(turned, phases, forcing * self._block, usual.per_block(self._block))
        self._wander = max(odds.wander[-1] / self._block**3, self._usual.wander / 4)
        return odds

    def keep(self, kept: Flags) -> None:
        """Let the other rows go."""
        self._state = self._state[:, kept]
        for ring in (self._turned, self._phases):
            ring.keep(kept)
        for name in _BY_ROW:
            setattr(self, name, getattr(self, name)[kept])
        if kept.any():
            self._tune()

    def _watch(self, errors: Complexes, heard: Floats) -> Integers:
        """Page's test for a tone that has stopped, and a plain one for a tone that has jumped."""
        power, missed = np.abs(self._gains * heard) ** 2, np.abs(errors) ** 2
        # A sweep can reach the mode's peak at any moment, so the whole band's power counts too.
        found = np.abs(errors + self._gains * heard) ** 2
        scatter = np.maximum(2 * self._variance, 0.3 * self._calm_power)
        evidence = (missed - found) / np.maximum(scatter, found / 2)
        self._absence = np.maximum(self._absence + evidence, 0)
        self._absent_for = np.where(self._absence > 0, self._absent_for + 1, 0)
        jumped = missed > np.maximum(_LOST_EVIDENCE * self._calm_power, power / 16)
        jumped &= (power > 3 * self._calm_power) & (missed < 6 * power)
        self._blocks += 1
        if self._blocks <= _MEMORY // 4:
            # Lines that were only set aside for the test are back in the band.
            jumped[:], self._calm_power = False, np.maximum(self._calm_power, self._rest_power)
        # Unlike the rest's own power, this does not follow a loop that is slipping.
        self._calm_power += (
            np.minimum(self._rest_power - self._calm_power, self._calm_power) / _MEMORY
        )
        gone = self.audible & ((self._absence > _LOST_EVIDENCE) | jumped)
        blocks = np.minimum(self._absent_for, _MEMORY) + 2
        if self._weights @ gone > 0.5:
            return np.full(len(gone), blocks[gone].max() * self._block)
        return np.asarray(gone * blocks * self._block)

    def _tune(self) -> None:
        clarity = self._clarity = np.abs(self._gains) ** 2 / (self._variance * self._block) + 1e-100
        self._weights, block = clarity / clarity.sum(), self._block
        age = min(self.age, _HISTORY * self._block)
        young = _LEAST_SQUARES[self._sweeps] / float(max(self.age, 12 * self._block)) ** _ORDERS

        def gains(clarity: Floats) -> Floats:
            widest = np.minimum(_PHASE_VARIANCE * clarity, _WIDEST / self._block)
            steady = _NEUTRAL * np.minimum((clarity * self._wander) ** 0.25, widest) ** _ORDERS
            wanted = np.maximum(steady, np.minimum(young, (4 * widest) ** _ORDERS))
            # A block's errors are summed with the loop open, which would overshoot.
            return np.asarray(wanted * -np.expm1(-wanted[0] * block) / (wanted[0] * block))

        self._own, self._shared = gains(clarity), gains(clarity.sum(keepdims=True))
        drifting = np.sqrt(clarity * _USUAL_DRIFT * self._usual.drift)
        self._gain_rate = np.minimum(np.maximum(drifting, 1 / age), _WIDEST / 3 / self._block)


_BY_ROW = (
    *(
        "rows",
        "proven",
        "_gains",
        "_variance",
        "_rest_power",
        "_calm_power",
        "_error_power",
        "_error_sum",
    ),
    *("_square_sum", "_known", "_absence", "_absent_for"),
)

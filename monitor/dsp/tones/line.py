"""One line of an envelope: since when it is there, how its phase went, and what it is.

Positions are samples of the envelope given, in which NaN is a gap.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Complexes, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.tones.background import Background
from monitor.dsp.tones.odds import Odds, weigh
from monitor.dsp.tones.search import Candidate, Scale, phasors

SHORTEST = 24 * LAG
"""The fewest samples of a line that can be tested."""

_BLOCK = 2 * LAG
_FEWEST_BLOCKS, _MOST_BLOCKS = 6, 512
"""Half of them may be the line's rise, and the test needs three to take its trends off."""

_FOLLOWING_HEIGHT = 12.0
"""A line's phase is followed over a time in which it stands this high over the background."""

_QUICKEST = 8 * LAG
"""The least deviation of that time. A quicker eye would follow a neighbouring line's beat."""

_MOST_COSINES = 64
_SWEEP_DEVIATIONS = 3.5
"""A slope of the frequency that is less sure than this is taken for wander."""


@dataclass(frozen=True)
class Line:
    """A line that is there from `start` for as many samples as `phase` has."""

    start: int
    phase: Floats
    """As smooth as a tone's would be."""
    wobble: Floats
    """What the line's own phase adds to that, for each block."""
    rise: int
    """The blocks in which it may still be growing, whose transient would spoil the test."""
    frequency: float
    """At its end."""
    sweep: float
    """Zero, unless the frequency changes by more than chance and a grid's wander."""

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + len(self.phase))

    @property
    def block(self) -> int:
        return len(self.phase) // len(self.wobble)

    def turned(self, envelope: Complexes) -> Complexes:
        """Rows of an envelope over the line's span, turned so that the line stands still."""
        return np.asarray(envelope[..., self.span] * phasors(-self.phase))

    def waveform(self, envelope: Complexes) -> Complexes:
        """The line as it is in each row of an envelope, if its amplitude is constant."""
        return np.asarray(known_mean(self.turned(envelope))[..., None] * phasors(self.phase))

    def test(self, envelope: Complexes, scale: Scale) -> Odds:
        """Weigh it in each row of an envelope. The odds' units are blocks."""
        turned, block = self.turned(envelope), self.block
        gains = known_mean(turned)[:, None]
        rest = np.nan_to_num(turned - gains)
        blocks = (block_means(rest, block) + gains) * np.exp(-1j * (np.angle(gains) + self.wobble))
        phase = block_means(self.phase, block) + self.wobble
        usual = scale.usual(self.frequency, self.sweep)
        shaking = Background(rest * phasors(self.phase), scale).forcing(self.frequency) * block
        return weigh(blocks[:, self.rise :], phase[self.rise :], shaking, usual.per_block(block))


def known_mean(values: NDArray[Any]) -> NDArray[Any]:
    """Along the last axis, without its gaps; zero if there is nothing else."""
    known = np.isfinite(values)
    return np.asarray(values.sum(axis=-1, where=known) / np.maximum(known.sum(axis=-1), 1))


def block_means(values: NDArray[Any], block: int) -> NDArray[Any]:
    """Of the whole blocks that end where the last axis does."""
    values = values[..., values.shape[-1] % block :]
    ones = np.full(block, 1 / block, values.real.dtype)
    return np.asarray(values.reshape(*values.shape[:-1], -1, block) @ ones)


def follow(envelope: Complexes, candidate: Candidate, scale: Scale) -> Line | None:
    """Trace a candidate back through one row, as far as it keeps its amplitude."""
    line = _trace(envelope, candidate, scale)
    if line and (line.sweep or line.start > candidate.span / 4):
        # Its sweep is now known better, and may lead further back.
        time = np.arange(line.span.start, line.span.stop, line.block) - len(envelope)
        _, omega, half_rate = np.polynomial.polynomial.polyfit(time, line.phase[:: line.block], 2)
        better = replace(candidate, frequency=omega / (2 * np.pi), sweep=half_rate / np.pi)
        further = _trace(envelope, better, scale)
        if further and len(further.phase) > 0.9 * len(line.phase):
            return further
    return line


def _trace(envelope: Complexes, candidate: Candidate, scale: Scale) -> Line | None:
    """Turn the envelope by the candidate, blur it to find the line, and smooth the phase left."""
    block = _BLOCK * math.ceil(candidate.span / (_MOST_BLOCKS // 2 * _BLOCK))
    time = np.arange(-(len(envelope) // block) * block, 0.0)
    carrier = 2 * np.pi * time * (candidate.frequency + candidate.sweep / 2 * time)
    blocks = block_means(envelope[-len(time) :] * phasors(-carrier), block)
    known = np.isfinite(blocks)
    blocks[~known] = 0
    recent = candidate.span // block
    width = max(recent / 4 * min(_FOLLOWING_HEIGHT / candidate.height, 1), _QUICKEST / block)
    smooth = _blurred(blocks, width) / (_blurred(known.astype(float), width) + 1e-6)
    passed = scale.passes(candidate.frequency + candidate.sweep * time[::block])
    first, stop = _presence(blocks, smooth, known, passed, recent)
    if (stop - first) * block < SHORTEST or stop - first < _FEWEST_BLOCKS:
        return None
    # Long lines are taken in longer blocks, of which the last ends where the line does.
    merged = math.ceil((stop - first) / _MOST_BLOCKS)
    first += (stop - first) % merged
    blocks, known = blocks[first:stop], known[first:stop]
    own = np.unwrap(np.angle(smooth[first:stop]).astype(float))
    amplitude = np.abs(smooth[first:stop]).mean() + 1e-30
    measured = block_means(own + (blocks * np.exp(-1j * own)).imag / amplitude, merged)
    size, sizes = merged * block, block_means(np.abs(blocks), merged)
    # The variance of a block's phase: half the noise, under a height that the taper cut by 1.5.
    noise = 0.75 * candidate.span / candidate.height / size
    wander = scale.usual(candidate.frequency, candidate.sweep).per_block(size).wander
    steady_bend = -candidate.sweep * 2 * np.pi * size**2
    slow, slope, bend = _smooth_phase(measured, noise, wander, steady_bend)
    samples = (np.arange((stop - first) * block) + 0.5) / size - 0.5
    ends = np.r_[2 * slow[0] - slow[1], slow, 2 * slow[-1] - slow[-2]]
    turn = np.interp(samples, np.arange(-1, len(slow) + 1), ends)
    # The blur is biased at the ends of a line that turns, so it is made again of one that does not.
    still = _blurred(blocks * phasors(-block_means(turn, block)), width)
    at_end = candidate.frequency + candidate.sweep * time[stop * block - 1]
    return Line(
        start=len(envelope) - len(time) + first * block,
        phase=carrier[first * block : stop * block] + turn,
        wobble=block_means(np.unwrap(np.angle(still).astype(float)), merged),
        rise=min(3 * int(np.argmax(sizes >= 0.95 * np.median(sizes))), len(sizes) // 2),
        frequency=at_end + slope / (2 * np.pi * size),
        sweep=0.0 if bend is None else candidate.sweep + bend / (2 * np.pi * size**2),
    )


def _blurred(values: NDArray[Any], width: float) -> NDArray[Any]:
    reach = math.ceil(3 * width)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.convolve(values, kernel / kernel.sum())[reach:-reach]


def _presence(
    blocks: Complexes, smooth: Complexes, known: Floats, passed: Floats, recent: int
) -> tuple[int, int]:
    """The stretch, reaching into the `recent` blocks, where the line is nearer to its amplitude
    than to nothing or to twice that."""
    size = np.abs(smooth)
    along = (blocks * smooth.conj()).real / (size + 1e-30)
    amplitude = np.sqrt(np.mean(size[-recent:] ** 2))
    first, stop = 0, len(blocks)
    for _ in range(2):
        gain = np.minimum(along - amplitude / 2, 2 * amplitude - size) * known
        total = np.append(0, np.cumsum(np.where(passed, gain, -amplitude)))
        rise = total - np.minimum.accumulate(total)
        stop = len(rise) - 1 - int(rise[::-1][:recent].argmax())
        first = int(total[: stop + 1].argmin())
        if stop > first:
            amplitude = np.median(size[first:stop][-recent:])
    # A shorter absence at either end is chance, unless the line is plain in every block.
    slack = 2 * np.mean(np.diff(along[first:stop]) ** 2) / amplitude if stop > first + 1 else 0
    slack = min(4 * slack, recent * amplitude / 4)
    first = 0 if total[first] > -slack and passed[0] else first
    stop = len(blocks) if total[-1] > total[stop] - slack and passed[-1] else stop
    return first, stop


def _smooth_phase(
    phase: Floats, noise: float, wander: float, steady_bend: float
) -> tuple[Floats, float, float | None]:
    """Wiener's estimate of a wandering phase under white noise, and its slope at the end.

    The third result is its second derivative, or None if that may as well be `steady_bend`.
    """
    count = len(phase)
    time = np.arange(count) + 0.5
    cosines = int(np.clip(3 * (wander / noise) ** 0.25 * count / np.pi, 1, _MOST_COSINES))
    omega = np.pi * np.arange(1, min(cosines, count // 4) + 1) / count
    centred = 2 * time / count - 1
    basis = np.column_stack([np.vander(centred, 3, True), np.cos(np.outer(time, omega))])
    precision = np.r_[0, 0, 0, omega**4 * count / (2 * wander)]
    covariance = np.linalg.inv(basis.T @ basis / noise + np.diag(precision))
    weights = covariance @ (basis.T @ phase) / noise
    to_bend = 8 / count**2
    gap = weights[2] - steady_bend / to_bend
    variance = covariance[2, 2] + wander / count / to_bend**2
    is_sweeping = gap**2 > _SWEEP_DEVIATIONS**2 * variance
    if not is_sweeping:
        weights -= covariance[2] * gap / variance
    slope = 2 * (weights[1] + 2 * weights[2]) / count
    return basis @ weights, slope, weights[2] * to_bend if is_sweeping else None

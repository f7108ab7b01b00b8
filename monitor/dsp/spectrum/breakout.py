"""Whether a line that is louder than usual is a mode breaking out.

A mode's amplitude follows  dA = (νA − κA³/8) dt + √(2D) dW,  so the scatter of ln A about that law
gives the apparent decay γ = 2D/A², whatever the gain. A stable mode has γ = |ν| on average, and
holds k times its mean power for a time T with a chance of about exp(−E), where

    E = k (1 + |ν|T/2) (1 − 1/k)²

is the action of that path (Freidlin and Wentzell). A line with a large E is no stable mode. Unless
the way in which it came gives it away as a tone, it is a break-out.
"""

from enum import Enum, auto

import numpy as np

from monitor.dsp.spectrum.rise import EARLY, LAG, LOUDER, Rise, residual
from monitor.dsp.spectrum.zoom import NARROW_SECONDS, SECOND, Zoom

_EVIDENCE = 28.0
"""The least E. An engine gives some 10¹⁰ chances in a year, and exp(−28) is 7·10⁻¹³."""

_ERODED_DECAY, _LATE_DECAY = 5.0, 7.0
"""In 1/s. A mode that has eroded to the first is not breaking out, however damped it used to be.
Only its power of a few seconds ago can vouch for more, up to the second."""

_SPANS_SECONDS = (0.4, 0.55, 0.75, 1.0, 1.4, 2.0, 2.8, 3.8)
_THINNING = 5
_DIFFUSING_SECONDS = LAG / SECOND - 2 * NARROW_SECONDS / np.sqrt(np.pi)
"""The lag over which ln A is seen to diffuse, less what the smoothing hides."""

_DYING = -0.7
"""In 1/s. A line that falls faster is the echo of a bang."""

_FORCED = 4.0
"""Forcing that rose by this factor explains a rise: a light-off, or a change of load or gain."""

_UNFORCED_DECAY, _UNFORCED_SECONDS = 0.08, 0.75
"""But a line that is this smooth for this long is not kept up by any forcing."""


class Verdict(Enum):
    """What a loud line turns out to be."""

    BREAKOUT = auto()
    HARMLESS = auto()
    UNDECIDED = auto()


def examine(zoom: Zoom, frequency_hz: float, usual_power: float, late_power: float) -> Verdict:
    """Judge a line, given its usual mean square and that of a few seconds ago."""
    rise = Rise(zoom, frequency_hz)
    tone = Verdict.HARMLESS if rise.is_steady else Verdict.UNDECIDED
    # What came up during a gap may have been switched on.
    if rise.is_step() or (zoom.seconds < _SPANS_SECONDS[-1] and not rise.is_sudden):
        return tone
    span = _self_sustained_span(rise, 2 * usual_power, 2 * late_power)
    if span is None or (rise.swept_in() if rise.is_sudden else rise.sweeps()):
        return Verdict.UNDECIDED
    settled = slice(2 * LAG - span, None)
    is_mode = rise.is_forced(settled) or rise.is_forced(EARLY) or rise.may_be_exponential()
    return Verdict.BREAKOUT if is_mode else tone


def _self_sustained_span(rise: Rise, usual_square: float, late_square: float) -> int | None:
    """The fewest last samples that no stable mode can explain, if there are such."""
    amplitude, shaking_before, lag = rise.amplitude, rise.shaking_before, LAG // _THINNING
    for seconds in _SPANS_SECONDS:
        if (count := round(seconds * SECOND)) > len(amplitude):
            break
        span = amplitude[-count::_THINNING]
        steps, squares = np.log(span[lag:] / span[:-lag]), span[lag:] * span[:-lag]
        square = float(squares.mean())
        # Steps of ln A are smaller where A is high. But a silence must not pass for calm.
        weights = np.sqrt(np.maximum(squares, square / 2))
        # The lag and the law's two terms each use up about a lag of the span.
        shaking = residual(squares / square, steps, weights) / (1 - 3 * LAG / count)
        decay = shaking / square / _DIFFUSING_SECONDS + 1e-9
        forcing_factor = shaking / shaking_before
        if decay < _UNFORCED_DECAY and seconds >= _UNFORCED_SECONDS:
            forcing_factor = 1
        louder = square / usual_square / max(forcing_factor, 1)
        stable_decay = np.clip(decay * square / late_square, _ERODED_DECAY, _LATE_DECAY)
        factor = min(louder, stable_decay / decay)
        evidence = factor * (1 + factor * decay * seconds / 2) * (1 - 1 / max(factor, 1)) ** 2
        is_unexplained = louder > LOUDER and forcing_factor < _FORCED and evidence > _EVIDENCE
        if is_unexplained and steps.mean() > _DYING * LAG / SECOND:
            return count
    return None

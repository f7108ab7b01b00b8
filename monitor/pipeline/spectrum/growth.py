"""Whether a line that has just grown is a mode that breaks out.

A mode's amplitude follows  dA = (νA − κA³/8) dt + √(2D) dW,  so the scatter of ln A about that law
gives the apparent decay γ = 2D/A², whatever the gain. A stable mode has γ = |ν| on average, and
holds k times its mean power for a time T with a chance of about exp(−E), where

    E = k (1 + |ν|T/2) (1 − 1/k)²

is the action of that path (Freidlin and Wentzell, Random Perturbations of Dynamical Systems). A
line with a large E is no stable mode. But neither is a tone that is switched on, swept in or faded
in, so the line must also have come as a mode does. Times are counted in frames, or in samples.
"""

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.spectrum.excerpt import Excerpt

_ACTION = 28.0
"""The least E. An engine gives some 10¹⁰ chances in a year, and exp(−28) is 7·10⁻¹³."""
_STABLE_DECAY = 1.75
"""The most |ν| that a mode is credited with, in each frame: 7 1/s, just past the default margin."""
_SPANS = (2, 3, 4, 6, 8, 11)
"""The values of T that are tried, in frames."""
_FRAME, _SMOOTHING, _LAG = 50, 2.5, 10
"""In samples of the envelope. The smoothing is a Gaussian's deviation, so a lag shares no noise."""
_SUDDEN = 2.5
"""The least rise of the amplitude in three frames. A machine's line swells more slowly."""
_JUMP = 0.55
"""A step covers 0.87 of its height in three deviations of any smoothing. Growth covers less."""
_FORCED = 2.0
"""A mode's own forcing shakes its amplitude this much more than the noise beside it does."""


def has_broken_out(
    excerpt: Excerpt, frequency_hz: float, bin_hz: float, louder: float, floor_louder: float
) -> bool:
    """`louder` is the line's power over its former one, and `floor_louder` that of its floor."""
    rate_hz = _FRAME * bin_hz
    spread_hz = min(rate_hz / (2 * np.pi * _SMOOTHING), frequency_hz / 3)

    def envelope(offset_hz: float) -> Complexes:
        return excerpt.envelope(frequency_hz + offset_hz, spread_hz, rate_hz)[_LAG:-_LAG]

    smooth = envelope(0)
    amplitude = np.abs(smooth) + 1e-30
    height = amplitude[-_FRAME:].mean()
    foot, knee, middle = (
        int(np.flatnonzero(amplitude < height / each).max(initial=0)) for each in (12, 4, 2)
    )
    if len(smooth) < _SPANS[-1] * _FRAME or not _is_sudden(amplitude):
        return False  # It came during a gap, or too slowly for this test.
    rise = smooth[knee : middle + 2]
    is_step = all(
        _jump(excerpt, frequency_hz, min(each * spread_hz, frequency_hz / 4)) > _JUMP * height
        for each in (3, 9)
    )
    is_swept = abs(np.angle(np.vdot(rise[:-1], rise[1:]))) > 0.5 / _SMOOTHING
    noise = min(_roughness(envelope(side * spread_hz).real) for side in (-4, 4))
    is_forced = _roughness(amplitude) > _FORCED * noise
    # From 1/12 of its height to 1/4, a mode takes 1.4 times as long as from there to 1/2, and a
    # straight fade 0.67 times. Where noise hides that foot, only a quick rise is believed.
    is_foot_seen = foot > 0 and height / 12 > 1.5 * noise
    is_exponential = middle - knee < (min(knee - foot, _FRAME) if is_foot_seen else _FRAME / 2)
    if is_step or is_swept or not (is_forced or is_exponential):
        return False
    # More forcing or gain lifts the floor and shakes the line harder, and explains as much of the
    # rise. Each measure has room for its scatter. The damping is then unknown, down to a fifth.
    first, last = _roughness(amplitude[: 4 * _FRAME]), _roughness(amplitude[-4 * _FRAME :])
    explained = max(floor_louder / 1.5, (last / (first + 1e-30)) ** 2 / 3, 1)
    louder, decay = louder / explained, _STABLE_DECAY / min(explained, 5)
    return any(_action(amplitude[-span * _FRAME :], louder, decay) > _ACTION for span in _SPANS)


def _is_sudden(amplitude: Floats) -> bool:
    means = np.convolve(amplitude, np.ones(2 * _FRAME), "valid")
    return bool((means[3 * _FRAME :] > _SUDDEN * means[: -3 * _FRAME]).any())


def _jump(excerpt: Excerpt, frequency_hz: float, spread_hz: float) -> float:
    """The furthest that the envelope moves within three deviations of its smoothing."""
    envelope = excerpt.envelope(frequency_hz, spread_hz, 2 * np.pi * spread_hz)[_LAG:-_LAG]
    return float(np.abs(envelope[3:] - envelope[:-3]).max())


def _action(amplitude: Floats, louder: float, stable_decay: float) -> float:
    """E for a span of amplitudes, if the line were a mode that decays at up to `stable_decay`."""
    earlier, later = amplitude[:-_LAG], amplitude[_LAG:]
    steps, squares = np.log(later / earlier), later * earlier / np.mean(later * earlier)
    # Steps of ln A are smaller where A is high. But a silence must not pass for calm.
    weights = np.sqrt(np.maximum(squares, 0.5))
    residual = np.polyfit(squares, steps, 1, w=weights, full=True)[1].sum()
    # The law's two terms each use up a lag of the span, and the smoothing hides a part of a lag.
    variance = float(residual) / (len(steps) - 2 * _LAG) + 1e-12
    decay = variance * _FRAME / (_LAG - 2 * _SMOOTHING / np.sqrt(np.pi))
    k = max(min(louder, stable_decay / decay), 1)
    return float(k * (1 + k * decay * len(amplitude) / _FRAME / 2) * (1 - 1 / k) ** 2)


def _roughness(values: Floats) -> float:
    """The median second difference over a lag, to which a smooth rise adds little."""
    return float(
        np.median(np.abs(values[2 * _LAG :] - 2 * values[_LAG:-_LAG] + values[: -2 * _LAG]))
    )

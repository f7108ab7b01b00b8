"""Whether a line is only the overtone, or a combination tone, of other lines.

A limit cycle is not quite a sine, and a sensor is not quite linear. What they add has a phase that
is a whole multiple of the cycle's own. A second mode near that frequency has a phase of its own.
"""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.spectrum.lines import Lines
from monitor.dsp.spectrum.spectrogram import FRAME_SECONDS
from monitor.dsp.spectrum.zoom import SECOND, Zoom

_PARENTS = 4
_HIGHEST_ORDER = 15
_COMBINATIONS = ((1, 1), (1, -1), (2, 1), (2, -1))
_NEAR_HZ = 12.0
_SPAN = round(0.75 * SECOND)
_LOCKED = 0.8
"""The least coherence. Over the span, two steady lines 0.5 Hz apart fall short of it."""


def is_overtone(zoom: Zoom, centre: float, power: float, lines: Lines, outside: Flags) -> bool:
    """Test the line at a centre against its channel's `lines`, with the bins outside every band.

    It may be a multiple of a line in a band, or a multiple, sum or difference of stronger lines.
    """
    lines = lines[lines.strongest(len(lines.bin))]
    frequency_hz, all_hz = centre / FRAME_SECONDS, lines.centre / FRAME_SECONDS
    watched_hz = all_hz[~outside[lines.bin]][:_PARENTS]
    stronger_hz = all_hz[lines.power > power][:_PARENTS]
    for terms in _recipes(watched_hz, stronger_hz):
        # A sampler with no filter before it folds what lies past the Nyquist frequency.
        total_hz, half_hz = sum(order * hz for order, hz in terms), zoom.sample_rate_hz / 2
        folded_hz = (total_hz + half_hz) % (2 * half_hz) - half_hz
        if abs(abs(folded_hz) - frequency_hz) < _NEAR_HZ:
            line = zoom.envelope(frequency_hz)[-_SPAN:]
            phase = sum(order * np.angle(zoom.envelope(hz)[-_SPAN:]) for order, hz in terms)
            beat_hz = folded_hz - np.sign(folded_hz) * frequency_hz
            phase += 2 * np.pi * beat_hz * np.arange(_SPAN) / SECOND
            locked = line @ np.exp(-1j * np.sign(folded_hz) * phase)
            if abs(locked) > _LOCKED * np.abs(line).sum():
                return True
    return False


def _recipes(watched_hz: Floats, stronger_hz: Floats) -> Iterator[list[tuple[int, float]]]:
    for hz in {*watched_hz, *stronger_hz}:
        for order in range(2, _HIGHEST_ORDER + 1):
            yield [(order, hz)]
    for pair in permutations(stronger_hz, 2):
        for orders in _COMBINATIONS:
            yield list(zip(orders, pair, strict=True))

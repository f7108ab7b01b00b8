"""Keeping the unmixing away from the lines of the machinery.

A line decays more slowly than any mode, so the least damped mix of the sensors would be that line.
The weights are therefore found from envelopes without the lines. They are applied to the raw ones,
and the modal coordinate then masks its lines as any other row does.
"""

from dataclasses import replace

import numpy as np

from monitor.arrays import Complexes
from monitor.dsp.segments import HOP, LEAD, SEGMENT, Segments, knocks_in, overlap_add
from monitor.dsp.separation import LOBE, NEAR, widened
from monitor.identification.afp import Identifier, Lines
from monitor.identification.background import Background, Line
from monitor.identification.modal.cluster import Cluster
from monitor.identification.reconsideration import NARROW

_MOVING_HEIGHT = 10.0
"""A moving line is in the cells that stand so far over the lower quartile of their bin."""

_LEADING_LINE = 1.0
"""Masked lines with this many times the mode's power show that the weights went after them."""


def without_lines(envelope: Complexes, lines: list[Line]) -> Complexes:
    """From the middle of the first segment on, with NaN in knocks.

    All rows lose the same cells, so that the modes keep their shapes.
    """
    if not lines:
        return np.where(knocks_in(envelope), np.nan, envelope)[:, LEAD + HOP :]
    segments = Segments.of(envelope)
    power = np.abs(segments.transforms) ** 2
    pooled = np.sum(power / (power.mean(axis=(1, 2), keepdims=True) + 1e-35), axis=0)
    is_high = pooled > _MOVING_HEIGHT * np.quantile(pooled, 0.25, axis=0)
    masked = np.zeros(pooled.shape, bool)
    for line in set(lines):
        masked |= line.bins(LOBE / SEGMENT) & (is_high if line.moves else True)
    cleaned = overlap_add(segments.transforms * ~widened(masked, 1))
    return np.where(segments.fades[:, HOP:-HOP] == 1, cleaned, np.nan)


def stray_lines(
    identifier: Identifier, known: Background, cluster: Cluster, members: list[Lines]
) -> list[Line]:
    """The lines that the last row holds in place of a mode, given those of its channels."""
    own = identifier.lines[-1]
    if not (identifier.solved[-1] and identifier.solutions):
        return list(own.masked)
    spectrum = identifier.solutions.spectrum
    power, frequency = float(spectrum.power[-1]), float(spectrum.given.carrier[-1]) - known.centre
    strays = [line for line in own.masked if line.power > _LEADING_LINE * power]
    if spectrum.decay[-1] > NARROW and not cluster.is_unforced:
        return strays
    near = [
        line
        for lines in members
        for line in lines.masked
        if line.low - NEAR / SEGMENT < frequency < line.high + NEAR / SEGMENT
    ]
    is_doubted = 2 * len(near) > len(members) and known.floor is None
    if cluster.is_unforced or own.on_ridge.is_tone or (is_doubted and not own.on_ridge.is_cycle):
        line = max(
            near, key=lambda each: each.power, default=Line(frequency, frequency, frequency, power)
        )
        strays.append(known.named(replace(line, power=min(line.power, power))))
    return strays

"""Whether the peak on the ridge is the mode, or a line of the machinery.

The first reading of a window takes that peak for the mode. Where there is a reason to doubt this,
a second reading masks it. That reading stands only if a resonance is left without the line.
"""

from dataclasses import replace

import numpy as np

from monitor.arrays import Complexes, Flags
from monitor.dsp.baseband import LAG
from monitor.dsp.segments import HOP, LEAD, SEGMENT
from monitor.dsp.separation import standing_lines, widened
from monitor.identification.background import Background, admit
from monitor.identification.decomposition import Decomposition, Frame, Separated
from monitor.identification.peaks import SOFT_EDGE, has_peak, neighbours_of
from monitor.identification.phase_diffusion import PhaseTest, phase_test
from monitor.identification.spectral_model import LOG_DIFFUSION, LOG_POWER

_LEAST_LINE = 0.15

LOUD = 250.0
"""A line with this many times the power of the resonance beside it is that resonance's limit
cycle. Machinery lines were measured at up to 100 times, and real limit cycles from 1,000."""

NARROW, BROAD = 0.03 / LAG, (0.08 / LAG, 0.6 / LAG)
"""Decay rates. A mode at onset is faster than the first. A resonance between the other two is
wider than a line's mask, and narrower than a hump of the noise."""


def reconsider(
    found: Decomposition, envelope: Complexes, known: list[Background], grown: Flags, frame: Frame
) -> list[PhaseTest]:
    """Put the second reading in the place of the first, where it stands.

    A peak whose growth was seen is the mode, whatever it looks like.
    """
    fit, window = found.fit, found.window
    relaxation = fit.given.shape.relaxation * fit.decay / 2
    cores = window.parts.narrow & window.parts.on_ridge & ~window.parts.masked
    standing = standing_lines(window.parts, np.broadcast_to(frame.usable, cores.shape))
    standing &= window.parts.on_ridge.mean(axis=1) > 0.5
    standing &= ~window.view.standing
    is_narrow = (fit.given.shape.kappa > 0) & (fit.given.shape.relaxation > 2.6)
    share, rate, offset = neighbours_of(fit)
    is_broad = (rate > BROAD[0]) & (rate < BROAD[1]) & (np.abs(offset) < SOFT_EDGE)
    is_beside = (is_broad & (share > 1 / LOUD)).any(axis=1) & (fit.decay < NARROW)

    tests, view = [PhaseTest()] * len(known), window.view[np.arange(len(known))]
    doubted, is_smooth = np.zeros((2, len(known)), bool)
    for row in np.flatnonzero(~grown & (standing.any(axis=1) | is_narrow | is_beside)).tolist():
        background, ridge = known[row], window.parts.path[row] / SEGMENT
        numbers = fit.diffusion[row], relaxation[row], fit.floor[row]
        test = tests[row] = phase_test(envelope[row, LEAD + HOP : -HOP], ridge, *numbers)
        cells = standing[row] | np.zeros_like(cores[row])
        if is_beside[row] or not cells.any():
            cells = widened(cores[row], 1)
        line = max(found.lines(row, cells), key=lambda each: each.power, default=None)
        if line is None:
            continue
        is_cycle = test.is_cycle and not is_beside[row]
        is_vouched = (background.is_healthy or background.is_on_order(line)) and not is_cycle
        is_loud = fit.given.shape.relaxation[row] > 2 * LOUD and not is_vouched
        is_smooth[row] = test.is_tone and not is_loud
        doubted[row] = is_vouched or is_smooth[row] or (is_beside[row] and background.floor is None)
        admit(view, row, line)
    if not len(rows := np.flatnonzero(doubted)):
        return tests

    masked = Separated.of(window.segments[rows], view[rows], frame)
    second, is_left = Decomposition.of(masked, frame, None), has_peak(masked.spectra)
    contrast = np.zeros(second.fit.values.shape[1])
    contrast[[LOG_DIFFUSION, LOG_POWER]] = 1, -1
    slowest = second.fit.decay * np.exp(-np.sqrt(second.fit.covariance @ contrast @ contrast))
    stands = is_left & (is_smooth[rows] | (slowest > BROAD[0])) & (second.fit.decay < 2 * BROAD[1])
    for index, row in enumerate(rows.tolist()):
        lines = [known[row].named(line) for line in second.lines(index)]
        is_line = sum(line.power for line in lines) > _LEAST_LINE * second.fit.power[index]
        is_hum = not is_left[index] and any(known[row].is_on_order(line) for line in lines)
        stands[index] = (stands[index] and is_line) or is_hum
    found[rows[stands]] = second[stands]
    for row in rows[stands].tolist():
        tests[row] = replace(tests[row], presence=0.0)
    return tests

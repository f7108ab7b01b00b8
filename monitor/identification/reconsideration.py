"""Whether the peak on the ridge is the mode, or a line of the machinery.

The first reading of a window takes that peak for the mode. If it is narrow, a second reading masks
it. What is left then decides:

- A resonance elsewhere in the band makes the peak a line beside the mode.
- A resonance in the same place may be a limit cycle's own skirts. So the peak must also have a
  smooth phase, or lie on an order, or be part of healthy running.
- If nothing is left, only an order says that the peak is hum.
"""

from dataclasses import replace

import numpy as np

from monitor.arrays import Complexes, Flags
from monitor.dsp.baseband import LAG
from monitor.dsp.segments import HOP, LEAD, SEGMENT
from monitor.dsp.separation import NEAR, standing_lines, widened
from monitor.identification.background import Background, Line, admit
from monitor.identification.decomposition import Decomposition, Frame, Separated
from monitor.identification.peaks import has_peak
from monitor.identification.phase_diffusion import PhaseTest, phase_test
from monitor.identification.spectral_model import LOG_DIFFUSION, LOG_POWER

LOUD, LOUDEST = 250.0, 10_000.0
"""A line with this many times the power of the resonance beside it is a limit cycle. Those of
machinery were found at up to 100 times. The second holds for a line that no noise shakes."""

NARROW, BROAD = 0.035 / LAG, (0.08 / LAG, 0.6 / LAG)
"""Decay rates. A mode near onset is faster than the first. A resonance between the other two is
wider than a line's mask, and narrower than a hump of the noise."""

FORCED = 1 / 3
"""A limit cycle has skirts about as high as those of a resonance that the same noise drives."""

LEAST_LINE = 0.15
"""Of the mode's power. A weaker line does the fit no harm, and is not worth a word."""


def reconsider(
    found: Decomposition, envelope: Complexes, known: list[Background], grown: Flags, frame: Frame
) -> list[PhaseTest]:
    """Put the second reading in the place of the first, where it stands.

    Returns the tests of the peaks that stay. One whose growth was seen always stays.
    """
    fit, parts = found.fit, found.window.parts
    standing = standing_lines(parts, frame.usable)[1] & ~found.window.view.standing
    relaxation, is_narrow = fit.given.shape.relaxation * fit.decay / 2, fit.decay < NARROW
    is_narrow |= (fit.decay < BROAD[0]) & [each.is_healthy for each in known]
    tests, view = [PhaseTest()] * len(known), found.window.view[np.arange(len(known))]
    doubted: dict[int, Line] = {}
    for row in np.flatnonzero(~grown & (standing.any(axis=1) | is_narrow)).tolist():
        ridge, numbers = (
            parts.path[row] / SEGMENT,
            (fit.diffusion[row], relaxation[row], fit.floor[row]),
        )
        test = tests[row] = phase_test(envelope[row, LEAD + HOP : -HOP], ridge, *numbers)
        lines = _peak_as_lines(found, row, None if is_narrow[row] else standing[row])
        main = max(lines, key=lambda line: line.power, default=None)
        if main and (known[row].vouches_for(main) or _is_doubtful(found, row, known[row], test)):
            doubted[row] = main
            for line in lines:
                admit(
                    view, row, line, 4 * fit.diffusion[row] / BROAD[0] ** 2 / 4, NEAR / SEGMENT / 2
                )
    if not doubted:
        return tests

    rows = np.array(list(doubted))
    masked = Separated.of(found.window.segments[rows], view[rows], frame)
    second, is_left = Decomposition.of(masked, frame, None), has_peak(masked.spectra)
    stands = np.array(
        [
            (is_left[index] and _stands(second, index, doubted[row], known[row], tests[row]))
            or (
                fit.decay[row] < NARROW
                and known[row].vouches_for(doubted[row])
                and not tests[row].is_cycle
            )
            for index, row in enumerate(doubted)
        ]
    )
    found[rows[stands]] = second[stands]
    return [PhaseTest() if row in rows[stands] else test for row, test in enumerate(tests)]


def _peak_as_lines(found: Decomposition, row: int, standing: Flags | None) -> list[Line]:
    """Those in the `standing` bins, or else wherever cells on the ridge stand out."""
    parts = found.window.parts[[row]]
    if standing is None:
        lines = found.lines(row, widened(parts.narrow & parts.on_ridge & ~parts.masked, 1)[0])
        least = max((line.power for line in lines), default=0) / LOUD
        return [line for line in lines if line.power > least]
    lines = found.lines(row, np.broadcast_to(standing, parts.masked.shape[1:]))
    return [replace(line, low=line.frequency, high=line.frequency) for line in lines]


def _is_doubtful(found: Decomposition, row: int, known: Background, test: PhaseTest) -> bool:
    """Of a peak that nothing vouches for. A baseline holds every line that was always there."""
    is_narrow, has_skirts = found.fit.decay[row] < NARROW, found.fit.skirt_bins[row] > NEAR
    return bool(test.is_tone or (is_narrow and known.floor is None and not (test.is_cycle and has_skirts)))


def _stands(
    second: Decomposition, index: int, line: Line, known: Background, test: PhaseTest
) -> bool:
    fit, (own, power) = second.fit, (LOG_DIFFUSION, LOG_POWER)
    covariance, decay = fit.covariance[index], fit.decay[index]
    deviation = np.sqrt(
        covariance[own, own] + covariance[power, power] - 2 * covariance[own, power]
    )
    is_broad = decay * np.exp(-deviation) > BROAD[0] and decay < BROAD[1]
    nearby = (x for x in second.lines(index) if abs(x.frequency - line.frequency) < NEAR / SEGMENT)
    ratio = sum(each.power for each in nearby) / fit.power[index]
    is_vouched = known.vouches_for(line)
    is_forced = fit.line_forcing(ratio * fit.power)[index] > FORCED
    if ratio < LEAST_LINE or (ratio > (LOUD if is_forced else LOUDEST) and not is_vouched):
        return False
    if abs(fit.given.carrier[index] - known.centre - line.frequency) > NEAR / SEGMENT:
        return bool(is_broad or (is_vouched and decay < BROAD[1]) or test.is_tone)
    return bool(test.is_tone or (is_vouched and is_broad and not test.is_cycle))

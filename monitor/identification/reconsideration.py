"""Whether the peak on the ridge is the mode, or a line of the machinery.

The first reading of a window takes that peak for the mode. If it is narrow, a second reading masks
it. What is left then decides:

- A resonance elsewhere in the band makes the peak a line beside the mode.
- A resonance in the same place may be a limit cycle's own skirts. So the peak must also have a
  smooth phase, or lie on an order, or be part of healthy running.
- If nothing is left, only an order says that the peak is hum.
"""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import Complexes, Flags
from monitor.dsp.baseband import LAG
from monitor.dsp.segments import BINS, HOP, LEAD, SEGMENT
from monitor.dsp.separation import LOBE, NEAR, standing_lines, widened
from monitor.identification.background import Background, Line, admit
from monitor.identification.decomposition import Decomposition, Frame, Separated
from monitor.identification.peaks import has_peak
from monitor.identification.phase_diffusion import PhaseTest, phase_test
from monitor.identification.spectral_model import LOG_DIFFUSION, LOG_POWER, PARAMETERS
from monitor.identification.whittle import FAIR_MISFIT

LOUD, LOUDEST = 250.0, 10_000.0
"""A line with this many times the power of the resonance beside it is a limit cycle. Those of
machinery were found at up to 100 times. The second holds for a line that no noise shakes."""

NARROW, BROAD = 0.035 / LAG, (0.08 / LAG, 0.6 / LAG)
"""Decay rates. A mode near onset is faster than the first. A resonance between the other two is
wider than a line's mask, and narrower than a hump of the noise."""

_FIRM_CYCLE = 8.0
"""On an order, only a limit cycle with this relaxation, in units of D/E[A²], is believed."""

_HUNTING = 0.5
"""In bins a segment. The ridge of a mode moves less, on average, even while the load ramps."""

FORCED = 1 / 3
"""A limit cycle has skirts about as high as those of a resonance that the same noise drives."""

LEAST_LINE = 0.15
"""Of the mode's power. A weaker line does the fit no harm, and is not worth a word."""


@dataclass(frozen=True)
class _Peak:
    """A peak on the ridge, as the first reading saw it."""

    lines: list[Line]
    """What it would be as machinery, the strongest first."""
    known: Background
    test: PhaseTest
    is_odd: bool
    """It is not that of a damped mode, or the model does not fit it."""
    is_narrow: bool
    is_cycle: bool
    """Its phase diffuses as its skirts demand, and nothing that is known speaks against that."""

    @property
    def is_vouched(self) -> bool:
        return self.known.vouches_for(self.lines[0])

    @property
    def is_hum(self) -> bool:
        """Whether it is machinery even if no mode is left beside it."""
        return self.is_narrow and self.is_vouched and not self.is_cycle

    @property
    def is_doubtful(self) -> bool:
        """A baseline holds every line that was always there, so with one only a tone is doubted."""
        is_open = self.is_narrow and self.known.floor is None and not self.is_cycle
        return self.is_vouched or self.test.is_tone or is_open


def reconsider(
    found: Decomposition, envelope: Complexes, known: list[Background], grown: Flags, frame: Frame
) -> list[PhaseTest]:
    """Put the second reading in the place of the first, where it stands.

    Returns the tests of the peaks that stay. One whose growth was seen always stays.
    """
    fit, window = found.fit, found.window
    standing = standing_lines(window.parts, frame.usable)[1] & ~window.view.standing
    # A mode that the model describes is a mode, even where it is said to be healthy.
    is_poor = fit.misfit(window.spectra) > FAIR_MISFIT
    hunts = _is_hunting(found)
    is_odd = is_poor | hunts | (fit.given.shape.nu > 0)
    is_narrow = fit.decay < np.where(is_odd & [x.is_healthy for x in known], BROAD[0], NARROW)
    is_narrow |= hunts
    tests, view = [PhaseTest()] * len(known), window.view[np.arange(len(known))]
    doubted: dict[int, _Peak] = {}
    for row in np.flatnonzero(~grown & (standing.any(axis=1) | is_narrow)).tolist():
        test = tests[row] = _test(found, row, envelope[row, LEAD + HOP : -HOP])
        lines = _peak_as_lines(found, row, None if is_narrow[row] else standing[row])
        is_cycle = test.is_cycle and fit.skirt_bins[row] > NEAR
        if known[row].is_healthy:
            is_cycle = not is_odd[row]
        elif lines and known[row].vouches_for(lines[0]):
            is_cycle &= fit.given.shape.relaxation[row] > _FIRM_CYCLE and not is_poor[row]
        is_line_like = fit.decay[row] < NARROW or hunts[row]
        peak = _Peak(lines, known[row], test, is_odd[row], is_line_like, is_cycle)
        if lines and peak.is_doubtful:
            doubted[row], usual = peak, fit.diffusion[row] / BROAD[0] ** 2
            for line in lines:
                admit(view, row, line, usual, line.bins(NEAR / SEGMENT / 2))
    if not doubted:
        return tests

    rows = np.array(list(doubted))
    masked = Separated.of(window.segments[rows], view[rows], frame)
    second, is_left = Decomposition.of(masked, frame, None), has_peak(masked.spectra)
    stands = np.array([peak.is_hum for peak in doubted.values()])
    for index, peak in enumerate(doubted.values()):
        stands[index] |= is_left[index] and _stands(second, index, peak)
    found[rows[stands]] = second[stands]
    return [PhaseTest() if row in rows[stands] else test for row, test in enumerate(tests)]


def _is_hunting(found: Decomposition) -> Flags:
    """Whether a ridge follows a peak that is too restless and too narrow for a healthy mode."""
    moves = np.abs(np.diff(found.window.parts.path)).clip(max=2).mean(axis=1)
    return np.asarray((moves > _HUNTING) & (found.fit.decay < 1.5 * BROAD[0]))


def _test(found: Decomposition, row: int, envelope: Complexes) -> PhaseTest:
    fit, ridge = found.fit, found.window.parts.path[row] / SEGMENT
    relaxation = fit.given.shape.relaxation[row] * fit.decay[row] / 2
    # A line that is masked already must not stand in for the peak.
    masked = BINS[found.window.view.standing[row]]
    reach = np.abs(masked - np.median(ridge) * SEGMENT).min(initial=NEAR).clip(min=LOBE)
    return phase_test(envelope, ridge, fit.diffusion[row], relaxation, fit.floor[row], reach)


def _peak_as_lines(found: Decomposition, row: int, standing: Flags | None) -> list[Line]:
    """Those in the `standing` bins, or else wherever cells on the ridge stand out."""
    parts = found.window.parts[[row]]
    if standing is None:
        lines = found.lines(row, widened(parts.narrow & parts.on_ridge & ~parts.masked, 1)[0])
    else:
        lines = found.lines(row, np.broadcast_to(standing, parts.masked.shape[1:]))
        lines = [replace(line, low=line.frequency, high=line.frequency) for line in lines]
    lines.sort(key=lambda line: -line.power)
    return [line for line in lines if line.power > lines[0].power / LOUD]


def _stands(second: Decomposition, index: int, peak: _Peak) -> bool:
    """Whether what is left without the peak is a mode, of which that peak is no part."""
    fit, frequency, is_tone = second.fit[[index]], peak.lines[0].frequency, peak.test.is_tone
    near = (x for x in second.lines(index) if abs(x.frequency - frequency) < NEAR / SEGMENT)
    power = np.array([sum(line.power for line in near)])
    ratio, loudest = (
        power[0] / fit.power[0],
        LOUD if fit.line_forcing(power)[0] > FORCED else LOUDEST,
    )
    if ratio < LEAST_LINE or (ratio > loudest and not peak.is_vouched):
        return False
    by_decay = np.zeros(PARAMETERS)
    by_decay[[LOG_DIFFUSION, LOG_POWER]] = 1, -1
    slowest = fit.decay[0] * np.exp(-np.sqrt(by_decay @ fit.covariance[0] @ by_decay))
    is_resonance = fit.decay[0] < BROAD[1]
    is_broad = is_resonance and slowest > BROAD[0]
    if abs(fit.given.carrier[0] - peak.known.centre - frequency) > NEAR / SEGMENT:
        return bool(is_tone or is_broad or (peak.is_vouched and is_resonance))
    is_apart = (peak.is_odd or ratio > 0.5) if is_broad else is_resonance and ratio > 1
    return bool(is_tone or (peak.is_vouched and is_apart and not peak.is_cycle))

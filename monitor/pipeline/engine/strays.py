"""The lines of the machinery that the unmixing must avoid, or it would seek them out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from monitor.arrays import Flags, Integers
from monitor.dsp.segments import BINS, SEGMENT
from monitor.dsp.separation import LOBE, NEAR
from monitor.identification.background import Background, Line
from monitor.identification.modal.cluster import Cluster
from monitor.identification.modal.lines import LOUDER, shared_lines
from monitor.identification.phase_diffusion import PhaseTest
from monitor.identification.reconsideration import BROAD
from monitor.identification.solution import Solution
from monitor.identification.whittle import FAIR_MISFIT
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.channels.observations import Observation

_MOST_STRAYS = 3

_FAINT_LINE = 0.02
"""Of a channel's power. Chance leaves fainter lines in any window."""

_LEADING_LINE = 0.5
"""A masked line at the pole, with this share of the mode's power, has drawn the weights to it."""

_UNFORCED, _FAINTLY_FORCED = 0.1, 0.5
"""With so little forcing a coordinate is no mode, or must show that it is one."""

_RESTLESS_PHASE = 4.0
"""A phase that diffuses so many times faster than its forcing demands is a rough line's."""

_SKIRTS, _LEAST_SKIRTS = (abs(BINS) > NEAR) & (abs(BINS) < 6 * NEAR), 0.25
"""A mode makes this share of its coordinate's density in these bins. A line makes under 0.15."""


class Strays:
    """A stray is a line that the modal coordinate has been found to hold in place of a mode."""

    def __init__(self, fitter: Fitter) -> None:
        self.found: list[Line] = []
        self.doubted: list[Line] = []
        """The unknown lines that many channels have masked."""
        self._fitter, self._identifier = fitter, fitter.identifier
        self._avoided: list[Line] = []
        self._is_astray = False
        """Whether the weights have ended on a line all the same."""

    def doubt(self, rows: Integers) -> None:
        unknown = self._shown_by(rows, lambda line: line.is_unknown)
        self.doubted = shared_lines([unknown + [x for x in self.found if not x.is_known]])

    def avoided(self, rows: Integers, known: list[Background]) -> list[Line]:
        """The lines to take out before these channels are unmixed."""
        learnt = shared_lines([list(known[row].lines) for row in rows])
        named = self._shown_by(rows, lambda line: line.is_known)
        named = [line for line in named if not any(map(line.overlaps, learnt))]
        self._avoided = learnt + named + self.found
        return self._avoided

    def find(self, cluster: Cluster | None, known: Background) -> bool:
        """Look at the modal coordinate. Returns whether there are more lines to avoid now."""
        has_grown = self._fitter.grown[-1]
        strays = self._held(cluster, known) if cluster and not has_grown else []
        ridge = self._identifier.spectra.read().ridge[-1]
        self._is_astray = any(line.holds(ridge) for line in strays)
        new = [line for line in strays if sum(map(line.overlaps, self.found)) < 2]
        if has_more := bool(new) and len(self.found) < _MOST_STRAYS:
            self.found = self.found + new
        return has_more

    def mark(self, rows: list[Observation], coupled: Flags) -> None:
        """Tell each row whose peak was not seen to grow what the other rows make of that peak."""
        if not (lines := self.doubted + self._avoided):
            return
        ridges = self._identifier.spectra.read().ridge.tolist()
        for row in np.flatnonzero(~self._fitter.grown).tolist():
            evidence, ridge = rows[row].evidence, ridges[row]
            evidence.doubted_peak |= any(line.holds(ridge) for line in lines)
            if row < len(coupled):
                settled = self.found if coupled[row] else self.doubted
                evidence.at_stray = any(line.holds(ridge) for line in settled)
            else:
                evidence.at_stray = self._is_astray

    def _shown_by(self, rows: Integers, is_wanted: Callable[[Line], bool]) -> list[Line]:
        least = _FAINT_LINE * self._identifier.spectra.read(rows).power
        each = zip((self._identifier.lines[row].masked for row in rows), least, strict=True)
        return shared_lines([[x for x in own if x.power > p and is_wanted(x)] for own, p in each])

    def _held(self, cluster: Cluster, known: Background) -> list[Line]:
        own, solutions = self._identifier.lines[-1], self._identifier.solutions
        at_pole = [line for line in own.masked if line.holds(cluster.frequency)]
        if not (self._identifier.solved[-1] and solutions):
            return at_pole
        solution = solutions[[-1]]
        spectrum = solution.spectrum
        power, frequency = float(spectrum.power[0]), float(spectrum.given.carrier[0]) - known.centre
        peak = Line(frequency, frequency, frequency, power)
        near = [x for x in self.doubted + self._avoided if x.holds(frequency, NEAR / SEGMENT)]
        near = [x for x in near if not x.is_known or power < LOUDER * x.power]
        is_doubted = any(not line.is_known for line in near)
        if spectrum.decay[0] < BROAD[0]:
            is_alone = cluster.forcing < (_FAINTLY_FORCED if known.floor is None else _UNFORCED)
            is_doubted = bool(near) or known.vouches_for(peak) or is_alone
        strays = [line for line in at_pole if line.power > _LEADING_LINE * power]
        if own.on_ridge.is_tone or (is_doubted and not _obeys(solution, own.on_ridge, cluster)):
            line = min(near, key=lambda line: abs(line.frequency - frequency), default=peak)
            line = replace(_reaching(line, frequency), power=max(power, line.power))
            strays.append(line if line.is_known else known.named(line))
        return strays


def _obeys(solution: Solution, test: PhaseTest, cluster: Cluster) -> bool:
    """A sensor cannot tell a line from a limit cycle among damped modes. The coordinate can: a
    limit cycle is alone in it, and then obeys the model."""
    model = solution.spectrum.model
    misfit = max(solution.spectrum_misfit[0], solution.histogram_misfit[0])
    if misfit >= 2 * FAIR_MISFIT or solution.unsteady.flickering[0]:
        return False
    if test.presence and (cluster.forcing <= _UNFORCED or test.diffusion >= _RESTLESS_PHASE):
        return False
    return bool((model.mode / model.total)[0, _SKIRTS].mean() > _LEAST_SKIRTS)


def _reaching(line: Line, frequency: float) -> Line:
    if not line.moves:
        return line
    low, high = frequency - LOBE / SEGMENT, frequency + LOBE / SEGMENT
    return replace(line, low=min(line.low, low), high=max(line.high, high))

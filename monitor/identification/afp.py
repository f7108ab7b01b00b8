"""The method `afp`: one mode on many rows, identified anew at every update.

A row's spectrum and histograms derive from its raw envelope alone. `rebuild` derives them for the
whole window, and solves both models. `roll` then carries them on, segment by segment, under the
same view and the same equaliser. Each update takes one scoring step of both likelihoods from the
last solution. The error of such a step is of second order in its length, so a row whose step has
grown long asks for a rebuild.
"""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.histograms import RollingHistograms
from monitor.dsp.ring import ALL, Rows
from monitor.dsp.segments import BINS, HOP, SEGMENT, Segments, overlap_add
from monitor.dsp.separation import PLACES, LineView, separate
from monitor.dsp.window import RollingSpectra, Spectra, contributions
from monitor.identification.background import Background, Line
from monitor.identification.blocks import RollingBlocks
from monitor.identification.decomposition import LEAST_SHARE, Decomposition, Frame, Separated
from monitor.identification.equaliser import equalised
from monitor.identification.model import Model
from monitor.identification.peaks import has_peak
from monitor.identification.phase_diffusion import PhaseTest
from monitor.identification.reconsideration import LEAST_LINE, reconsider
from monitor.identification.saturation import SATURATIONS
from monitor.identification.scoring import Step
from monitor.identification.solution import Solution, solve
from monitor.identification.spectral_model import LOG_DIFFUSION, LOG_POWER, NEIGHBOURS

_LONG_HISTOGRAM_STEP, _LONG_SPECTRUM_STEP = 1.5, 3.0
"""In standard deviations. The spectrum has more parameters, and is nearly linear in them."""

_LEAST_SEGMENTS = 4
"""A line is remembered only from a window that has so many."""

_NEW_LINE = 0.1
"""Of the mode's power. So much more in the masked cells calls for a list of the lines anew."""


@dataclass(frozen=True)
class Lines:
    """What the last rebuild of a row showed of narrow lines."""

    masked: tuple[Line, ...] = ()
    outgrown: bool = False
    """A line of the baseline has outgrown it."""
    on_ridge: PhaseTest = PhaseTest()  # noqa: RUF009 (it is frozen)
    """Of a line that was taken for the mode's own peak."""
    seen: tuple[Line, ...] = ()
    """As in `Background`."""


class Identifier:
    """Positions are envelope samples, and `start` is always that of the window."""

    def __init__(self, rows: int, length: int, model: Model) -> None:
        self.spectra = RollingSpectra(rows, length // HOP + 4)
        self.histograms = RollingHistograms(rows, length, HOP)
        self.blocks = RollingBlocks(self.histograms, rows, length)
        self.solutions: Solution | None = None
        self.solved = np.zeros(rows, bool)
        """Clear a row's flag to have it start cold."""
        self.lines = [Lines()] * rows
        self.ridge = np.zeros(rows)
        """The ridge's frequency in the newest segment."""
        self._model = model
        self._view = LineView.plain(rows)
        self._totals = np.zeros((rows, len(PLACES)), np.float32)
        self._newest = np.zeros((rows, 1, len(BINS)), np.complex64)
        """The equalised transform of the newest complete segment."""
        self._first: list[Step] = []
        """Where the two steps led when each solution was new."""
        self._is_new = np.zeros(rows, bool)

    def roll(self, segments: Segments, frame: Frame, start: int) -> None:
        """Take the segments that have become complete."""
        self._drop_before(start)
        parts = separate(segments, self._view, frame.usable, self._totals)
        used = parts.worth >= LEAST_SHARE
        self._totals = parts.totals
        self.ridge = np.where(used[:, -1], parts.path[:, -1] / SEGMENT, self.ridge)
        self.spectra.write(frame.first, contributions(parts, self._view.floor, frame.usable, used))
        if self.solutions and len(rows := np.flatnonzero(self.solved)):
            solutions, position = self.solutions, (frame.first - 1) * HOP
            transforms = equalised(
                segments, parts, solutions.spectrum, solutions.gains, frame.first
            )
            envelope = overlap_add(np.concatenate([self._newest, transforms], axis=1))
            amplitudes = np.where(parts.settled(segments)[:, :-HOP], np.abs(envelope), np.nan)
            self._newest = transforms[:, -1:]
            self.histograms.write(position, amplitudes[rows], rows)
            self.blocks.recount(rows, position, position + amplitudes.shape[1])

    def rebuild(
        self,
        rows: Integers,
        envelope: Complexes,
        frame: Frame,
        known: list[Background],
        grown: Flags,
        window: range,
    ) -> None:
        """Derive some rows anew. They must be all solved, or all unsolved."""
        self._drop_before(window.start)
        segments, view = Segments.of(envelope), LineView.plain(len(rows))
        counts = segments.shares.sum(axis=1)
        means = np.sum(np.abs(segments.transforms) ** 2, axis=1) / (counts[:, None] + 1e-9)
        standing = [
            replace(
                each.without_outgrown(mean, count), seen=self.lines[row].seen * (each.floor is None)
            )
            for each, mean, count, row in zip(known, means, counts, rows, strict=True)
        ]
        for index, background in enumerate(standing):
            background.prepare(view, index)
        separated = Separated.of(segments, view, frame)
        lines = [separated.lines(index) for index in range(len(rows))]
        tests, before = [PhaseTest()] * len(rows), self._latest(rows)
        self.solved[rows] = peaked = has_peak(separated.spectra)
        if len(chosen := np.flatnonzero(peaked)):
            before = before and before[chosen]
            found = Decomposition.of(separated[chosen], frame, before.spectrum if before else None)
            own = [standing[index] for index in chosen]
            tested = reconsider(found, envelope[chosen], own, grown[chosen], frame)
            separated[chosen] = found.window
            for place, index in enumerate(chosen.tolist()):
                lines[index], tests[index] = found.lines(place), tested[place]
        spectra = separated.spectra
        for index, row in enumerate(rows.tolist()):
            named = tuple(map(standing[index].named, lines[index]))
            outgrown = len(standing[index].lines) < len(known[index].lines)
            seen = _remembered(named, standing[index], spectra[[index]])
            self.lines[row] = Lines(named, outgrown, tests[index], seen)
        self._adopt(rows, separated, frame)
        if len(chosen):
            self._solve(rows[chosen], found, frame, window, before)

    def steps(self, rows: Rows = ALL) -> tuple[Step, Step]:
        """Those of the spectrum and of the joint histogram, from each row's solution."""
        assert self.solutions
        solutions = self.solutions if rows is ALL else self.solutions[rows]
        counts = self.histograms.joint[rows].astype(np.float32)
        return (
            solutions.spectrum.step(self.spectra.read(rows)),
            solutions.histogram.step(counts, SATURATIONS[self._model]),
        )

    def strayed(self, line: Step, pairs: Step, leeway: Floats) -> Flags:
        """Which rows have moved too far from their solutions for these steps to hold.

        Only the spectrum has `leeway`. Far from its solution, the histogram's step falls short.
        """
        assert self.solutions
        self._first = self._first or [
            line[np.arange(len(self.solved))],
            pairs[np.arange(len(self.solved))],
        ]
        for first, step in zip(self._first, (line, pairs), strict=True):
            first.values[self._is_new] = step.values[self._is_new]
        self._is_new[:] = False
        own, powers = slice(NEIGHBOURS[-1].stop), slice(LOG_DIFFUSION, LOG_POWER + 1)
        is_long = line.is_long(
            self._first[0].values, _LONG_SPECTRUM_STEP * leeway[:, None], powers
        )[:, own].any(1)
        is_long |= pairs.is_long(self._first[1].values, _LONG_HISTOGRAM_STEP, slice(None)).any(1)
        spectra, solutions = self.spectra.read(), self.solutions
        more = spectra.line_power - 2 * solutions.line_power
        is_long |= more > _NEW_LINE * solutions.spectrum.power
        return np.asarray(
            self.solved & (is_long | (2 * spectra.segments < solutions.spectrum.segments))
        )

    def _drop_before(self, start: int) -> None:
        self.spectra.drop_before(-(-start // HOP))
        self.histograms.drop_before(start)

    def _latest(self, rows: Integers) -> Solution | None:
        """The latest estimate, which is one step on from the solution."""
        if not (self.solutions and self.solved[rows[0]]):
            return None
        before, (_, pairs) = self.solutions[rows], self.steps(rows)
        before.ratios, before.histogram.values = before.ratios_at(pairs.values), pairs.values
        return before

    def _adopt(self, rows: Integers, separated: Separated, frame: Frame) -> None:
        self._view[rows], self._totals[rows] = separated.view, separated.parts.totals
        self.ridge[rows] = separated.parts.path[:, -1] / SEGMENT
        self.spectra.clear(rows)
        self.spectra.write(frame.first, (separated.cells, separated.totals), rows)

    def _solve(
        self,
        rows: Integers,
        found: Decomposition,
        frame: Frame,
        window: range,
        before: Solution | None,
    ) -> None:
        amplitudes = found.amplitudes[:, window.start - frame.first * HOP :][:, : len(window)]
        lines = [self.lines[row].masked for row in rows]
        solution = solve(found, amplitudes, lines, self.histograms, rows, self._model, before)
        if self.solutions is None:
            self.solutions = solution.repeated(len(self.solved))
        self.solutions[rows], self._is_new[rows] = solution, True
        self._newest[rows, 0] = found.transforms[:, frame.counted.stop - 1]
        self.blocks.recount(rows, window.start, window.stop)


def _remembered(lines: tuple[Line, ...], known: Background, spectrum: Spectra) -> tuple[Line, ...]:
    """One that is first seen on the ridge may be the mode's peak, so it is judged anew."""
    least = LEAST_LINE * spectrum.power[0] if spectrum.segments[0] > _LEAST_SEGMENTS else np.inf
    return tuple(
        replace(line, power=(first or line).power)
        for line in lines
        if (first := known.first_seen(line)) or (line.is_unknown and line.power > least)
        if first or not line.holds(spectrum.ridge[0])
    )

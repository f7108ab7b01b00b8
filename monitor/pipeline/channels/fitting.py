"""From the raw envelopes to a fit of each row. Whenever a row's view changes, it is rebuilt."""

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.baseband import LAG, Baseband
from monitor.dsp.histograms import CELLS
from monitor.dsp.segments import HOP, LEAD, OFFSETS, Segments
from monitor.identification.afp import Identifier
from monitor.identification.background import Background
from monitor.identification.decomposition import Frame
from monitor.identification.fits import Fits, describe, equation_of
from monitor.identification.history import KappaHistory
from monitor.identification.model import Model
from monitor.identification.peaks import has_peak
from monitor.identification.trend import Trend
from monitor.pipeline.channels.envelopes import Envelopes
from monitor.pipeline.plan import WARM_UP_CYCLES

LEAST_SAMPLES = 3 * WARM_UP_CYCLES * LAG // 4 - 8 * LAG
"""What a row needs for a fit. The filters' start uses up the rest of the warm-up."""

_LIFETIMES = (0.4, 0.65)
"""A row is rebuilt once such a share of its signal is new. The rows are spread over this range, so
that they do not all come due in the same update."""

_PATIENCE, _LEEWAY = 3.0, 1.5
"""A calm row lasts so many times as long, and its spectrum's steps may be so many times as long."""

_EARLY = 0.15
"""Rebuilds are far cheaper in a batch. So those due within this share of the window come along."""

_LEAST_BATCH, _TURNS = 8, 6
"""Of the rows that can wait, an update takes so many, or one in so many."""

_BATCH_SAMPLES = 2**18
"""About so many samples are rebuilt at a time, to bound the memory."""


class Fitter:
    """The identification of one band, and what it keeps of the windows before this one."""

    def __init__(self, envelopes: Envelopes, baseband: Baseband, model: Model) -> None:
        rows = envelopes.rows
        self.envelopes, self.model = envelopes, model
        self.identifier = Identifier(rows, envelopes.length, model)
        self.history = KappaHistory(rows, envelopes.length, model)
        self.trend = Trend()
        self.grown = np.zeros(rows, bool)
        """Whether the peak on a row's ridge was seen to grow, and so is no machinery."""
        self.settled = np.zeros(rows, bool)
        """Whether a row's verdict is far from changing."""
        self.usable = (baseband.passband[0] <= OFFSETS) & (baseband.passband[1] >= OFFSETS)
        self._baseband = baseband
        self._rolled = 0
        self._due_at = np.zeros(rows)
        self._lifetimes = np.linspace(*_LIFETIMES, rows)

    def roll(self) -> Floats | None:
        """Follow the envelopes. Returns the periodograms of every other new segment."""
        envelopes, first, stop = self.envelopes, self._rolled, self.envelopes.end // HOP
        if stop <= first:
            return None
        self._rolled = stop
        rows = np.arange(envelopes.rows)
        segments = Segments.of(envelopes.read(rows, (first - 1) * HOP - LEAD, stop * HOP))
        frame = Frame(self._baseband.centre, self.usable, first, slice(0, stop - first))
        self.identifier.roll(segments, frame, envelopes.start)
        newest = np.abs(segments.transforms[:, -1]) ** 2
        return np.where(segments.shares[:, -1:] > 0.9, newest, np.nan) if stop % 2 else None

    def invalidate(self, rows: Integers, *, is_same_mode: bool) -> None:
        """Note that the view of some rows has changed."""
        self._due_at[rows] = 0
        if not is_same_mode:
            self.identifier.solved[rows] = self.grown[rows] = False
            self.history.reset(rows)
            self.trend.reset(rows)

    def refresh(self, chosen: Flags, known: list[Background], *, has_turn: bool = True) -> None:
        """Rebuild those of the chosen rows that are due, or that have gained a peak.

        Calm rows wait for their band's turn, so that no update takes much longer than the others.
        """
        span, solved = self.envelopes.span(), self.identifier.solved
        is_ready = span.samples >= LEAST_SAMPLES
        solved &= is_ready
        chosen, waits = chosen & is_ready, self._due_at - span.end
        can_wait = self.is_calm & (self._due_at > 0)
        due = chosen & (waits <= 0) & ~can_wait
        if len(rows := np.flatnonzero(chosen & ~solved)):
            due[rows] |= has_peak(self.identifier.spectra.read(rows))
        if due.any() or (has_turn and (waits[chosen] <= 0).any()):
            soon = np.flatnonzero(chosen & (waits <= _EARLY * span.samples * (1 + 2 * can_wait)))
            due[soon[np.argsort(waits[soon])][: max(_LEAST_BATCH, len(waits) // _TURNS)]] = True
            self._rebuild(due, known)

    def fit(self, known: list[Background]) -> Fits | None:
        """Of all rows, but only those that are solved mean anything. None if none is."""
        identifier, span = self.identifier, self.envelopes.span()
        self.history.advance(span, self._baseband.centre + identifier.spectra.read().ridge)
        if not (identifier.solutions and identifier.solved.any()):
            return None
        (line, pairs), leeway = identifier.steps(), np.where(self.is_calm, _LEEWAY, 1.0)
        if (strayed := identifier.strayed(line, pairs, leeway)).any():
            self._rebuild(strayed, known)
            rows = np.flatnonzero(strayed)
            line[rows], pairs[rows] = identifier.steps(rows)
            identifier.strayed(line, pairs, leeway)
        solutions, blocks = identifier.solutions, identifier.blocks.read()
        equation = equation_of(solutions, line, pairs, blocks.swing(), self.model)
        fits = describe(solutions, self.history.inform(equation), self.model)
        self.trend.follow(fits, blocks, solutions, span)
        return fits

    def measure(self, trusted: Flags) -> None:
        """Add the latest fits of the `trusted` rows to what is known of their past."""
        self.history.measure(trusted)
        self.trend.measure(trusted, self.envelopes.span())

    def hertz(self, frequency: float) -> float:
        """From cycles a sample, counted from the band's centre."""
        return float((self._baseband.centre + frequency) * self._baseband.rate_hz)

    def window(self, rows: Integers) -> tuple[Complexes, Frame]:
        """The envelopes that all segments of the window are cut from, and where those lie."""
        start, end = self.envelopes.start, self.envelopes.end
        first, last = start // HOP, (end - 1) // HOP + 1
        counted = slice(-(-start // HOP) - first, end // HOP - first)
        envelope = self.envelopes.read(rows, (first - 1) * HOP - LEAD, (last + 1) * HOP)
        return envelope, Frame(self._baseband.centre, self.usable, first, counted)

    def _rebuild(self, chosen: Flags, known: list[Background]) -> None:
        span, solved = self.envelopes.span(), self.identifier.solved
        window = range(span.start, span.end)
        size = max(_BATCH_SAMPLES // (len(window) + CELLS**2), 1)
        for group in [np.flatnonzero(chosen & each) for each in (solved, ~solved)]:
            for rows in (group[first : first + size] for first in range(0, len(group), size)):
                own = [known[row] for row in rows]
                self.identifier.rebuild(rows, *self.window(rows), own, self.grown[rows], window)
        lifetimes = self._lifetimes * span.samples * np.where(self.is_calm, _PATIENCE, 1)
        self._due_at[chosen] = (span.end + lifetimes)[chosen]

    @property
    def is_calm(self) -> Flags:
        """Whether a row is settled, and its window is full."""
        span = self.envelopes.span()
        return np.asarray(self.settled & (span.samples > 0.9 * span.length))

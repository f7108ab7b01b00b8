"""The method `afp`: one mode on many channels, identified anew at every update.

Each update takes one scoring step of both likelihoods, the spectrum's and the joint histogram's,
from an anchor: the point where the models were last solved. The error of such a step is of second
order in its length. A channel whose step grows long enough for that to tell gets a new anchor,
with a new equaliser, bins and lag.
"""

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import Baseband
from monitor.dsp.histograms import CELLS, RollingHistograms
from monitor.dsp.ring import ALL, Rows
from monitor.dsp.window import OFFSETS, Window
from monitor.identification.anchor import Anchor, make_anchor
from monitor.identification.blocks import RollingBlocks
from monitor.identification.fits import Fits, describe, drift_of
from monitor.identification.history import KappaHistory
from monitor.identification.lines import LOG_DIFFUSION, LOG_POWER
from monitor.identification.model import Model
from monitor.identification.saturation import SATURATIONS
from monitor.identification.scoring import Step
from monitor.identification.spectra import Spectra
from monitor.identification.trend import Trend

_LONG_HISTOGRAM_STEP = 1.5
_LONG_SPECTRUM_STEP = 2.5
"""In standard deviations. The spectrum has more parameters, and is nearly linear in them."""

_EARLY = 0.15
"""Anchors are far cheaper in a batch. So those due within this share of the window come along."""

_BATCH_SAMPLES = 2**19
"""Anchors are made for about this many samples at a time, to bound memory."""


class AfpIdentifier:
    def __init__(self, window: Window, baseband: Baseband, model: Model) -> None:
        self.histograms = RollingHistograms(window)
        self.anchors: Anchor | None = None
        self.anchored = np.zeros(window.channels, bool)
        """Clear a channel's flag to have it start cold."""
        self.history = KappaHistory(window, model)
        self.trend = Trend(window)
        self._window = window
        self._baseband = baseband
        self._model = model
        self._blocks = RollingBlocks(self.histograms, window)
        self._due_at = np.zeros(window.channels)
        self._first: tuple[Floats, Floats] | None = None
        """Where the two steps led when each anchor was new."""
        # Staggered, so that the channels do not all come due in the same update.
        self._lifetime = np.linspace(0.4, 0.65, window.channels)

    def spectra(self) -> Spectra:
        """The spectra of all channels."""
        tuning = self._window.mean_tuning
        low, high = self._baseband.passband
        return Spectra(
            density=self._window.spectrum,
            segments=self._window.segments.copy(),
            usable=np.abs(OFFSETS + tuning[:, None] - (low + high) / 2) <= (high - low) / 2,
            carrier=self._baseband.centre + tuning,
        )

    def fit(self, spectra: Spectra, wanted: Flags, *, anew: bool) -> Fits | None:
        """The fits of the `wanted` channels, in order.

        `anew` judges the window as a whole: it renews every anchor first, and follows no trend.
        """
        self.anchored &= wanted
        self.history.advance(spectra.carrier)
        if not wanted.any():
            return None
        due = wanted & (anew | ~self.anchored | (self._window.end >= self._due_at))
        if due.any():
            soon = self._window.end + _EARLY * (self._window.end - self._window.start)
            due |= wanted & (soon >= self._due_at)
        self._renew(due, spectra)
        assert self.anchors is not None
        # For all channels: picking out the wanted ones would cost more than it saves.
        line, pairs = self._steps(self.anchors, spectra, ALL)
        first_line, first_pairs = self._first or (line.values, pairs.values)
        is_long = line.is_long(first_line, _LONG_SPECTRUM_STEP, slice(LOG_DIFFUSION, LOG_POWER + 1))
        is_long |= pairs.is_long(first_pairs, _LONG_HISTOGRAM_STEP, slice(None))
        moved = wanted & ~due & (is_long | self._resized(spectra))
        if moved.any():
            self._renew(moved, spectra)
            rows = np.flatnonzero(moved)
            line[rows], pairs[rows] = self._steps(self.anchors[rows], spectra[rows], rows)
        if (renewed := (due | moved)[:, None]).any():
            self._first = (
                np.where(renewed, line.values, first_line),
                np.where(renewed, pairs.values, first_pairs),
            )
        blocks = self._blocks.read()
        drift = drift_of(self.anchors, line, pairs, blocks.swing(), self._model)
        fits = describe(self.anchors, line, self.history.inform(drift), self._model)
        self.trend.note(fits)
        if not anew:
            self.trend.follow(fits, blocks, self.anchors)
        return fits if wanted.all() else fits[wanted]

    def learn(self, trusted: Flags) -> None:
        """Add the latest fits of the `trusted` channels to what is known of their past."""
        self.history.learn(trusted)
        self.trend.learn(trusted)

    def unlearn(self, rows: Integers) -> None:
        self.history.forget(rows)
        self.trend.forget(rows)

    def _steps(self, anchors: Anchor, spectra: Spectra, rows: Rows) -> tuple[Step, Step]:
        counts = self.histograms.joint[rows, 0].astype(np.float32)
        saturation = SATURATIONS[self._model]
        return anchors.spectrum.step(spectra), anchors.histogram.step(counts, saturation)

    def _resized(self, spectra: Spectra) -> Flags:
        assert self.anchors is not None
        now, then = spectra.segments, self.anchors.spectrum.segments
        return np.asarray((now > 2 * then) | (2 * now < then))

    def _renew(self, chosen: Flags, spectra: Spectra) -> None:
        size = max(_BATCH_SAMPLES // (self._window.end - self._window.start + CELLS**2), 1)
        for group in (chosen & self.anchored, chosen & ~self.anchored):
            rows = np.flatnonzero(group)
            for first in range(0, len(rows), size):
                self._anchor(rows[first : first + size], spectra)

    def _anchor(self, rows: Integers, spectra: Spectra) -> None:
        window = self._window
        before = self.anchors[rows] if self.anchors and self.anchored[rows[0]] else None
        if before:
            # Start from the latest estimate, which is one step on from the anchor.
            line, pairs = self._steps(before, spectra[rows], rows)
            before.ratios = before.ratios_at(pairs.values)
            before.spectrum.values, before.histogram.values = line.values, pairs.values
        anchor = make_anchor(self.histograms, rows, spectra[rows], self._model, before)
        if self.anchors is None:
            self.anchors = anchor.repeated(window.channels)
        self.anchors[rows] = anchor
        self.anchored[rows] = True
        self._due_at[rows] = window.end + self._lifetime[rows] * (window.end - window.start)
        window.recount(rows)
        self._blocks.recount(rows)

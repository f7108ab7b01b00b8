"""The method `afp`: one mode on many channels, identified anew at every update.

Each update takes one scoring step of both likelihoods, the spectrum's and the joint histogram's,
from an anchor: the point where the models were last solved. The error of such a step is of second
order in its length. A channel whose step grows past about a standard deviation gets a new anchor,
with a new equaliser, bins and lag.
"""

import numpy as np

from monitor.arrays import Flags, Integers
from monitor.dsp.baseband import Baseband
from monitor.dsp.histograms import CELLS, RollingHistograms
from monitor.dsp.ring import ALL, Rows
from monitor.dsp.window import OFFSETS, Window
from monitor.identification.anchor import Anchor, make_anchor
from monitor.identification.fits import Fits, combine
from monitor.identification.model import Model
from monitor.identification.scoring import Step
from monitor.identification.spectra import Spectra

_BATCH_SAMPLES = 2**17
"""Anchors are made for about this many samples at a time, to bound memory."""


class AfpIdentifier:
    def __init__(self, window: Window, baseband: Baseband, model: Model) -> None:
        self.histograms = RollingHistograms(window)
        self.anchors: Anchor | None = None
        self.anchored = np.zeros(window.channels, bool)
        """Clear a channel's flag to have it start cold."""
        self._window = window
        self._baseband = baseband
        self._terms = 3 if model is Model.QUINTIC else 2
        self._due_at = np.zeros(window.channels)
        # Staggered, so that the channels do not all come due in the same update.
        self._lifetime = np.linspace(0.35, 0.5, window.channels)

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
        """The fits of the `wanted` channels, in order. `anew` renews every anchor first."""
        self.anchored &= wanted
        if not wanted.any():
            return None
        due = wanted & (anew | ~self.anchored | (self._window.end >= self._due_at))
        self._renew(due, spectra)
        assert self.anchors is not None
        # For all channels: picking out the wanted ones would cost more than it saves.
        line, pairs = self._steps(self.anchors, spectra, ALL)
        fits = combine(self.anchors, line, pairs)
        # The spectrum has more parameters, and is nearly linear in them.
        moved = wanted & ~due & (line.exceeds(2.5) | pairs.exceeds(1.5) | self._resized(spectra))
        if moved.any():
            self._renew(moved, spectra)
            rows = np.flatnonzero(moved)
            anchors = self.anchors[rows]
            fits[rows] = combine(anchors, *self._steps(anchors, spectra[rows], rows))
        return fits if wanted.all() else fits[wanted]

    def _steps(self, anchors: Anchor, spectra: Spectra, rows: Rows) -> tuple[Step, Step]:
        counts = self.histograms.joint[rows, 0].astype(np.float32)
        return anchors.spectrum.step(spectra), anchors.histogram.step(counts)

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
            before.spectrum.values, before.histogram.values = line.values, pairs.values
        anchor = make_anchor(self.histograms, rows, spectra[rows], self._terms, before)
        if self.anchors is None:
            self.anchors = anchor.repeated(window.channels)
        self.anchors[rows] = anchor
        self.anchored[rows] = True
        self._due_at[rows] = window.end + self._lifetime[rows] * (window.end - window.start)
        window.recount(rows)

"""`afp-moments` on a sliding window: joint histograms that roll, and warm starts."""

import numpy as np

from monitor.arrays import Flags
from monitor.dsp.band import Band
from monitor.dsp.histograms import CELLS, RollingHistograms
from monitor.dsp.window import Window
from monitor.identification.model import Model, Parameters
from monitor.identification.paper.afp_moments import fit_afp_moments
from monitor.identification.paper.envelope import Envelope, band_taps
from monitor.identification.paper.moments import (
    LAGS,
    choose_edges,
    choose_lags,
    moments_from_histograms,
)

_MOST_IN_END_BINS = 0.02
"""The end bins also catch what lies beyond them. A larger share means that the range has moved."""


class RollingMoments:
    """The histograms of every channel of a window, at the paper's ten lags.

    A channel's bins and lags follow its data. They are chosen anew when half of the data that they
    were chosen for has been replaced, or sooner if the amplitude leaves the bins.
    """

    def __init__(self, window: Window, rate_hz: float, band: Band, model: Model) -> None:
        self.histograms = RollingHistograms(window, LAGS)
        self._window, self._rate_hz, self._band, self._model = window, rate_hz, band, model
        self._due_at = np.zeros(window.channels, np.int64)
        self._last: dict[int, Parameters] = {}

    def forget(self, rows: Flags) -> None:
        """Count these channels anew at their next fit."""
        self._due_at[rows] = 0

    def fit(self, row: int) -> Parameters:
        histograms = self.histograms
        warm = self._last.pop(row, None) if self._due_at[row] else None
        counts = histograms.counts[row]
        strayed = counts[0] + counts[-1] > _MOST_IN_END_BINS * counts.sum()
        if strayed or self._window.end >= self._due_at[row]:
            self._rebuild(row)
        moments = moments_from_histograms(
            histograms.joint[row], histograms.edges[row], histograms.lags[row] / self._rate_hz
        )
        self._last[row] = fit_afp_moments(moments, self._model, warm)
        return self._last[row]

    def _rebuild(self, row: int) -> None:
        histograms, rows = self.histograms, np.array([row])
        taps = band_taps(self._rate_hz, self._band).astype(complex)[None]
        amplitudes = histograms.amplitudes(rows, taps)
        edges = choose_edges(amplitudes[0], CELLS)
        envelope = Envelope(amplitudes[0].astype(complex), self._rate_hz, self._band)
        lags = choose_lags(envelope, histograms.longest_lag)
        histograms.rebuild(rows, taps, amplitudes, edges[None], lags[None])
        self._due_at[row] = self._window.end + histograms.counts[row].sum() // 2

"""The data and the fitted curves behind one estimate."""

import numpy as np

from monitor.dsp.histograms import CELLS
from monitor.dsp.window import OFFSETS
from monitor.identification.anchor import count_plainly
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.estimate import Detail


def detail_of(fitter: Fitter, row: int) -> Detail | None:
    window, identifier, rate_hz = fitter.window, fitter.identifier, fitter.baseband.rate_hz
    if not window.segments[row]:
        return None
    histograms, anchors = identifier.histograms, identifier.anchors
    to_one_sided = 1 / (2 * rate_hz)
    fitted_spectrum = fitted_density = transitions = None
    if anchors is not None and identifier.anchored[row]:
        usable = anchors.spectrum.bins[row]
        fitted_spectrum = (
            anchors.spectrum.total[row, usable] * anchors.spectrum.unit[row] * to_one_sided
        )
        transitions = anchors.histogram.transitions[row].astype(float)
        exponent = anchors.histogram.log_density[row]
        fitted_density = np.exp(exponent - exponent.max())
        fitted_density /= fitted_density.sum() * np.ptp(histograms.edges[row]) / CELLS
    else:
        usable = identifier.spectra().usable[row]
        count_plainly(histograms, np.array([row]))
    edges, counts = histograms.edges[row].copy(), histograms.counts[row]
    return Detail(
        frequencies_hz=(fitter.baseband.centre + window.mean_tuning[row] + OFFSETS[usable])
        * rate_hz,
        spectrum=window.spectrum[row, usable] * to_one_sided,
        fitted_spectrum=fitted_spectrum,
        edges=edges,
        density=counts / max(counts.sum(), 1) * CELLS / np.ptp(edges),
        fitted_density=fitted_density,
        lag_seconds=histograms.lags[row, 0] / rate_hz,
        joint_counts=histograms.joint[row, 0].copy(),
        fitted_transitions=transitions,
    )

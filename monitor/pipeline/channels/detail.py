"""The data and the fitted curves behind one estimate."""

import numpy as np

from monitor.dsp.baseband import Baseband
from monitor.dsp.histograms import CELLS, RollingHistograms
from monitor.dsp.segments import OFFSETS
from monitor.identification.solution import count_pairs
from monitor.pipeline.channels.fitting import LEAST_SAMPLES, Fitter
from monitor.pipeline.estimate import Detail


def detail_of(fitter: Fitter, baseband: Baseband, row: int) -> Detail | None:
    identifier, envelopes, rate_hz = fitter.identifier, fitter.envelopes, baseband.rate_hz
    rows, to_one_sided = np.array([row]), 1 / (2 * rate_hz)
    spectra = identifier.spectra.read(rows)
    if envelopes.span().samples[row] < LEAST_SAMPLES or not (seen := spectra.counts[0] > 0).any():
        return None
    fitted_spectrum = fitted_density = transitions = None
    if (solutions := identifier.solutions) and identifier.solved[row]:
        histograms, spectrum = identifier.histograms, solutions.spectrum
        fitted_spectrum = spectrum.model.total[row, seen] * spectrum.given.unit[row] * to_one_sided
        transitions = solutions.histogram.transitions[row].astype(float)
        exponent = solutions.histogram.log_density[row]
        fitted_density = np.exp(exponent - exponent.max())
        fitted_density /= fitted_density.sum() * np.ptp(histograms.edges[row]) / CELLS
    else:
        amplitudes = np.abs(envelopes.read(rows, envelopes.start, envelopes.end)).astype(float)
        histograms, row = RollingHistograms(1, envelopes.length, 0), 0
        count_pairs(histograms, np.array([row]), amplitudes)
    edges, counts = histograms.edges[row].copy(), histograms.counts()[row]
    return Detail(
        frequencies_hz=(baseband.centre + spectra.ridge[0] + OFFSETS[seen]) * rate_hz,
        spectrum=spectra.density[0, seen] * to_one_sided,
        fitted_spectrum=fitted_spectrum,
        edges=edges,
        density=counts / max(counts.sum(), 1) * CELLS / np.ptp(edges),
        fitted_density=fitted_density,
        lag_seconds=histograms.lags[row] / rate_hz,
        joint_counts=histograms.joint[row].copy(),
        fitted_transitions=transitions,
    )

"""The full solution for some channels: spectrum, equaliser, histograms and their likelihood."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.histograms import RollingHistograms, edges_for, taps_for
from monitor.dsp.window import IN_BAND
from monitor.identification.batch import Batch
from monitor.identification.envelope import Envelope
from monitor.identification.equaliser import equalising_gains, plain_gains, power_gain
from monitor.identification.likelihood import HistogramFit, Pairs, fit_histogram
from monitor.identification.lines import FLOOR, model_error
from monitor.identification.peaks import Company, company
from monitor.identification.spectra import Spectra
from monitor.identification.stationary import shape_of
from monitor.identification.whittle import SpectrumFit, fit_spectrum, refit_spectrum

_LEAST_ROUGHNESS = 0.25
"""The lag is lengthened until the amplitude crosses a few bins within it."""


@dataclass
class Anchor(Batch):
    """Where the models were last solved, and what the window looked like then."""

    spectrum: SpectrumFit
    histogram: HistogramFit
    envelope: Envelope
    company: Company
    to_ratios: Floats
    """Turns the histogram's parameters into (ν, κ, μ)/D of the equalised envelope."""
    log_diffusion_unit: Floats
    """ln(h²/τ), which turns its last parameter into ln D."""
    power_gain: Floats
    spectrum_misfit: Floats
    histogram_misfit: Floats
    spectrum_error: Floats
    floor_share: Floats
    """Of the equalised amplitude's variance."""


def count_plainly(histograms: RollingHistograms, rows: Integers) -> Envelope:
    """Rebuild some channels' histograms through an ordinary band-pass."""
    return _recount(histograms, rows, taps_for(plain_gains(np.zeros(len(rows)))))


def make_anchor(
    histograms: RollingHistograms,
    rows: Integers,
    spectra: Spectra,
    terms: int,
    before: Anchor | None,
) -> Anchor:
    """Solve from the last anchor, or cold. `terms` is 2 for the cubic model, 3 for the quintic."""
    # The line's shape needs the kurtosis, which needs the equaliser, which needs the line. The
    # dependence is weak: a cold start goes round twice, and a warm one has been round before.
    if before is None:
        kurtosis = count_plainly(histograms, rows).kurtosis
        spectrum = fit_spectrum(spectra, shape_of(kurtosis))
        taps = taps_for(equalising_gains(spectrum, spectra.carrier))
        gain = power_gain(spectrum, taps)
        _recount(histograms, rows, taps)
    else:
        spectrum, gain = before.spectrum, before.power_gain
    kurtosis = _kurtosis(histograms.counts[rows], histograms.edges[rows])
    spectrum = refit_spectrum(spectra, shape_of(1 + (kurtosis - 1) * gain), spectrum)
    taps = taps_for(equalising_gains(spectrum, spectra.carrier))
    envelope = _recount(histograms, rows, taps)

    pairs = Pairs(
        counts=histograms.joint[rows, 0].astype(float),
        overlap=histograms.lags[rows, 0].astype(float),
        edges=histograms.edges[rows],
        power=envelope.power,
        power_deviation=envelope.power * np.sqrt(envelope.kurtosis - 1),
    )
    histogram = _fit_pairs(pairs, envelope, terms, before)
    floor = spectrum.values[:, FLOOR] * spectrum.unit
    return Anchor(
        spectrum=spectrum,
        histogram=histogram,
        envelope=envelope,
        company=company(spectrum),
        to_ratios=pairs.to_ratios(terms),
        log_diffusion_unit=pairs.log_diffusion_unit,
        power_gain=power_gain(spectrum, taps),
        spectrum_misfit=spectrum.misfit(spectra, IN_BAND),
        floor_share=floor * np.vecdot(taps, taps).real / (2 * envelope.deviation**2),
        spectrum_error=model_error(spectrum.values, spectra.carrier),
        histogram_misfit=histogram.misfit(pairs),
    )


def _recount(histograms: RollingHistograms, rows: Integers, taps: Complexes) -> Envelope:
    amplitudes = histograms.amplitudes(rows, taps)
    envelope = Envelope.of(amplitudes)
    longest = np.clip(envelope.lags // 16, 1, histograms.longest_lag // LAG)
    lags = LAG * np.minimum(np.ceil(_LEAST_ROUGHNESS / envelope.roughness), longest).astype(int)
    edges = edges_for(envelope.mean, envelope.deviation)
    histograms.rebuild(rows, taps, amplitudes, edges, lags[:, None])
    return envelope


def _kurtosis(counts: Integers, edges: Floats) -> Floats:
    intensity = ((edges[:, 1:] + edges[:, :-1]) / 2) ** 2
    power = np.vecdot(counts, intensity)
    return np.asarray(counts.sum(axis=1) * np.vecdot(counts, intensity**2) / (power**2 + 1e-300))


def _fit_pairs(pairs: Pairs, envelope: Envelope, terms: int, before: Anchor | None) -> HistogramFit:
    """From the last estimate; the cold start takes over wherever that one fails to settle."""
    if before is None:
        return fit_histogram(pairs, _cold_start(pairs, envelope, terms))
    ratios = np.vecdot(before.to_ratios, before.histogram.values[:, None])
    log_diffusion = before.histogram.values[:, -1] + before.log_diffusion_unit
    fit = fit_histogram(pairs, pairs.values_for(ratios, log_diffusion))
    lost = ~fit.settled
    if lost.any():
        fit[lost] = fit_histogram(pairs[lost], _cold_start(pairs[lost], envelope[lost], terms))
    return fit


def _cold_start(pairs: Pairs, envelope: Envelope, terms: int) -> Floats:
    """The shape from the kurtosis, and D from the mean square change over a lag."""
    shape, power = shape_of(envelope.kurtosis), envelope.power
    ratios = np.column_stack([shape.nu / power, shape.kappa / power**2, 0 * power])
    forgotten = -np.log1p(-np.minimum(envelope.roughness / 2, 0.9))
    return pairs.values_for(ratios[:, :terms], np.log(forgotten * envelope.deviation**2 / LAG))

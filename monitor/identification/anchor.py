"""The full solution for some channels: spectrum, equaliser, histograms and their likelihood."""

from dataclasses import dataclass, replace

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
from monitor.identification.model import Model
from monitor.identification.moments import moments_of
from monitor.identification.peaks import OtherPeaks, is_lopsided, other_peaks
from monitor.identification.saturation import SATURATIONS, Saturation, Scale
from monitor.identification.scoring import times
from monitor.identification.spectra import Spectra
from monitor.identification.stationary import shape_of
from monitor.identification.unsteady import Unsteady, find_unsteady
from monitor.identification.whittle import FAIR_MISFIT, SpectrumFit, fit_spectrum, refit_spectrum

_MOST_SHAPE_ERROR = 0.1
"""A larger misfit lies in the skirts or in other lines, and leaves the width no worse."""

_LEAST_ROUGHNESS = 0.25
"""The lag is lengthened until the amplitude crosses a few bins within it."""


@dataclass
class Anchor(Batch):
    """Where the models were last solved, and what the window looked like then."""

    spectrum: SpectrumFit
    histogram: HistogramFit
    envelope: Envelope
    other_peaks: OtherPeaks
    unsteady: Unsteady
    ratios: Floats
    """(ν, κ, μ)/D of the equalised envelope, shaped (fits, terms)."""
    to_ratios: Floats
    """Their derivatives by the histogram's parameters, shaped (fits, terms, parameters)."""
    moments: Floats
    """E[A²], E[A⁴] and so on, shaped (fits, `MOMENTS`), in units of the first."""
    log_diffusion_unit: Floats
    """ln(h²/τ), which turns its last parameter into ln D."""
    power_gain: Floats
    spectrum_misfit: Floats
    histogram_misfit: Floats
    spectrum_error: Floats
    floor_share: Floats
    """The sensor noise's share of the equalised amplitude's variance."""

    def ratios_at(self, values: Floats) -> Floats:
        """(ν, κ, μ)/D, for parameters of the histogram that lie near the anchor's."""
        return self.ratios + times(self.to_ratios, values - self.histogram.values)


def count_plainly(histograms: RollingHistograms, rows: Integers) -> Envelope:
    """Rebuild some channels' histograms through an ordinary band-pass."""
    return _recount(histograms, rows, taps_for(plain_gains(np.zeros(len(rows)))))[0]


def make_anchor(
    histograms: RollingHistograms,
    rows: Integers,
    spectra: Spectra,
    model: Model,
    before: Anchor | None,
) -> Anchor:
    """Solve from the last anchor, or cold."""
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
    kurtosis = moments_of(histograms.counts[rows], histograms.edges[rows])[:, 1]
    spectrum = refit_spectrum(spectra, shape_of(1 + (kurtosis - 1) * gain), spectrum)
    taps = taps_for(equalising_gains(spectrum, spectra.carrier))
    envelope, amplitudes = _recount(histograms, rows, taps)

    pairs = Pairs(
        counts=histograms.joint[rows, 0].astype(float),
        overlap=histograms.lags[rows, 0].astype(float),
        edges=histograms.edges[rows],
        scale=Scale(envelope.power, envelope.power * np.sqrt(envelope.kurtosis - 1)),
    )
    saturation = SATURATIONS[model]
    histogram = _fit_pairs(pairs, envelope, saturation, before)
    ratios, to_ratios = saturation.ratios(histogram.values[:, :-1], pairs.scale)
    floor = spectrum.values[:, FLOOR] * spectrum.unit
    spectrum_misfit = spectrum.misfit(spectra, IN_BAND)
    # A line of the wrong shape, such as a long delay gives, has a width that is as far out.
    shape_error = np.sqrt(np.maximum(spectrum_misfit - FAIR_MISFIT, 0)) * spectra.scatter
    shape_error = np.minimum(shape_error, _MOST_SHAPE_ERROR)
    anchor = Anchor(
        spectrum=spectrum,
        histogram=histogram,
        envelope=envelope,
        other_peaks=other_peaks(spectrum),
        unsteady=Unsteady.none(len(rows), model),
        ratios=ratios,
        to_ratios=np.pad(to_ratios, ((0, 0), (0, 0), (0, 1))),
        moments=moments_of(histograms.counts[rows], histograms.edges[rows]),
        log_diffusion_unit=pairs.log_diffusion_unit,
        power_gain=power_gain(spectrum, taps),
        spectrum_misfit=spectrum_misfit,
        floor_share=floor * np.vecdot(taps, taps).real / (2 * envelope.deviation**2),
        spectrum_error=np.hypot(model_error(spectrum.values, spectra.carrier), shape_error),
        histogram_misfit=histogram.misfit(pairs),
    )
    last = (before or anchor).unsteady
    anchor.unsteady = _unsteady(anchor, histograms, rows, amplitudes, spectra, model, last)
    return anchor


def _unsteady(
    anchor: Anchor,
    histograms: RollingHistograms,
    rows: Integers,
    amplitudes: Floats,
    spectra: Spectra,
    model: Model,
    last: Unsteady,
) -> Unsteady:
    """Look for flicker and ramps where they can be, and refuse what only passes for flicker."""
    steady_nu = anchor.ratios[:, 0] * np.exp(
        anchor.histogram.values[:, -1] + anchor.log_diffusion_unit
    )
    # A mode that is this quick is far from onset, and a flicker that mattered would spoil its fit.
    plain = (
        anchor.envelope.is_noise_driven & (anchor.histogram_misfit < FAIR_MISFIT) & ~last.flickering
    )
    # Other modes beat with a limit cycle as flicker would, but they lie to one side of it.
    beating = anchor.other_peaks.second_peak & is_lopsided(spectra) & (steady_nu > 0)
    unsteady = find_unsteady(amplitudes, model, last, ~plain & ~beating)
    # Flicker swells the line's skirts. Where lines were fitted to them, the equaliser has cut them
    # out; and the smoothness that it leaves after cutting out true lines can pass for flicker.
    if (cut := unsteady.flickering & anchor.spectrum.present.any(axis=1)).any():
        alone = replace(anchor.spectrum[cut], neighbours=0 * anchor.spectrum.neighbours[cut])
        uncut = histograms.amplitudes(
            rows[cut], taps_for(equalising_gains(alone, spectra.carrier[cut]))
        )
        again = find_unsteady(uncut, model, replace(last[cut], bar=0 * last.bar[cut]), cut[cut])
        unsteady[cut] = replace(again, bar=unsteady.bar[cut])
    # So can a forcing that comes in bursts. Flicker may not make a mode look safer.
    is_safer = unsteady.ratios[:, 0] * np.exp(unsteady.log_diffusion) < steady_nu
    unsteady.found &= ~is_safer | (unsteady.rise != 0)
    unsteady.flickering &= unsteady.found
    return unsteady


def _recount(
    histograms: RollingHistograms, rows: Integers, taps: Complexes
) -> tuple[Envelope, Floats]:
    amplitudes = histograms.amplitudes(rows, taps)
    envelope = Envelope.of(amplitudes)
    longest = np.clip(envelope.lags // 16, 1, histograms.longest_lag // LAG)
    lags = LAG * np.minimum(np.ceil(_LEAST_ROUGHNESS / envelope.roughness), longest).astype(int)
    edges = edges_for(envelope.mean, envelope.deviation)
    histograms.rebuild(rows, taps, amplitudes, edges, lags[:, None])
    return envelope, amplitudes


def _fit_pairs(
    pairs: Pairs, envelope: Envelope, saturation: Saturation, before: Anchor | None
) -> HistogramFit:
    """From the last estimate; the cold start takes over wherever that one fails to settle."""
    if before is None:
        return fit_histogram(pairs, _cold_start(pairs, envelope, saturation), saturation)
    last = before.histogram.values
    shape = saturation.shape_for(before.ratios, pairs.scale, last[:, :-1])
    log_spread = last[:, -1] + before.log_diffusion_unit - pairs.log_diffusion_unit
    fit = fit_histogram(pairs, np.column_stack([shape, log_spread]), saturation)
    if (lost := ~fit.settled).any():
        fit[lost] = _fit_pairs(pairs[lost], envelope[lost], saturation, None)
    return fit


def _cold_start(pairs: Pairs, envelope: Envelope, saturation: Saturation) -> Floats:
    """The shape from the kurtosis, and D from the mean square change over a lag."""
    shape, power = shape_of(envelope.kurtosis), envelope.power
    ratios = np.column_stack([shape.nu / power, shape.kappa / power**2, 0 * power])
    log_diffusion = np.log(envelope.relaxation * envelope.deviation**2 / LAG)
    return np.column_stack(
        [saturation.shape_for(ratios, pairs.scale, None), log_diffusion - pairs.log_diffusion_unit]
    )

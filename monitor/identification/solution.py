"""The full solution for some rows: the point about which later updates are linearised."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.dsp.histograms import RollingHistograms, edges_for
from monitor.identification.background import Line
from monitor.identification.decomposition import Decomposition
from monitor.identification.envelope import Envelope
from monitor.identification.equaliser import diffusion_slopes, masked_share, power_gain
from monitor.identification.likelihood import HistogramFit, Pairs, fit_histogram
from monitor.identification.model import Model
from monitor.identification.moments import moments_of
from monitor.identification.peaks import OtherPeaks, is_lopsided, other_peaks
from monitor.identification.saturation import SATURATIONS, Saturation, Scale
from monitor.identification.scoring import times
from monitor.identification.spectral_model import model_error
from monitor.identification.stationary import shape_of
from monitor.identification.unsteady import Unsteady, find_unsteady
from monitor.identification.whittle import FAIR_MISFIT, SpectrumFit

_MOST_SHAPE_ERROR = 0.1
"""A larger misfit lies in the skirts or in other peaks, and leaves the mode's width no worse."""

_LEAST_ROUGHNESS = 0.25
"""The lag is lengthened until the amplitude crosses a few bins within it."""


@dataclass
class Solution(Batch):
    """Where the models were last solved, and what the window looked like then."""

    spectrum: SpectrumFit
    gains: Floats
    """The equaliser's."""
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
    diffusion_slopes: Floats
    power_gain: Floats
    masked_share: Floats
    """These three are as in `equaliser`."""
    line_power: Floats
    spectrum_misfit: Floats
    histogram_misfit: Floats
    spectrum_error: Floats
    """The relative error of D that more data would not remove."""

    def ratios_at(self, values: Floats) -> Floats:
        """(ν, κ, μ)/D, for parameters of the histogram that lie near the solution's."""
        return self.ratios + times(self.to_ratios, values - self.histogram.values)


def count_pairs(histograms: RollingHistograms, rows: Integers, amplitudes: Floats) -> Envelope:
    """Rebuild some rows' histograms, with bins and a lag that suit their amplitudes."""
    envelope = Envelope.of(amplitudes)
    longest = np.clip(envelope.lags // 16, 1, histograms.longest_lag // LAG)
    lags = LAG * np.minimum(np.ceil(_LEAST_ROUGHNESS / envelope.roughness), longest).astype(int)
    histograms.rebuild(rows, amplitudes, edges_for(envelope.mean, envelope.deviation), lags)
    return envelope


def solve(
    found: Decomposition,
    amplitudes: Floats,
    lines: list[tuple[Line, ...]],
    histograms: RollingHistograms,
    rows: Integers,
    model: Model,
    before: Solution | None,
) -> Solution:
    """From the last solution, or cold. `amplitudes` are those of `found` within the window."""
    spectrum, spectra = found.fit, found.window.spectra
    envelope = count_pairs(histograms, rows, amplitudes)
    pairs = Pairs(
        counts=histograms.joint[rows].astype(float),
        overlap=histograms.lags[rows].astype(float),
        edges=histograms.edges[rows],
        scale=Scale(envelope.power, envelope.power * np.sqrt(envelope.kurtosis - 1)),
    )
    saturation = SATURATIONS[model]
    histogram = _fit_pairs(pairs, envelope, saturation, before)
    ratios, to_ratios = saturation.ratios(histogram.values[:, :-1], pairs.scale)
    misfit = spectrum.misfit(spectra)
    # A peak of the wrong shape, such as a long delay gives, has a width that is as far out.
    shape_error = np.sqrt(np.maximum(misfit - FAIR_MISFIT, 0) / np.maximum(spectra.segments, 1) / 4)
    shape_error = np.minimum(shape_error, _MOST_SHAPE_ERROR)
    solution = Solution(
        spectrum=spectrum,
        gains=found.gains,
        histogram=histogram,
        envelope=envelope,
        other_peaks=other_peaks(spectrum, spectra.ridge, lines),
        unsteady=Unsteady.none(len(rows), model),
        ratios=ratios,
        to_ratios=np.pad(to_ratios, ((0, 0), (0, 0), (0, 1))),
        moments=moments_of(histograms.counts(rows), pairs.edges),
        log_diffusion_unit=pairs.log_diffusion_unit,
        diffusion_slopes=diffusion_slopes(spectrum, spectra.counts),
        power_gain=power_gain(spectrum, found.gains),
        masked_share=masked_share(spectrum, spectra.counts),
        line_power=spectra.line_power,
        spectrum_misfit=misfit,
        histogram_misfit=histogram.misfit(pairs),
        spectrum_error=np.hypot(model_error(spectrum.values, spectrum.given.carrier), shape_error),
    )
    last = (before or solution).unsteady
    solution.unsteady = _unsteady(solution, amplitudes, is_lopsided(spectra), model, last)
    return solution


def _unsteady(
    solution: Solution, amplitudes: Floats, lopsided: Flags, model: Model, last: Unsteady
) -> Unsteady:
    """Look for flicker and ramps where they can be, and refuse what only passes for flicker."""
    log_diffusion = solution.histogram.values[:, -1] + solution.log_diffusion_unit
    steady_nu = solution.ratios[:, 0] * np.exp(log_diffusion)
    # A mode that is this quick is far from onset, and a flicker that mattered would spoil its fit.
    plain = solution.envelope.is_noise_driven & (solution.histogram_misfit < FAIR_MISFIT)
    # Other modes beat with a limit cycle as flicker would, but they lie to one side of it.
    beating = solution.other_peaks.second_peak & lopsided & (steady_nu > 0)
    unsteady = find_unsteady(amplitudes, model, last, (~plain | last.flickering) & ~beating)
    # A forcing that comes in bursts can pass for flicker. Flicker may not make a mode look safer.
    is_safer = unsteady.ratios[:, 0] * np.exp(unsteady.log_diffusion) < steady_nu
    unsteady.found &= ~is_safer | (unsteady.rise != 0)
    unsteady.flickering &= unsteady.found
    return unsteady


def _fit_pairs(
    pairs: Pairs, envelope: Envelope, saturation: Saturation, before: Solution | None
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

"""The method `afp`: one mode on many channels, identified anew at every update.

The joint histogram gives the shape of the dynamics, (ν, κ, μ)/D, and a time scale. The line's
skirts give the time scale again, more precisely, and it is used as far as the two agree.

Each update takes one scoring step of both likelihoods from an anchor: the point where the models
were last solved. A channel whose step grows past a standard deviation gets a new anchor, with a
new equaliser, bins and lag. The error of a step is of second order, so it stays far below that.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG, Baseband
from monitor.dsp.histograms import CELLS, RollingHistograms, edges_for, taps_for
from monitor.dsp.window import IN_BAND, OFFSETS, Window
from monitor.identification import scoring
from monitor.identification.batch import Batch
from monitor.identification.envelope import Envelope
from monitor.identification.equaliser import equalising_gains, plain_gains, relaxation_rate
from monitor.identification.likelihood import HistogramFit, Pairs, fit_histogram
from monitor.identification.lines import CENTRE, FLOOR, LOG_DIFFUSION, LOG_POWER
from monitor.identification.model import Model
from monitor.identification.stationary import shape_of
from monitor.identification.whittle import Spectra, SpectrumFit, fit_spectrum

_LEAST_ROUGHNESS = 0.25
"""The lag is lengthened until the amplitude crosses a few bins within it."""

_BATCH_SAMPLES = 2**17
"""Anchors are made for this many samples at a time, to bound memory."""

_FAIR_MISFIT = 1.5
"""Chance alone takes the misfit this high."""


@dataclass
class Anchor(Batch):
    """Where the models of a channel were last solved, and what the window looked like then."""

    spectrum: SpectrumFit
    histogram: HistogramFit
    envelope: Envelope
    to_ratios: Floats
    log_diffusion_unit: Floats
    """ln(h²/τ), which turns the histogram's last parameter into ln D."""
    relaxation: Floats
    power_gain: Floats
    """What the equaliser does to E[A²]: it is exact for the fluctuations, not for a carrier."""
    spectrum_misfit: Floats
    histogram_misfit: Floats
    made_at: Integers


@dataclass
class Fits(Batch):
    """Rates are per envelope sample."""

    best: Floats
    low: Floats
    high: Floats
    """Columns: D, ν, κ and, for the quintic model, μ."""
    centre: Floats
    misfit: Floats
    relaxation: Floats
    """Per lag."""
    floor_share: Floats
    """The floor's density over that of the amplitude's slow fluctuations."""
    signal_to_noise: Floats
    settled: Flags
    envelope: Envelope


class AfpIdentifier:
    def __init__(self, window: Window, baseband: Baseband, model: Model) -> None:
        self.histograms = RollingHistograms(window)
        self.anchors: Anchor | None = None
        self.anchored = np.zeros(window.channels, bool)
        self._window = window
        self._baseband = baseband
        self._terms = 3 if model is Model.QUINTIC else 2
        # Staggered, so that the channels do not all come due in the same update.
        self._lifetime = window.length * np.linspace(0.3, 0.5, window.channels)

    def usable_bins(self) -> Flags:
        offsets = OFFSETS + self._window.mean_tuning[:, None]
        return np.asarray(
            (offsets >= self._baseband.passband[0]) & (offsets <= self._baseband.passband[1])
        )

    def fit(self, wanted: Flags, *, anew: bool = False) -> Fits:
        """The fits of the `wanted` channels, in order. `anew` renews every anchor first."""
        self.anchored &= wanted
        rows = np.flatnonzero(wanted)
        fits, due = None, ~self.anchored[rows] | anew
        if not due.all():
            fits, moved = self._step(rows)
            due |= moved
        size = max(_BATCH_SAMPLES // (self._window.end - self._window.start + CELLS**2), 1)
        for warm in (True, False):
            chosen = rows[due & (self.anchored[rows] == warm)]
            for first in range(0, len(chosen), size):
                self._anchor(chosen[first : first + size], warm)
        if fits is None:
            return self._step(rows)[0]
        if due.any():
            fits[due] = self._step(rows[due])[0]
        return fits

    def count_plainly(self, rows: Integers) -> None:
        """Fill the histograms of channels that have no fit, through a plain band-pass."""
        taps = taps_for(plain_gains(np.zeros(len(rows))))
        amplitudes = self.histograms.amplitudes(rows, taps)
        envelope = Envelope.of(amplitudes)
        edges = edges_for(envelope.mean, envelope.deviation)
        self.histograms.rebuild(rows, taps, amplitudes, edges, np.full((len(rows), 1), LAG))

    def _step(self, rows: Integers) -> tuple[Fits, Flags]:
        """The fits one scoring step from the anchors, and which have moved too far for that."""
        assert self.anchors is not None
        window = self._window
        anchor = self.anchors if len(rows) == window.channels else self.anchors[rows]
        line, line_covariance = anchor.spectrum.step(window.spectrum[rows], window.segments[rows])
        counts = self.histograms.joint[rows, 0].astype(np.float32)
        free, covariance = anchor.histogram.step(counts)
        values = scoring.project(free, covariance, (self._terms - 1,))

        moved = _far(line - anchor.spectrum.values, line_covariance, 2.0)
        moved |= _far(values - anchor.histogram.values, covariance, 1.2)
        moved |= window.end - anchor.made_at > self._lifetime[rows]
        moved |= np.abs(np.log(window.segments[rows] / anchor.spectrum.segments)) > 0.4

        covariance = covariance * _widening(anchor.histogram_misfit)[:, None, None]
        log_diffusion, variance, discord = _blend(
            line[:, LOG_DIFFUSION] + np.log(anchor.spectrum.unit),
            line_covariance[:, LOG_DIFFUSION, LOG_DIFFUSION] * _widening(anchor.spectrum_misfit),
            values[:, -1] + anchor.log_diffusion_unit,
            covariance[:, -1, -1],
        )
        ratios = scoring.intervals(anchor.to_ratios, free, covariance, self._terms - 1)
        gains = anchor.power_gain[:, None] ** np.arange(self._terms)
        best, low, high = _times_diffusion(
            *(ratio * gains for ratio in ratios), log_diffusion, variance
        )
        floor = line[:, FLOOR] + 1e-30
        return Fits(
            best=best,
            low=low,
            high=high,
            centre=np.clip(line[:, CENTRE], -0.06, 0.06),
            misfit=np.maximum(np.maximum(anchor.spectrum_misfit, anchor.histogram_misfit), discord),
            relaxation=anchor.relaxation * LAG,
            floor_share=floor
            * anchor.relaxation**2
            / (4 * np.exp(anchor.spectrum.values[:, LOG_DIFFUSION])),
            signal_to_noise=np.exp(anchor.spectrum.values[:, LOG_POWER]) * LAG / floor,
            settled=anchor.histogram.settled.copy(),
            envelope=self.anchors.envelope[rows],
        ), moved

    def _anchor(self, rows: Integers, warm: bool) -> None:
        window, histograms = self._window, self.histograms
        window.recount(rows)
        before = self.anchors[rows] if warm and self.anchors is not None else None
        spectra = Spectra(
            density=window.spectrum[rows],
            segments=window.segments[rows],
            usable=self.usable_bins()[rows],
            carrier=self._baseband.centre + window.mean_tuning[rows],
            kurtosis=np.full(len(rows), 2.0),
        )
        # The equaliser and the kurtosis depend weakly on each other: a cold start goes round twice.
        if before is None:
            plain = taps_for(plain_gains(np.zeros(len(rows))))
            spectra.kurtosis = Envelope.of(histograms.amplitudes(rows, plain)).kurtosis
            spectrum = fit_spectrum(spectra)
            rough = taps_for(equalising_gains(spectrum, spectra))
            spectra.kurtosis = Envelope.of(histograms.amplitudes(rows, rough)).kurtosis
            spectrum = fit_spectrum(spectra, spectrum)
        else:
            spectra.kurtosis = _kurtosis(histograms.counts[rows], histograms.edges[rows])
            spectrum = _refit(spectra, before)
        taps = taps_for(equalising_gains(spectrum, spectra))
        amplitudes = histograms.amplitudes(rows, taps)
        envelope = Envelope.of(amplitudes)
        longest = np.clip(envelope.lags // 16, 1, histograms.longest_lag // LAG)
        lag = LAG * np.minimum(np.ceil(_LEAST_ROUGHNESS / envelope.roughness), longest).astype(int)
        edges = edges_for(envelope.mean, envelope.deviation)
        histograms.rebuild(rows, taps, amplitudes, edges, lag[:, None])

        pairs = Pairs(
            counts=histograms.joint[rows, 0].astype(float),
            overlap=lag.astype(float),
            edges=edges,
            power=envelope.power,
            power_deviation=envelope.power * np.sqrt(envelope.kurtosis - 1),
        )
        to_ratios = pairs.to_ratios(self._terms)
        log_diffusion_unit = 2 * np.log(edges[:, 1] - edges[:, 0]) - np.log(lag)
        histogram = self._fit_histogram(
            rows, pairs, envelope, to_ratios, log_diffusion_unit, before
        )
        relaxation = relaxation_rate(spectrum, spectra.kurtosis)
        fluctuating = np.minimum(2 / shape_of(spectra.kurtosis).relaxation, 1)
        turns = spectrum.values[:, CENTRE, None] * np.arange(taps.shape[1])
        carrier_gain = np.abs((taps * np.exp(-2j * np.pi * turns)).sum(axis=1)) ** 2
        anchor = Anchor(
            spectrum=spectrum,
            histogram=histogram,
            envelope=envelope,
            to_ratios=to_ratios,
            log_diffusion_unit=log_diffusion_unit,
            relaxation=relaxation,
            power_gain=fluctuating + (1 - fluctuating) * carrier_gain,
            spectrum_misfit=spectrum.misfit(spectra, IN_BAND),
            histogram_misfit=histogram.misfit(pairs),
            made_at=np.full(len(rows), window.end),
        )
        if self.anchors is None:
            self.anchors = anchor.repeated(window.channels)
        self.anchors[rows] = anchor
        self.anchored[rows] = True

    def _fit_histogram(
        self,
        rows: Integers,
        pairs: Pairs,
        envelope: Envelope,
        to_ratios: Floats,
        log_diffusion_unit: Floats,
        before: Anchor | None,
    ) -> HistogramFit:
        shape = shape_of(envelope.kurtosis)
        ratios = np.stack(
            [shape.nu / pairs.power, shape.kappa / pairs.power**2, 0 * pairs.power], 1
        )
        cold = np.linalg.solve(to_ratios[..., :-1], ratios[:, : self._terms, None])[..., 0]
        forgotten = -np.log1p(-np.minimum(envelope.roughness / 2, 0.9))
        log_diffusion = np.log(forgotten * envelope.deviation**2 / LAG)
        cold = np.column_stack([cold, log_diffusion - log_diffusion_unit])
        return fit_histogram(pairs, cold)


def _refit(spectra: Spectra, before: Anchor) -> SpectrumFit:
    """Warm-start the spectrum's fit; where that fits badly, a cold start may take over."""
    fit = fit_spectrum(spectra, before.spectrum)
    misfit = fit.misfit(spectra, np.ones_like(IN_BAND))
    rows = np.flatnonzero(misfit > _FAIR_MISFIT)
    if len(rows):
        cold = fit_spectrum(spectra[rows])
        better = cold.misfit(spectra[rows], np.ones_like(IN_BAND)) < misfit[rows]
        fit[rows[better]] = cold[better]
    return fit


def _kurtosis(counts: Integers, edges: Floats) -> Floats:
    intensity = ((edges[:, 1:] + edges[:, :-1]) / 2) ** 2
    total, power = counts.sum(axis=1), np.vecdot(counts, intensity)
    return np.asarray(total * np.vecdot(counts, intensity**2) / (power**2 + 1e-300))


def _far(moves: Floats, covariance: Floats, deviations: float) -> Flags:
    return np.asarray(
        (moves**2 > deviations**2 * covariance.diagonal(axis1=1, axis2=2)).any(axis=1)
    )


def _widening(misfit: Floats) -> Floats:
    return np.maximum(misfit / _FAIR_MISFIT, 1)


def _blend(
    from_line: Floats, line_variance: Floats, from_pairs: Floats, pairs_variance: Floats
) -> tuple[Floats, Floats, Floats]:
    """ln D, its variance, and how badly its two measurements disagree (1 at two deviations).

    A jittering frequency swells the skirts but not the amplitude's changes, and would make a mode
    look safer than it is. So whatever chance cannot explain is laid to the skirts' charge.
    """
    gap = from_line - from_pairs
    chance = line_variance + pairs_variance + 0.02**2
    distrust = np.maximum(gap**2 - 9 * chance, 0)
    distrust = distrust / (distrust + pairs_variance)
    variance = line_variance + distrust * (pairs_variance + (gap / 4) ** 2)
    return from_line - distrust * gap, variance, gap**2 / (4 * chance)


def _times_diffusion(
    best: Floats, low: Floats, high: Floats, log_diffusion: Floats, variance: Floats
) -> tuple[Floats, Floats, Floats]:
    """D itself, then the ratios times D, with both uncertainties in their intervals."""
    best, low, high = (np.column_stack([np.ones(len(best)), part]) for part in (best, low, high))
    factor = np.exp(scoring.Z95 * np.sqrt(np.minimum(variance, 4)))[:, None]
    down, up = np.sort([best * factor, best / factor], axis=0) - best
    diffusion = np.exp(np.clip(log_diffusion, -200, 200))[:, None]
    bottom = best - np.hypot(best - low, down)
    bottom[:, -1] = np.maximum(bottom[:, -1], 0)
    return diffusion * best, diffusion * bottom, diffusion * (best + np.hypot(high - best, up))

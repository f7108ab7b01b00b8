"""The evidence for one estimate: the envelope, its density, and its drift and diffusion."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from monitor.analysis.figures import style
from monitor.dsp.baseband import Baseband
from monitor.identification.model import Model, Parameters
from monitor.identification.paper.envelope import Envelope, band_pass
from monitor.identification.paper.moments import measure_moments, predict_coefficients
from monitor.identification.paper.outcome import UnsuitedError
from monitor.pipeline.estimate import Detail, Doubt, Estimate, SavedWindow
from monitor.units import Unit

_MOST_POINTS = 1500
_LAGS_SHOWN = (1, 4, 9)
"""The band filter flattens the shortest lag, which no prediction matches."""
_LEAST_PROBABILITY = 0.004
"""Amplitudes that are visited less give only scatter."""


def draw_mode(
    estimate: Estimate, model: Model, window: SavedWindow, detail: Detail, shown: Unit
) -> Figure:
    unit, scale = shown.name, shown.pascals
    figure = Figure((11, 5.2))
    axes = figure.subplot_mosaic(
        [["line", "envelope", "envelope"], ["density", "drift", "spread"]],
        # Fixed margins halve the time to draw, and a campaign has many of these.
        gridspec_kw={
            "left": 0.07,
            "right": 0.99,
            "bottom": 0.1,
            "top": 0.94,
            "hspace": 0.42,
            "wspace": 0.28,
        },
    )
    _draw_line(axes["line"], detail, scale)
    axes["line"].minorticks_off()
    axes["line"].axvspan(window.band.low_hz, window.band.high_hz, color=style.QUIET, alpha=0.1)
    _draw_density(axes["density"], detail, estimate, scale)
    rate_hz = Baseband(window.band, window.sample_rate_hz, 1).rate_hz
    try:
        envelope = band_pass(window.envelope / scale, rate_hz, window.band)
        _draw_envelope(axes["envelope"], envelope)
        parameters = _parameters(estimate, model, scale)
        _draw_coefficients(axes["drift"], axes["spread"], envelope, parameters)
    except UnsuitedError as error:
        place = axes["drift"].transAxes
        axes["drift"].text(0.05, 0.5, f"None: {error}", fontsize=8, wrap=True, transform=place)
    amplitude = f"Amplitude, {unit}"
    style.dress(axes["line"], "Frequency, Hz", f"{unit}²/Hz", "Line")
    style.dress(axes["envelope"], "Time, s", amplitude, "Envelope")
    style.dress(axes["density"], amplitude, f"1/{unit}", "Density of the envelope")
    style.dress(axes["drift"], amplitude, f"{unit}/s", "Drift")
    style.dress(axes["spread"], amplitude, f"{unit}²/s", "Diffusion")
    for name in ("line", "density", "drift"):
        style.add_legend(axes[name])
    return figure


def _draw_line(axes: Axes, detail: Detail, scale: float) -> None:
    order = np.argsort(detail.frequencies_hz)
    frequencies_hz = detail.frequencies_hz[order]
    axes.semilogy(
        frequencies_hz, detail.spectrum[order] / scale**2, color=style.DATA, label="measured"
    )
    if detail.fitted_spectrum is not None:
        axes.plot(
            frequencies_hz, detail.fitted_spectrum[order] / scale**2, color=style.MODEL, label="fit"
        )


def _draw_envelope(axes: Axes, envelope: Envelope) -> None:
    """A long record is drawn as its range within each step, so that no burst is lost."""
    amplitude = envelope.amplitude
    starts = np.arange(0, len(amplitude), 1 + len(amplitude) // _MOST_POINTS)
    low, high = np.fmin.reduceat(amplitude, starts), np.fmax.reduceat(amplitude, starts)
    axes.fill_between(starts / envelope.rate_hz, low, high, color=style.DATA, linewidth=0.7)
    axes.set_ylim(bottom=0)
    axes.margins(x=0)


def _draw_density(axes: Axes, detail: Detail, estimate: Estimate, scale: float) -> None:
    edges = detail.edges / scale
    axes.stairs(
        detail.density * scale, edges, fill=True, color=style.DATA, alpha=0.45, label="measured"
    )
    if estimate.nu is not None and detail.fitted_density is not None:
        centres = (edges[:-1] + edges[1:]) / 2
        axes.plot(centres, detail.fitted_density * scale, color=style.MODEL, label="fit")


def _draw_coefficients(
    drift: Axes, spread: Axes, envelope: Envelope, parameters: Parameters | None
) -> None:
    """The finite-time coefficients at three lags, as dots, and the adjoint solution, as lines."""
    moments = measure_moments(envelope)
    visited = moments.probability > _LEAST_PROBABILITY
    amplitudes = moments.amplitudes[visited]
    predicted = None
    if parameters:
        predicted = predict_coefficients(parameters, moments.amplitudes, moments.lag_seconds)
    for lag, shade in zip(_LAGS_SHOWN, (0.05, 0.42, 0.75), strict=True):
        colour = colormaps["viridis"](shade)
        label = f"lag {1000 * moments.lag_seconds[lag]:.3g} ms"
        for order, axes in enumerate((drift, spread)):
            measured = moments.coefficients[order, lag, visited]
            axes.plot(amplitudes, measured, ".", color=colour, markersize=4, label=label)
            if predicted is not None:
                axes.plot(amplitudes, predicted[order, lag, visited], color=colour, linewidth=1.2)
    if predicted is not None:
        drift.plot([], [], color=style.QUIET, linewidth=1.2, label="AFP prediction")
    spread.set_ylim(bottom=0)
    for axes in (drift, spread):
        axes.ticklabel_format(axis="y", scilimits=(-3, 4))


def _parameters(estimate: Estimate, model: Model, scale: float) -> Parameters | None:
    """The fit as the paper's envelope equation, unless it has terms that this one lacks.

    Its amplitudes are in units of `scale` pascals.
    """
    if model is Model.SATURATING or Doubt.FLICKERING in estimate.warnings:
        return None
    if estimate.nu is None or estimate.diffusion is None:
        return None
    kappa, mu = (estimate.kappa or 0.0) * scale**2, (estimate.mu or 0.0) * scale**4
    return Parameters(estimate.nu, kappa, estimate.diffusion / scale**2, mu)

"""The spectrum of a recording's channels, with its bands and the tones that were removed."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, StrMethodFormatter

from monitor.analysis.figures import style
from monitor.analysis.finder.survey import Survey
from monitor.analysis.rows import Row
from monitor.analysis.wording import state
from monitor.units import Unit

_BELOW_LOWEST_BAND = 5
_DEEPEST = 1e-10
"""The axis ends at this share of the highest density. A filter's stop band lies far below."""


def draw_spectrum(surveys: Sequence[Survey], rows: Sequence[Row], unit: Unit) -> Figure:
    """Each row's band is shaded in the colour of its alarm, or else of its regime."""
    figure = Figure((11, 2.9))
    axes = figure.subplots(gridspec_kw={"left": 0.07, "right": 0.98, "bottom": 0.16, "top": 0.9})
    lowest_hz = min((row.band.low_hz / _BELOW_LOWEST_BAND for row in rows), default=0)
    shown = surveys[0].frequencies_hz > max(lowest_hz, 2 * surveys[0].resolution_hz)
    frequencies_hz = surveys[0].frequencies_hz[shown]
    densities = np.array([survey.density[shown] for survey in surveys]) / unit.pascals**2
    if len(surveys) > 1:
        loudest = densities.max(axis=0)
        axes.plot(frequencies_hz, loudest, color=style.BACKGROUND, lw=0.7, label="loudest channel")
    name = "mean of the channels" if len(surveys) > 1 else None
    axes.semilogx(frequencies_hz, densities.mean(axis=0), color=style.DATA, lw=0.7, label=name)
    if highest := densities.max(initial=0):
        axes.set_yscale("log")
        axes.yaxis.minorticks_off()
        axes.set_ylim(max(axes.get_ylim()[0], _DEEPEST * highest), 5 * highest)
    for row in rows:
        _mark_band(axes, row)
    if tones_hz := [hz for row in rows for hz in row.estimate.tones_hz]:
        top, place = [0.97] * len(tones_hz), axes.get_xaxis_transform()
        axes.plot(tones_hz, top, "v", color=style.MODEL, transform=place, label="tone, removed")
    axes.margins(x=0)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(4, 0.5)))
    style.dress(axes, "Frequency, Hz", f"{unit.name}²/Hz", "Spectrum and bands")
    style.add_legend_above(axes)
    return figure


def _mark_band(axes: Axes, row: Row) -> None:
    colour = style.colour_of(row.estimate)
    edges_hz = row.band.low_hz, row.band.high_hz
    axes.axvspan(*edges_hz, facecolor=(colour, 0.14), edgecolor=(colour, 0.6), linewidth=0.6)
    axes.text(
        row.band.centre_hz,
        0.03,
        state(row.estimate),
        color=colour,
        fontsize=8,
        ha="center",
        rotation=90,
        bbox={"facecolor": "white", "alpha": 0.85, "pad": 1, "linewidth": 0},
        transform=axes.get_xaxis_transform(),
    )

"""The spectrum of one channel, with its bands."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, StrMethodFormatter

from monitor.analysis.figures import style
from monitor.analysis.finder.survey import Survey
from monitor.analysis.rows import Row

_BELOW_LOWEST_BAND = 5


def draw_spectrum(survey: Survey, rows: Sequence[Row], unit: str) -> Figure:
    """Each row's band is shaded in the colour of its regime."""
    figure = Figure((11, 2.7))
    axes = figure.subplots(gridspec_kw={"left": 0.07, "right": 0.98, "bottom": 0.17, "top": 0.9})
    lowest_hz = min((row.band.low_hz / _BELOW_LOWEST_BAND for row in rows), default=0)
    shown = survey.frequencies_hz > max(lowest_hz, 2 * survey.resolution_hz)
    axes.semilogx(survey.frequencies_hz[shown], survey.density[shown], color=style.DATA, lw=0.7)
    if np.any(survey.density[shown] > 0):
        axes.set_yscale("log")
    for row in rows:
        colour = style.REGIME_COLOURS[row.estimate.regime]
        axes.axvspan(
            row.band.low_hz,
            row.band.high_hz,
            facecolor=(colour, 0.16),
            edgecolor=(colour, 0.6),
            linewidth=0.6,
        )
        axes.text(
            row.band.centre_hz,
            0.03,
            row.estimate.regime,
            color=colour,
            fontsize=8,
            ha="center",
            rotation=90,
            transform=axes.get_xaxis_transform(),
        )
    axes.margins(x=0)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(4, 0.5)))
    style.dress(axes, "Frequency, Hz", f"{unit}²/Hz", "Spectrum and bands")
    return figure

"""One mode across the files of a campaign."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from monitor.analysis.figures import style
from monitor.analysis.rows import Row
from monitor.pipeline.estimate import Regime

_MOST_LABELS = 40
_WITHOUT_GROWTH_RATE = {
    Regime.UNSTABLE: ("^", 0.95),
    Regime.STABLE: ("v", 0.05),
    Regime.MARGINAL: ("x", 0.05),
    Regime.UNKNOWN: ("x", 0.05),
}
"""The marker, and its height as a share of the axis."""


def draw_sweep(rows: Sequence[Row], files: Sequence[str]) -> Figure:
    """ν, amplitude and frequency of the rows, each at its file's place in `files`."""
    figure = style.new_figure(11, 5)
    growth, amplitude, frequency = figure.subplots(3, sharex=True, height_ratios=(3, 1.3, 1))
    places = np.array([files.index(row.file) for row in rows])
    estimates = [row.estimate for row in rows]
    for regime in Regime:
        chosen = [row for row in rows if row.estimate.regime is regime]
        _draw_regime(growth, regime, chosen, files)
    growth.plot(places, style.numbers(estimates, "nu"), color=style.QUIET, linewidth=0.7, zorder=1)
    growth.axhline(0, color=style.REGIME_COLOURS[Regime.UNSTABLE], linewidth=0.9, linestyle="--")
    growth.margins(y=0.18)
    growth.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncols=7, fontsize=8, frameon=False, borderpad=0
    )
    rms = style.numbers(estimates, "rms")
    amplitude.plot(places, rms, ".-", color=style.DATA)
    if np.any(rms > 0):
        amplitude.set_yscale("log")
    frequency.plot(places, style.numbers(estimates, "frequency_hz"), ".-", color=style.DATA)
    labelled = range(0, len(files), 1 + len(files) // _MOST_LABELS)
    labels = [style.literal(label) for label in _short_names(files)[:: labelled.step]]
    slant = {"rotation": 40, "ha": "right"} if len("  ".join(labels)) > 130 else {}
    frequency.set_xticks(labelled, labels, **slant)
    frequency.set_xlim(-0.5, len(files) - 0.5)
    style.dress(growth, y_label=f"{style.GROWTH_RATE} (95 % interval)")
    style.dress(amplitude, y_label=f"RMS, {rows[0].unit or 'u'}")
    style.dress(frequency, "Operating point", "Peak, Hz")
    return figure


def _draw_regime(axes: Axes, regime: Regime, rows: Sequence[Row], files: Sequence[str]) -> None:
    colour = style.REGIME_COLOURS[regime]
    places = np.array([files.index(row.file) for row in rows])
    nu, low, high = (
        style.numbers((row.estimate for row in rows), field)
        for field in ("nu", "nu_low", "nu_high")
    )
    known = np.isfinite(nu)
    if known.any():
        axes.vlines(places, low, high, color=colour)
        axes.plot(places, nu, "o", color=colour, label=regime)
    if not known.all():
        marker, height = _WITHOUT_GROWTH_RATE[regime]
        axes.plot(
            places[~known],
            np.full((~known).sum(), height),
            marker,
            color=colour,
            markerfacecolor="none",
            markersize=8,
            label=f"{regime}, ν not measured",
            transform=axes.get_xaxis_transform(),
        )


def _short_names(files: Sequence[str]) -> list[str]:
    """The stems, with their folders if that is what tells them apart."""
    paths = [PurePath(file) for file in files]
    stems = [path.stem for path in paths]
    if len(set(stems)) < len(stems):
        stems = ["/".join(path.parts[-2:]) for path in paths]
    return [stem[-40:] for stem in stems]

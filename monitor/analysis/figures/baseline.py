"""`baseline --plot`: what each sensor carries while the engine is healthy."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from monitor.analysis.figures import style
from monitor.pipeline.baseline import BandBaseline, Baseline
from monitor.pipeline.estimate import Regime
from monitor.units import UNCALIBRATED, Unit

_MOST_SENSORS = 24
_FEWEST_COLUMNS = 3
_MODE = style.REGIME_COLOURS[Regime.STABLE]
_STEADY = style.REGIME_COLOURS[Regime.UNSTABLE]


def draw_baseline(baseline: Baseline, unit: Unit = UNCALIBRATED) -> Figure:
    """A panel for each band of each sensor. A sensor's bands share a row, and a band one scale."""
    channels = list(dict.fromkeys(each.channel for each in baseline.bands))
    shown = channels[:_MOST_SENSORS]
    bands = list(dict.fromkeys(each.band for each in baseline.bands))
    across = max(min(math.ceil(_FEWEST_COLUMNS / max(len(bands), 1)), len(shown)), 1)
    rows, columns = max(math.ceil(len(shown) / across), 1), max(across * len(bands), 1)
    figure = Figure((max(3.7 * columns, 8), 1.9 * rows + 1.2), layout="constrained")
    grid, first = figure.add_gridspec(rows, columns), dict[object, Axes]()
    for each in (each for each in baseline.bands if each.channel in shown):
        row, group = divmod(shown.index(each.channel), across)
        place = grid[row, group * len(bands) + bands.index(each.band)]
        axes = figure.add_subplot(place, sharey=first.get(each.band))
        first.setdefault(each.band, axes)
        _draw_band(axes, each, unit)
    title = f"Baseline, learnt from {baseline.seconds:.0f} s"
    title += f". These are the first {len(shown)} of {len(channels)} sensors" * (shown != channels)
    figure.suptitle(title, x=0.01, ha="left", fontsize=11)
    figure.supylabel(style.literal(f"Density, {unit.name}²/Hz"), fontsize=9)
    drawn = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    keys = {name: handle for pairs in drawn for handle, name in pairs}
    figure.legend(
        keys.values(), keys, loc="outside lower right", ncols=6, fontsize=8, frameon=False
    )
    return figure


def _draw_band(axes: Axes, learnt: BandBaseline, unit: Unit) -> None:
    order = np.argsort(learnt.frequencies_hz)
    frequencies_hz = np.array(learnt.frequencies_hz)[order]
    spectrum, floor = np.array([learnt.spectrum, learnt.floor])[:, order] / unit.pascals**2
    band, mode, words = learnt.band, learnt.mode, "no mode"
    axes.axvspan(band.low_hz, band.high_hz, color=style.QUIET, alpha=0.08, lw=0, label="band")
    axes.semilogy(frequencies_hz, spectrum, color=style.DATA, linewidth=0.9, label="measured")
    axes.plot(frequencies_hz, floor, "--", color=style.MODEL, linewidth=1.1, label="floor")
    if mode:
        words = f"mode at {mode.frequency_hz:.1f} Hz"
        words += "" if mode.nu is None else f", ν = {mode.nu:+.1f} 1/s"
        axes.axvspan(mode.low_hz, mode.high_hz, color=_MODE, alpha=0.2, linewidth=0)
        axes.axvline(mode.frequency_hz, color=_MODE, linewidth=1, label="mode, with its range")
    for line in learnt.lines:
        colour = _STEADY if line.is_steady else style.QUIET
        name = "standing line" + " that would be a limit cycle, if it were a mode" * line.is_steady
        top = axes.get_xaxis_transform()
        axes.plot(line.frequency_hz, 0.95, "v", color=colour, transform=top, label=name)
        axes.plot([line.low_hz, line.high_hz], [0.95, 0.95], color=colour, transform=top)
    axes.margins(x=0, y=0.15)
    axes.minorticks_off()
    style.dress(axes, "Frequency, Hz")
    axes.set_title(style.literal(f"{learnt.channel}: {words}"), loc="left", fontsize=9)

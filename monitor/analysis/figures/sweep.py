"""One mode across the files of a campaign."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from monitor.analysis.figures import style
from monitor.pipeline.estimate import Estimate, Regime
from monitor.units import Unit

_MOST_LABELS = 40
_FIELDS = ("nu", "nu_low", "nu_high", "rms", "frequency_hz")
_EDGE_MARKS = {Regime.UNSTABLE: ("^", 0.95), Regime.STABLE: ("v", 0.05)}
"""The marker, and its height as a share of the axis."""


def draw_sweep(
    estimates: Sequence[Estimate | None],
    labels: Sequence[str],
    unit: Unit,
    margin_per_second: float,
) -> Figure:
    """ν, amplitude and frequency at each operating point. None is a point without the mode."""
    figure = Figure((11, 5), layout="constrained")
    growth, amplitude, frequency = figure.subplots(3, sharex=True, height_ratios=(3, 1.3, 1))
    nu, low, high, rms, frequency_hz = np.array(
        [[getattr(each, field, None) for each in estimates] for field in _FIELDS], dtype=float
    )
    for regime, colour in style.REGIME_COLOURS.items():
        here = np.array([each is not None and each.regime is regime for each in estimates])
        if (known := np.flatnonzero(here & np.isfinite(nu))).size:
            growth.vlines(known, low[known], high[known], color=colour)
            growth.plot(known, nu[known], "o", color=colour, label=regime)
        if (unknown := np.flatnonzero(here & np.isnan(nu))).size:
            marker, height = _EDGE_MARKS.get(regime, ("x", 0.05))
            style.mark_unmeasured(growth, unknown, marker, colour, height, regime)
    growth.plot(nu, color=style.QUIET, linewidth=0.7, zorder=1)
    style.mark_onset(growth, margin_per_second)
    growth.margins(y=0.18)
    style.add_legend_above(growth)
    rms = rms * unit.per_pascal_rms
    amplitude.plot(rms, ".-", color=style.DATA)
    style.scale_amplitudes(amplitude, rms)
    frequency.plot(frequency_hz, ".-", color=style.DATA)
    labelled = range(0, len(labels), 1 + len(labels) // _MOST_LABELS)
    shown = [style.literal(labels[place][-40:]) for place in labelled]
    is_crowded = len(shown) * max(map(len, shown)) > 120
    frequency.set_xticks(
        labelled, shown, rotation=40 * is_crowded, ha="right" if is_crowded else "center"
    )
    frequency.set_xlim(-0.5, len(labels) - 0.5)
    style.dress(growth, y_label=style.GROWTH_RATE)
    style.dress(amplitude, y_label=str(unit))
    style.dress(frequency, "Operating point", "Peak, Hz")
    return figure

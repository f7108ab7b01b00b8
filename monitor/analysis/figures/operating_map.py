"""`track --against`: ν against a slow channel, as a map of where the engine is safe."""

from collections.abc import Collection

import numpy as np
from matplotlib.axes import Axes

from monitor.analysis.figures import style
from monitor.analysis.figures.tracks import Track
from monitor.reports.gravity import LIGHTEST_FIRST


def draw_operating_map(axes: Axes, tracks: Collection[Track]) -> None:
    """At each update, the least damped channel's ν, marked by the gravest alarm on any channel."""
    points = next(iter(tracks)).operating_points
    # Each is shaped (channels, updates).
    nu, low, high = np.stack([(each.nu, each.nu_low, each.nu_high) for each in tracks], axis=1)
    worst = np.nan_to_num(nu, nan=-np.inf).argmax(axis=0), np.arange(len(points))
    nu, low, high = nu[worst], low[worst], high[worst]
    gravest = np.max([each.alarms for each in tracks], axis=0)
    for place, alarm in enumerate(LIGHTEST_FIRST):
        colour, marker = style.ALARM_COLOURS[alarm], style.ALARM_MARKERS[alarm]
        here = gravest == place
        if (known := here & np.isfinite(nu)).any():
            axes.vlines(points[known], low[known], high[known], color=colour, alpha=0.25)
            name = alarm or "no alarm"
            axes.plot(points[known], nu[known], marker, color=colour, markersize=4, label=name)
        if alarm and (unknown := here & np.isnan(nu)).any():
            style.mark_unmeasured(axes, points[unknown], marker, colour, 0.96, alarm)
    axes.margins(y=0.1)
    style.add_legend_above(axes)

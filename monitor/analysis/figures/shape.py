"""The shape of an engine's mode: how loud it is on each sensor, and in what phase."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections import PolarAxes

from monitor.analysis.figures import style
from monitor.arrays import Floats
from monitor.pipeline.estimate import EngineEstimate

_MOST_LABELS = 20
_LONGEST_LABEL = 12
_FAINTEST_WITH_A_PHASE = 0.1
"""Near a node, the phase is that of noise."""


def draw_shape(
    estimate: EngineEstimate, angles_degrees: Mapping[str, float | None], title: str
) -> Figure:
    """Magnitude and phase by channel and, if the sensors' angles are known, around the engine."""
    names = [each.channel for each in estimate.shape]
    magnitudes, phases = np.array([(e.magnitude, e.phase_degrees) for e in estimate.shape]).T
    angles = np.radians(np.array([angles_degrees.get(name) for name in names], float))
    is_placed = bool(np.isfinite(angles).all())
    figure = Figure((11, 2.7))
    margins = {"left": 0.07, "right": 0.74 if is_placed else 0.98, "bottom": 0.12, "top": 0.9}
    loudness, timing = figure.subplots(2, sharex=True, height_ratios=(3, 2), gridspec_kw=margins)
    colour = style.colour_of(estimate)
    loudness.bar(range(len(names)), magnitudes, 0.6, color=colour, alpha=0.75)
    heard = np.flatnonzero(magnitudes > _FAINTEST_WITH_A_PHASE * magnitudes.max())
    # From −90° to 270°, so that sensors in opposite phase do not scatter between the two edges.
    timing.plot(heard, (phases[heard] + 90) % 360 - 90, "o", color=style.DATA, markersize=4)
    timing.set(ylim=(-110, 290), yticks=(-90, 0, 90, 180, 270))
    named = range(0, len(names), 1 + (len(names) - 1) // _MOST_LABELS)
    labels = [style.literal(names[place][-_LONGEST_LABEL:]) for place in named]
    timing.set_xticks(named, labels)
    style.dress(loudness, y_label="Magnitude", title=title)
    style.dress(timing, y_label="Phase, °")
    if sum(map(len, labels)) > 110:
        timing.tick_params(axis="x", labelsize=6, labelrotation=20)
    if is_placed:
        ring = figure.add_axes((0.78, 0.1, 0.2, 0.78), projection="polar")
        assert isinstance(ring, PolarAxes)
        _draw_ring(ring, angles, magnitudes, colour)
    return figure


def _draw_ring(axes: PolarAxes, angles: Floats, magnitudes: Floats, colour: str) -> None:
    axes.bar(angles, magnitudes, min(0.3, 5 / len(angles)), color=colour, alpha=0.75)
    axes.plot(angles, np.full(len(angles), 1.1 * magnitudes.max()), ".", color=style.QUIET)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids(range(0, 360, 90))
    axes.set_yticks([])
    axes.tick_params(labelsize=8, pad=0)
    axes.spines["polar"].set_color(style.BACKGROUND)
    axes.grid(color="#e5e7eb", linewidth=0.6)

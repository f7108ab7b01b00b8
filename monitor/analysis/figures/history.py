"""`track --plot`: the growth rate over time, above the amplitude."""

from array import array
from collections.abc import Iterable, Iterator
from math import nan

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from monitor.analysis.figures import style
from monitor.analysis.rows import Row
from monitor.arrays import Floats
from monitor.pipeline.estimate import Regime

_FIELDS = ("nu", "nu_low", "nu_high", "recent_rms")
_REGIMES = list(Regime)
_LANE_INCHES = 0.17
_COLOURS = (style.DATA, style.MODEL, "#7b3fa0")
_BACKGROUND = "#c4c9d1"


class History:
    """Keeps the few numbers that the plot needs of each row."""

    def __init__(self) -> None:
        self._tracks: dict[str, dict[str, array[float]]] = {}
        self._units: set[str] = set()

    def noting(self, timed_rows: Iterable[tuple[float, Row]]) -> Iterator[tuple[float, Row]]:
        """Pass the rows on."""
        for time_s, row in timed_rows:
            estimate = row.estimate
            values = (getattr(estimate, field) for field in _FIELDS)
            track = self._tracks.setdefault(f"{row.band} Hz", {})
            track.setdefault(estimate.channel, array("d")).extend(
                [
                    time_s,
                    _REGIMES.index(estimate.regime),
                    *(nan if v is None else v for v in values),
                ]
            )
            self._units.add(row.unit or "file's unit")
            yield time_s, row

    def draw(self, title: str) -> Figure:
        """A column for each band, with a line for each channel and the worst ones in colour."""
        channels = len(next(iter(self._tracks.values())))
        lanes_inches = _LANE_INCHES * channels
        figure = Figure((4 + 5 * len(self._tracks), 5.6 + lanes_inches), layout="constrained")
        figure.suptitle(style.literal(title), x=0.01, ha="left", fontsize=11)
        grid = figure.subplots(
            3, len(self._tracks), sharex=True, squeeze=False, height_ratios=(3, 1.8, lanes_inches)
        )
        for column, (band, tracks) in zip(grid.T, self._tracks.items(), strict=True):
            growth, amplitude, lanes = column
            tables = {
                name: np.reshape(track, (-1, 2 + len(_FIELDS))).T for name, track in tracks.items()
            }
            _draw_curves(growth, amplitude, tables)
            _draw_regimes(lanes, tables)
            style.dress(growth, y_label=style.GROWTH_RATE, title=band)
            style.dress(amplitude, y_label=f"RMS, {' or '.join(sorted(self._units))}")
        keys = [Patch(color=colour, label=name) for name, colour in style.REGIME_COLOURS.items()]
        figure.legend(handles=keys, loc="outside lower right", ncols=4, fontsize=8, frameon=False)
        return figure


def _draw_curves(growth: Axes, amplitude: Axes, tables: dict[str, Floats]) -> None:
    shown = sorted(sorted(tables, key=lambda name: _concern(tables[name]))[-len(_COLOURS) :])
    for times_s, _, nu, _, _, rms in (tables[name] for name in tables if name not in shown):
        growth.plot(times_s, nu, color=_BACKGROUND, linewidth=0.8)
        amplitude.plot(times_s, rms, color=_BACKGROUND, linewidth=0.8)
    lines = []
    for name, colour in zip(shown, _COLOURS, strict=False):
        times_s, _, nu, low, high, rms = tables[name]
        # A lone point, between two that are unknown, would not be drawn as a line.
        known = np.pad(np.isfinite(nu), 1)
        lone = known[1:-1] & ~known[:-2] & ~known[2:]
        growth.vlines(times_s[lone], low[lone], high[lone], color=colour, alpha=0.3)
        growth.fill_between(times_s, low, high, color=colour, alpha=0.2, linewidth=0)
        lines += growth.plot(times_s, nu, ".-", color=colour, linewidth=1.3, markevery=list(lone))
        amplitude.plot(times_s, rms, color=colour, linewidth=1)
    style.mark_onset(growth)
    _, _, nu, _, _, rms = np.concatenate(list(tables.values()), axis=1)
    if np.isnan(nu).all():
        growth.text(0.5, 0.7, "ν was never resolved", ha="center", transform=growth.transAxes)
    style.scale_amplitudes(amplitude, rms)
    if len(tables) > 1:
        names = [style.literal(f" {name}") for name in shown]
        growth.legend(lines, names, fontsize=8, ncols=len(names), edgecolor="none")


def _concern(table: Floats) -> tuple[bool, float]:
    """Whether a channel was ever unstable, and its ν late in the record."""
    _, regimes, nu, *_ = table
    known = nu[np.isfinite(nu)]
    late = float(known[len(known) * 3 // 4 :].mean()) if known.size else -np.inf
    return _REGIMES.index(Regime.UNSTABLE) in regimes, late


def _draw_regimes(axes: Axes, tables: dict[str, Floats]) -> None:
    """A strip for each channel, since the regime can be known where ν is not."""
    times_s = next(iter(tables.values()))[0]
    edges_s = np.append(times_s, times_s[-1] + times_s[0])  # Each holds until the next update.
    axes.pcolormesh(
        edges_s,
        np.arange(len(tables) + 1) - 0.5,
        [table[1] for table in tables.values()],
        cmap=ListedColormap([style.REGIME_COLOURS[regime] for regime in _REGIMES]),
        vmin=-0.5,
        vmax=len(_REGIMES) - 0.5,
        rasterized=True,
    )
    axes.set_yticks(range(len(tables)), [style.literal(name) for name in tables])
    axes.invert_yaxis()
    axes.set_xlim(left=0)
    style.dress(axes, "End of the window, s")

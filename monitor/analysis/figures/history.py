"""`track --plot`: the growth rate over time, above the amplitude, the regime and the alarms."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from monitor.analysis.figures import style
from monitor.analysis.figures.operating_map import draw_operating_map
from monitor.analysis.figures.tracks import REGIMES, Track
from monitor.analysis.rows import Moment
from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.pipeline.estimate import Alarm
from monitor.pipeline.plan import Thresholds
from monitor.recordings import Recording
from monitor.reports.gravity import LIGHTEST_FIRST
from monitor.units import PASCALS_RMS, Unit

_LANE_INCHES = 0.15
_MOST_NAMED_LANES = 24
_COLOURS = (style.DATA, "#0f9b9b", "#7b3fa0")


class History:
    """Notes the rows as they pass, and draws them at the end."""

    def __init__(
        self,
        thresholds: Thresholds | Callable[[Band], Thresholds],
        slow: Recording | None,
        display_unit: Unit = PASCALS_RMS,
    ) -> None:
        self._thresholds_of = thresholds if callable(thresholds) else lambda _: thresholds
        self._thresholds: dict[str, Thresholds] = {}
        self._display_unit = display_unit
        self._slow_label = slow and ", ".join(filter(None, (*slow.channels, *slow.units)))
        self._numbers: dict[str, dict[str, array[float]]] = {}
        self._units: set[str] = set()

    def noting(self, moments: Iterable[Moment]) -> Iterator[Moment]:
        """Pass the rows on."""
        for moment in moments:
            estimate = moment.row.estimate
            channels = self._numbers.setdefault(estimate.mode, {})
            channels.setdefault(estimate.channel, array("d")).extend(Track.numbers(moment))
            self._units.add(moment.row.unit)
            if estimate.mode not in self._thresholds:
                self._thresholds[estimate.mode] = self._thresholds_of(moment.row.band)
            yield moment

    def draw(self, title: str) -> Figure:
        """A column for each band. With a slow channel, the map of ν against it comes first."""
        lanes = min(len(next(iter(self._numbers.values()))), _MOST_NAMED_LANES)
        heights = [3.2] * bool(self._slow_label) + [3, 1.8] + [_LANE_INCHES * lanes] * 2
        figure = Figure((4 + 5 * len(self._numbers), 1.3 + sum(heights)), layout="constrained")
        figure.suptitle(style.literal(title), x=0.01, ha="left", fontsize=11)
        grid = figure.subplots(
            len(heights), len(self._numbers), squeeze=False, height_ratios=heights
        )
        for column, (mode, numbers) in zip(grid.T, self._numbers.items(), strict=True):
            tracks = {name: Track.of(each) for name, each in numbers.items()}
            self._draw_band(list(column), tracks, self._thresholds[mode])
            column[0].set_title(mode, loc="left", fontsize=10, fontweight="bold")
        colours = dict.fromkeys([*style.REGIME_COLOURS.items(), *style.ALARM_COLOURS.items()])
        keys = [Patch(color=colour, label=name) for name, colour in colours if name]
        figure.legend(handles=keys, loc="outside lower right", ncols=7, fontsize=8, frameon=False)
        return figure

    def _draw_band(
        self, column: list[Axes], tracks: dict[str, Track], thresholds: Thresholds
    ) -> None:
        unit = style.common_unit(self._units, self._display_unit)
        tracks = {name: replace(t, rms=t.rms * unit.per_pascal_rms) for name, t in tracks.items()}
        *maps, growth, amplitude, regimes, alarms = column
        for axes in maps:
            draw_operating_map(axes, tracks.values())
            style.dress(axes, f"{self._slow_label} (mean over the window)", style.GROWTH_RATE)
        _draw_curves(growth, amplitude, tracks)
        for axes in (*maps, growth):
            style.mark_onset(axes, thresholds.margin_per_second)
        for level, name, alarm in (
            (thresholds.warning_pascals, "warning", Alarm.HIGH),
            (thresholds.limit_pascals, "limit", Alarm.OVER_LIMIT),
        ):
            if level:
                shown = level * unit.per_pascal_rms
                style.mark_level(amplitude, shown, name, style.ALARM_COLOURS[alarm])
        style.scale_amplitudes(amplitude, np.concatenate([each.rms for each in tracks.values()]))
        colours = [style.REGIME_COLOURS[regime] for regime in REGIMES]
        _draw_lanes(regimes, tracks, [each.regimes for each in tracks.values()], colours)
        colours = ["#f3f4f6", *(style.ALARM_COLOURS[alarm] for alarm in LIGHTEST_FIRST[1:])]
        _draw_lanes(alarms, tracks, [each.alarms for each in tracks.values()], colours)
        style.dress(growth, y_label=style.GROWTH_RATE)
        style.dress(amplitude, y_label=f"Amplitude, {unit}")
        style.dress(regimes, title="Regime")
        style.dress(alarms, "End of the window, s", title="Alarm")
        for axes in (growth, amplitude, regimes):
            axes.set_xlim(alarms.get_xlim())
            axes.tick_params(labelbottom=False)


def _draw_curves(growth: Axes, amplitude: Axes, tracks: dict[str, Track]) -> None:
    """A line for each channel, with the worst ones in colour."""
    shown = sorted(sorted(tracks, key=lambda name: tracks[name].concern)[-len(_COLOURS) :])
    for track in (tracks[name] for name in tracks if name not in shown):
        growth.plot(track.times_s, track.nu, color=style.BACKGROUND, linewidth=0.8)
        amplitude.plot(track.times_s, track.rms, color=style.BACKGROUND, linewidth=0.8)
    lines = []
    for name, colour in zip(shown, _COLOURS, strict=False):
        track = tracks[name]
        times_s, nu, low, high = track.times_s, track.nu, track.nu_low, track.nu_high
        # A lone point, between two that are unknown, would not be drawn as a line.
        known = np.pad(np.isfinite(nu), 1)
        lone = known[1:-1] & ~known[:-2] & ~known[2:]
        growth.vlines(times_s[lone], low[lone], high[lone], color=colour, alpha=0.3)
        growth.fill_between(times_s, low, high, color=colour, alpha=0.2, linewidth=0)
        lines += growth.plot(times_s, nu, ".-", color=colour, linewidth=1.3, markevery=list(lone))
        amplitude.plot(times_s, track.rms, color=colour, linewidth=1)
    if all(np.isnan(track.nu).all() for track in tracks.values()):
        growth.text(0.5, 0.5, "ν was never resolved", ha="center", transform=growth.transAxes)
    if len(tracks) > 1:
        names = [style.literal(f" {name}") for name in shown]
        growth.legend(lines, names, fontsize=8, ncols=len(names), edgecolor="none")


def _draw_lanes(
    axes: Axes, tracks: dict[str, Track], places: Sequence[Floats], colours: Sequence[str]
) -> None:
    """A strip for each channel, since the regime and the alarms can be known where ν is not."""
    times_s = next(iter(tracks.values())).times_s
    edges_s = np.append(times_s, times_s[-1] + times_s[0])  # Each holds until the next update.
    axes.pcolormesh(
        edges_s,
        np.arange(len(tracks) + 1) - 0.5,
        places,
        cmap=ListedColormap(colours),
        vmin=-0.5,
        vmax=len(colours) - 0.5,
        rasterized=True,
    )
    named = slice(None, None, 1 + (len(tracks) - 1) // _MOST_NAMED_LANES)
    axes.set_yticks(range(len(tracks))[named], [style.literal(name) for name in tracks][named])
    axes.invert_yaxis()
    axes.set_xlim(left=0)

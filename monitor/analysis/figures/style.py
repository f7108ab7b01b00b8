"""What all plots share. They are built without pyplot, so they need no display and no lock."""

import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from monitor.analysis.wording import shown_in
from monitor.arrays import Floats, Integers
from monitor.pipeline.estimate import Alarm, Estimate, Regime
from monitor.reports.gravity import gravest
from monitor.text import printable
from monitor.units import PASCALS_RMS, Unit

DATA = "#1f5f99"
MODEL = "#d9730d"
QUIET = "#6b7280"
BACKGROUND = "#c4c9d1"
REGIME_COLOURS = {
    Regime.STABLE: "#1a7f4b",
    Regime.MARGINAL: "#b07d00",
    Regime.UNSTABLE: "#c62828",
    Regime.UNKNOWN: QUIET,
}
ALARM_COLOURS = {
    None: DATA,
    Alarm.ERODING: "#ef7d00",
    Alarm.HIGH: "#c2569b",
    Alarm.UNSTABLE: REGIME_COLOURS[Regime.UNSTABLE],
    Alarm.OVER_LIMIT: "#6a1b6a",
}
ALARM_MARKERS = {
    None: "o",
    Alarm.ERODING: "D",
    Alarm.HIGH: "P",
    Alarm.UNSTABLE: "^",
    Alarm.OVER_LIMIT: "s",
}
GROWTH_RATE = "Growth rate ν, 1/s (95 % interval)"
_DOTS_PER_INCH = 130
_LINEAR_RANGE = 30


def dress(axes: Axes, x_label: str = "", y_label: str = "", title: str = "") -> None:
    """Label the axes, and take away what does not carry data."""
    axes.set_xlabel(literal(x_label), fontsize=9)
    axes.set_ylabel(literal(y_label), fontsize=9)
    axes.set_title(literal(title), loc="left", fontsize=10, fontweight="bold")
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(which="both", labelsize=8)
    axes.yaxis.get_offset_text().set(fontsize=8, horizontalalignment="right")
    axes.grid(color="#e5e7eb", linewidth=0.6)
    axes.set_axisbelow(True)


def add_legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8, framealpha=0.85, edgecolor="none")


def add_legend_above(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=7,
            fontsize=8,
            frameon=False,
            borderpad=0,
        )


def colour_of(estimate: Estimate) -> str:
    """That of the gravest alarm, or else of the regime."""
    alarm = gravest(estimate.alarms)
    return ALARM_COLOURS[alarm] if alarm else REGIME_COLOURS[estimate.regime]


def common_unit(units: Iterable[str], display_unit: Unit) -> Unit:
    """How one axis shows amplitudes that are in these units. Several units are not converted."""
    if len(names := set(units)) == 1:
        return shown_in(names.pop(), display_unit)
    return Unit(" or ".join(sorted(shown_in(name, PASCALS_RMS).name for name in names)))


def scale_amplitudes(axes: Axes, amplitudes: Floats) -> None:
    """Linear from zero, unless the amplitudes span too much for that."""
    heard = amplitudes[amplitudes > 0]
    if heard.size and heard.max() > _LINEAR_RANGE * heard.min():
        axes.set_yscale("log")
    else:
        axes.set_ylim(bottom=0)


def literal(text: str) -> str:
    """Matplotlib would set whatever lies between two dollar signs as a formula."""
    return printable(text).replace("$", r"\$")


def mark_onset(axes: Axes, margin_per_second: float) -> None:
    """Draw ν = 0, and the margin under it."""
    mark_level(axes, 0, "onset", ALARM_COLOURS[Alarm.UNSTABLE])
    if margin_per_second:
        mark_level(axes, -margin_per_second, "margin", ALARM_COLOURS[Alarm.ERODING])


def mark_level(axes: Axes, level: float, name: str, colour: str) -> None:
    axes.axhline(level, color=colour, linewidth=0.9, linestyle="--")
    place = axes.get_yaxis_transform()
    axes.text(1.005, level, name, color=colour, fontsize=8, va="center", transform=place)


def mark_unmeasured(
    axes: Axes, places: Floats | Integers, marker: str, colour: str, height: float, name: str
) -> None:
    """Hollow marks for verdicts without a ν, at a share of the axes' height."""
    axes.plot(
        places,
        [height] * len(places),
        marker,
        color=colour,
        markerfacecolor="none",
        markersize=7,
        label=f"{name}, ν not measured",
        transform=axes.get_xaxis_transform(),
    )


def save(figure: Figure, target: Path | IO[bytes], kind: str | None = None) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # It is drawn as a box.
        figure.savefig(target, format=kind, dpi=_DOTS_PER_INCH)

"""What all plots share. They are built without pyplot, so they need no display and no lock."""

import warnings
from pathlib import Path
from typing import IO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from monitor.arrays import Floats
from monitor.pipeline.estimate import Regime
from monitor.text import printable

DATA = "#1f5f99"
MODEL = "#d9730d"
QUIET = "#6b7280"
REGIME_COLOURS = {
    Regime.STABLE: "#1a7f4b",
    Regime.MARGINAL: "#b07d00",
    Regime.UNSTABLE: "#c62828",
    Regime.UNKNOWN: QUIET,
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


def mark_onset(axes: Axes) -> None:
    axes.axhline(0, color=REGIME_COLOURS[Regime.UNSTABLE], linewidth=0.9, linestyle="--")


def save(figure: Figure, target: Path | IO[bytes], kind: str | None = None) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # It is drawn as a box.
        figure.savefig(target, format=kind, dpi=_DOTS_PER_INCH)

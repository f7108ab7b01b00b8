"""The figures of the Python calls."""

import io
from collections.abc import Sequence

from matplotlib.figure import Figure

from monitor.analysis.figures import style
from monitor.analysis.wording import state
from monitor.pipeline.estimate import Estimate


def draw_growth_rates(estimates: Sequence[Estimate], margin_per_second: float) -> Figure:
    """A panel for each mode, with ν and its interval on each channel."""
    modes = list(dict.fromkeys(each.mode for each in estimates))
    channels = len({each.channel for each in estimates})
    figure = Figure((max(5, 2 + 0.45 * channels), 0.5 + 2.8 * len(modes)), layout="constrained")
    for row, mode in enumerate(modes, 1):
        axes = figure.add_subplot(len(modes), 1, row)
        own = [each for each in estimates if each.mode == mode]
        for place, each in enumerate(own):
            colour = style.colour_of(each)
            if each.nu is None:
                across = axes.get_xaxis_transform()
                words = f"{state(each)}, no ν"
                axes.text(
                    place, 0.05, words, color=colour, rotation=90, ha="center", transform=across
                )
                continue
            axes.plot(place, each.nu, "o", color=colour)
            if each.nu_low is not None and each.nu_high is not None:
                axes.vlines(place, each.nu_low, each.nu_high, color=colour)
        names = [style.literal(each.channel) for each in own]
        axes.set_xticks(range(len(own)), names, rotation=45, ha="right")
        axes.set_xlim(-0.5, len(own) - 0.5)
        style.mark_onset(axes, margin_per_second)
        style.dress(axes, y_label=style.GROWTH_RATE, title=mode)
    return figure


def shown(figure: Figure) -> Figure:
    """The figure, able to show itself in a notebook although pyplot does not know of it."""

    def png() -> bytes:
        style.save(figure, image := io.BytesIO(), "png")
        return image.getvalue()

    vars(figure)["_repr_png_"] = png
    return figure

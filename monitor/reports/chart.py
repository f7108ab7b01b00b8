"""Line charts as SVG. The daemon draws them on request, so they do without Matplotlib."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from monitor.reports.markup import text

DATA, OTHERS, QUIET, WARNING, ALARM = "#1f5f99", "#c4c9d1", "#6b7280", "#c96a00", "#c62828"

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 1000, 56, 930, 28, 36
_GRID = "#e5e7eb"

Values = Sequence[float | None]


@dataclass(frozen=True)
class Curve:
    """A line that is broken where a value is unknown, perhaps with an interval around it."""

    x: Sequence[float]
    y: Values
    colour: str = DATA
    low: Values = ()
    high: Values = ()


@dataclass(frozen=True)
class Mark:
    """A dashed line across the chart, at a level or at a time."""

    value: float
    name: str
    colour: str


@dataclass(frozen=True)
class Axis:
    """The values from `low` to `high`, laid between two coordinates of the picture."""

    low: float
    high: float
    start: float
    end: float

    def place(self, value: float) -> float:
        share = min(max((value - self.low) / (self.high - self.low), 0), 1)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self, most: int) -> list[float]:
        least_step = (self.high - self.low) / most
        decade = 10.0 ** math.floor(math.log10(least_step))
        step = next(decade * each for each in (1, 2, 5, 10) if decade * each >= least_step)
        steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [step * each for each in steps]


def chart(
    title: str,
    curves: Sequence[Curve],
    x_name: str,
    x_range: tuple[float, float],
    levels: Sequence[Mark] = (),
    moments: Sequence[Mark] = (),
    height: int = 220,
) -> str:
    """The curves, the last on top. The range holds them and the levels, but not the intervals."""
    values = [value for curve in curves for value in curve.y if value is not None]
    if not values:
        return ""
    values += [level.value for level in levels]
    low, high = min(values), max(values)
    room = 0.12 * (high - low or abs(high) or 1)
    x = Axis(x_range[0], max(x_range[1], x_range[0] + 1), _LEFT, _RIGHT)
    y = Axis(max(low - room, 0) if low >= 0 else low - room, high + room, height - _BOTTOM, _TOP)
    parts = [
        f'<text class="title" x="{_LEFT}" y="14">{text(title)}</text>',
        label((_LEFT + _RIGHT) / 2, height - 4, x_name),
    ]
    for tick in x.ticks(14):
        parts.append(_path(f"M{x.place(tick)} {y.start}V{y.end}", _GRID))
        parts.append(label(x.place(tick), y.start + 15, f"{tick:g}"))
    for tick in y.ticks(height // 28):
        parts.append(_path(f"M{x.start} {y.place(tick)}H{x.end}", _GRID))
        parts.append(label(x.start - 6, y.place(tick) + 4, f"{tick:g}", "end"))
    for curve in curves:
        parts += _drawn(curve, x, y)
    free = math.inf
    for level in sorted(levels, key=lambda level: level.value):
        free = min(y.place(level.value) + 4, free - 12)  # Close levels keep their names apart.
        parts.append(_path(f"M{x.start} {y.place(level.value)}H{x.end}", level.colour, "6 4"))
        parts.append(label(x.end + 5, free, level.name, "start", level.colour))
    for row, moment in enumerate(moments):
        place, side = x.place(moment.value), y.end + 11 + 13 * (row % 4)
        parts.append(_path(f"M{place} {y.start}V{y.end}", moment.colour, "2 3"))
        parts.append(label(place - 4, side, moment.name, "end", moment.colour))
    frame = f'class="chart" viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{text(title)}"'
    return f'<div class="wide"><svg {frame}>{"".join(parts)}</svg></div>'


def label(x: float, y: float, words: str, anchor: str = "middle", colour: str = "") -> str:
    style = f' style="fill:{colour}"' if colour else ""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{style}>{text(words)}</text>'


def _drawn(curve: Curve, x: Axis, y: Axis) -> Iterator[str]:
    def stretches(values: Values) -> list[list[str]]:
        pairs = zip(curve.x, values, strict=False)
        points = (v is not None and f"{x.place(t)} {y.place(v)}" for t, v in pairs)
        return [list(map(str, run)) for is_known, run in groupby(points, bool) if is_known]

    for lower, upper in zip(stretches(curve.low), stretches(curve.high), strict=False):
        outline = "L".join([*lower, *reversed(upper)])
        yield f'<path d="M{outline}Z" fill="{curve.colour}" opacity="0.18"/>'
    # The step of no length draws a lone point as a dot.
    line = "".join(f"M{'L'.join(points)}h0" for points in stretches(curve.y))
    yield _path(line, curve.colour, width=1 if curve.colour == OTHERS else 1.8)


def _path(steps: str, colour: str, dashes: str = "none", width: float = 1) -> str:
    stroke = f'stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"'
    return f'<path d="{steps}" fill="none" {stroke} stroke-linecap="round"/>'

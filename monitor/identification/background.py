"""What is known of a band's background, and the narrow lines that a window holds.

From one record alone, a rough tone and a limit cycle cannot be told apart. What tells them apart
is knowledge: the line was there while the engine was healthy, or it lies on an order of the shaft
or the mains. Frequencies are in cycles an envelope sample, from the band's centre.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.segments import OFFSETS, SEGMENT
from monitor.dsp.separation import LOBE, NEAR, LineView, widened

_BIN = 1 / SEGMENT

OUTGROWN = 10.0
"""A line with this many times its learnt power is no longer background."""

SWELLING, _SWELLING_SEGMENTS = 4.0, 10
"""A line that moves also fades and swells: by this factor more, over about so many segments."""

_LOAD_SWING = 4.0
"""The load moves the rest of the spectrum by up to this factor."""

_STEADY_SPREAD = 1.1 * _BIN
"""The taper alone gives a line a spread of 0.6 bins. One that spreads further than this moves."""

_STEADY_TOLERANCE, _MOVING_TOLERANCE = 0.004, 0.03
"""How far a line may lie from its known frequency, as a share of it. A grid keeps within 0.2 %. A
machine under control was measured to hunt by 2.7 Hz rms, or 1 % of a mode at 250 Hz."""

_ELSEWHERE, SHUNNED = 0.25, 1.0
"""The ridge's cost away from where the mode has been, and at a line there."""

_MIDDLE = NEAR * 2 * _BIN
"""The middle of the band is never shunned, since a person has put the band around the mode."""

_ASTRAY = 5.0
"""Where it has not been before, a line has at least its usual density over this."""

_FADING, _OVER_MODE = 100.0, 8.0
"""A moving line is followed down to this far under its usual density, but only where it stands so
far over a healthy mode's peak. That mode has one such cell in 3,000."""


@dataclass(frozen=True)
class Line:
    """A narrow line. Its power is the mean square of its envelope."""

    frequency: float
    low: float
    high: float
    power: float
    kurtosis: float = 1.0
    """Of its amplitude from segment to segment: 1 if it is steady."""
    is_known: bool = False
    pedestal: float = 0.0
    """The power of the broad noise about it, without the mode's."""

    @property
    def is_unknown(self) -> bool:
        """The tip of a broad peak is no line, though some of its cells stand out."""
        return not self.is_known and self.power > 2 * self.pedestal

    @property
    def moves(self) -> bool:
        return self.high - self.low > 4 * _STEADY_SPREAD

    @property
    def density(self) -> float:
        """At its peak. Hann's taper spreads a line over one and a half bins."""
        return self.power * SEGMENT / 1.5

    def holds(self, frequency: float, reach: float = 0.0) -> bool:
        low, high = self._ends(reach)
        return low <= frequency <= high

    def overlaps(self, other: "Line") -> bool:
        (low, high), (other_low, other_high) = self._ends(), other._ends()
        return low < other_high and other_low < high

    def bins(self, reach: float = 0.0) -> Flags:
        """Those that its frequency has visited, and some way further."""
        low, high = self._ends(reach)
        return np.asarray((low <= OFFSETS) & (high >= OFFSETS))

    def _ends(self, reach: float = 0.0) -> tuple[float, float]:
        reach += (LOBE + 0.5) * _BIN
        low, high = (self.low, self.high) if self.moves else (self.frequency, self.frequency)
        return low - reach, high + reach


@dataclass(frozen=True)
class Background:
    """Of one row. Without a baseline it has no floor, no usual spectrum and no lines."""

    centre: float
    """The true frequency of the band's centre."""
    orders: tuple[float, ...] = ()
    floor: Floats | None = None
    usual: Floats | None = None
    """The density of all but the lines, in healthy running."""
    lines: tuple[Line, ...] = ()
    mode: tuple[float, float] = (-math.inf, math.inf)
    """The lowest and highest frequency that the mode had."""
    cancelled: tuple[Line, ...] = ()
    """Lines of the machinery that a modal coordinate is blind to, and need not mask."""
    seen: tuple[Line, ...] = ()
    """Unknown lines that earlier windows showed beside the mode, with their first power."""
    is_healthy: bool = False
    """The engine is said to be healthy, as while a baseline is learnt: any line is machinery."""

    def tolerance(self, line: Line) -> float:
        share = _MOVING_TOLERANCE if line.moves else _STEADY_TOLERANCE
        return share * abs(self.centre + line.frequency) + _BIN

    def is_on_order(self, line: Line) -> bool:
        reach = _STEADY_TOLERANCE * abs(self.centre + line.frequency) + _BIN
        reach += 0.75 * (line.high - line.low) * line.moves
        return any(abs(line.frequency - order) < reach for order in self.orders)

    def vouches_for(self, line: Line) -> bool:
        """Whether anything but this window says that a peak is not the mode's own."""
        return self.is_healthy or self.is_on_order(line) or self.first_seen(line) is not None

    def first_seen(self, line: Line) -> Line | None:
        same = (x for x in self.seen if x.overlaps(line) and line.power < OUTGROWN * x.power)
        return next(same, None)

    def named(self, line: Line) -> Line:
        """The line, marked as known if it is one of the machinery."""
        was_there = any(
            old.low - reach < line.frequency < old.high + reach
            and line.power < OUTGROWN * old.power
            for old in self.lines
            for reach in [max(self.tolerance(old), self.tolerance(line))]
        )
        was_there |= any(old.overlaps(line) and old.is_known for old in self.cancelled)
        return replace(line, is_known=was_there or self.is_healthy or self.is_on_order(line))

    def without_outgrown(self, density: Floats, segments: float) -> "Background":
        """With only the lines that a window's mean spectrum does not show to have grown."""
        if self.usual is None:
            return self
        above = (density - _LOAD_SWING * self.usual) / SEGMENT
        swelling = 1 + (SWELLING - 1) * min(_SWELLING_SEGMENTS / max(segments, 1), 1) ** 2
        kept = (
            x
            for x in self.lines
            if above[self._haunt(x)].sum() < OUTGROWN * x.power * swelling**x.moves
        )
        return replace(self, lines=tuple(kept))

    def prepare(self, view: LineView, row: int) -> None:
        """Give a row of a plain view this floor and these lines."""
        if self.floor is None or self.usual is None:
            return
        view.floor[row] = self.floor / self.floor.mean()
        reach = _MOVING_TOLERANCE * abs(self.centre) + NEAR * _BIN / 2
        is_far = (self.mode[0] - reach > OFFSETS) | (self.mode[1] + reach < OFFSETS)
        usual = self.usual * math.sqrt(_LOAD_SWING)
        view.cost[row] = _ELSEWHERE * is_far
        for line in self.lines:
            view.cost[row, line.bins(NEAR * _BIN) & is_far & (abs(OFFSETS) > _MIDDLE)] = SHUNNED
            # Beyond where it has been, a line must show itself, or it would hide an eroding mode.
            least = np.where(line.bins(), 0, line.density / _ASTRAY / _OVER_MODE)
            admit(view, row, line, np.maximum(usual, least), self._haunt(line))

    def _haunt(self, line: Line) -> Flags:
        """The bins where a learnt line is looked for. Only a loud one is followed any further."""
        assert self.usual is not None
        is_loud = line.density > _ASTRAY * _OVER_MODE * self.usual
        return line.bins() | (line.bins(self.tolerance(line) / 2) & is_loud & line.moves)


def admit(view: LineView, row: int, line: Line, usual: Floats | float, bins: Flags) -> None:
    """Let a line be masked even on the ridge, in these `bins` if it moves.

    `usual` is the density of the band without it.
    """
    if line.moves:
        least = np.maximum(_OVER_MODE * usual, line.density / _FADING)
        view.least[row] = np.minimum(view.least[row], np.where(bins, least, np.inf))
    else:
        view.standing[row] |= line.bins()


def lines_in(excess: Floats, shares: Floats) -> list[Line]:
    """The lines of one row, from the density that they add to each cell (segments, bins)."""
    weights = shares / (shares.sum() + 1e-9)
    mean = weights @ excess
    edges = np.flatnonzero(np.diff(widened(mean != 0, 1), prepend=False, append=False))
    lines = []
    for first, stop in edges.reshape(-1, 2).tolist():
        powers, own = excess[:, first:stop].sum(axis=1), np.maximum(mean[first:stop], 0)
        if (power := float(weights @ powers)) > 0:
            frequency = float(own @ OFFSETS[first:stop] / own.sum())
            spread = float(np.sqrt(own @ (OFFSETS[first:stop] - frequency) ** 2 / own.sum()))
            kurtosis = float(weights @ (powers / power) ** 2)
            low, high = frequency - 2 * spread, frequency + 2 * spread
            lines.append(Line(frequency, low, high, power / SEGMENT, kurtosis))
    return lines

"""From what the plant knows, in hertz and pascals, to the background of each row of a band."""

import math
from dataclasses import replace

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.baseband import REACH, Baseband
from monitor.dsp.segments import OFFSETS
from monitor.identification.background import Background, Line
from monitor.identification.modal.cluster import Cluster
from monitor.identification.modal.lines import shared_lines
from monitor.identification.reconsideration import LEAST_LINE
from monitor.pipeline.baseline import BandBaseline

_LEFT_OF_MOVING = 0.01
"""Probe tubes change a line's shape as it moves, so weights that cancel it leave this share."""

_MOST_ORDERS = 12
"""In the passband. With more, any line would lie near one of them, and that would prove nothing."""


def background_of(
    baseline: BandBaseline | None, fundamentals_hz: tuple[float, ...], baseband: Baseband
) -> Background:
    """Of one channel, where its band lies now."""
    centre, rate_hz = baseband.centre, baseband.rate_hz
    orders: list[float] = []
    for step in (each / rate_hz for each in fundamentals_hz):
        multiples = range(math.ceil((centre - REACH) / step), math.ceil((centre + REACH) / step))
        if multiples.stop - multiples.start <= _MOST_ORDERS:
            orders += [order * step - centre for order in multiples]
    if baseline is None:
        return Background(centre, tuple(orders))

    def offset(hz: float) -> float:
        return hz / rate_hz - centre

    def on_bins(density: tuple[float, ...]) -> Floats:
        known = np.interp((centre + OFFSETS) * rate_hz, baseline.frequencies_hz, density)
        return np.asarray(np.maximum(known, 1e-60) * 2 * rate_hz)

    lines = tuple(
        Line(
            offset(x.frequency_hz), offset(x.low_hz), offset(x.high_hz), 2 * x.rms**2, is_known=True
        )
        for x in baseline.lines
    )
    floor = usual = on_bins(baseline.floor)
    mode = baseline.mode
    places = (offset(mode.low_hz), offset(mode.high_hz)) if mode else Background.mode
    if mode and mode.nu and mode.nu < 0:
        hz = (centre + OFFSETS) * rate_hz
        apart = 2 * np.pi * (hz - np.clip(hz, mode.low_hz, mode.high_hz))
        usual = floor + 4 * mode.rms**2 * -mode.nu / (mode.nu**2 + apart**2) * rate_hz
    return Background(centre, tuple(orders), floor, usual, lines, places)


def mixed(own: list[Background], cluster: Cluster) -> Background:
    """Of a modal coordinate, from those of its sensors.

    A line gets the power that it has if all sensors add in phase. The floor is taken for flat,
    since that of each sensor holds the other modes of the cluster.
    """
    first, weights = replace(own[0], cancelled=cluster.cancelled), np.abs(cluster.weights)
    if first.usual is None:
        return first
    lines = []
    for line in shared_lines([list(each.lines) for each in own]):
        powers = [sum(x.power for x in b.lines if x.overlaps(line)) for b in own]
        power = float(weights @ np.sqrt(powers)) ** 2
        if not any(map(line.overlaps, cluster.cancelled)):
            lines.append(replace(line, power=power))
        elif line.moves and _LEFT_OF_MOVING * power > LEAST_LINE * cluster.power:
            lines.append(replace(line, power=_LEFT_OF_MOVING * power))
    usual = weights**2 @ np.array([each.usual for each in own]) * max(len(own) / 4, 1)
    return replace(
        first, floor=np.ones_like(usual), usual=usual, lines=tuple(lines), mode=Background.mode
    )

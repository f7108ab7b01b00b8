"""The engine as a whole: bands that its channels share, and one estimate for each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

from monitor.dsp.band import Band
from monitor.pipeline.estimate import ENGINE, EngineEstimate, Estimate, ShapeComponent, Update
from monitor.pipeline.plan import Plan

_WIDEST_GAP, _WIDEST_SPAN = 1.14, 1.26
"""Ratios of frequency: from one peak of a cluster to the next, and from its first to its last.
The peaks of twelve alike cans span about a tenth."""
_ROOM = 0.1
"""The least room beside a cluster's outer peaks, as a share of the frequency. Its most damped
modes make no peak, and a band that cuts them off cannot unmix them."""
_ROOM_FOR_LINES = 0.16
"""More room, since a loud line can hide the mode's own peak from the finder."""


def engine_estimates(update: Update, plan: Plan) -> tuple[EngineEstimate, ...]:
    """One for each mode of the plan. That of a mode on a single channel is the channel's own."""
    by_mode = {each.mode: each for each in update.engine}
    lone = {mode.name for mode in plan.modes if len(mode.channels) == 1}
    by_mode |= {each.mode: _as_engine(each) for each in update.estimates if each.mode in lone}
    return tuple(by_mode[mode.name] for mode in plan.modes if mode.name in by_mode)


def _as_engine(estimate: Estimate) -> EngineEstimate:
    values = {each.name: getattr(estimate, each.name) for each in fields(estimate)}
    shape = (ShapeComponent(estimate.channel, 1.0, 0.0),)
    return replace(EngineEstimate(**values), channel=ENGINE, shape=shape)


def cluster_bands(
    found: Mapping[Band, tuple[str, ...]],
    channels: tuple[str, ...],
    sample_rate_hz: float,
    *,
    for_baseline: bool = False,
) -> dict[Band, tuple[str, ...]]:
    """Join the bands that were found channel by channel into one for each cluster of modes.

    A cluster that two channels show is watched on all, since the others may be at its nodes.
    One sensor cannot unmix a cluster, so its peaks keep their bands. Not so `for_baseline`: a close
    neighbour is most often a machine's line, which a baseline removes if it shares the mode's band.
    """
    clusters: list[list[Band]] = []
    for band in sorted(found, key=lambda band: band.centre_hz):
        if not clusters or band.centre_hz > _reach_hz(clusters[-1]):
            clusters.append([])
        clusters[-1].append(band)
    joined: dict[Band, tuple[str, ...]] = {}
    for place, cluster in enumerate(clusters):
        seen_on = {channel for band in cluster for channel in found[band]}
        if len(seen_on) == 1 and not for_baseline:
            joined |= {band: found[band] for band in cluster}
            continue
        below = clusters[place - 1][-1].centre_hz if place else 0.0
        above = clusters[place + 1][0].centre_hz if clusters[place + 1 :] else sample_rate_hz / 2
        band = _around(cluster, below, above, _ROOM_FOR_LINES if for_baseline else _ROOM)
        joined[band] = channels if len(seen_on) > 1 else tuple(seen_on)
    return joined


def _reach_hz(cluster: Sequence[Band]) -> float:
    return min(_WIDEST_GAP * cluster[-1].centre_hz, _WIDEST_SPAN * cluster[0].centre_hz)


def _around(cluster: Sequence[Band], below_hz: float, above_hz: float, room: float) -> Band:
    """The band that holds those of the cluster with room to spare, up to halfway to its neighbours.

    It always holds the narrowest of them, which the record is known to be long enough for.
    """
    lowest_hz, highest_hz = cluster[0].centre_hz, cluster[-1].centre_hz
    room_hz = room * lowest_hz
    low_hz = min(lowest_hz - room_hz, *(band.low_hz for band in cluster))
    high_hz = max(highest_hz + room_hz, *(band.high_hz for band in cluster))
    low_hz = max(low_hz, (below_hz + lowest_hz) / 2)
    high_hz = min(high_hz, (above_hz + highest_hz) / 2)
    digits = -math.floor(math.log10((high_hz - low_hz) / 16))
    narrowest = min(cluster, key=lambda band: band.width_hz)
    return Band(
        min(round(low_hz, digits), narrowest.low_hz), max(round(high_hz, digits), narrowest.high_hz)
    )

"""Which peak of a healthy band is the mode."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from monitor.arrays import Complexes
from monitor.dsp.baseband import LAG
from monitor.dsp.segments import OFFSETS, SEGMENT, Segments
from monitor.dsp.separation import LOBE, NEAR, PLACES, LineView, Separation
from monitor.identification.background import SHUNNED, Background, Line
from monitor.identification.decomposition import Decomposition, Frame, Separated
from monitor.identification.peaks import has_peak
from monitor.identification.reconsideration import BROAD, reconsider

_OFF_CENTRE, _FAR_OUT = 0.6, 0.17 / LAG
"""A person has put the band around the mode. So the ridge has this cost at the band's edge, and a
peak that is a third of the way there is the mode only if none lies nearer."""

_NOISE_KURTOSIS = 1.85
"""A healthy mode's amplitude has a kurtosis of nearly 2. A machine's is steadier."""


def taken_apart(
    envelope: Complexes, frame: Frame
) -> tuple[Separated, Decomposition | None, list[Line]]:
    """The window and its mode; and the peak that was passed over for that mode, if one was.

    A healthy mode is broad and unsteady. Where the best peak is not, or lies far out, the mode is
    such a peak nearer to the band's centre.
    """
    segments, view = Segments.of(envelope), LineView.plain(1)
    view.cost[0] = _OFF_CENTRE * (2 * LAG * OFFSETS) ** 2
    window = Separated.of(segments, view, frame)
    if not has_peak(window.spectra)[0]:
        return window, None, []
    found, known = Decomposition.of(window, frame, None), Background(frame.centre, is_healthy=True)
    parts, places = window.parts[[0]], list(_places_of(window))
    has_hopped = _has_hopped(parts, places)
    reconsider(found, envelope, [known], np.zeros(1, bool), frame)
    places = places if has_hopped else list(_places_of(found.window))
    is_machine = has_hopped or not _is_healthy(found)
    for place in places if is_machine or abs(places[0].frequency) > _FAR_OUT else []:
        shunning = view[[0]]
        shunning.cost[0, place.bins(NEAR / SEGMENT)] += SHUNNED
        window = Separated.of(segments, shunning, frame)
        ridge = window.spectra.ridge[0]
        is_nearer = abs(ridge) < abs(place.frequency) and not place.holds(ridge)
        if is_nearer and has_peak(window.spectra)[0]:
            other = Decomposition.of(window, frame, None)
            if _is_healthy(other) and other.fit.decay[0] < BROAD[1] / 1.5:
                power = float(parts.power[0][:, place.bins()].mean(axis=0).sum() / SEGMENT)
                return window, other, [replace(place, power=power)] * is_machine
    return found.window, found, []


def _is_healthy(found: Decomposition) -> bool:
    return bool(found.fit.decay[0] > 1.4 * BROAD[0] and found.kurtosis[0] > _NOISE_KURTOSIS)


def _has_hopped(parts: Separation, places: list[Line]) -> bool:
    """Whether the ridge has left the more central place while its peak stayed, as no load does."""
    if len(places) < 2:
        return False
    central, other = sorted(places, key=lambda place: abs(place.frequency))
    power, path = parts.power[0][:, central.bins()].mean(axis=1), parts.path[0] / SEGMENT
    here, away = (power[(each.low <= path) & (path <= each.high)] for each in (central, other))
    return bool(10 * len(away) > len(here) and np.median(away) > 0.6 * np.median(here))


def _places_of(window: Separated) -> Iterator[Line]:
    """The two places where the ridge has been most often."""
    path = window.parts.path[0, window.used[0]]
    for _ in range(2):
        if len(path):
            counts = (np.abs(path - PLACES[:, None]) <= NEAR).sum(axis=1)
            is_near = np.abs(path - PLACES[counts.argmax()]) <= 2 * NEAR
            low, middle, high = (np.quantile(path[is_near], [0.1, 0.5, 0.9]) / SEGMENT).tolist()
            yield Line(middle, low - LOBE / SEGMENT, high + LOBE / SEGMENT, 0.0, kurtosis=2.0)
            path = path[~is_near]

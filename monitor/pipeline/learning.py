"""What a baseline keeps of one band, from its envelopes in healthy running."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import ndimage

from monitor.arrays import Complexes, Floats, weighted_sum
from monitor.dsp.baseband import LAG, Baseband
from monitor.dsp.segments import BINS, IN_BAND, OFFSETS, SEGMENT, Segments
from monitor.dsp.separation import LOBE, NEAR, PLACES, LineView, Separation
from monitor.identification.background import SHUNNED, Background, Line
from monitor.identification.decomposition import Decomposition, Frame, Separated
from monitor.identification.equaliser import in_each_segment, line_skirts
from monitor.identification.peaks import has_peak, neighbours_of
from monitor.identification.reconsideration import BROAD, reconsider
from monitor.identification.spectral_model import CENTRE
from monitor.identification.stationary import ONSET_KURTOSIS
from monitor.pipeline.band_processor import BandProcessor
from monitor.pipeline.baseline import BandBaseline, HealthyMode, StandingLine
from monitor.pipeline.channels.analysis import Circumstances
from monitor.pipeline.channels.fitting import LEAST_SAMPLES
from monitor.pipeline.plan import Plan

_FAINTEST_LINE = 0.02, 0.1
"""Of the power of the band's peak, for a steady and a moving line. Chance gives fainter ones."""

_OFF_CENTRE, _FAR_OUT = 0.6, 0.17 / LAG
"""A person has put the band around the mode. So the ridge has this cost at the band's edge, and a
peak that is a third of the way there is the mode only if none lies nearer."""

_NOISE_KURTOSIS = 1.85
"""A healthy mode's amplitude has a kurtosis of nearly 2. A machine's is steadier."""

_LOAD_SHIFT = 0.06
"""The load moves a mode by less than this share. A ridge further off was on another peak."""

_FLOOR_CELLS = 150
"""The floor is smoothed over about so many cells, which leaves a scatter of a tenth."""

_HUMP_UNDER_MODE = 1.3

_LOWEST_FLOOR = 0.3
"""Of the mode's own skirts at the band's edge. A lower floor has no shape that could be learnt."""


def learn_band(processor: BandProcessor, row: int) -> BandBaseline | None:
    """None if the channel has too little signal. The mode's ν is only its rate of decay."""
    fitter, baseband = processor.analysis.fitter, processor.baseband
    if fitter.envelopes.span().samples[row] < LEAST_SAMPLES:
        return None
    envelope, frame = fitter.window(np.array([row]))
    window, found, machines = _taken_apart(envelope, frame)
    weights = (window.parts.shares * window.used)[0]
    spectrum = weights @ window.parts.power[0] / weights.sum()
    floor = _floor(window, found)
    rest = found.fit.power[0] if found else floor[IN_BAND].sum() / SEGMENT
    lines = found.lines(0) if found else window.lines(0)
    lines = machines + [x for x in lines if not any(m.holds(x.frequency) for m in machines)]

    hertz = partial(_hertz, baseband)

    def one_sided(density: Floats) -> tuple[float, ...]:
        return tuple(float(f"{x:.4g}") for x in density[frame.usable] / (2 * baseband.rate_hz))

    mode = None
    if found:
        path = window.parts.path[0, window.used[0]] / SEGMENT + found.fit.values[0, CENTRE]
        usual = np.sort(path)[len(path) // 2]
        is_own = abs(path - usual) <= _LOAD_SHIFT * abs(frame.centre + usual)
        middle, low, high = map(hertz, np.quantile(path[is_own], [0.5, 0.02, 0.98]))
        mode = HealthyMode(
            middle, low, high, math.sqrt(rest / 2), -found.fit.decay[0] * baseband.rate_hz
        )
    return BandBaseline(
        channel=processor.mode.channels[row],
        band=processor.mode.band,
        rms=math.sqrt(spectrum[IN_BAND].sum() / SEGMENT / 2),
        frequencies_hz=tuple(map(hertz, OFFSETS[frame.usable])),
        spectrum=one_sided(spectrum),
        floor=one_sided(floor),
        lines=tuple(
            _standing(baseband, x) for x in lines if x.power > _FAINTEST_LINE[x.moves] * rest
        ),
        mode=mode,
    )


def _taken_apart(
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
        if (
            has_peak(window.spectra)[0]
            and abs(ridge) < abs(place.frequency)
            and not place.holds(ridge)
        ):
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


def lines_of_engine(processor: BandProcessor, plan: Plan) -> list[StandingLine]:
    """Those that only the sensors together show. The plan's baseline has those of each sensor."""
    if len(processor.mode.channels) > 1:
        processor.analysis.readings(Circumstances(plan, is_healthy=True))
    return [_standing(processor.baseband, line) for line in processor.analysis.unmixer.strays]


def _hertz(baseband: Baseband, frequency: float) -> float:
    return round(float((baseband.centre + frequency) * baseband.rate_hz), 6)


def _standing(baseband: Baseband, line: Line) -> StandingLine:
    middle, low, high = (_hertz(baseband, each) for each in (line.frequency, line.low, line.high))
    return StandingLine(
        middle, low, high, math.sqrt(line.power / 2), line.kurtosis < ONSET_KURTOSIS
    )


def _floor(window: Separated, found: Decomposition | None) -> Floats:
    """The fitted floor, corrected by what the cells show wherever the floor has a share in them."""
    parts = window.parts
    counts = (parts.shares * window.used)[0, :, None] * ~parts.masked[0]
    width = np.clip(_FLOOR_CELLS / counts.sum(axis=0).max(), 1, NEAR)
    kernel = np.exp(-0.5 * ((BINS[:, None] - BINS) / width) ** 2)
    if not found:
        return np.asarray(
            (counts * parts.power[0]).sum(0) @ kernel / (counts.sum(0) @ kernel + 1e-9)
        )
    fit, (_, rate, offset) = found.fit, neighbours_of(found.fit)
    # A resonance near the mode is one of its cluster, and may change as the mode does.
    is_floor = (rate > BROAD[1]) | (np.abs(offset) > 0.25 / LAG)
    edge = fit.diffusion[0] * (2 * LAG / np.pi) ** 2
    floor = fit.model.floor + weighted_sum(is_floor, fit.model.neighbours)
    own, broad = (
        in_each_segment(each * fit.given.unit[:, None], parts)[0]
        for each in (floor, fit.model.broad)
    )
    counts *= broad > 0
    mean = (counts * own).sum(axis=0) @ kernel / (counts.sum(axis=0) @ kernel + 1e-9)
    total = broad + line_skirts(fit, parts)[0] + 1e-35
    shares = own / total
    score = (counts * shares * (np.minimum(parts.power[0], 12 * total) / total - 1)).sum(
        axis=0
    ) @ kernel
    correction = score / ((counts * shares**2).sum(axis=0) @ kernel + 10)
    learnt = mean * np.maximum(1 + correction, 0.2) + _LOWEST_FLOOR * edge
    # Where the mode's skirts hide the floor, the fit may have dug a hole that is not there.
    skirts = (counts * broad).sum(axis=0) @ kernel / (counts.sum(axis=0) @ kernel + 1e-9)
    learnt = np.maximum(learnt, np.minimum(skirts / 2, ndimage.grey_closing(learnt, (12 * NEAR,))))
    # A hump right under the mode is the mode's own foot, and must not be divided out.
    low, high = np.quantile(parts.path[0], [0.05, 0.95]) + np.array([-2.5, 2.5]) * NEAR
    beside = (low > BINS) | (high < BINS)
    bridge = np.exp(np.interp(BINS, BINS[beside], np.log(learnt[beside] + 1e-60)))
    return np.asarray(np.minimum(learnt, _HUMP_UNDER_MODE * bridge))

"""What a baseline keeps of one band, from its envelopes in healthy running."""

import math
from functools import partial

import numpy as np

from monitor.arrays import Floats, weighted_sum
from monitor.dsp.baseband import LAG, Baseband
from monitor.dsp.segments import BINS, IN_BAND, OFFSETS, SEGMENT, Segments
from monitor.dsp.separation import NEAR, LineView
from monitor.identification.background import Background, Line
from monitor.identification.decomposition import Decomposition, Separated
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
"""Of the power of the band's peak, for a steady line and a moving one. Chance gives fainter ones."""

_FLOOR_CELLS = 150
"""The floor is smoothed over about so many cells, which leaves a scatter of a tenth."""

_LOWEST_FLOOR = 0.3
"""Of the mode's own skirts at the band's edge. A lower floor has no shape that could be learnt."""


def learn_band(processor: BandProcessor, row: int) -> BandBaseline | None:
    """None if the channel has too little signal. The mode's ν is only its rate of decay."""
    fitter, baseband = processor.analysis.fitter, processor.baseband
    if fitter.envelopes.span().samples[row] < LEAST_SAMPLES:
        return None
    envelope, frame = fitter.window(np.array([row]))
    window = Separated.of(Segments.of(envelope), LineView.plain(1), frame)
    found = None
    if has_peak(window.spectra)[0]:
        found = Decomposition.of(window, frame, None)
        known = Background(frame.centre, is_healthy=True)
        reconsider(found, envelope, [known], np.zeros(1, bool), frame)
        window = found.window
    weights = (window.parts.shares * window.used)[0]
    spectrum = weights @ window.parts.power[0] / weights.sum()
    floor = _floor(window, found)
    rest = found.fit.power[0] if found else floor[IN_BAND].sum() / SEGMENT
    lines = found.lines(0) if found else window.lines(0)

    hertz = partial(_hertz, baseband)

    def one_sided(density: Floats) -> tuple[float, ...]:
        return tuple(float(f"{x:.4g}") for x in density[frame.usable] / (2 * baseband.rate_hz))

    mode = None
    if found:
        path = window.parts.path[0, window.used[0]] / SEGMENT + found.fit.values[0, CENTRE]
        middle, low, high = map(hertz, np.quantile(path, [0.5, 0.02, 0.98]))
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
    return np.asarray(mean * np.maximum(1 + correction, 0.2) + _LOWEST_FLOOR * edge)

"""One channel's band in hertz and pascals: its mode, its lines and its floor."""

import math
from functools import partial

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.baseband import Baseband
from monitor.dsp.segments import IN_BAND, OFFSETS, SEGMENT
from monitor.identification.background import Line
from monitor.identification.spectral_model import CENTRE
from monitor.identification.stationary import ONSET_KURTOSIS
from monitor.pipeline.band_processor import BandProcessor
from monitor.pipeline.baseline import BandBaseline, HealthyMode, StandingLine
from monitor.pipeline.channels.analysis import Circumstances
from monitor.pipeline.channels.fitting import LEAST_SAMPLES
from monitor.pipeline.learning.floor import floor_of
from monitor.pipeline.learning.mode import taken_apart
from monitor.pipeline.plan import Plan

_FAINTEST_STEADY, _FAINTEST_MOVING, _FAINTEST_ON_MODE = 0.02, 0.1, 0.3
"""Of the power of the band's peak. Chance gives fainter lines, and so do the mode's own bursts."""

_LOAD_SHIFT = 0.06
"""The load moves a mode by less than this share. A ridge further off was on another peak."""


def learn_band(processor: BandProcessor, row: int) -> BandBaseline | None:
    """None if the channel has too little signal. The mode's ν is only its rate of decay."""
    fitter, baseband = processor.analysis.fitter, processor.baseband
    if fitter.envelopes.span().samples[row] < LEAST_SAMPLES:
        return None
    envelope, frame = fitter.window(np.array([row]))
    window, found, machines = taken_apart(envelope, frame)
    weights = (window.parts.shares * window.used)[0]
    spectrum = weights @ window.parts.power[0] / weights.sum()
    floor = floor_of(window, found)
    rest = found.fit.power[0] if found else floor[IN_BAND].sum() / SEGMENT
    lines = found.lines(0) if found else window.lines(0)
    lines = machines + [x for x in lines if not any(m.holds(x.frequency) for m in machines)]

    ridge = float(np.median(window.parts.path)) / SEGMENT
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
        lines=tuple(_standing(baseband, x) for x in lines if x.power > _faintest(x, ridge) * rest),
        mode=mode,
    )


def lines_of_engine(processor: BandProcessor, plan: Plan) -> list[StandingLine]:
    """Those that only the sensors together show. The plan's baseline has those of each sensor."""
    if len(processor.mode.channels) > 1:
        processor.analysis.readings(Circumstances(plan, is_healthy=True))
    return [_standing(processor.baseband, line) for line in processor.analysis.unmixer.strays.found]


def _faintest(line: Line, ridge: float) -> float:
    if not line.moves:
        return _FAINTEST_STEADY
    return _FAINTEST_ON_MODE if line.holds(ridge) else _FAINTEST_MOVING


def _hertz(baseband: Baseband, frequency: float) -> float:
    return round(float((baseband.centre + frequency) * baseband.rate_hz), 6)


def _standing(baseband: Baseband, line: Line) -> StandingLine:
    middle, low, high = (_hertz(baseband, each) for each in (line.frequency, line.low, line.high))
    return StandingLine(
        middle, low, high, math.sqrt(line.power / 2), line.kurtosis < ONSET_KURTOSIS
    )

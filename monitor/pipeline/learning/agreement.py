"""What the sensors of one band know together. Alone, each can mistake a line for the mode."""

from collections.abc import Iterable
from dataclasses import replace

from monitor.pipeline.baseline import BandBaseline, StandingLine
from monitor.pipeline.estimate import Doubt, Estimate

_SURELY_DAMPED = 0.4
"""The interval of a mode ends at this share of its ν, or lower. That of a line reaches zero."""

_SAME_PLACE = 1 / 32
"""As a share of the band's width."""


def agreed(bands: list[BandBaseline], engine: Estimate) -> list[BandBaseline]:
    """Without the lines that are the mode's own tip, and with those that many sensors show."""
    bands = [
        replace(band, lines=tuple(x for x in band.lines if not _is_tip(x, band, bands, engine)))
        for band in bands
    ]
    lines = sorted((line for band in bands for line in band.lines), key=lambda line: -line.rms)
    common = [line for line in lines if _showing(line, bands) >= max(len(bands) / 3, 2)]
    knowing = [band for band in bands if with_lines(band, common).lines == band.lines]
    for place, band in enumerate(bands):
        missed = set(with_lines(band, common).lines) - set(band.lines)
        hz = band.mode.frequency_hz if band.mode else 0
        if knowing and any(line.low_hz < hz < line.high_hz for line in missed):
            bands[place] = replace(band, mode=knowing[0].mode)
    return [with_lines(band, common) for band in bands]


def with_lines(band: BandBaseline, lines: Iterable[StandingLine]) -> BandBaseline:
    """With those of the lines that it lacks."""
    for line in lines:
        reach_hz = max(line.high_hz - line.low_hz, _SAME_PLACE * band.band.width_hz) / 2
        if all(abs(line.frequency_hz - old.frequency_hz) > reach_hz for old in band.lines):
            both = sorted((*band.lines, line), key=lambda each: each.frequency_hz)
            band = replace(band, lines=tuple(both))
    return band


def _showing(line: StandingLine, bands: list[BandBaseline]) -> int:
    reach_hz = _SAME_PLACE * bands[0].band.width_hz
    return sum(
        any(abs(other.frequency_hz - line.frequency_hz) < reach_hz for other in band.lines)
        for band in bands
    )


def _is_tip(
    line: StandingLine, own: BandBaseline, bands: list[BandBaseline], engine: Estimate
) -> bool:
    """It is if the engine's fit is surely that of a damped mode, or if it is weak and rare."""
    reach_hz, hz = _SAME_PLACE * own.band.width_hz, engine.frequency_hz or 0
    if engine.nu is None or not line.low_hz - reach_hz < hz < line.high_hz + reach_hz:
        return False
    is_plain = {Doubt.POOR_FIT, Doubt.FLICKERING, Doubt.STEADY_TONE}.isdisjoint(engine.warnings)
    is_damped = is_plain and (engine.nu_high or 0) < min(_SURELY_DAMPED * engine.nu, 0)
    is_beside = any(abs(tone - line.frequency_hz) < reach_hz for tone in engine.tones_hz)
    if is_damped and not is_beside and abs(line.frequency_hz - hz) < reach_hz:
        return True
    is_weak = own.mode is not None and line.rms < 1.5 * own.mode.rms
    return is_weak and 2 * _showing(line, bands) < len(bands)

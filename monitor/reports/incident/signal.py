"""The event's samples. They also show what lies outside every band."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings import Gap, Recording, open_recording
from monitor.reports import markup
from monitor.reports.chart import OTHERS, Curve, chart
from monitor.reports.incident.facts import Incident
from monitor.reports.incident.modes import TIME, onset_marks

_FRAMES = 8
"""Each second of samples is cut into this many frames, whose spectra are averaged."""
_MOST_BINS = 900
_DEEPEST = 1e-9
"""The share of its peak at which a spectrum is cut off. A filter's stop band lies far below."""


def whole_signal(incident: Incident, path: Path) -> Iterator[str]:
    """The overall amplitude, and the loudest channel's spectrum at first and at its loudest."""
    yield markup.element("h2", "The whole signal")
    try:
        recording = open_recording(path)
        rms = np.array([second.std(axis=0) for second in _seconds(recording)])
    except InputError as error:
        yield markup.element("p", f"The samples cannot be read: {error}", "fault")
        return
    if not np.nansum(rms):
        yield markup.element("p", "The event holds no whole second of signal.", "quiet")
        return
    faulty = {each.channel for each in incident.estimates if not each.is_pressure}
    weights = [1e-9 if name in faulty else 1 for name in recording.channels]
    loudest, channel = map(int, np.unravel_index(np.nanargmax(rms * weights), rms.shape))
    name, times_s = recording.channels[channel], np.arange(1.0, len(rms) + 1).tolist()
    levels = [[incident.shown(v) if np.isfinite(v) else None for v in each] for each in rms.T]
    curves = [*(Curve(times_s, each, OTHERS) for each in levels), Curve(times_s, levels[channel])]
    title = f"Overall amplitude of {name} in {incident.unit}, for each second"
    yield chart(title, curves, TIME, incident.span_s, (), onset_marks(incident, None))

    first, rate_hz = int(np.isfinite(rms[:, channel]).argmax()), recording.sample_rate_hz
    kept = {
        place: second[:, channel] / incident.unit.pascals
        for place, second in zip(range(loudest + 1), _seconds(recording), strict=False)
        if place in (first, loudest)
    }
    before, then = _spectrum(kept[first], rate_hz), _spectrum(kept[loudest], rate_hz)
    title = (
        f"Spectrum of {name} in dB re 1 {incident.unit.name}²/Hz, at {loudest + 1} s. "
        f"The grey line is at {first + 1} s."
    )
    curves = [Curve(before.x, before.y, OTHERS), then]
    yield chart(title, curves, "Frequency, Hz", (0, rate_hz / 2))


def _seconds(recording: Recording) -> Iterator[Floats]:
    """One second at a time, since an event can take hundreds of megabytes."""
    rows = max(round(recording.sample_rate_hz), 4 * _FRAMES)
    held = np.zeros((0, len(recording.channels)))
    for block in recording.blocks():
        if not isinstance(block, Gap):  # In an event, lost samples are rows of NaN.
            held = np.concatenate([held, np.where(np.isfinite(block), block, np.nan)])
        while len(held) >= rows:
            yield held[:rows]
            held = held[rows:]


def _spectrum(samples: Floats, rate_hz: float) -> Curve:
    """Welch's estimate, thinned to its peaks. `scipy.signal` is too slow to load in the daemon."""
    length = len(samples) // _FRAMES * 2
    frames = np.lib.stride_tricks.sliding_window_view(samples, length)[:: length // 2]
    taper = np.hanning(length)
    power = np.abs(np.fft.rfft((frames - samples.mean()) * taper)) ** 2
    density = 2 * power.mean(axis=0) / (rate_hz * np.sum(taper**2))
    starts = np.arange(1, len(density), 1 + len(density) // _MOST_BINS)
    peaks = np.maximum.reduceat(density, starts)
    decibels = 10 * np.log10(np.maximum(peaks, _DEEPEST * peaks.max() or _DEEPEST))
    return Curve((starts * rate_hz / length).tolist(), decibels.tolist())

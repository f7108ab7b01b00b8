"""The sensors' watch alone, without the estimator behind it."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.sensors.faults import HEAVY_CLIPPING
from monitor.sensors.watch import Sensor, SensorWatch, learn_sensor


@dataclass
class Watched:
    named: dict[tuple[int, str], list[float]]
    """The times at which each channel had each fault."""
    held_back: dict[int, list[float]]
    """Those at which a channel was suspect, faulty or heavily clipped."""
    samples: np.ndarray
    """After the screening."""


def watch(samples, band, rate, tick=1.0, baselines=None, out=None, running=True):
    """`out(time)` says which channels are out of service."""
    channels, rows = samples.shape[1], round(tick * rate)
    sensors = [Sensor((band,) if band else (), each) for each in baselines or [None] * channels]
    sensor_watch, spectrogram = SensorWatch(sensors, rate, rows), Spectrogram(rate, channels)
    watched = Watched({}, {}, samples.copy())
    for first in range(0, len(samples), rows):
        block = watched.samples[first : first + rows]
        time = (first + len(block)) / rate
        in_service = ~np.isin(np.arange(channels), out(time) if out else ())
        block[:, ~in_service] = np.nan
        sensor_watch.screen(block)
        spectrogram.push(block)
        faults = sensor_watch.review(spectrogram, in_service, running=running)
        for channel, names in enumerate(faults.names()):
            for name in names:
                watched.named.setdefault((channel, str(name)), []).append(time)
        is_held = faults.suspect | faults.faulty | (faults.clipped_share > HEAVY_CLIPPING)
        for channel in np.flatnonzero(is_held).tolist():
            watched.held_back.setdefault(channel, []).append(time)
    return watched


def learn(samples, rate):
    """The baseline of each sensor."""
    hz, density = signal.welch(samples, rate, nperseg=rate // 4, axis=0)
    return [learn_sensor("", each, hz[1]) for each in density.T]

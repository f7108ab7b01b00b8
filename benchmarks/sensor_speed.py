"""What the sensors' checks cost, in FFT passes: `python -m benchmarks.sensor_speed`."""

import time

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

from benchmarks.plant import MODES, RATE_HZ, block
from monitor.dsp.band import Band
from monitor.dsp.spectrum.spectrogram import Spectrogram
from monitor.sensors.watch import Sensor, SensorWatch

CHANNELS, SECONDS = 64, 60


def timed(work, *arguments, **keywords) -> float:
    began = time.process_time()
    work(*arguments, **keywords)
    return time.process_time() - began


def main() -> None:
    """The spectrogram is not counted, because the watch of the whole spectrum needs it anyway."""
    sensors = [Sensor(tuple(Band(*band) for band in MODES))] * CHANNELS
    watch, spectrogram = SensorWatch(sensors, RATE_HZ, RATE_HZ), Spectrogram(RATE_HZ, CHANNELS)
    passes = []
    for second in range(SECONDS):
        tick = np.vstack([block(10 * second + n, CHANNELS, coupled=True) for n in range(10)])
        by_channel = tick.T.copy()
        one_pass = min(timed(fft.rfft, by_channel) for _ in range(3))
        cost = timed(watch.screen, tick)
        spectrogram.push(tick)
        cost += timed(watch.review, spectrogram, np.ones(CHANNELS, bool), running=True)
        passes.append(cost / one_pass)
    print(f"{np.mean(passes):.1f} passes on average, and {max(passes):.1f} in the slowest second")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

"""Simulated signals, and the short way through a pipeline."""

import numpy as np

from monitor.dsp.band import Band
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.simulation.oscillator import Oscillator, Simulator

RATE = 2000
BAND = Band(120, 180)


def pressure(seconds, *others, channels=1, noise=0.0, seed=1, rate=RATE, **mode):
    """The paper's case, but for the parameters given."""
    modes = [Oscillator(**mode), *others]
    simulator = Simulator(modes, rate, channels=channels, noise_rms=noise, seed=seed)
    return simulator.read(round(seconds * rate)).copy()


def engine_pressure(engine, seconds, *others, noise=0.0, seed=1):
    sources = [engine, *others]
    simulator = Simulator(sources, RATE, channels=engine.channels, noise_rms=noise, seed=seed)
    return simulator.read(round(seconds * RATE)).copy()


def tone(seconds, frequency_hz, amplitude):
    return amplitude * np.sin(2 * np.pi * frequency_hz * np.arange(seconds * RATE) / RATE)[:, None]


def step(at, before, after):
    return lambda time: np.where(time < at, before, after)


def pipeline(channels=1, *, window=30, update=1, band=BAND, rate=RATE, angles=(), **mode):
    names = tuple(map(str, range(channels)))
    modes = (Mode("mode", band, names, **mode),)
    return Pipeline(Plan(rate, names, modes, window, update, angles_degrees=tuple(angles)))


def identify(samples, *, rate=RATE, **settings):
    """One estimate for each channel, from all of its samples."""
    whole = pipeline(samples.shape[1], window=len(samples) / rate, rate=rate, **settings)
    whole.absorb(samples)
    update = whole.finish()
    assert not update.failures
    return update.estimates


def pushed(stream, samples):
    """The updates, none of which may have hidden an exception."""
    updates = stream.push(samples)
    assert not [failure for update in updates for failure in update.failures]
    return updates


def track(samples, **settings):
    """Every (time, estimate), of all channels."""
    updates = pushed(pipeline(samples.shape[1], **settings), samples)
    return [(update.time_s, estimate) for update in updates for estimate in update.estimates]

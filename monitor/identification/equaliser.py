"""The filter that undoes what the band does to the envelope's statistics.

A plain band-pass cuts off the skirts of the line and lets sensor noise in, which biases the
envelope's increments at every lag. The equaliser shapes the band so that samples one lag apart
have the spectrum that point samples of the clean, unfiltered envelope would have:

    gain² = roll-off × (that spectrum, aliases and all) / (line + floor + neighbours)

The roll-off is a raised cosine, whose aliases sum to one.
"""

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.window import OFFSETS
from monitor.identification.lines import CENTRE, FLOOR, LOG_DIFFUSION, LOG_POWER, SLOPE, colouring
from monitor.identification.whittle import SpectrumFit

_ROLL_OFF = 0.2
"""Width of the band's soft edges, in band widths."""


def plain_gains(centre: Floats) -> Floats:
    """An ordinary band-pass about each centre, at `OFFSETS`."""
    beyond = (np.abs(OFFSETS - centre[:, None]) * LAG - 0.5) / _ROLL_OFF
    return np.asarray(np.cos(np.pi / 2 * np.clip(beyond + 0.5, 0, 1)))


def equalising_gains(fit: SpectrumFit, carrier: Floats) -> Floats:
    """The gains at `OFFSETS`, for a line as wide as the amplitude's own fluctuations."""
    centre = fit.values[:, CENTRE]
    rate = fit.shape.relaxation * np.exp(fit.values[:, LOG_DIFFUSION] - fit.values[:, LOG_POWER])
    rate = np.clip(rate, 1e-3, 2 / LAG)[:, None]
    angle = 2 * np.pi * (OFFSETS - centre[:, None])
    memory = np.exp(-rate * LAG)
    sampled = LAG * (1 - memory**2) / (2 * rate)
    sampled = sampled / ((1 - memory) ** 2 + 4 * memory * np.sin(angle * LAG / 2) ** 2)
    line = colouring(centre, fit.values[:, SLOPE], carrier)[0] / (angle**2 + rate**2)
    rest = fit.values[:, FLOOR, None] + fit.neighbours.sum(axis=1)
    measured = line + rest / (4 * np.exp(fit.values[:, LOG_DIFFUSION, None]))
    return np.asarray(plain_gains(centre) * np.sqrt(sampled / measured))


def power_gain(fit: SpectrumFit, taps: Complexes) -> Floats:
    """What the equaliser does to E[A²].

    It is exact for the fluctuations, but scales a limit cycle's carrier by its gain at the centre.
    That leaves ν and D as they are, and has to be taken out of κ.
    """
    turns = fit.values[:, CENTRE, None] * np.arange(taps.shape[1])
    at_centre = np.abs((taps * np.exp(-2j * np.pi * turns)).sum(axis=1)) ** 2
    fluctuating = np.minimum(2 / fit.shape.relaxation, 1)
    return np.asarray(fluctuating + (1 - fluctuating) * at_centre)

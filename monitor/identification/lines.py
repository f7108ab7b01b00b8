"""The spectrum to expect of a band: the mode's line, a flat floor, and up to two other lines.

Frequencies are in cycles and rates in units per envelope sample. Lines are built from their
correlation functions, so they come out smeared by the taper just as the measured ones are.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Flags, Floats
from monitor.dsp.window import BINS, OFFSETS, SEGMENT, TAPER
from monitor.identification.stationary import Shape

LOG_DIFFUSION, LOG_POWER, CENTRE, WANDER, SLOPE, FLOOR = range(6)
"""The parameters: ln D, ln E[A²], the line's offset, the variance of its angular frequency, the
slope of the forcing's spectrum, and the density of the sensor noise."""

NEIGHBOURS = (slice(6, 9), slice(9, 12))
"""Then, for a line below and one above: ln of its power, ln of its decay rate, and its offset."""

PARAMETERS = 12

_LAGS = np.arange(SEGMENT, dtype=float)
_LAG_WINDOW = np.correlate(TAPER, TAPER, "full")[SEGMENT - 1 :] * np.where(_LAGS, 2, 1)


@dataclass(frozen=True)
class Lines:
    """Densities at `OFFSETS`, shaped (fits, bins)."""

    total: Floats
    neighbours: Floats
    """Shaped (fits, 2, bins)."""
    derivatives: Floats
    """Of the total, shaped (fits, parameters, bins)."""


def colouring(offset: Floats, slope: Floats, carrier: Floats) -> tuple[Floats, Floats]:
    """The lean of the skirts of a line, and its logarithmic derivative by `slope`.

    A real oscillator at f0 has a mirror pole at −f0, which gives (2f0/(f0 + f))². Forcing that is
    not white gives (f/f0)^(slope·carrier), where `carrier` is the true frequency of offset zero.
    """
    ratio = np.maximum(
        (carrier[:, None] + OFFSETS) / np.maximum(carrier + offset, 1e-3)[:, None], 0.05
    )
    log_ratio = np.log(ratio) * carrier[:, None]
    return np.exp(slope[:, None] * log_ratio) * (2 / (1 + ratio)) ** 2, log_ratio


def model_error(values: Floats, carrier: Floats) -> Floats:
    """The relative error of D that no amount of data removes.

    Two poles only approximate the line. And forcing that has a slope has a bend as well, which
    cannot be told from the floor: it is taken to change the exponent by a fifth for each e-fold.
    """
    return np.asarray(0.003 * np.hypot(1, values[:, SLOPE] / carrier))


def lines(values: Floats, present: Flags, shape: Shape, carrier: Floats) -> Lines:
    """The model for each row of `values`; `present` says which neighbours it has."""
    derivatives = np.zeros((len(values), PARAMETERS, len(BINS)))
    lean, log_ratio = colouring(values[:, CENTRE], values[:, SLOPE], carrier)
    own = _spectra(_mode_correlations(values, shape), values[:, CENTRE]) * lean[:, None]
    line = np.maximum(own[:, 0], 1e-14 * own[:, 0].max(axis=1, keepdims=True))
    derivatives[:, LOG_DIFFUSION] = own[:, 1]
    derivatives[:, LOG_POWER] = line - own[:, 1]
    derivatives[:, CENTRE : WANDER + 1] = own[:, 2:]
    derivatives[:, SLOPE] = line * log_ratio
    derivatives[:, FLOOR] = 1

    neighbours = np.zeros((len(values), 2, len(BINS)))
    for side, columns in enumerate(NEIGHBOURS):
        rows = np.flatnonzero(present[:, side])
        if len(rows):
            log_power, log_rate, offset = values[rows, columns].T
            decay = np.exp(log_rate)[:, None] * _LAGS
            correlation = np.exp(log_power[:, None] - decay)
            terms = np.stack(
                [correlation, -decay * correlation, 2j * np.pi * _LAGS * correlation], 1
            )
            lean, log_ratio = colouring(offset, values[rows, SLOPE], carrier[rows])
            derivatives[rows, columns] = _spectra(terms, offset) * lean[:, None]
            neighbours[rows, side] = np.maximum(derivatives[rows, columns.start], 0)
            derivatives[rows, SLOPE] += neighbours[rows, side] * log_ratio
    return Lines(line + values[:, FLOOR, None] + neighbours.sum(axis=1), neighbours, derivatives)


def _mode_correlations(values: Floats, shape: Shape) -> Complexes:
    """The mode's correlation, then its derivatives by ln D, the centre and the wander."""
    time = np.exp(values[:, LOG_DIFFUSION] - values[:, LOG_POWER])[:, None] * _LAGS
    level = values[:, LOG_POWER, None] - values[:, WANDER, None] * _LAGS**2 / 2
    slow_decay, fast_decay = shape.slow_rate[:, None] * time, shape.fast_rate[:, None] * time
    slow = (1 - shape.fast_share[:, None]) * np.exp(np.maximum(level - slow_decay, -200))
    fast = shape.fast_share[:, None] * np.exp(np.maximum(level - fast_decay, -200))
    both = slow + fast
    by_rate = -slow * slow_decay - fast * fast_decay
    return np.stack([both, by_rate, 2j * np.pi * _LAGS * both, -(_LAGS**2) / 2 * both], axis=1)


def _spectra(correlations: Complexes, offset: Floats) -> Floats:
    """Expected periodograms. The sinc takes out the aliases, which the band filter has removed."""
    shift = np.exp(2j * np.pi * offset[:, None] * _LAGS) * _LAG_WINDOW
    folded = fft.fft(correlations * shift[:, None], overwrite_x=True).real[..., BINS]
    return np.asarray(folded * np.sinc(OFFSETS - offset[:, None])[:, None] ** 2)

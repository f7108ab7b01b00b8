"""The spectrum to expect of a band, at the frequency f from the ridge:

    S(f) = G(f)·(mode + two neighbouring resonances) + H(f)·floor + the skirts of the masked lines

G and H are smooth gains that are 1 at the ridge. They stand for what no formula foresees: the echo
of a probe tube, and the humps of real noise. Where they are needed, the far skirts say little of
the mode, and the fit rests on what lies near the peak.

Frequencies are in cycles and rates in units per envelope sample. Resonances are built from their
correlation functions, so they come out smeared by the taper just as the measured ones are.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Flags, Floats, weighted_sum
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.dsp.segments import BINS, OFFSETS, SEGMENT
from monitor.dsp.window import Spectra
from monitor.identification.stationary import Shape

LOG_DIFFUSION, LOG_POWER, CENTRE, WANDER, SLOPE, FLOOR, SWING, JITTER = range(8)
"""The parameters: ln D, ln E[A²], the mode's offset, the variance of its angular frequency, the
slope of the forcing's spectrum, the level of the floor, and the roughness of the masked lines."""

ROUGH = slice(SWING, JITTER + 1)

NEIGHBOURS = (slice(8, 11), slice(11, 14))
"""Then, for a resonance below and one above: ln of its power and of its decay rate; its offset."""

_ECHOES, _HUMPS = LAG * np.arange(1, 6) / 3, LAG * np.arange(1, 10) / 3
"""The delays that make up ln G and ln H. An echo of 20 ms is 1.6 lags of an 80 Hz band."""

DELAYS = np.concatenate([_ECHOES, _ECHOES, _HUMPS, _HUMPS])
RIPPLES = (slice(14, 14 + 2 * len(_ECHOES)), slice(14 + 2 * len(_ECHOES), 14 + len(DELAYS)))
"""Last, a cosine and a sine for each delay of G, and then of H."""

PARAMETERS = RIPPLES[1].stop

BASES = [
    np.concatenate([np.cos(turns) - 1, np.sin(turns)])
    for turns in (2 * np.pi * np.outer(delays, OFFSETS) for delays in (_ECHOES, _HUMPS))
]
_LAGS = np.arange(SEGMENT, dtype=float)


@dataclass
class Conditions(Batch):
    """What a fit takes as given."""

    unit: Floats
    """The unit of power: about that of the band."""
    carrier: Floats
    """The true frequency of the ridge."""
    lag_window: Floats
    shape: Shape
    dispersion: Floats
    """How many times more the bins scatter than those of steady noise do."""


@dataclass
class Expected(Batch):
    """Densities at `OFFSETS`, shaped (fits, bins). `mode` is without its `gain`, G."""

    mode: Floats
    floor: Floats
    neighbours: Floats
    """Shaped (fits, 2, bins)."""
    broad: Floats
    """All but the skirts of the masked lines."""
    total: Floats
    gain: Floats


def colouring(offset: Floats, slope: Floats, carrier: Floats) -> tuple[Floats, Floats]:
    """The lean of the skirts of a resonance, and its logarithmic derivative by `slope`.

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

    Two poles only approximate the peak. And forcing that has a slope has a bend as well, which
    cannot be told from the floor: it is taken to change the exponent by a fifth for each e-fold.
    """
    return np.asarray(0.003 * np.hypot(1, values[:, SLOPE] / carrier))


def expected(
    values: Floats, present: Flags, spectra: Spectra, given: Conditions
) -> tuple[Expected, Floats]:
    """The model for each row of `values`, and its derivatives, shaped (fits, parameters, bins).

    `present` says which neighbours a row has.
    """
    derivatives = np.zeros((len(values), PARAMETERS, len(BINS)))
    lean, log_ratio = colouring(values[:, CENTRE], values[:, SLOPE], given.carrier)
    own = _spectra(_mode_correlations(values, given.shape), values[:, CENTRE], given.lag_window)
    own *= lean[:, None]
    mode = np.maximum(own[:, 0], 1e-13 * own[:, 0].max(axis=1, keepdims=True))
    derivatives[:, LOG_DIFFUSION] = own[:, 1]
    derivatives[:, LOG_POWER] = mode - own[:, 1]
    derivatives[:, CENTRE : WANDER + 1] = own[:, 2:]
    derivatives[:, SLOPE] = mode * log_ratio

    neighbours = np.zeros((len(values), 2, len(BINS)))
    for side, columns in enumerate(NEIGHBOURS):
        if len(rows := np.flatnonzero(present[:, side])):
            log_power, log_rate, offset = values[rows, columns].T
            decay = np.exp(log_rate)[:, None] * _LAGS
            correlation = np.exp(log_power[:, None] - decay)
            parts = [correlation, -decay * correlation, 2j * np.pi * _LAGS * correlation]
            lean, log_ratio = colouring(offset, values[rows, SLOPE], given.carrier[rows])
            other = _spectra(np.stack(parts, 1), offset, given.lag_window[rows]) * lean[:, None]
            derivatives[rows, columns], neighbours[rows, side] = other, np.maximum(other[:, 0], 0)
            derivatives[rows, SLOPE] += neighbours[rows, side] * log_ratio

    gain, humps = (
        np.exp(np.clip(values[:, terms] @ basis, -10, 10))
        for terms, basis in zip(RIPPLES, BASES, strict=True)
    )
    derivatives[:, : RIPPLES[0].start] *= gain[:, None]
    derivatives[:, FLOOR] = humps * np.where(spectra.counts > 0, spectra.floor, 1)
    derivatives[:, ROUGH] = spectra.skirts / given.unit[:, None, None]
    floor, neighbours = values[:, FLOOR, None] * derivatives[:, FLOOR], gain[:, None] * neighbours
    resonances = gain * mode + neighbours.sum(axis=1)
    for terms, basis, part in zip(RIPPLES, BASES, (resonances, floor), strict=True):
        derivatives[:, terms] = part[:, None] * basis
    broad = resonances + floor
    total = broad + weighted_sum(values[:, ROUGH], derivatives[:, ROUGH])
    return Expected(mode, floor, neighbours, broad, total, gain), derivatives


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


def _spectra(correlations: Complexes, offset: Floats, lag_window: Floats) -> Floats:
    """Expected periodograms. The sinc takes out the aliases, which the band filter has removed."""
    shift = np.exp(2j * np.pi * offset[:, None] * _LAGS) * lag_window * np.where(_LAGS, 2, 1)
    folded = fft.fft(correlations * shift[:, None], overwrite_x=True).real[..., BINS]
    return np.asarray(folded * np.sinc(OFFSETS - offset[:, None])[:, None] ** 2)

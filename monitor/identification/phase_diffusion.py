"""Whether a line on the ridge is shaken by the mode's own forcing.

The forcing D makes the phase of a limit cycle diffuse (Stratonovich, 1967, "Topics in the theory of
random noise", volume 2). The phase of a tone is smooth, and only the damped mode under it disturbs
it. So the line's phase, times its amplitude, has one of two spectra at the angular distance ω:

    limit cycle    2D/ω²                tone over a mode of decay rate g    2D/(ω² + g²)

The test is the likelihood ratio of these two, for the cosine transform of some pieces of the phase.
A rough tone passes for a limit cycle, and nothing in the record can prevent that.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.segments import SEGMENT
from monitor.dsp.separation import NEAR

_PIECE_MEMORIES, _PIECE_LAGS = 32, (80, 1024)
"""A piece lasts so many times 1/g, within these limits. It is too short for a machine to change."""

_MOST_PIECES = 32
_FIRST_TERM = 3
"""The terms before it are used up by the line's frequency and its sweep."""

_JITTER = 0.08
"""Of a limit cycle's diffusion. It is that of mains hum 9 dB over a healthy mode."""

_LEAST_POWER, _MOST_SCATTER = 1.5, 0.35
"""A piece holds a line if that has so many times the damped mode's power, and its amplitude
scatters by under this share. That of noise scatters by 0.52."""


@dataclass(frozen=True)
class PhaseTest:
    """What the pieces that hold a line show of it."""

    presence: float = 0.0
    """The share of the pieces that hold one."""
    evidence: float = 0.0
    """The log-likelihood ratio of a tone against a limit cycle."""
    diffusion: float = 1.0
    """The phase's diffusion over that of a limit cycle."""

    @property
    def is_tone(self) -> bool:
        """At odds of 400 to 1, since a mode at onset must not pass for one."""
        return self.evidence > 6

    @property
    def is_cycle(self) -> bool:
        """Whether the phase diffuses just as the forcing demands, within the chance of 8 terms."""
        return self.presence > 0 and 0.5 < self.diffusion < 2.5


def phase_test(
    envelope: Complexes,
    ridge: Floats,
    diffusion: float,
    decay: float,
    floor: float,
    reach: float = NEAR,
) -> PhaseTest:
    """For one row, with NaN in gaps. `ridge` has frequencies that are evenly spaced in time.

    The line is the tallest one within `reach` bins of it.
    """
    known = np.flatnonzero(np.isfinite(envelope))
    lags = int(min(np.clip(_PIECE_MEMORIES / decay / LAG, *_PIECE_LAGS), len(known) // LAG))
    if lags < _PIECE_LAGS[0]:
        return PhaseTest()
    starts = np.arange(known[-1] + 1 - lags * LAG, known[0] - 1, -lags * LAG)[:_MOST_PIECES]
    pieces = envelope[starts[:, None] + np.arange(lags * LAG)].astype(complex)
    centres = ridge[(starts + lags * LAG // 2) * len(ridge) // len(envelope)]
    whole = np.isfinite(pieces.sum(axis=1))
    turned = _demodulated(pieces[whole], centres[whole], reach)

    time = np.arange(lags)
    kernel = np.exp(-0.5 * ((time[:, None] - time) / min(2 / decay / LAG, lags / 10)) ** 2)
    smooth = turned @ (kernel / kernel.sum(axis=0))
    amplitude = np.abs(smooth).mean(axis=1, keepdims=True)
    is_line = np.abs(smooth).std(axis=1) < _MOST_SCATTER * amplitude[:, 0]
    is_line &= amplitude[:, 0] ** 2 > _LEAST_POWER * 2 * diffusion / decay
    if not is_line.any():
        return PhaseTest()
    phase = np.unwrap(np.angle(smooth))
    quadrature = (amplitude * phase + (turned * np.exp(-1j * phase)).imag)[is_line]
    trends = np.linalg.qr(np.vander(time / lags, _FIRST_TERM))[0]
    terms = np.arange(_FIRST_TERM, round(_PIECE_MEMORIES / np.pi) + 1)
    squares = (
        LAG * fft.dct(quadrature - quadrature @ trends @ trends.T, norm="ortho")[:, terms] ** 2
    )

    omega = np.pi * terms / (lags * LAG)
    diffusing = 2 * diffusion / omega**2
    cycle = diffusing + floor / 2
    tone = 2 * diffusion / (omega**2 + decay**2) + _JITTER * diffusing + floor / 2
    evidence = np.log(cycle / tone) / 2 + squares * (1 / cycle - 1 / tone) / 2
    share = np.mean((squares - floor / 2) / diffusing)
    return PhaseTest(float(is_line.mean()), float(np.maximum(evidence, -2).sum()), float(share))


def _demodulated(pieces: Complexes, centres: Floats, reach: float) -> Complexes:
    """Each piece in means of one lag, turned so that its tallest line near the ridge is still."""
    time = np.arange(pieces.shape[1])
    spectra = np.abs(fft.fft(pieces * np.hanning(len(time)), 4 * len(time)))
    frequencies = fft.fftfreq(4 * len(time))
    is_near = np.abs(frequencies - centres[:, None]) <= reach / SEGMENT
    lines = frequencies[(spectra * is_near).argmax(axis=1)]
    turned = pieces * np.exp(-2j * np.pi * lines[:, None] * time)
    return np.asarray(turned.reshape(len(pieces), len(time) // LAG, LAG).mean(axis=2))

"""The test that tells a tone from a limit cycle.

Turn the envelope by a line's slow phase, and split it into the line's amplitude I and its phase
times its mean amplitude a, Q. At an angular distance ω from the line their spectra are

    S_I = B(ω) (1 + r/ω²)
    S_Q = B(ω) (1 + c/ω²) + a²w/ω⁴,         B(ω) = b / (1 + ω²/g²)

B is whatever else rings there, which is round: it is the same in I and in Q. A tone adds only the
smooth wander w of its frequency. A limit cycle is shaken by the forcing D, so that its phase
diffuses: bc = 2D, and c = g² = 4ν² if it is alone in the band.
Among coupled modes it takes only a share of the band's forcing. A mode that is growing, or near
onset, has a restless amplitude, r > 0.

The cosine transforms of I and Q have nearly independent terms with these variances. Their
likelihood is summed over a grid of (g, c, r, w), with b at its best value and the line's unknown
frequency and sweep integrated out. Time is counted in samples of the series given.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Floats

_MOST_TERMS = 48
_STEP = 1.7
# These three are in terms of the transform: the one at which each effect equals b.
_CORNERS = np.append(0.6 * _STEP ** np.arange(9), 1e4)
_DIFFUSIONS = np.append(0, 0.6 * _STEP ** np.arange(14))
_WANDERS = np.append(0, 1.5 * 1.45 ** np.arange(12))

_ALONE, _AMONG_OTHERS, _JITTERY = 0.7, 0.2, 0.1
"""The prior of a limit cycle's phase diffusion: all of the band's forcing, a share, or more."""

_LEAST_USUAL_SHARE = 0.04
"""Few engines have so many cans that each mode takes less."""

_RESTLESS = 0.2
"""The prior, against a limit cycle's, of a line with a smooth phase and a restless amplitude."""

_RESTLESS_TONE = 0.02
"""The prior that a tone's own amplitude drifts, for each step of the grid that it may."""

_USUAL_WANDERS = 2.0
"""Up to this many times a power grid's wander is usual. More is ever less likely."""


@dataclass(frozen=True)
class Usual:
    """What to expect of a tone, per sample."""

    wander: float
    """The w of a power grid."""
    drift: float
    """The most variance that the logarithm of its amplitude gains."""
    corner: float
    """The g of the mode under it. A less damped one is ever less likely."""

    def per_block(self, block: int) -> "Usual":
        return Usual(self.wander * block**3, self.drift * block, self.corner * block)


@dataclass(frozen=True)
class Odds:
    """What the test makes of each row."""

    tone: Floats
    """The log odds of a tone against a mode."""
    line: Floats
    """−ln of the chance that the background alone would have so large a mean."""
    wander: Floats
    """w, if it is a tone: the variance that its angular frequency gains in one sample."""
    background: Floats
    """b, if it is a tone."""
    corner: Floats
    """g, if it is a tone, in radians a sample."""


def weigh(turned: Complexes, phase: Floats, forcing: Floats, usual: Usual) -> Odds:
    """Test a line in each row of `turned`, an envelope (rows, n) that was turned by −`phase`.

    `forcing` is each row's 2D.
    """
    count = turned.shape[1]
    terms = min(count - 1, _MOST_TERMS)
    amplitude = np.abs(turned.real.mean(axis=1, dtype=float)) + 1e-150
    time = np.linspace(-1, 1, count)
    trends = _cosines(np.array([time, time**2]), terms)
    in_phase = _cosines(turned.real / amplitude[:, None], terms)
    quadrature = _cosines(turned.imag / amplitude[:, None] + _less_trend(phase, time), terms)
    weights, log_weights = _weights(terms)
    # Shaped (rows, g, c or r, w) from here on.
    q_squares, q_log_weights = _without_trends(quadrature, trends, weights, log_weights)
    i_squares = np.inner(in_phase**2, weights[:, :, :1])
    i_log_weights = log_weights[:, :, :1]

    freedom, unit = 2 * terms - len(trends), (np.pi / count) ** 2

    def posterior(squares: Floats, log_weights: Floats) -> tuple[Floats, Floats, Floats]:
        """Its logarithm but for the prior of c or r; then b, and bc or br, both over a²."""
        level = np.maximum(squares / freedom, 1e-30)
        likelihood = (log_weights - freedom * np.log(level)) / 2
        excess = level * (_WANDERS**4 * unit**2 / (_USUAL_WANDERS * usual.wander))
        prior = -2 * np.log1p(excess)
        prior -= _log_sum(prior, -1)[..., None]
        return likelihood + prior, level, level * (_DIFFUSIONS[:, None] ** 2 * unit)

    diffusing, level, diffusion = posterior(
        i_squares[:, :, :1] + q_squares, i_log_weights[:, :1] + q_log_weights
    )
    drifting, _, drifts = posterior(
        i_squares + q_squares[:, :, :1], i_log_weights + q_log_weights[:, :1]
    )
    whole = (forcing / amplitude**2 + 1e-300)[:, None, None, None]
    cycle = _log_sum(diffusing[:, :, 1:] + _log_prior(diffusion[:, :, 1:] / whole))
    drifting, drifts = drifting[:, :, 1:], drifts[:, :, 1:]
    restless = _log_sum(drifting + _log_prior(drifts / whole)) + np.log(_RESTLESS)
    damped = 2 * np.log(np.minimum(_CORNERS * np.pi / count / usual.corner, 1))[:, None]
    steady, level = diffusing[:, :, 0] + damped, level[:, :, 0]
    drifting = np.where(drifts < usual.drift, drifting + damped[:, None], -np.inf)
    drifted = _log_sum(drifting) + np.log(_RESTLESS_TONE)
    total = _log_sum(steady)
    steady -= total[:, None, None]
    chances = np.exp(steady)

    def typical(values: Floats) -> Floats:
        return np.asarray(np.exp((chances * np.log(values)).sum(axis=(1, 2))))

    return Odds(
        tone=np.logaddexp(total, drifted) - np.logaddexp(cycle, restless),
        line=-_log_sum(steady - freedom / 2 * np.log1p(count / (freedom * level))),
        wander=typical(level * _WANDERS**4 * unit**2 + usual.wander / 4),
        background=typical(level) * amplitude**2,
        corner=typical(_CORNERS[:, None]) * np.pi / count,
    )


def _cosines(series: Floats, terms: int) -> Floats:
    return np.asarray(fft.dct(series.astype(float), norm="ortho")[:, 1 : terms + 1])


def _less_trend(phase: Floats, time: Floats) -> Floats:
    """The trend is integrated out anyway. Taking it off first saves the rest from rounding."""
    basis = np.linalg.qr(np.vander(time, 3))[0]
    return np.asarray(phase - phase @ basis @ basis.T)


@cache
def _weights(terms: int) -> tuple[Floats, Floats]:
    """b/S_Q, shaped (g, c, w, terms), and the sum of its logarithms. With w = 0 it is b/S_I."""
    term = np.arange(1, terms + 1)
    shape = 1 / (1 + (term / _CORNERS[:, None, None, None]) ** 2)
    variances = shape * (1 + (_DIFFUSIONS[:, None, None] / term) ** 2)
    variances = variances + (_WANDERS[:, None] / term) ** 4
    return 1 / variances, -np.log(variances).sum(axis=-1)


def _without_trends(
    series: Floats, trends: Floats, weights: Floats, log_weights: Floats
) -> tuple[Floats, Floats]:
    """The weighted squares that the trends leave, and the restricted likelihood's log weights.

    One trend is odd and the other even, so they share no term.
    """
    squares = np.inner(series**2, weights)
    for trend in trends:
        norm = weights @ trend**2
        squares -= np.inner(series * trend, weights) ** 2 / norm
        log_weights = log_weights - np.log(norm)
    return squares, log_weights


def _log_prior(shares: Floats) -> Floats:
    """Of each step of c, given as a share of the band's forcing. The first has all below it."""
    lower = _share_below(shares / _STEP)
    lower[:, :, 0] = 0
    return np.asarray(np.log(np.maximum(_share_below(shares * _STEP) - lower, 1e-12)))


def _share_below(share: Floats) -> Floats:
    """The prior chance that a limit cycle takes less than this share of the band's forcing."""
    square = np.minimum(share, 1e30) ** 2
    is_usual = 0.1 + 0.9 * square / (square + _LEAST_USUAL_SHARE**2)
    return np.asarray(
        _ALONE * square**2 / (1 + square**2)
        + _AMONG_OTHERS * is_usual * share / (1 + share)
        + _JITTERY * square / (30**2 + square)
    )


def _log_sum(logs: Floats, axis: int | None = None) -> Floats:
    """ln Σ exp along one axis, or along all but the first."""
    if axis is None:
        logs, axis = logs.reshape(len(logs), -1), 1
    top = np.maximum(logs.max(axis=axis, keepdims=True), -1e300)
    return np.asarray(np.log(np.exp(logs - top).sum(axis=axis) + 1e-300) + top.squeeze(axis))

"""What the moments of the intensity I = A² say of the drift, at next to no cost.

In a stationary window no power of I changes on average. With m_k = E[Iᵏ], Itô's rule gives

    ν m_k − κ m_(k+1)/8 − μ m_(k+2)/16 = −2k E[D I^(k−1)]          k = 1, 2, 3

These are the likelihood's equations for an envelope seen without a filter for a time T, and their
matrix, times T/(2D), is its information. The fit itself needs the propagator; they serve to tell
how far something that the fit leaves out would move it.
"""

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.identification.envelope import Envelope
from monitor.identification.model import Model

MOMENTS = 5

_REJECTION_DEVIATIONS = 3.0
_REJECTION_SHARE = 0.1
"""A model is rejected if a further term passes chance by so much, and moves ν by this share."""

_TERMS = np.array([1, -1 / 8, -1 / 16])
_RIDGE = 1e-13
"""Keeps the equations solvable where the intensity hardly varies."""


def moments_of(counts: Integers, edges: Floats) -> Floats:
    """m_1 to m_5 of some histograms of the amplitude, in units of m_1."""
    intensity = ((edges[:, 1:] + edges[:, :-1]) / 2) ** 2
    shares = (counts + 1e-30) / (counts + 1e-30).sum(axis=1, keepdims=True)
    intensity /= np.vecdot(shares, intensity)[:, None]
    powers = np.cumprod(np.repeat(intensity[:, None], MOMENTS, axis=1), axis=1)
    return np.asarray(np.vecdot(powers, shares[:, None]))


def swing_response(moments: Floats, power: Floats, terms: int) -> Floats:
    """What (ν, κ, μ)/D lack, for each unit of cov(D, I)/(E[D] E[I]), if D is taken for steady.

    A forcing that swings makes the window a mixture of quiet and loud times. That looks like less
    saturation, and so like more damping: on a stable mode, ν is off by 2|ν| for each unit.
    """
    before = np.column_stack([np.ones(len(moments)), moments])
    # D is taken to be linear in I.
    excess = (moments - before[:, :-1])[:, :terms] / np.maximum(moments[:, 1:2] - 1, _RIDGE)
    response = _solve(moments, -2 * np.arange(1, terms + 1) * excess)
    return np.asarray(response / _TERMS[:terms] / power[:, None] ** np.arange(1, terms + 1))


def rejects(model: Model, moments: Floats, envelope: Envelope, diffusion: Floats) -> Flags:
    """Whether the drift bends in a way that the model forbids: μ > 0 is a steeper saturation than
    the cubic one, and μ < 0 a gentler."""
    pushes = -2.0 * np.arange(1, 4) * np.column_stack([np.ones(len(moments)), moments[:, :2]])
    cubic, quintic = _solve(moments, pushes[:, :2]), _solve(moments, pushes)
    variance = _solve(moments, np.broadcast_to([0.0, 0.0, 1.0], pushes.shape))[:, 2]
    variance *= 2 * envelope.power / (diffusion * np.maximum(envelope.lags, 1) * LAG)
    steepness = -quintic[:, 2] / np.sqrt(np.abs(variance))
    too_steep = (steepness > _REJECTION_DEVIATIONS) & (model is not Model.QUINTIC)
    too_gentle = (steepness < -_REJECTION_DEVIATIONS) & (model is not Model.SATURATING)
    matters = np.abs(quintic[:, 0] - cubic[:, 0]) > _REJECTION_SHARE * np.abs(cubic[:, 0])
    return np.asarray((too_steep | too_gentle) & matters)


def _solve(moments: Floats, right: Floats) -> Floats:
    order = np.arange(right.shape[1])
    matrices = moments[:, order[:, None] + order] + _RIDGE * np.eye(len(order))
    return np.linalg.solve(matrices, right[..., None])[..., 0]

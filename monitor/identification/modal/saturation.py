"""How much the other modes of a cluster damp one of them, through the flames that they share.

A flame saturates on its whole pressure p = u·z. So the envelopes obey

    z(t + 1) = Mz(t) − Σ c·uᴴ|p|²p + e(t),

summed over the flames, and a fit of one coordinate y takes the other modes' part of that sum for
linear damping: a ring at ν = +1 reads 0, and a symmetric annulus at +6 reads +3. Here the c are
fitted by least squares. The part of the sum that is linear in y, beside |y|²y, is what ν lacks.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.identification.modal.algebra import (
    Transitions,
    adjoint,
    covariance,
    inverse,
    whitening,
)
from monitor.identification.modal.unmixing import IN_BAND_SLOWING, Modes

_UNEVENNESS = 0.7
"""The prior variance of each c of a pair, over the square of their mean, as on an annulus."""

_MODEL_ERROR = 0.2
"""The relative error of fitting a cubic over a whole lag, at sensors that are not at the flames."""

_CHANCE = 2.0
"""A squared t-ratio this large takes half of the fitted saturation for real."""


def _states_of_a_pair() -> Complexes:
    """Twelve mixes of two modes, at the corners of an icosahedron on their Bloch sphere.

    The fourth powers of these span every saturation that a pair can have.
    """
    golden = (1 + np.sqrt(5)) / 2
    signs = [(0, first, second * golden) for first in (1, -1) for second in (1, -1)]
    x, y, z = np.concatenate([np.roll(signs, turn, axis=1) for turn in range(3)]).T
    polar = np.arccos(z / np.hypot(1, golden))
    return np.column_stack([np.cos(polar / 2), np.sin(polar / 2) * np.exp(1j * np.arctan2(y, x))])


_PAIR_STATES = _states_of_a_pair()


@dataclass(frozen=True)
class Saturation:
    """What saturation takes from the growth rate of one coordinate, per lag."""

    by_others: float = 0.0
    deviation: float = 0.0
    """The standard deviation of `by_others`."""
    in_all: float = 0.0
    """With the mode's own saturation: how far ν lies above the decay that is seen."""


def saturation_of(weights: Complexes, modes: Modes, steps: Transitions) -> Saturation:
    """What saturation takes from the coordinate with these weights."""
    if modes.count < 2:
        return Saturation()
    coordinate = weights @ steps.now
    if is_pair := modes.count == 2:
        steps = Transitions.of(modes.weights[:2] @ steps.now, modes.weights[:2] @ steps.after)
        weights = covariance(coordinate[None], steps.now)[0] @ inverse(steps.products)
    # Each row of `flames` gives a flame's pressure, in units of its forcing, whatever the gains.
    if is_pair:
        to_forcing = whitening(steps.forcing)
        if len(to_forcing) < 2:
            return Saturation()
        states = _PAIR_STATES
    else:  # Each sensor of a ring listens beside its own flame.
        to_forcing = np.diag(1 / (steps.innovations.std(axis=1) + 1e-100) + 0j)
        states = np.eye(len(weights), dtype=complex)
    flames = states @ to_forcing
    pressures = flames @ steps.now
    cubes = (pressures.real**2 + pressures.imag**2) * pressures
    # The normal equations, for the part of the cubes that a linear model cannot take up.
    linear = covariance(cubes, steps.now)
    gram = covariance(cubes, cubes) - linear @ inverse(steps.products) @ adjoint(linear)
    information = 2 * len(coordinate) * ((states @ adjoint(states)).T * gram).real
    turn = np.exp(-1j * np.angle(modes.poles[0]))
    score = -2 * (turn * np.vecdot(cubes, flames @ steps.innovations)).real
    coefficients, squared_t = _coefficients(information, score, _UNEVENNESS * is_pair)

    loss = np.linalg.solve(to_forcing.T, weights) @ adjoint(states) * coefficients @ cubes
    trust = squared_t / (squared_t + _CHANCE) * IN_BAND_SLOWING
    by_others, in_all = (trust * max(part, 0) for part in _linear_parts(coordinate, loss))
    return Saturation(by_others, by_others * np.sqrt(1 / (squared_t + 1) + _MODEL_ERROR**2), in_all)


def _coefficients(information: Floats, score: Floats, unevenness: float) -> tuple[Floats, float]:
    """Each flame's c, drawn toward their mean, and the squared t-ratio of that mean."""
    mean = max(score.sum(), 0) / (information.sum() + 1e-200)
    # The mean itself is left to the data: its prior is ten times as wide as itself.
    prior = mean**2 * (10**2 + unevenness * np.eye(len(score)))
    coefficients = prior @ np.linalg.solve(information @ prior + np.eye(len(score)), score)
    return coefficients, float(mean * score.sum())


def _linear_parts(coordinate: Complexes, loss: Complexes) -> tuple[float, float]:
    """The factor of y in a regression of the loss on y and |y|²y, and in one on y alone."""
    scale = coordinate.std() + 1e-100
    terms = np.array([np.ones(len(loss)), np.abs(coordinate / scale) ** 2]) * coordinate / scale
    gram, shared = (terms @ adjoint(terms)).real, (terms.conj() @ loss).real / scale
    return float(np.linalg.lstsq(gram, shared)[0][0]), float(shared[0] / (gram[0, 0] + 1e-200))

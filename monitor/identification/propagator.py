"""The adjoint Fokker-Planck equation, ∂t u = L†u = D1 ∂a u + D2 ∂aa u, on finite volumes.

The amplitude hops between neighbouring cells of width h at the rate D/h² · P(face)/P(cell), where
P is the stationary density. That conserves probability, keeps P exactly, and is of second order in
h. Row i of exp(τL†) is the distribution a time τ after a start in cell i: on a column vector it
solves the adjoint equation, and under a row vector the forward one.

All functions take any number of leading batch axes.
"""

import numpy as np

from monitor.arrays import Floats

_STEEPEST = 5.0
"""Cap on ln P(face)/P(cell). It binds only where the density is nil, and keeps rates finite."""

_HOPS_PER_STEP = 0.9
"""Most hops expected in the short step that is then squared up to the lag."""


def half_points(edges: Floats) -> Floats:
    """Centres and inner faces of the cells, in turn: where `hop_rates` needs the density."""
    cells = edges.shape[-1] - 1
    low, high = edges[..., :1], edges[..., -1:]
    return np.asarray(low + (high - low) * np.arange(1, 2 * cells) / (2 * cells))


def hop_rates(log_density: Floats) -> tuple[Floats, Floats]:
    """Rates up and down across each inner face, in units of D/h², from ln P at `half_points`."""
    cells, faces = log_density[..., ::2], log_density[..., 1::2]
    up = np.exp(np.clip(faces - cells[..., :-1], -_STEEPEST, _STEEPEST))
    down = np.exp(np.clip(faces - cells[..., 1:], -_STEEPEST, _STEEPEST))
    return up, down


def propagate(log_density: Floats, spread: Floats | float) -> Floats:
    """exp(τL†), from ln P at `half_points` and `spread` = Dτ/h².

    Scaling and squaring adds positive numbers only, so rare transitions keep their precision,
    which they lose in an eigendecomposition.
    """
    up, down = hop_rates(log_density)
    scale = np.asarray(spread)[..., None]
    up, down = up * scale, down * scale
    cells = up.shape[-1] + 1
    leaving = np.zeros((*up.shape[:-1], cells))
    leaving[..., :-1] += up
    leaving[..., 1:] += down
    squarings = int(np.ceil(np.log2(max(leaving.max() / _HOPS_PER_STEP, 1.0))))
    step = np.zeros((*up.shape[:-1], cells * cells))
    step[..., :: cells + 1] = -leaving / 2**squarings
    step[..., 1 :: cells + 1] = up / 2**squarings
    step[..., cells :: cells + 1] = down / 2**squarings
    generator = step.reshape(*up.shape[:-1], cells, cells)
    transitions = generator @ generator
    transitions *= 0.5
    transitions += generator
    transitions.reshape(step.shape)[..., :: cells + 1] += 1
    for _ in range(squarings):
        transitions = transitions @ transitions
    return transitions

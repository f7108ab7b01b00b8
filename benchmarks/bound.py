"""The Cramér-Rao bound on ν, for an estimator that sees the whole envelope without noise."""

import numpy as np

from monitor.identification.model import Parameters


def nu_bound(truth: Parameters, seconds: float) -> float:
    """With m_k = E[A^2k], the information on (ν, κ) is T/(2D)·[[m1, −m2/8], [−m2/8, m3/64]]."""
    cycle = np.sqrt(8 * max(truth.nu, 0) / truth.kappa)
    amplitude = np.linspace(0, cycle + 8 * (truth.diffusion / truth.kappa) ** 0.25, 20_001)[1:]
    exponent = truth.log_density(amplitude)
    weights = np.exp(exponent - exponent.max())
    m1, m2, m3 = (np.average(amplitude ** (2 * k), weights=weights) for k in (1, 2, 3))
    return float(np.sqrt(2 * truth.diffusion / seconds / (m1 - m2**2 / m3)))

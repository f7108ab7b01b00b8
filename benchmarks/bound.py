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


def noisy_cycle_bound(truth: Parameters, seconds: float, floor: float, reach_hz: float) -> float:
    """The same for a limit cycle under sensor noise, with D and the noise unknown.

    About the cycle, the amplitude has the density 2D/(w² + 4ν²) and the phase, times the amplitude,
    2D/w². Each lies on `floor`. Whittle's information is summed over both, out to `reach_hz`.
    """
    angular = 2 * np.pi * np.linspace(0, reach_hz, 4001)[1:]
    information = np.zeros((3, 3))
    for rate in (2 * truth.nu, 0):
        line = 2 * truth.diffusion / (angular**2 + rate**2)
        by_nu = -line * 4 * rate / (angular**2 + rate**2)
        scores = np.array([by_nu, line, np.ones_like(line)]) / (line + floor)
        information += seconds * reach_hz * scores @ scores.T / len(angular)
    return float(np.sqrt(np.linalg.inv(information)[0, 0]))

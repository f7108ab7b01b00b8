"""What the stationary density alone tells: the ratios of ν, κ and μ to D (equation 2.11)."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.identification.model import Model, Parameters


@dataclass(frozen=True)
class DriftBasis:
    """The drift's terms (A, −A³/8, and −A⁵/16 if quintic), made orthonormal over an envelope.

    Coordinates in this basis are free of the pressure's unit, and are about equally well known
    even on a limit cycle, where the terms themselves are nearly parallel. The last coordinate has
    the sign of the highest coefficient, which must not be negative.
    """

    amplitudes: Floats
    probability: Floats
    orthonormal: Floats
    triangle: Floats

    @classmethod
    def over(cls, amplitudes: Floats, probability: Floats, model: Model) -> "DriftBasis":
        terms = [amplitudes, -(amplitudes**3) / 8, -(amplitudes**5) / 16]
        weighted = np.transpose(terms[: 3 if model is Model.QUINTIC else 2] * np.sqrt(probability))
        orthonormal, triangle = np.linalg.qr(weighted)
        signs = np.sign(np.diag(triangle))
        return cls(amplitudes, probability, orthonormal * signs, triangle * signs[:, None])

    def coordinates(self, parameters: Parameters) -> Floats:
        coefficients = [parameters.nu, parameters.kappa, parameters.mu]
        return self.triangle @ coefficients[: len(self.triangle)]

    def parameters(self, coordinates: Floats, diffusion: float) -> Parameters:
        nu, kappa, *mu = np.linalg.solve(self.triangle, coordinates).tolist()
        return Parameters(nu, kappa, float(diffusion), *mu)

    def project(self, drift: Floats) -> Floats:
        """Coordinates of the least-squares fit to a drift that lacks its D/A term."""
        return _saturating(self.orthonormal.T @ (np.sqrt(self.probability) * drift))

    def stationary(self) -> Floats:
        """Coordinates, over D, of the drift that holds the envelope's even moments steady.

        Each term f of the drift gives one linear equation, E[f · drift] = −D E[f′ + f/A].
        """
        square = self.amplitudes**2
        means = np.array([-2, self.probability @ square / 2, self.probability @ square**2 * 3 / 8])
        return _saturating(np.linalg.solve(self.triangle.T, means[: len(self.triangle)]))


def _saturating(coordinates: Floats) -> Floats:
    return np.append(coordinates[:-1], max(coordinates[-1], 0))

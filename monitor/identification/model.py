"""The envelope equation of one mode (Boujo & Noiray 2017, section 2).

    dA = (νA − κA³/8 − μA⁵/16 + D/A) dt + √(2D) dW

It is the average over one cycle of  η'' − 2νη' + ω0²η = −(κη² + μη⁴)η' + ξ,  with D = Γ/(4ω0²).
The saturating model has κA³/(8(1 + bA²)) for κA³/8, and no μ. That is a Padé form of the describing
function of any flame whose gain levels off.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from monitor.arrays import Floats


class Model(StrEnum):
    """The saturation that is fitted: κ ≥ 0; κ of either sign with μ ≥ 0; or κ ≥ 0 with b ≥ 0."""

    CUBIC = "cubic"
    QUINTIC = "quintic"
    SATURATING = "saturating"

    @property
    def terms(self) -> int:
        """How many of ν, κ and μ it has."""
        return 3 if self is Model.QUINTIC else 2


@dataclass(frozen=True)
class Parameters:
    """ν in 1/s, κ in 1/(Pa² s), D in Pa²/s and μ in 1/(Pa⁴ s)."""

    nu: float
    kappa: float
    diffusion: float
    mu: float = 0.0

    def log_density(self, amplitude: Floats) -> Floats:
        """Of the stationary A: ln A + (νA²/2 − κA⁴/32 − μA⁶/96) / D, up to a constant."""
        square = amplitude**2
        potential = square * (self.nu / 2 - square * (self.kappa / 32 + square * self.mu / 96))
        return np.asarray(np.log(amplitude) + potential / self.diffusion)

    @property
    def trigger_amplitude(self) -> float | None:
        """The amplitude past which a linearly stable mode grows; None unless it is bistable."""
        discriminant = self.kappa**2 + 16 * self.mu * self.nu
        if self.nu >= 0 or self.kappa >= 0 or discriminant <= 0:
            return None
        return math.sqrt(-16 * self.nu / (math.sqrt(discriminant) - self.kappa))

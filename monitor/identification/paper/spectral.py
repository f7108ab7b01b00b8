"""The methods `pdf-spectrum` and `lorentzian`, which the paper starts from (sections 1 and 3)."""

import numpy as np

from monitor.identification.model import Model, Parameters
from monitor.identification.paper.density import DriftBasis
from monitor.identification.paper.envelope import Envelope
from monitor.identification.paper.line import amplitude_line, pressure_line
from monitor.identification.paper.moments import choose_edges
from monitor.identification.paper.outcome import UnsuitedError


def fit_pdf_spectrum(envelope: Envelope) -> Parameters:
    """ν/D and κ/D from the stationary density, and D from a spectrum."""
    shape = _density_shape(envelope)
    if shape.nu < 0:
        diffusion = pressure_line(envelope).strength / 4
    else:
        diffusion = amplitude_line(envelope).strength / 2
    return Parameters(shape.nu * diffusion, shape.kappa * diffusion, diffusion)


def fit_lorentzian(envelope: Envelope) -> Parameters:
    """ν and D of a linear oscillator, so κ is 0 by assumption. For stable modes only.

    A limit cycle has a line too, a narrow one, which would read as a small negative ν.
    """
    if _density_shape(envelope).nu >= 0:
        raise UnsuitedError(
            "the envelope is that of a limit cycle, and a line fit holds for stable modes only: "
            "use the method afp"
        )
    line = pressure_line(envelope)
    return Parameters(-line.decay_rate, 0.0, line.strength / 4)


def _density_shape(envelope: Envelope) -> Parameters:
    """The stationary density that fits the envelope, as the parameters that give it with D = 1."""
    amplitude = envelope.amplitude
    counts, edges = np.histogram(amplitude[np.isfinite(amplitude)], choose_edges(amplitude))
    basis = DriftBasis.over((edges[:-1] + edges[1:]) / 2, counts / counts.sum(), Model.CUBIC)
    return basis.parameters(basis.stationary(), 1.0)

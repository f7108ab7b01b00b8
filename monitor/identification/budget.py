"""The uncertainty budget of ν: every correction and every widening, under its name.

Terms add in quadrature, as in the Guide to the Expression of Uncertainty in Measurement (JCGM 100,
2008), but each side of the interval by itself. The terms are:

    likelihood      the scatter of ν/D in the joint histogram, widened by its misfit   (fits)
    time scale      the scatter of D, with the background's share in it                (fits)
    heavy tails     amplitudes that press κ against its bound, and so lift ν           (fits)
    masked          what the masked part of the mode's peak may hide                   (fits)
    unsteady        a flicker or a ramp that the data only hint at                     (fits)
    trend           the way from the window's mean to the present                      (trend)
    coupled modes   their share in the saturation, and the bias of picking the worst   (cluster)
    unobserved      modes that the sensors cannot tell apart                           (cluster)
    engine          a coupled sensor is no safer than its engine                       (engine)
"""

from collections.abc import Iterable

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.ring import ALL, Rows

Values = Floats | float


class Budget:
    """Of many rows. A term's widths are those of a 95 % interval."""

    def __init__(self, nu: Floats) -> None:
        self.nu = nu.copy()
        self.terms: dict[str, Floats] = {}
        """What each adds to the squared width below and above ν, shaped (2, rows)."""
        self._squares = np.zeros((2, len(nu)))

    @property
    def low(self) -> Floats:
        return np.asarray(self.nu - np.sqrt(self._squares[0]))

    @property
    def high(self) -> Floats:
        return np.asarray(self.nu + np.sqrt(self._squares[1]))

    def add(self, name: str, below: Values, above: Values, rows: Rows = ALL) -> None:
        """A source of error that is independent of the others."""
        term = self.terms[name] = np.zeros_like(self._squares)
        term[0, rows], term[1, rows] = np.square(below), np.square(above)
        self._squares += term

    def revise(self, name: str, ends: Iterable[Values], rows: Rows = ALL) -> None:
        """A term that moves ν and the low and high ends of its interval to these values."""
        self.nu[rows], low, high = ends
        squares = self._squares.copy()
        squares[0, rows] = np.square(self.nu[rows] - low)
        squares[1, rows] = np.square(high - self.nu[rows])
        self.terms[name], self._squares = squares - self._squares, squares

    def reach(self, name: str, low: Values = np.inf, high: Values = -np.inf) -> None:
        """A term that is just wide enough for the interval to hold these values."""
        self.revise(name, (self.nu, np.minimum(self.low, low), np.maximum(self.high, high)))

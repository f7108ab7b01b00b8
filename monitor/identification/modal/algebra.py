"""Least squares on rows of complex samples."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from monitor.arrays import Complexes

_RIDGE = 1e-9
"""Keeps a covariance invertible when sensors repeat each other exactly."""


def adjoint(matrix: Complexes) -> Complexes:
    return matrix.conj().T


def covariance(first: Complexes, second: Complexes) -> Complexes:
    """E[first·secondᴴ]."""
    return np.asarray(first @ adjoint(second) / first.shape[1])


def inverse(matrix: Complexes) -> Complexes:
    """Of a covariance, whatever the unit of each row."""
    return np.asarray(np.linalg.inv(matrix + np.diag(_RIDGE * matrix.diagonal().real + 1e-200)))


def whitening(products: Complexes, least_share: float = _RIDGE) -> Complexes:
    """The matrix that turns this covariance into the identity, shaped (directions, rows).

    Directions with less than this share of the strongest one's power are dropped. Rows are scaled
    first, so that a sensor's gain does not matter.
    """
    scale = np.sqrt(products.diagonal().real) + 1e-100
    powers, directions = np.linalg.eigh(products / np.outer(scale, scale))
    kept = powers > least_share * powers[-1]
    return np.asarray(adjoint(directions[:, kept] / np.sqrt(powers[kept])) / scale)


@dataclass(frozen=True)
class Transitions:
    """Samples without gaps, those some lags later, and the covariances C(0) and C(lag)."""

    now: Complexes
    after: Complexes
    products: Complexes
    lagged: Complexes

    @classmethod
    def of(cls, now: Complexes, after: Complexes) -> Self:
        return cls(now, after, covariance(now, now), covariance(after, now))

    @property
    def matrix(self) -> Complexes:
        """A = C(lag)·C(0)⁻¹, which best predicts `after` from `now`."""
        return self.lagged @ inverse(self.products)

    @cached_property
    def innovations(self) -> Complexes:
        """What that prediction misses."""
        return self.after - self.matrix @ self.now

    @cached_property
    def forcing(self) -> Complexes:
        """The covariance of the innovations."""
        return covariance(self.innovations, self.innovations)

"""Least squares on rows of complex samples."""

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


def regression(target: Complexes, on: Complexes) -> Complexes:
    """The matrix that best turns `on` into `target`."""
    return covariance(target, on) @ inverse(covariance(on, on))


def residual(target: Complexes, on: Complexes) -> Complexes:
    """The part of `target` that `on` does not explain."""
    return target - regression(target, on) @ on


def whitening(signals: Complexes, least_share: float = _RIDGE) -> Complexes:
    """The matrix that leaves uncorrelated rows of unit power, shaped (directions, rows).

    Directions with less than this share of the strongest one's power are dropped. Rows are scaled
    first, so that a sensor's gain does not matter.
    """
    products = covariance(signals, signals)
    scale = np.sqrt(products.diagonal().real) + 1e-100
    powers, directions = np.linalg.eigh(products / np.outer(scale, scale))
    kept = powers > least_share * powers[-1]
    return np.asarray(adjoint(directions[:, kept] / np.sqrt(powers[kept])) / scale)

"""Gaps on some sensors, bridged by the others."""

import numpy as np

from monitor.arrays import Complexes
from monitor.identification.modal.algebra import covariance, inverse

_WHOLE_SAMPLES_A_SENSOR = 20
"""With this many samples that no sensor misses, those alone give the covariance."""

_LEAST_PRESENT = 2 / 3
"""With a smaller share of the sensors, a sample is a gap on all."""


def products_of(envelopes: Complexes) -> Complexes:
    """C(0) of envelopes with NaN in their gaps."""
    known = np.isfinite(envelopes)
    whole = envelopes[:, known.all(axis=0)]
    if whole.shape[1] >= _WHOLE_SAMPLES_A_SENSOR * len(envelopes):
        return covariance(whole, whole)
    zeroed, counted = np.where(known, envelopes, 0), known.astype(float)
    products = zeroed @ zeroed.conj().T / np.maximum(counted @ counted.T, 1)
    # Each entry comes from other samples, so some powers may be negative. They measure the error.
    scale = np.sqrt(products.diagonal().real) + 1e-100
    error = max(-np.linalg.eigvalsh(products / np.outer(scale, scale))[0], 0)
    return np.asarray(products + np.diag(2 * error * scale**2))


def bridged(envelopes: Complexes, products: Complexes) -> Complexes:
    """With each missing sample replaced by its regression on the sensors that are present."""
    missing = np.isnan(envelopes.real)
    if not missing.any():
        return envelopes
    result = envelopes.copy()
    edges = np.flatnonzero((missing[:, 1:] != missing[:, :-1]).any(axis=0)) + 1
    for first, stop in zip([0, *edges], [*edges, None], strict=True):
        lost, present = missing[:, first], ~missing[:, first]
        if present.mean() < _LEAST_PRESENT:
            result[:, first:stop] = np.nan
        elif lost.any():
            slopes = products[np.ix_(lost, present)] @ inverse(products[np.ix_(present, present)])
            result[lost, first:stop] = slopes @ envelopes[present, first:stop]
    return result

"""One look at a window of coupled sensors: the least damped coordinate, and what its ν lacks."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes
from monitor.identification.modal.algebra import Transitions
from monitor.identification.modal.gaps import bridged, products_of
from monitor.identification.modal.hidden import HiddenPole, hidden_pole
from monitor.identification.modal.saturation import Saturation, saturation_of
from monitor.identification.modal.unmixing import likeness, shapes, unmix
from monitor.identification.scoring import Z95

_SAMPLES_A_SENSOR = 4
"""With fewer, chance gives some mix of the sensors a slow pole."""

_SAME_COORDINATE = 0.97
"""Weights this much alike are not changed, so that the fit stays warm. ν moves by the square."""

_HIDDEN_BIAS = 0.5
"""The slowest of many delayed poles is too slow by about this many deviations."""

_HIDDEN_SHORTFALL = 1.0
"""The flames that are not heard may saturate the mode by as much again as those that are."""


@dataclass(frozen=True)
class Cluster:
    """The modes that some sensors share. Arrays have an entry for each of those sensors."""

    weights: Complexes
    products: Complexes
    decay: float
    """Of the least damped pole, per lag."""
    luck: float
    saturation: Saturation
    hidden: HiddenPole | None

    @property
    def shape(self) -> Complexes:
        return np.asarray(shapes(self.weights[None], self.products)[0])

    def coordinate(self, envelopes: Complexes) -> Complexes:
        """The least damped mode's envelope, shaped (1, samples), at any sample rate."""
        return np.asarray(self.weights[None] @ bridged(envelopes, self.products), np.complex64)

    def corrected(self, nu: float, low: float, high: float) -> tuple[float, float, float]:
        """The mode's growth rate and its interval, from those of the coordinate; all per lag."""
        shift = self.saturation.by_others - self.luck
        doubt = math.hypot(Z95 * self.saturation.deviation, self.luck)
        below, above = math.hypot(nu - low, doubt), math.hypot(high - nu, doubt)
        nu += shift
        if not self.hidden:
            return nu, nu - below, nu + above
        slowest = self.saturation.in_all - self.hidden.decay
        likely = slowest - _HIDDEN_BIAS * self.hidden.deviation
        reach = Z95 * self.hidden.deviation + _HIDDEN_SHORTFALL * self.saturation.in_all
        return max(nu, likely), min(nu - below, likely - reach), max(nu + above, slowest + reach)


def cluster_of(envelopes: Complexes, weights: Complexes | None) -> Cluster | None:
    """None if too few samples are clear of gaps. The `weights` in use are kept if they still do."""
    envelopes = envelopes.astype(complex)
    if np.isnan(envelopes.real).any():
        envelopes = bridged(envelopes, products_of(envelopes))
    paired = np.isfinite(envelopes[0, :-1] + envelopes[0, 1:])
    if paired.sum() < _SAMPLES_A_SENSOR * len(envelopes):
        return None
    steps = Transitions.of(envelopes[:, :-1][:, paired], envelopes[:, 1:][:, paired])
    modes, products = unmix(steps), steps.products
    if weights is None or likeness(weights, modes.weights[0], products) < _SAME_COORDINATE:
        weights = modes.weights[0]
    decay, saturation = float(modes.decays[0]), saturation_of(weights, modes, steps)
    # A limit cycle has memory of its own, and hides behind no other mode.
    hidden = hidden_pole(modes, envelopes) if saturation.in_all < decay else None
    return Cluster(weights, products, decay, modes.luck(paired.sum()), saturation, hidden)

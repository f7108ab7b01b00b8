"""One look at a window of coupled sensors: the least damped coordinate, and what its ν lacks."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes, Floats
from monitor.identification.modal.algebra import Transitions
from monitor.identification.modal.gaps import bridged, products_of
from monitor.identification.modal.hidden import HIDING_MEMORY, HiddenPole, hidden_pole, memory_of
from monitor.identification.modal.saturation import Saturation, saturation_of
from monitor.identification.modal.unmixing import likeness, shapes, unmix
from monitor.identification.scoring import Z95

_SAMPLES_A_SENSOR = 4
"""With fewer, chance gives some mix of the sensors a slow pole."""

_SAME_COORDINATE = 0.97
"""Weights this much alike are not changed, so that the fit stays warm. ν moves by the square."""

_MEMORY_SHARE, _STILL_FILLING = 0.15, 1.05
"""Sensors that are too few stay so, and chance does not. So a look has only this share in the
evidence of hidden modes, unless its samples have grown by this factor since the last."""

_BELIEVED_MEMORIES = (HIDING_MEMORY / 2, 1.75 * HIDING_MEMORY)
"""The delayed pole counts for nothing at the first, and in full at the second. A fully heard ring
of many cans can reach the threshold between them, and its delayed pole is then far too slow."""

_HIDDEN_BIAS = 0.5
"""The slowest of many delayed poles is too slow by about this many deviations."""

_HIDDEN_SHORTFALL = 1.0
"""The flames that are not heard may saturate the mode by as much again as those that are."""


@dataclass(frozen=True)
class Cluster:
    """The modes that some sensors share. Arrays have an entry for each of those sensors."""

    weights: Complexes
    products: Complexes
    samples: int
    decay: float
    """Of the least damped pole, per lag."""
    luck: float
    saturation: Saturation
    memory: float
    """The evidence of hidden modes, as from `memory_of`."""
    hidden: HiddenPole | None
    may_be_tone: bool
    """The pole is unforced, as in `Modes`."""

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
        heard = np.array([nu, nu - below, nu + above])
        hidden = max(nu, likely), min(heard[1], likely - reach), max(heard[2], slowest + reach)
        belief = np.interp(self.memory, _BELIEVED_MEMORIES, (0, 1))
        nu, low, high = heard + belief * (hidden - heard)
        return float(nu), float(low), float(high)


def cluster_of(envelopes: Complexes, before: Cluster | None, tones: Floats) -> Cluster | None:
    """None if too few samples are clear of gaps.

    `before` is the last look at the same sensors, whose weights are kept if they still do. `tones`
    are as for `unmix`.
    """
    envelopes = envelopes.astype(complex)
    if np.isnan(envelopes.real).any():
        envelopes = bridged(envelopes, products_of(envelopes))
    paired = np.isfinite(envelopes[0, :-1] + envelopes[0, 1:])
    if paired.sum() < _SAMPLES_A_SENSOR * len(envelopes):
        return None
    steps = Transitions.of(envelopes[:, :-1][:, paired], envelopes[:, 1:][:, paired])
    modes, products = unmix(steps, tones), steps.products
    weights, samples = modes.weights[0], int(paired.sum())
    memory = memory_of(modes, envelopes, tones)
    if before and likeness(before.weights, weights, products) >= _SAME_COORDINATE:
        weights = before.weights
    if before and samples < _STILL_FILLING * before.samples:
        memory = before.memory + _MEMORY_SHARE * (memory - before.memory)
    decay, saturation = float(modes.decays[0]), saturation_of(weights, modes, steps)
    # A limit cycle has memory of its own, and hides behind no other mode.
    hides = memory > HIDING_MEMORY and saturation.in_all < decay
    hidden = hidden_pole(modes, envelopes, tones) if hides else None
    luck, unforced = modes.luck(samples), modes.is_unforced
    return Cluster(weights, products, samples, decay, luck, saturation, memory, hidden, unforced)

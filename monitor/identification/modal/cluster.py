"""One test of a window of coupled sensors: the least damped coordinate, and what its ν lacks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import Complexes
from monitor.dsp.baseband import LAG
from monitor.dsp.segments import SEGMENT
from monitor.dsp.separation import NEAR
from monitor.identification.background import Line
from monitor.identification.budget import Budget
from monitor.identification.modal.algebra import Transitions, adjoint, inverse
from monitor.identification.modal.gaps import bridged, products_of
from monitor.identification.modal.hidden import HIDING_MEMORY, HiddenPole, hidden_pole, memory_of
from monitor.identification.modal.lines import Signature
from monitor.identification.modal.saturation import Saturation, saturation_of
from monitor.identification.modal.unmixing import HORIZON, likeness, shapes, unmix
from monitor.identification.scoring import Z95

_SAMPLES_A_SENSOR = 4
"""With fewer, chance gives some mix of the sensors a slow pole."""

_SAME_COORDINATE = 0.97
"""Weights this much alike are not changed, so that the fit stays warm. ν moves by the square."""

_BLIND_LIKENESS = 0.97, 0.8
"""How much of the mode must be left to cancel a line: one far from the mode, and one near it."""

_MEMORY_WITH_LINES = 1 / 3
"""What is left of a line has a memory of its own, so the evidence then counts for this share."""

_MEMORY_SHARE, _STILL_FILLING = 0.15, 1.05
"""Sensors that are too few stay so, and chance does not. So one test has only this share in the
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
    frequency: float
    selection_bias: float
    """The least of several noisy decays is too low by this much."""
    saturation: Saturation
    memory: float
    """The evidence of hidden modes, as from `memory_of`."""
    hidden: HiddenPole | None
    forcing: float
    """As in `Modes`."""
    cancelled: tuple[Line, ...]
    """The lines to which the weights are blind."""

    @property
    def shape(self) -> Complexes:
        return np.asarray(shapes(self.weights[None], self.products)[0])

    @property
    def power(self) -> float:
        """Of the coordinate, within the band and without the lines."""
        return float((self.weights @ self.products @ self.weights.conj()).real)

    def coordinate(self, envelopes: Complexes) -> Complexes:
        """The least damped mode's envelope, shaped (1, samples), at any sample rate."""
        return np.asarray(self.weights[None] @ bridged(envelopes, self.products), np.complex64)

    def correct(self, budget: Budget, row: int) -> None:
        """Add what lies between the coordinate's growth rate and the mode's to a row's budget."""
        rows, saturation = np.array([row]), self.saturation
        nu = budget.nu[row] * LAG
        doubt = math.hypot(Z95 * saturation.deviation, self.selection_bias)
        below = math.hypot(nu - budget.low[row] * LAG, doubt)
        above = math.hypot(budget.high[row] * LAG - nu, doubt)
        nu += saturation.by_others - self.selection_bias
        seen = np.array([nu, nu - below, nu + above])
        budget.revise("coupled modes", seen / LAG, rows)
        if self.hidden:
            slowest = saturation.in_all - self.hidden.decay
            likely = slowest - _HIDDEN_BIAS * self.hidden.deviation
            reach = Z95 * self.hidden.deviation + _HIDDEN_SHORTFALL * saturation.in_all
            hidden = max(nu, likely), min(seen[1], likely - reach), max(seen[2], slowest + reach)
            belief = np.interp(self.memory, _BELIEVED_MEMORIES, (0, 1))
            budget.revise("unobserved", (seen + belief * (hidden - seen)) / LAG, rows)


def cluster_of(
    envelopes: Complexes, before: Cluster | None, lines: Sequence[Signature] = ()
) -> Cluster | None:
    """None if too few samples are clear of gaps.

    `before` is the last test of the same sensors, whose weights are kept if they still do.
    `lines` are those that were taken out of the envelopes.
    """
    envelopes = envelopes.astype(complex)
    if np.isnan(envelopes.real).any():
        envelopes = bridged(envelopes, products_of(envelopes))
    paired = np.isfinite(envelopes[0, :-1] + envelopes[0, 1:])
    if paired.sum() < _SAMPLES_A_SENSOR * len(envelopes):
        return None
    steps = Transitions.of(envelopes[:, :-1][:, paired], envelopes[:, 1:][:, paired])
    whole = np.isfinite(envelopes[0, :-HORIZON] + envelopes[0, HORIZON:])
    leaps = Transitions.of(envelopes[:, :-HORIZON][:, whole], envelopes[:, HORIZON:][:, whole])
    modes, products = unmix(steps, leaps), steps.products
    frequency = float(np.angle(modes.poles[0]) / (2 * np.pi * LAG))
    weights, cancelled = _cancelling(modes.weights[0], frequency, products, lines)
    samples, memory = (
        int(paired.sum()),
        memory_of(modes, envelopes) * (_MEMORY_WITH_LINES if lines else 1),
    )
    if before and not lines and likeness(before.weights, weights, products) >= _SAME_COORDINATE:
        weights = before.weights
    if before and samples < _STILL_FILLING * before.samples:
        memory = before.memory + _MEMORY_SHARE * (memory - before.memory)
    decay, saturation = float(modes.decays[0]), saturation_of(weights, modes, steps)
    # A limit cycle has memory of its own, and hides behind no other mode.
    hides = memory > HIDING_MEMORY and saturation.in_all < decay
    hidden = hidden_pole(modes, envelopes) if hides else None
    bias = modes.selection_bias(samples)
    numbers = samples, decay, frequency, bias, saturation, memory, hidden, modes.forcing
    return Cluster(weights, products, *numbers, cancelled)


def _cancelling(
    first: Complexes, frequency: float, products: Complexes, lines: Sequence[Signature]
) -> tuple[Complexes, tuple[Line, ...]]:
    """The first mode's weights, made blind to those lines for which they need change little.

    The change is the one of least power (Frost, 1972). The lines nearest to the mode come first.
    """
    weights, cancelled, undo = first, list[Signature](), inverse(products)
    for each in sorted(lines, key=lambda each: abs(each.line.frequency - frequency)):
        shapes = np.hstack([x.shapes for x in (*cancelled, each)])
        blind = (
            first
            - first @ shapes @ inverse(adjoint(shapes) @ undo @ shapes) @ adjoint(shapes) @ undo
        )
        is_near = each.line.holds(frequency, 2 * NEAR / SEGMENT)
        if likeness(first, blind, products) > _BLIND_LIKENESS[int(is_near)]:
            weights, cancelled = blind, [*cancelled, each]
    return weights, tuple(each.line for each in cancelled)

"""The shapes of the stationary density that each model allows, in parameters fit for scoring.

With I = A² and s = (I − E[I]) / std(I), the density is written  ln P = ln A − potential:

    cubic, quintic      c1·s + c2·s² (+ c3·s³)
    saturating          c1·s + c2·s² · 2(u − ln(1 + u))/u²,      u = b(I − E[I]) / (1 + bE[I])

The coefficients are of order one in any unit and regime, and the last is not negative. The
saturating model has the growth rate ν − κI/(8(1 + bI)), and one more parameter, bE[I] ≥ 0.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.batch import Batch
from monitor.identification.model import Model
from monitor.identification.scoring import times

_LIKELY_LEVELLING = 0.3
_LEVELLING_DEVIATION = 0.6
"""A weak prior on bE[I], which a quiet mode or a tight limit cycle says little about. It spans the
cubic flame, and one that gives only half of the cubic saturation at the mode's mean intensity."""


@dataclass
class Scale(Batch):
    """The mean and the standard deviation of A²."""

    mean: Floats
    deviation: Floats


class Saturation(Protocol):
    """A `shape` has a row of parameters for each fit. Ratios are (ν, κ, μ)/D."""

    bounded: tuple[int, ...]
    """The parameters that are not negative. The last of them is what bounds the last ratio."""
    prior: tuple[Floats, Floats]
    """The mean and the precision of each parameter, and of the time scale after them."""

    def potential(self, shapes: Floats, intensity: Floats, scale: Scale) -> Floats:
        """From (fits, trials, parameters) and (fits, points) to (fits, trials, points)."""

    def ratios(self, shape: Floats, scale: Scale) -> tuple[Floats, Floats]:
        """The ratios, and their derivatives, shaped (fits, terms, parameters)."""

    def shape_for(self, ratios: Floats, scale: Scale, like: Floats | None) -> Floats:
        """The shape with these ratios. What they leave open is taken from an earlier shape."""


class Polynomial:
    """The cubic model has two terms, and the quintic three."""

    def __init__(self, terms: int) -> None:
        self._terms = terms
        self.bounded: tuple[int, ...] = (terms - 1,)
        self.prior: tuple[Floats, Floats] = np.zeros(terms + 1), np.zeros(terms + 1)

    def potential(self, shapes: Floats, intensity: Floats, scale: Scale) -> Floats:
        scaled = (intensity - scale.mean[:, None]) / scale.deviation[:, None]
        return shapes @ np.cumprod(np.repeat(scaled[:, None], self._terms, axis=1), axis=1)

    def ratios(self, shape: Floats, scale: Scale) -> tuple[Floats, Floats]:
        matrices = self._to_ratios(scale)
        return times(matrices, shape), matrices

    def shape_for(self, ratios: Floats, scale: Scale, like: Floats | None) -> Floats:
        return np.linalg.solve(self._to_ratios(scale), ratios[:, : self._terms, None])[..., 0]

    def _to_ratios(self, scale: Scale) -> Floats:
        mean, deviation, zero, terms = scale.mean, scale.deviation, 0 * scale.mean, self._terms
        # Entry (i, j): the coefficient of I^(i+1) in s^(j+1).
        expansion = np.array(
            [
                [1 / deviation, -2 * mean / deviation**2, 3 * mean**2 / deviation**3],
                [zero, 1 / deviation**2, -3 * mean / deviation**3],
                [zero, zero, 1 / deviation**3],
            ]
        ).transpose(2, 0, 1)
        return np.asarray(expansion[:, :terms, :terms] * np.array([-2, 32, 96])[:terms, None])


class Levelling:
    """The saturating model. Its parameters are c1, bE[I] and c2."""

    bounded: tuple[int, ...] = (1, 2)
    prior: tuple[Floats, Floats] = (
        np.array([0, _LIKELY_LEVELLING, 0, 0]),
        np.array([0, _LEVELLING_DEVIATION**-2, 0, 0]),
    )

    def potential(self, shapes: Floats, intensity: Floats, scale: Scale) -> Floats:
        linear, levelling, square = shapes.transpose(2, 0, 1)[..., None]
        scaled = ((intensity - scale.mean[:, None]) / scale.deviation[:, None])[:, None]
        u = levelling / (1 + levelling) * (intensity / scale.mean[:, None] - 1)[:, None]
        # Near zero the difference cancels, and its series takes over.
        is_small = np.abs(u) < 1e-3
        large = np.where(is_small, 1, u)
        bend = np.where(is_small, 1 - u * (2 / 3 - u / 2), 2 * (large - np.log1p(large)) / large**2)
        return np.asarray(scaled * (linear + square * scaled * bend))

    def ratios(self, shape: Floats, scale: Scale) -> tuple[Floats, Floats]:
        linear, stretch, square = shape[:, 0], 1 + shape[:, 1], shape[:, 2]
        to_nu, to_kappa = 4 * scale.mean / scale.deviation**2, 32 / scale.deviation**2
        nu = to_nu * stretch * square - 2 * linear / scale.deviation
        derivatives = [
            [-2 / scale.deviation, to_nu * square, to_nu * stretch],
            [0 * linear, 2 * to_kappa * stretch * square, to_kappa * stretch**2],
        ]
        ratios = np.column_stack([nu, to_kappa * stretch**2 * square])
        return ratios, np.array(derivatives).transpose(2, 0, 1)

    def shape_for(self, ratios: Floats, scale: Scale, like: Floats | None) -> Floats:
        levelling = np.zeros(len(ratios)) if like is None else like[:, 1]
        square = np.maximum(ratios[:, 1], 0) * (scale.deviation / (1 + levelling)) ** 2 / 32
        linear = 2 * scale.mean / scale.deviation * (1 + levelling) * square
        return np.column_stack([linear - ratios[:, 0] * scale.deviation / 2, levelling, square])


SATURATIONS: dict[Model, Saturation] = {
    Model.CUBIC: Polynomial(2),
    Model.QUINTIC: Polynomial(3),
    Model.SATURATING: Levelling(),
}

"""Fisher scoring for many fits at once, with parameters that may not go negative."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.batch import Batch

Z95 = 1.96

_NOTICEABLE = 0.25
"""An error of this share of a deviation adds 3 % to the rms error."""


@dataclass
class Step(Batch):
    """One scoring step from `start`: where it leads `free` of the bounds, and within them."""

    start: Floats
    free: Floats
    values: Floats
    covariance: Floats

    @classmethod
    def take(
        cls, start: Floats, move: Floats, covariance: Floats, bounded: tuple[int, ...]
    ) -> "Step":
        return cls(start, start + move, project(start + move, covariance, bounded), covariance)

    def is_long(self, first: Floats, deviations: Floats | float, smooth: slice) -> Flags:
        """Whether each parameter has moved by so many deviations that the step may be in error.

        It is measured from where the `first` step led, just after the solution: a parameter that
        presses against its limit keeps that step long, and no new solution would shorten it.

        The `smooth` parameters bend the model on a scale of one, so a step δ errs by about δ²/2.
        They may go on until that is a noticeable share of their deviation.
        """
        deviation = np.sqrt(self.covariance.diagonal(axis1=1, axis2=2))
        longest = deviations * deviation
        harmless = np.sqrt(2 * _NOTICEABLE * deviation[:, smooth])
        longest[:, smooth] = np.maximum(longest[:, smooth], harmless)
        return np.asarray(np.abs(self.values - first) > longest)

    def substituted(self, index: int, slopes: Floats, kept: tuple[int, ...]) -> "Step":
        """The step of a function that starts at one parameter's value, and of the `kept` ones."""
        others = np.broadcast_to(
            np.eye(slopes.shape[1])[list(kept)], (len(slopes), len(kept), slopes.shape[1])
        )
        matrix, start = (
            np.concatenate([slopes[:, None], others], axis=1),
            self.start[:, [index, *kept]],
        )
        free, values = (start + times(matrix, end - self.start) for end in (self.free, self.values))
        return Step(start, free, values, matrix @ self.covariance @ matrix.mT)

    def variance(self, index: int, *, known: int, bounded: int) -> Floats:
        """Of one parameter, were another one known, and given that a third is not negative."""
        column = self.covariance[:, known]
        given = self.covariance - column[:, :, None] * (column / column[:, known, None])[:, None]
        through = given[:, index, bounded] ** 2 / given[:, bounded, bounded]
        return np.asarray(given[:, index, index] - through * (1 - self._freedom(bounded)))

    def variance_through(self, index: int, bounded: int) -> Floats:
        """What not knowing a parameter that is not negative adds to the variance of another."""
        through = self.covariance[:, index, bounded] ** 2 / self.covariance[:, bounded, bounded]
        return np.asarray(through * self._freedom(bounded))

    def _freedom(self, bounded: int) -> Floats:
        """Near its bound a parameter can err one way only, which about halves its mean square."""
        squared_deviations = self.values[:, bounded] ** 2 / self.covariance[:, bounded, bounded]
        return np.asarray(1 - 0.6 * np.exp(-squared_deviations / 4))


def times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def covariance(information: Floats, widest: Floats) -> Floats:
    """The inverse of the information, damped so that no deviation exceeds about `widest`."""
    scale = widest[..., None] * widest[..., None, :]
    return np.asarray(np.linalg.inv(information * scale + np.eye(widest.shape[-1])) * scale)


def project(values: Floats, covariances: Floats, bounded: tuple[int, ...]) -> Floats:
    """The likeliest values with the `bounded` ones, in turn, held at zero if they are negative."""
    for index in bounded:
        if not (values[:, index] < 0).any():
            continue
        column = covariances[:, index]
        slope = column / column[:, index, None] * (values[:, index, None] < 0)
        values = values - slope * values[:, index, None]
        if index != bounded[-1]:
            covariances = covariances - slope[:, :, None] * column[:, None, :]
    values[:, bounded] = np.maximum(values[:, bounded], 0)
    return values


def intervals(
    combinations: Floats, values: Floats, covariances: Floats, bounded: int
) -> tuple[Floats, Floats, Floats]:
    """Linear combinations of unconstrained `values`, with 95 % likelihood-ratio intervals, given
    that the parameter at index `bounded` is not negative. Returns (best, low, high).

    Data far beyond the bound would shrink an interval to nothing, though all they show is that the
    model is off. They are taken as one deviation beyond it.
    """
    best = times(combinations, project(values, covariances, (bounded,)))
    bound_deviation = np.sqrt(covariances[:, bounded, bounded, None])
    inside = np.maximum(values[:, bounded, None] / bound_deviation, -1)
    shared = combinations @ covariances
    deviation = np.sqrt(np.maximum((shared * combinations).sum(axis=2), 1e-300))
    along = shared[..., bounded] / bound_deviation
    across = np.sqrt(np.maximum(deviation**2 - along**2, 0))
    centre = best + along * np.minimum(inside, 0)
    radius = np.hypot(Z95, np.minimum(inside, 0))
    chord = np.sqrt(np.maximum(radius**2 - inside**2, 0))

    def end(sign: int) -> Floats:
        is_free = sign * along / deviation * radius >= -inside
        on_bound = sign * across * chord - along * inside
        return np.asarray(centre + np.where(is_free, sign * deviation * radius, on_bound))

    return best, end(-1), end(1)

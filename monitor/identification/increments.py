"""The steps of the intensity over one lag, as a linear regression.

With the drift f = 2gI + 4D, its slope J and φ(x) = (eˣ − 1)/x, a step that starts at I has

    mean = φ(J) f,      variance = 8D (I + mean/2) φ(2J)

Time is in lags, and intensity in units of its mean.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.identification.model import Model

_FORCING_LAGS = 256
"""The forcing is taken to be steady over this many lags, and free to swing over more."""

_SUSPECT_MEMORIES = (2, 10)
"""The quick test looks for errors that keep their sign over about this many lags."""

_RIDGE = 1e-7
"""Keeps the regression solvable where the intensity hardly varies."""

_STEEPEST = 2.0
"""Cap on |J|. Past it the amplitude forgets itself within a lag."""


@dataclass(frozen=True)
class Law:
    """The growth rate g(I) = ν − κI/(8(1 + bI)) − μI²/16, with b given and μ only if `quintic`."""

    levelling: float = 0.0
    quintic: bool = False

    def saturation(self, intensity: Floats) -> Floats:
        """What κ and μ multiply in gI, shaped (1 or 2, steps)."""
        cubic = -(intensity**2) / (8 * (1 + self.levelling * intensity))
        return np.array([cubic, -(intensity**3) / 16] if self.quintic else [cubic])


def laws_for(model: Model) -> list[Law]:
    """Flicker carries a mode to amplitudes where even a slight levelling-off tells."""
    if model is Model.QUINTIC:
        return [Law(quintic=True)]
    return [Law(levelling) for levelling in (0, 0.1, 0.25)]


@dataclass(frozen=True)
class Increments:
    """Of one channel. Each array has a value for every step; one across a gap is not `known`."""

    intensity: Floats
    change: Floats
    known: Flags
    count: int
    power: float
    """The unit of intensity."""
    forcing: Floats
    """D about each step, over its mean."""
    slope: float
    """J, taken to be the same at every intensity: what its autocorrelation shows."""

    DRIFT: ClassVar[int] = 3
    """The first of the `columns` that belong to g."""

    @classmethod
    def of(cls, amplitudes: Floats) -> "Increments":
        """From amplitudes one lag apart, with NaN in gaps."""
        amplitudes = amplitudes.astype(float)
        rises = np.diff(amplitudes)
        known = np.isfinite(rises)
        count = int(known.sum())
        before, rises = np.where(known, amplitudes[:-1], 0), np.where(known, rises, 0)
        power = float(before @ before) / max(count, 1) + 1e-60
        intensity, change = before**2 / power, rises * (2 * before + rises) / power
        spread = float(rises @ rises) / power / max(count, 1) + 1e-60
        reach = _FORCING_LAGS // 2
        nearby = (_sums(rises**2 / power / spread, reach, reach) + 1) / (
            _sums(known, reach, reach) + 1
        )
        forgetting = change @ change / (2 * (intensity @ intensity - count) + 1e-60)
        slope = max(np.log1p(-np.clip(forgetting, 1e-9, 0.99)), -_STEEPEST)
        return cls(intensity, change, known, count, power, nearby, slope)

    def columns(self, laws: list[Law]) -> Floats:
        """The steps; what 2D, a trend of ν, and ν multiply; then each law's saturation.

        They are weighted so that the noise has the variance 2D.
        """
        intensity, response = self.intensity, np.expm1(self.slope) / self.slope
        midway = intensity + np.expm1(self.slope) * (intensity - 1) / 2
        variance = midway * self.forcing * (np.exp(self.slope) + 1) / (2 * response)
        columns = [
            self.change / (2 * response),
            self.forcing,
            intensity * np.linspace(-1, 1, len(intensity)),
            intensity,
            *(term for law in laws for term in law.saturation(intensity)),
        ]
        return np.asarray(np.array(columns) * (self.known / np.sqrt(variance)))

    def suspicion(self, columns: Floats) -> float:
        """How far the errors of a fit without flicker keep their sign, or grow with the intensity.

        It is the largest of three score tests, in standard deviations.
        """
        steps, terms = columns[0], columns[1 : self.DRIFT + 2]
        unmixing = np.linalg.inv(terms @ terms.T + _RIDGE * np.eye(len(terms)))
        coefficients = unmixing @ (terms @ steps)
        errors = steps - coefficients @ terms
        loading = columns[self.DRIFT]
        pushes = errors * loading
        probes = np.array(
            [(_sums(pushes, lags, 0) - pushes) * loading for lags in _SUSPECT_MEMORIES]
        )
        probes -= probes @ terms.T @ unmixing @ terms
        uneven = (errors**2 - errors @ errors / self.count) * (
            loading**2 - loading @ loading / self.count
        )
        scores = np.array([*(probes * errors), uneven * self.known])
        return float(np.max(scores.sum(axis=1) / np.sqrt(np.vecdot(scores, scores) + 1e-300)))


@dataclass
class Regression:
    """The likeliest fit of each law. Arrays have a row for each."""

    log_likelihood: Floats
    spread: Floats
    """2D."""
    coefficients: Floats
    """The rise of ν over half the window; ν in its middle; κ; and μ, if the law has it."""
    covariance: Floats

    TREND: ClassVar[int] = 0
    NU: ClassVar[int] = 1
    KAPPA: ClassVar[int] = 2

    def deviations(self, index: int) -> float:
        """How far one coefficient of the first law stands above zero."""
        variance = abs(self.covariance[0, index, index])
        return float(self.coefficients[0, index] / np.sqrt(variance))

    @classmethod
    def averaged(cls, fits: list["Regression"]) -> "Regression":
        """One fit, with the mean and the scatter of many by their likelihood, and the highest."""
        parts = zip(*(vars(fit).values() for fit in fits), strict=True)
        likelihood, spread, coefficients, covariance = map(np.concatenate, parts)
        weights = np.exp(likelihood - likelihood.max())[None]
        weights /= weights.sum()
        apart = coefficients - weights @ coefficients
        covariance = np.tensordot(weights, covariance, 1) + (weights * apart.T) @ apart
        return cls(
            likelihood.max(keepdims=True), weights @ spread, weights @ coefficients, covariance
        )

    @classmethod
    def of(cls, gram: Floats, count: int, laws: list[Law]) -> "Regression":
        """From the products of `Increments.columns`, over `count` steps."""
        shared = Increments.DRIFT + 1
        own = np.arange(shared, len(gram)).reshape(len(laws), -1)
        chosen = np.column_stack([np.tile(np.arange(shared), (len(laws), 1)), own])
        grams = gram[chosen[:, :, None], chosen[:, None]]
        inverse = np.linalg.inv(grams[:, 2:, 2:] + _RIDGE * np.eye(chosen.shape[1] - 2))
        slopes = inverse @ grams[:, 2:, :2]
        (steps, both), (_, push) = (grams[:, :2, :2] - grams[:, :2, 2:] @ slopes).transpose(1, 2, 0)
        # 2D is both the noise's variance and a coefficient, which makes its equation a quadratic.
        spread = np.maximum(
            2 * steps / (count + np.sqrt(count**2 + 4 * np.abs(steps * push))), 1e-60
        )
        misfit = steps / spread - 2 * both + spread * push
        return cls(
            -(misfit + count * np.log(spread)) / 2,
            spread,
            slopes[..., 0] - spread[:, None] * slopes[..., 1],
            spread[:, None, None] * inverse,
        )


def _sums(values: Floats | Flags, before: int, after: int) -> Floats:
    """Each value, plus as many before and after it as there are."""
    padded = np.concatenate([np.zeros(before + 1), values, np.zeros(after)]).cumsum()
    return np.asarray(padded[before + after + 1 :] - padded[: len(values)])

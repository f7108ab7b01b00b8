"""κ from the windows before this one.

On a stable mode one window says little of κ, and not knowing it triples the variance of ν. But κ
belongs to the flame, and changes slowly. So a Kalman filter gathers it from earlier windows, and
hands it to the present one as a prior. A fit joins the filter only when all of its data have left
the window, and is weighted by the share of a window that it stands for: no sample counts twice.

The filter's κ is free of its bound, since a mean of bounded values would be too high.
"""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.identification.fits import Equation
from monitor.identification.model import Model
from monitor.identification.span import Span

FITS_A_WINDOW = 6
"""Fits that lie closer than this share nearly all of their data, and add nothing."""

_MEMORY_WINDOWS = 16
"""What is known of κ fades over this many windows."""

_CREEP = 0.4
"""κ may change by this share in a window. Where it is large enough to matter, each window measures
it better than that, so a large κ is mostly the window's own."""

_AGE_WINDOWS = 1.5
"""How much older the history's newest data are than the window's, on average."""

_CHANCE_GAPS = (-4.0, 4.5)
"""The window's κ may lie this many deviations below and above the history's. Further off, κ has
changed, and the history loses its weight. A high κ by chance is what raises false alarms."""

_FARTHEST_MOVE = 1 / (8 * LAG)
"""A frequency that has moved by an eighth of the band means another mode or operating point."""


@dataclass(frozen=True)
class _Measurement:
    """What the fits that ended at one position say of κ. An untrusted one has no precision."""

    end: int
    share: float
    """Of a window, since the measurement before."""
    kappa: Floats
    precision: Floats
    samples: Integers


class KappaHistory:
    """Of each row of a window. κ and the frequency are per envelope sample."""

    def __init__(self, rows: int, length: int, model: Model) -> None:
        self._span = Span(0, length, np.zeros(rows, int))
        # The quintic model's κ means nothing without its μ.
        self._is_used = model is not Model.QUINTIC
        self._state = np.zeros((4, rows))
        self._kappa, self._precision, self._samples, self._frequency = self._state
        self._fitted_at, self._began = np.zeros((2, rows))
        """The positions of the last trusted fit, and of the history's start."""
        self._waiting: deque[_Measurement] = deque()
        self._latest: tuple[Floats, Floats] = np.zeros(rows), np.ones(rows)
        self._measured_at = 0

    @property
    def samples(self) -> Floats:
        """How much signal has gone into each row, as far as it has not faded; NaN if unused."""
        return np.where(self._is_used, self._samples, np.nan)

    def advance(self, window: Span, frequency: Floats) -> None:
        """Take in the fits whose data have left the window, and drop a history that has ended."""
        self._span = window
        while self._waiting and self._waiting[0].end <= window.start:
            self._absorb(self._waiting.popleft())
        is_new = (self._samples == 0) | (window.samples == 0)
        moved = ~is_new & (np.abs(frequency - self._frequency) > _FARTHEST_MOVE)
        self._frequency[self._samples == 0] = frequency[self._samples == 0]
        # After a whole window without a fit, the sensor or the flame may be another.
        lapsed = window.end - self._fitted_at > window.length
        self.reset(np.flatnonzero(moved | lapsed))

    def inform(self, equation: Equation) -> Equation:
        """The window's equation, given the history."""
        if not self._is_used:
            return equation
        kappa, variance = equation.ratios[:, 1], equation.covariance[:, 1, 1]
        diffusion = equation.diffusion
        self._latest = (
            kappa * diffusion,
            (variance + kappa**2 * equation.log_variance) * diffusion**2,
        )
        prior, precision = self._kappa / diffusion, self._aged(_AGE_WINDOWS) * diffusion**2
        # Far below zero, all that a history shows is that the model did not hold.
        precision = precision / np.maximum(precision * np.minimum(prior, 0) ** 2, 1)
        gain = precision / (1 + precision * variance)
        gap = (kappa - prior) * np.sqrt(gain)
        gain *= _credit(gap)
        along = equation.covariance[:, 1]
        return replace(
            equation,
            ratios=equation.ratios + along * (gain * (prior - kappa))[:, None],
            covariance=equation.covariance
            - gain[:, None, None] * along[:, None] * along[:, :, None],
        )

    def measure(self, trusted: Flags) -> None:
        """Now and then, queue what `inform` last saw of the `trusted` rows."""
        window = self._span
        self._fitted_at[trusted] = window.end
        share = min((window.end - self._measured_at) / window.length, 1)
        if self._is_used and share * FITS_A_WINDOW >= 1:
            kappa, variance = np.where(trusted, self._latest, np.array([[0], [np.inf]]))
            samples = np.where(trusted, window.samples, 0)
            self._waiting.append(_Measurement(window.end, share, kappa, 1 / variance, samples))
            self._measured_at = window.end

    def reset(self, rows: Integers) -> None:
        if len(rows):
            self._state[:, rows] = 0
            self._fitted_at[rows] = self._began[rows] = self._span.end
            for measurement in self._waiting:
                measurement.precision[rows] = measurement.samples[rows] = 0

    def save(self, row: int) -> list[float]:
        """The plain numbers of one row; none if it has no history."""
        return list(map(float, self._state[:, row])) if self._samples[row] else []

    def load(self, row: int, numbers: list[float], end: int) -> None:
        """Take what `save` gave. Anything else is passed over: the history grows again."""
        if len(numbers) == len(self._state) and np.isfinite(numbers).all() and min(numbers[1:]) > 0:
            self._state[:, row] = numbers
            self._fitted_at[row] = self._measured_at = end
            self._began[row] = -np.inf

    def _aged(self, windows: float) -> Floats:
        """The precision that is left after so long. Only a κ that stands above chance creeps."""
        deviations = np.maximum(self._kappa * np.sqrt(self._precision) - 1, 0)
        return np.asarray(self._precision / (1 + windows * (_CREEP * deviations) ** 2))

    def _absorb(self, measurement: _Measurement) -> None:
        precision, gap = self._aged(measurement.share), measurement.kappa - self._kappa
        joint = measurement.precision * precision / (measurement.precision + precision + 1e-300)
        kept = _credit(gap * np.sqrt(joint)) * np.exp(-measurement.share / _MEMORY_WINDOWS)
        # A window that is still filling holds all that the ones before it held.
        is_first = (measurement.end - self._began <= self._span.length) & (measurement.samples > 0)
        kept, share = np.where(is_first, 0, kept), np.where(is_first, 1, measurement.share)
        self._precision[:] = kept * precision + share * measurement.precision
        self._kappa += gap * share * measurement.precision / (self._precision + 1e-300)
        self._samples[:] = kept * self._samples + share * measurement.samples


def _credit(gap: Floats) -> Floats:
    """The share of its weight that a history keeps, if a window's κ lies so many deviations off."""
    return np.asarray(np.exp(-((gap - np.clip(gap, *_CHANCE_GAPS)) ** 2)))

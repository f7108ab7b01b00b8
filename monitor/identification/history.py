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
from monitor.dsp.window import HOP, Window
from monitor.identification.fits import Drift
from monitor.identification.model import Model

_FITS_A_WINDOW = 6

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
class _Lesson:
    """What the fits that ended at one position say of κ. An untrusted one has no precision."""

    end: int
    share: float
    """Of a window, since the lesson before."""
    kappa: Floats
    precision: Floats
    samples: Integers


class KappaHistory:
    """Of each row of a window. κ and the frequency are per envelope sample."""

    def __init__(self, window: Window, model: Model) -> None:
        self._window = window
        # The quintic model's κ means nothing without its μ.
        self._is_used = model is not Model.QUINTIC
        self._state = np.zeros((4, window.channels))
        self._kappa, self._precision, self._samples, self._frequency = self._state
        self._heard, self._began = np.zeros((2, window.channels))
        """The positions of the last trusted fit, and of the history's start."""
        self._waiting: deque[_Lesson] = deque()
        self._latest: tuple[Floats, Floats] = np.zeros(window.channels), np.ones(window.channels)
        self._learnt_at = 0

    @property
    def samples(self) -> Floats:
        """How much signal has gone into each row, as far as it has not faded; NaN if unused."""
        return np.where(self._is_used, self._samples, np.nan)

    def advance(self, frequency: Floats) -> None:
        """Take in the fits whose data have left the window, and drop a history that has ended."""
        window = self._window
        while self._waiting and self._waiting[0].end <= window.start:
            self._absorb(self._waiting.popleft())
        is_new = (self._samples == 0) | (window.segments == 0)
        moved = ~is_new & (np.abs(frequency - self._frequency) > _FARTHEST_MOVE)
        self._frequency[self._samples == 0] = frequency[self._samples == 0]
        # After a whole window without a fit, the sensor or the flame may be another.
        lapsed = window.end - self._heard > window.length
        self.forget(np.flatnonzero(moved | lapsed))

    def inform(self, drift: Drift) -> Drift:
        """The window's drift, given the history."""
        if not self._is_used:
            return drift
        kappa, variance = drift.ratios[:, 1], drift.covariance[:, 1, 1]
        diffusion = drift.diffusion
        self._latest = kappa * diffusion, (variance + kappa**2 * drift.log_variance) * diffusion**2
        prior, precision = self._kappa / diffusion, self._aged(_AGE_WINDOWS) * diffusion**2
        # Far below zero, all that a history shows is that the model did not hold.
        precision = precision / np.maximum(precision * np.minimum(prior, 0) ** 2, 1)
        gain = precision / (1 + precision * variance)
        gap = (kappa - prior) * np.sqrt(gain)
        gain *= _credit(gap)
        along = drift.covariance[:, 1]
        return replace(
            drift,
            ratios=drift.ratios + along * (gain * (prior - kappa))[:, None],
            covariance=drift.covariance - gain[:, None, None] * along[:, None] * along[:, :, None],
        )

    def learn(self, trusted: Flags) -> None:
        """Now and then, queue what `inform` last saw of the `trusted` rows."""
        window = self._window
        self._heard[trusted] = window.end
        share = min((window.end - self._learnt_at) / window.length, 1)
        if self._is_used and share * _FITS_A_WINDOW >= 1:
            kappa, variance = np.where(trusted, self._latest, np.array([[0], [np.inf]]))
            samples = np.where(trusted, np.minimum((window.segments + 1) * HOP, window.length), 0)
            self._waiting.append(_Lesson(window.end, share, kappa, 1 / variance, samples))
            self._learnt_at = window.end

    def forget(self, rows: Integers) -> None:
        if len(rows):
            self._state[:, rows] = 0
            self._heard[rows] = self._began[rows] = self._window.end
            for lesson in self._waiting:
                lesson.precision[rows] = lesson.samples[rows] = 0

    def save(self, row: int) -> list[float]:
        """The plain numbers of one row; none if it has no history."""
        return list(map(float, self._state[:, row])) if self._samples[row] else []

    def load(self, row: int, numbers: list[float]) -> None:
        """Take what `save` gave. Anything else is passed over: the history grows again."""
        if len(numbers) == len(self._state) and np.isfinite(numbers).all() and min(numbers[1:]) > 0:
            self._state[:, row] = numbers
            self._heard[row] = self._learnt_at = self._window.end
            self._began[row] = -np.inf

    def _aged(self, windows: float) -> Floats:
        """The precision that is left after so long. Only a κ that stands above chance creeps."""
        deviations = np.maximum(self._kappa * np.sqrt(self._precision) - 1, 0)
        return np.asarray(self._precision / (1 + windows * (_CREEP * deviations) ** 2))

    def _absorb(self, lesson: _Lesson) -> None:
        precision, gap = self._aged(lesson.share), lesson.kappa - self._kappa
        joint = lesson.precision * precision / (lesson.precision + precision + 1e-300)
        kept = _credit(gap * np.sqrt(joint)) * np.exp(-lesson.share / _MEMORY_WINDOWS)
        # A window that is still filling holds all that the ones before it held.
        is_first = (lesson.end - self._began <= self._window.length) & (lesson.samples > 0)
        kept, share = np.where(is_first, 0, kept), np.where(is_first, 1, lesson.share)
        self._precision[:] = kept * precision + share * lesson.precision
        self._kappa += gap * share * lesson.precision / (self._precision + 1e-300)
        self._samples[:] = kept * self._samples + share * lesson.samples


def _credit(gap: Floats) -> Floats:
    """The share of its weight that a history keeps, if a window's κ lies so many deviations off."""
    return np.asarray(np.exp(-((gap - np.clip(gap, *_CHANCE_GAPS)) ** 2)))

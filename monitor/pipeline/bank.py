"""One mode on all of its channels: from pressure to estimates, in array operations."""

import numpy as np

from monitor.arrays import Complexes, Flags, Floats
from monitor.dsp.amplitude import AmplitudeMeter
from monitor.dsp.baseband import Baseband
from monitor.dsp.sensor import Faults
from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Estimate
from monitor.pipeline.fitting import Fitter
from monitor.pipeline.plan import Mode, Plan


class Bank:
    """The band filter of one mode, the meter of its whole band, and the fitter behind them."""

    def __init__(self, mode: Mode, plan: Plan, longest_push: int) -> None:
        count = len(mode.channels)
        self.mode = mode
        self.baseband = Baseband(mode.band, plan.sample_rate_hz, count)
        self.fitter = Fitter(
            mode, plan, self.baseband, longest_push // self.baseband.decimation + 1
        )
        self.envelope_counts = np.zeros((count, len(ENVELOPE_BOUNDS) + 1), np.int64)
        self.envelope_sums = np.zeros(count)
        self._meter = AmplitudeMeter(count, self.fitter.half_band, self.baseband.rate_hz)
        names = ("tone_removed", "tone_suspected", "tone_unproven", "repeating")
        self.tone_facts: dict[str, Flags] = {name: np.zeros(count, bool) for name in names}
        """The fields of `Evidence` on tones, for each channel, as of the last estimates."""

    def push(self, samples: Floats, faults: Faults, *, may_restart: bool) -> None:
        envelope = self.baseband.push(samples)
        self._count(self._meter.push(envelope))
        self.fitter.append(envelope)
        self.fitter.review(faults, may_restart=may_restart)

    def restore(self, envelope: Complexes) -> None:
        """Take in saved envelopes, followed by a gap."""
        envelope = np.column_stack([envelope, np.full(len(envelope), np.nan, np.complex64)])
        longest = self.fitter.window.longest_push
        for first in range(0, envelope.shape[1], longest):
            self.fitter.append(envelope[:, first : first + longest])

    def estimates(self, *, final: bool) -> list[Estimate]:
        """`final` judges the window as a whole, and pays no heed to a silence at its end."""
        measured = {"recent_rms": self._meter.recent_rms, "peak_rms": self._meter.take_peak_rms()}
        return self.fitter.estimates(measured, {**self.tone_facts}, final=final)

    def _count(self, amplitudes: Floats) -> None:
        known = np.isfinite(amplitudes)
        buckets = np.searchsorted(ENVELOPE_BOUNDS, amplitudes)
        buckets += self.envelope_counts.shape[1] * np.arange(len(buckets))[:, None]
        np.add.at(self.envelope_counts.ravel(), buckets[known], 1)
        self.envelope_sums += amplitudes.sum(axis=1, where=known)

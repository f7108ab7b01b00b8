"""One mode on all of its channels: from pressure to estimates, in array operations."""

import numpy as np

from monitor.arrays import Complexes, Flags, Floats
from monitor.dsp.amplitude import AmplitudeMeter
from monitor.dsp.baseband import Baseband
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.channels.tones import ToneStage
from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Estimate
from monitor.pipeline.plan import Mode, Plan
from monitor.sensors.faults import Faults


class Bank:
    """One mode's band filter; then the meter of its whole band, and the fitter of all but tones."""

    def __init__(self, mode: Mode, plan: Plan, longest_push: int) -> None:
        count = len(mode.channels)
        self.mode = mode
        self.baseband = baseband = Baseband(
            mode.band, plan.sample_rate_hz, count, mode.outermost_bands
        )
        longest_push = longest_push // baseband.decimation + 1
        self.fitter = Fitter(mode, plan, baseband, longest_push)
        self.envelope_counts = np.zeros((count, len(ENVELOPE_BOUNDS) + 1), np.int64)
        self.envelope_sums = np.zeros(count)
        self.tone_facts: dict[str, Flags] = {}
        """The fields of `Evidence` on tones, for each channel, as of the last estimates."""
        self._meter = AmplitudeMeter(count, self.fitter.half_band, baseband.rate_hz)
        self._repeating = np.zeros(count, bool)
        self.tones = ToneStage(self.fitter, plan.fundamentals_hz)

    def push(self, samples: Floats, faults: Faults, *, may_restart: bool) -> None:
        self._repeating = faults.repeating
        envelope = self.baseband.push(samples)
        self._count(self._meter.push(envelope))
        self.tones.append(envelope)
        self.fitter.review(faults, may_restart=may_restart)

    def restore(self, envelope: Complexes) -> None:
        """Take in saved envelopes, followed by a gap."""
        envelope = np.column_stack([envelope, np.full(len(envelope), np.nan, np.complex64)])
        longest = self.fitter.window.longest_push
        for first in range(0, envelope.shape[1], longest):
            self.tones.append(envelope[:, first : first + longest])

    def estimates(self, *, final: bool) -> list[Estimate]:
        """`final` judges the window as a whole, and pays no heed to a silence at its end."""
        facts = self.tones.facts(final=final) | {"repeating": self._repeating}
        self.tone_facts = facts
        if (explained := self.tones.explains_breakout | facts["repeating"]).any():
            facts = facts | {"broken_out": self.fitter.disturbances.broken_out & ~explained}
        measured = {"recent_rms": self._meter.recent_rms, "peak_rms": self._meter.take_peak_rms()}
        estimates = self.fitter.estimates(measured, {**facts}, final=final)
        self.tones.annotate(estimates, facts)
        return estimates

    def _count(self, amplitudes: Floats) -> None:
        known = np.isfinite(amplitudes)
        buckets = np.searchsorted(ENVELOPE_BOUNDS, amplitudes)
        buckets += self.envelope_counts.shape[1] * np.arange(len(buckets))[:, None]
        np.add.at(self.envelope_counts.ravel(), buckets[known], 1)
        self.envelope_sums += amplitudes.sum(axis=1, where=known)

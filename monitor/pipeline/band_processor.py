"""One mode on all of its channels: its band filter, its amplitudes, its analysis and its alarms.

The amplitudes do not depend on the analysis. If that fails, it starts anew and says so, and the
amplitude alarms and all other modes go on.
"""

from statistics import median
from typing import Any

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.amplitude import AmplitudeMeter
from monitor.dsp.band import Band
from monitor.dsp.baseband import Baseband
from monitor.pipeline.channels.analysis import Analysis, Circumstances, Reading
from monitor.pipeline.channels.follower import Follower
from monitor.pipeline.channels.records import record
from monitor.pipeline.estimate import ENVELOPE_BOUNDS
from monitor.pipeline.failures import guarded
from monitor.pipeline.judgement import Judgement, Outcome
from monitor.pipeline.plan import Mode, Plan
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.verdict import judge
from monitor.sensors.faults import Faults

_UNFITTED = "recent_rms", "peak_rms", "sensor_faults"
"""The fields of an estimate that do not depend on the analysis."""


class BandProcessor:
    def __init__(self, mode: Mode, plan: Plan) -> None:
        count = len(mode.channels)
        self.mode = mode
        self.baseband = Baseband(mode.band, plan.sample_rate_hz, count, mode.outermost_bands)
        self.analysis = Analysis(mode, plan, self.baseband)
        self.judgement = Judgement(mode)
        self.follower = Follower(mode, self.baseband) if mode.range_hz else None
        self.frequency_hz = mode.band.centre_hz
        """Where the mode was last seen, for other bands to keep clear of."""
        self.envelope_counts = np.zeros((count, len(ENVELOPE_BOUNDS) + 1), np.int64)
        self.envelope_sums = np.zeros(count)
        self.failures: list[str] = []
        """The tracebacks that no update has reported yet."""
        self._plan = plan
        self._faults = Faults.none(count)
        rate_hz = self.baseband.rate_hz
        self._meter = AmplitudeMeter(count, mode.band.width_hz / 2 / rate_hz, rate_hz)
        self._columns = (
            slice(None)
            if mode.channels == plan.channels
            else np.array([plan.channels.index(channel) for channel in mode.channels])
        )

    @property
    def band(self) -> Band:
        """Where the band lies now."""
        return self.follower.band if self.follower else self.mode.band

    def push(self, block: Floats, faults: Faults, others: list["BandProcessor"]) -> None:
        """Take a tick of all the plan's channels. The band follows its mode, clear of `others`."""
        self._faults = faults[self._columns]
        envelope = self.baseband.push(block[:, self._columns])
        self._count(self._meter.push(envelope))
        with guarded(self.failures, self.empty):
            self.analysis.push(envelope, self._faults)
            if self.follower:
                own = set(self.mode.channels)
                near = [
                    each for each in others if each is not self and own & set(each.mode.channels)
                ]
                ridges = self.analysis.fitter.identifier.ridge[: len(own)]
                seen = np.where(self.analysis.feedback.has_mode, ridges, np.nan)
                self.follower.steer(
                    envelope.shape[1],
                    seen,
                    self.analysis.envelopes.length,
                    [each.frequency_hz for each in near],
                )

    def judge(self, now: Circumstances, seconds: float) -> Outcome:
        """An update that stands for so many seconds."""
        amplitudes = zip(
            self._meter.recent_rms.tolist(),
            self._meter.take_peak_rms().tolist(),
            self._faults.names(),
            strict=True,
        )
        unfitted = [dict(zip(_UNFITTED, each, strict=True)) for each in amplitudes]
        readings: list[Reading | None] = []
        with guarded(self.failures, self.empty):
            readings = [] if self.failures else self.analysis.readings(now, unfitted)
        readings = readings or self._failed(unfitted)
        seen = zip(readings, self.analysis.feedback.has_mode.tolist(), strict=False)
        seen_hz = [hz for r, has in seen if has and r and (hz := r.estimate.frequency_hz)]
        self.frequency_hz = median(seen_hz) if seen_hz else self.band.centre_hz
        return self.judgement.judge(readings, self.analysis, now, seconds)

    def empty(self) -> None:
        """Start the windows anew. The band stays where it is, and the alarms stay as they are."""
        self.analysis = Analysis(self.mode, self._plan, self.baseband)

    def _failed(self, unfitted: list[dict[str, Any]]) -> list[Reading | None]:
        evidence = Evidence(failed=True)
        verdict, name = judge(evidence), self.mode.name
        return [
            Reading(record((channel, name), measured, {}, evidence, verdict), verdict)
            for channel, measured in zip(self.mode.channels, unfitted, strict=True)
        ]

    def _count(self, amplitudes: Floats) -> None:
        known = np.isfinite(amplitudes)
        buckets = np.searchsorted(ENVELOPE_BOUNDS, amplitudes)
        buckets += self.envelope_counts.shape[1] * np.arange(len(buckets))[:, None]
        np.add.at(self.envelope_counts.ravel(), buckets[known], 1)
        self.envelope_sums += amplitudes.sum(axis=1, where=known)

"""What has disturbed each channel, and when: sensor faults, abrupt changes and break-outs."""

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.level import LevelWatch
from monitor.identification.model import Model
from monitor.pipeline.plan import WARM_UP_CYCLES
from monitor.sensors.faults import HEAVY_CLIPPING, Faults

_BREAKOUT_SAMPLES = 5 * WARM_UP_CYCLES * LAG
"""A break-out stands this long, unless the mode falls quiet. By then the fit can be trusted."""

_FALLEN_QUIET = 1 / 8
"""The share of its power at the break-out under which a mode has fallen quiet."""


class Disturbances:
    """Times are positions in the envelope."""

    def __init__(self, channels: int, half_band: float, model: Model) -> None:
        self.level = LevelWatch(channels, half_band)
        self.faults = Faults.none(channels)
        self.changed_at, self.faulty_at = np.zeros((2, channels), np.int64)
        """From where on the signal is clear of the last abrupt change, and of the last fault."""
        self._may_be_bistable = model is Model.QUINTIC
        times = np.full((5, channels), -np.inf)
        self._clipped, self._heavily_clipped, self._spiked, self._broke_out, self._arrived = times
        self._breakout_power = np.zeros(channels)

    def push(self, envelope: Complexes, faults: Faults, harmless: Floats, now: int) -> None:
        """Take the samples that end at `now`. `harmless` is as for `LevelWatch.push`."""
        self.faults = faults
        self._clipped[faults.clipped_share > 0] = now
        self._heavily_clipped[faults.clipped_share > HEAVY_CLIPPING] = now
        self._spiked[faults.spiky] = self.faulty_at[faults.faulty] = now
        if changes := self.level.push(envelope, harmless):
            power = self.level.recent_power
            self._broke_out[power < _FALLEN_QUIET * self._breakout_power] = -np.inf
            self._broke_out[changes.broke_out] = now
            self._breakout_power[changes.broke_out] = power[changes.broke_out]
            # A bistable mode jumps between its two states with no change of its parameters.
            changed = changes.forcing_changed if self._may_be_bistable else changes.changed
            self.changed_at[changed] = changes.at[changed]
            self._arrived[changes.arrived] = now
        self._broke_out[faults.faulty] = -np.inf

    def evidence(self, starts: Integers, start: int, now: int) -> dict[str, Flags]:
        """The fields of `Evidence` that they give, for views of a window that begins at `start`."""
        since = np.maximum(starts, start)
        return {
            "faulty": self.faults.faulty,
            "suspect": self.faults.suspect,
            "repeating": self.faults.repeating,
            "clipped": self._clipped > since,
            "heavily_clipped": self._heavily_clipped > since,
            "spiky": self._spiked > start,
            "restarted": starts > start,
            "arrived": (self._arrived > start) & (self._arrived > self._broke_out),
            "changed": self.changed_at > since,
            "broken_out": now - self._broke_out < _BREAKOUT_SAMPLES,
            "still_loud": np.isfinite(self._broke_out),
        }

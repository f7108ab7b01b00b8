"""What upsets a window: sensor faults, abrupt changes and break-outs, and how long each counts."""

import numpy as np

from monitor.arrays import Flags
from monitor.dsp.level import LevelWatch
from monitor.dsp.sensor import Faults
from monitor.dsp.window import Window
from monitor.identification.model import Model
from monitor.pipeline.estimate import Doubt
from monitor.pipeline.verdict import DOUBTS, Verdicts

_HEAVY_CLIPPING = 0.01
"""With this share of samples clipped, noise begins to pass for a limit cycle."""

_BREAKOUT_WARM_UPS = 5
"""A break-out stands this long, unless the mode falls quiet; by then the fit can be trusted."""


class Upsets:
    """Of one mode's channels. Times are positions in the window; `warm_up` is a span of them."""

    def __init__(self, window: Window, half_band: float, warm_up: int, model: Model) -> None:
        self.level = LevelWatch(window.channels, half_band)
        self._dead = np.zeros(window.channels, bool)
        self._window = window
        self._warm_up = warm_up
        self._may_be_bistable = model is Model.QUINTIC
        never = np.full((6, window.channels), -np.inf)
        (
            self._clipped,
            self._saturated,
            self._spiked,
            self._changed,
            self._restarted,
            self._broke_out,
        ) = never
        self._breakout_power = np.zeros(window.channels)
        self._was_unstable = np.zeros(window.channels, bool)

    def silent(self, *, throughout: bool) -> Flags:
        """Dead just now, or so full of gaps of late that the window is living on its past."""
        window = self._window
        overdue = window.end - np.maximum(self._restarted, 0) > self._warm_up
        if throughout:
            return np.asarray((self._dead | overdue) & (window.segments == 0))
        return np.asarray(self._dead | overdue & (window.recent_segments(self._warm_up) == 0))

    def review(self, faults: Faults, *, may_restart: bool) -> Flags:
        """Note what the latest samples held. Returns the channels whose windows have restarted."""
        now = self._window.end
        self._dead = faults.dead
        self._clipped[faults.clipped_share > 0] = now
        self._saturated[faults.clipped_share > _HEAVY_CLIPPING] = now
        self._spiked[faults.spiky] = now
        restarted = np.zeros_like(self._dead)
        changes = self.level.changes()
        if changes is None:
            return restarted
        power = self.level.recent_power
        self._broke_out[power < self._breakout_power / 8] = -np.inf
        self._broke_out[changes.broke_out] = now
        self._breakout_power[changes.broke_out] = power[changes.broke_out]
        for row in np.flatnonzero(changes.changed).tolist():
            self.level.forget(row, changes.at[row])
            # A bistable mode jumps between its two states with no change of its parameters.
            if self._may_be_bistable and not changes.forcing_changed[row]:
                continue
            if may_restart:
                self._window.forget(row, changes.at[row])
                self._restarted[row] = changes.at[row]
                restarted[row] = True
            else:
                self._changed[row] = now
        return restarted

    def overrule(self, verdicts: Verdicts, silent: Flags, *, final: bool) -> None:
        """Correct the fits' verdicts for what they cannot know."""
        window = self._window
        since = np.maximum(window.start, self._restarted)
        saturated = self._saturated > since
        broken_out = window.end - self._broke_out < _BREAKOUT_WARM_UPS * self._warm_up
        verdicts.resolved &= ~saturated & (verdicts.unstable | ~broken_out)
        # A file with a quiet part and a loud part averages to a marginal ν that was never true.
        verdicts.resolved &= (self._changed <= window.start) | verdicts.stable | verdicts.unstable
        if final:
            # Nor may the quiet start of a file vouch for its end.
            outdated = verdicts.stable & self.level.has_lost_damping
            verdicts.resolved &= ~outdated
            verdicts.stable &= ~outdated
            verdicts.doubt(Doubt.DRIFTING, outdated)
        # Clipping can fake a limit cycle, so it may uphold that verdict but not bring it about.
        upheld = self._was_unstable & ~verdicts.stable
        self._was_unstable = np.where(saturated, upheld, verdicts.unstable) | broken_out
        verdicts.unstable = self._was_unstable & ~silent
        verdicts.stable &= ~saturated & ~broken_out
        verdicts.doubt(Doubt.DRIFTING, self._changed > window.start)
        verdicts.doubt(Doubt.CLIPPING, self._clipped > since)
        verdicts.doubt(Doubt.SPIKES, self._spiked > window.start)
        verdicts.doubts[broken_out, DOUBTS.index(Doubt.STEADY_TONE)] = False
        verdicts.doubt(Doubt.BREAKOUT, broken_out)
        verdicts.doubt(Doubt.RESTARTED, self._restarted > window.start)

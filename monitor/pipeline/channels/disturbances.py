"""What disturbs a window: sensor faults, abrupt changes and break-outs, and for how long."""

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.level import MEMORY, LevelWatch
from monitor.dsp.window import Window
from monitor.identification.model import Model
from monitor.sensors.faults import Faults

_HEAVY_CLIPPING = 0.01
"""With this share of samples clipped, noise begins to pass for a limit cycle."""

_BREAKOUT_WARM_UPS = 5
"""A break-out stands this long, unless the mode falls quiet; by then the fit can be trusted."""

_FALLEN_QUIET = 1 / 8
"""The share of its power at the break-out under which a mode has fallen quiet."""


class Disturbances:
    """When each channel of a window was last disturbed, and how.

    Times are positions in the window, and `warm_up` is a span of them.
    """

    def __init__(self, window: Window, half_band: float, warm_up: int, model: Model) -> None:
        self.level = LevelWatch(window.channels, half_band)
        self._dead = np.zeros(window.channels, bool)
        self._window = window
        self._warm_up = warm_up
        self._may_be_bistable = model is Model.QUINTIC
        self._times = np.full((7, window.channels), -np.inf)
        (
            self._clipped,
            self._heavily_clipped,
            self._spiked,
            self._changed,
            self._restarted,
            self._broke_out,
            self._restarted_before,
        ) = self._times
        self._breakout_power = np.zeros(window.channels)

    @property
    def broken_out(self) -> Flags:
        return np.asarray(self._window.end - self._broke_out < _BREAKOUT_WARM_UPS * self._warm_up)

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
        self._heavily_clipped[faults.clipped_share > _HEAVY_CLIPPING] = now
        self._spiked[faults.spiky] = now
        restarted = np.zeros_like(self._dead)
        changes = self.level.changes()
        if changes is None:
            return restarted
        power = self.level.recent_power
        self._broke_out[power < _FALLEN_QUIET * self._breakout_power] = -np.inf
        self._broke_out[changes.broke_out] = now
        self._breakout_power[changes.broke_out] = power[changes.broke_out]
        for row in np.flatnonzero(changes.changed).tolist():
            self.level.forget(row, changes.at[row])
            # A bistable mode jumps between its two states with no change of its parameters.
            if self._may_be_bistable and not changes.forcing_changed[row]:
                continue
            if may_restart:
                self.restart(row, changes.at[row])
                restarted[row] = True
            else:
                self._changed[row] = now
        return restarted

    def restart(self, row: int, at: int) -> None:
        """Empty one channel's window up to a position."""
        self._window.forget(row, at)
        self.level.forget(row, at)
        self._restarted_before[row], self._restarted[row] = self._restarted[row], at

    def retract(self, rows: Integers, envelope: Complexes, since: Floats) -> Complexes:
        """Take back what a tone that began at `since` may have caused, given the past without it.

        A change that was real is found again. Returns the part of that past that fits the window,
        with a gap up to any restart that stands.
        """
        end = self._window.end
        changed, restarted = (
            rows[times[rows] >= end - MEMORY // 2] for times in (self._changed, self._restarted)
        )
        broke_out = rows[self._broke_out[rows] >= np.maximum(since, end - MEMORY // 2)]
        self._changed[changed] = self._broke_out[broke_out] = -np.inf
        self._restarted[restarted] = self._restarted_before[restarted]
        valid_from = self._restarted[rows]
        self.level.rewrite(rows, envelope, end, np.maximum(valid_from, self._changed[rows]))
        envelope = envelope[:, -self._window.length :]
        positions = np.arange(end - envelope.shape[1], end)
        return np.where(positions < valid_from[:, None], np.complex64(np.nan), envelope)

    def forget(self, rows: Integers) -> None:
        """Drop all that has happened to some channels so far."""
        self._times[:, rows] = -np.inf
        for row in rows.tolist():
            self.level.forget(row, self._window.end)

    def evidence(self, *, final: bool) -> dict[str, Flags]:
        """The fields of `Evidence` that disturbances give, for each channel."""
        window = self._window
        since = np.maximum(window.start, self._restarted)
        return {
            "clipped": self._clipped > since,
            "heavily_clipped": self._heavily_clipped > since,
            "spiky": self._spiked > window.start,
            "restarted": self._restarted > window.start,
            "broken_out": self.broken_out,
            "changed": self._changed > window.start,
            "lost_damping": self.level.has_lost_damping if final else np.zeros_like(self._dead),
        }

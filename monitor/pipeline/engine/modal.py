"""The least damped mode of a band's coupled channels, followed as one more rolling window."""

from dataclasses import replace

import numpy as np

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.amplitude import InBand
from monitor.dsp.baseband import LAG
from monitor.dsp.tones.peeling import MOST_LINES
from monitor.dsp.tones.search import Scale
from monitor.dsp.window import SEGMENT
from monitor.identification.modal.cluster import Cluster, cluster_of
from monitor.identification.modal.coupling import MOST_SENSORS, coupled_sensors
from monitor.pipeline.channels.fitting import Columns, Fitter
from monitor.pipeline.engine.tones import HiddenTone, hidden_tone
from monitor.pipeline.estimate import ENGINE, Doubt, Estimate
from monitor.pipeline.plan import Plan
from monitor.sensors.faults import Faults

_ROW = np.zeros(1, int)
_NO_FAULTS = Faults.none(1)
_LEAST_PUSH = 4 * SEGMENT

_LOOK_SHARES = {"uncoupled": 1 / 2, "coupled": 1 / 5, "saturated": 1 / 10}
"""The sensors are looked at anew once this share of the window's signal is new."""

_SATURATED = 1.0
"""Other modes that damp by more than their decay rate do so unevenly, as they trade places."""

_LEAST_SIGNAL = 0.5
"""A channel with less than this share of the usual signal in its window is left out."""

_FULL = 0.8
"""Only a window this full can show that channels which were coupled are so no longer."""


class ModalFitter:
    """Unmixes the channels of a `Fitter`, and runs the same identification on the result.

    The weights are renewed every few seconds, and the coordinate rolls with them in between. When
    they have turned, the whole window is mixed anew, so that it never holds two different mixes.
    """

    def __init__(self, channels: Fitter, plan: Plan) -> None:
        self.coupled = np.zeros(channels.window.channels, bool)
        self.members: Integers = np.zeros(0, int)
        """The coupled channels that are unmixed."""
        self.cluster: Cluster | None = None
        self._channels, self._plan = channels, plan
        self._fitter: Fitter | None = None
        self._hidden_tones: list[HiddenTone] = []
        self._remembered: dict[str, list[float]] = {}
        self._followed = self._due = self._coupling_due = 0
        self._seen = self.coupled.copy(), 0, 0.0
        """At the last look: the usable channels, the count of rewrites, and the usual signal."""
        # Staggered, so that the bands do not all come due in the same update.
        self._patience = 1 - 0.07 * (plan.modes.index(channels.mode) % 4)

    def catch_up(self) -> None:
        """Follow the channels' windows, after each of their appends."""
        window = self._channels.window
        if self._fitter and self.cluster and window.end > self._followed:
            self._fitter.append(self.cluster.coordinate(window.read(self.members, self._followed)))
        self._followed = window.end

    def estimate(
        self, usable: Flags, facts: Columns, tones: Floats, *, final: bool
    ) -> Estimate | None:
        """None unless some `usable` channels are coupled.

        `facts` are the channels' evidence, and `tones` the frequencies taken out of their windows.
        """
        window = self._channels.window
        usual = float(np.median(window.segments[usable])) if usable.any() else 0.0
        usable = usable & (window.segments >= _LEAST_SIGNAL * usual)
        was_usable, rewrites, signal = self._seen
        restarted = usual < _FULL * signal
        changed = restarted or window.rewrites != rewrites or (usable != was_usable).any()
        if final or changed or window.end >= self._due:
            self._seen = usable, window.rewrites, usual
            self._look(usable, usual * SEGMENT / 2, tones, mix_anew=bool(changed), final=final)
            if restarted and self._fitter:
                self._fitter.unlearn(_ROW)
        if not (self._fitter and self.cluster):
            return None
        shared = {name: np.array([each[self.members].any()]) for name, each in facts.items()}
        sure = [tone.frequency for tone in self._hidden_tones if tone.is_sure]
        shared["tone_removed"] |= bool(sure)
        shared["tone_suspected"] |= len(sure) < len(self._hidden_tones)
        (estimate,) = self._fitter.estimates({}, shared, final=final)
        if sure:
            hertz = Scale.of(self._channels.baseband).hertz
            estimate = replace(estimate, tones_hz=tuple(map(hertz, sure)))
        if self.cluster.hidden:
            return replace(estimate, warnings=(*estimate.warnings, Doubt.FEW_SENSORS))
        return estimate

    def memory(self) -> dict[str, list[float]]:
        return self._fitter.memory(0) if self._fitter else self._remembered

    def recall(self, numbers: dict[str, list[float]]) -> None:
        self._remembered = numbers

    def _look(
        self, usable: Flags, signal: float, tones: Floats, *, mix_anew: bool, final: bool
    ) -> None:
        """Find the coupled channels and their modes. `signal` is in envelope samples."""
        window, rows = self._channels.window, np.flatnonzero(usable)
        before, members = self.cluster, self.members
        self.cluster, self._hidden_tones = None, []
        if len(rows) > 1:
            in_band = InBand(len(rows), self._channels.half_band).push(window.read(rows))
            if window.end >= self._coupling_due or not self.coupled[rows].all():
                self.coupled[rows] &= signal < _FULL * window.length
                self.coupled[rows] |= coupled_sensors(in_band)
                self._coupling_due = window.end + window.length
            chosen = np.flatnonzero(self.coupled[rows])
            if len(chosen) > MOST_SENSORS:
                chosen = chosen[_steadiest(in_band[chosen])]
            self.members = rows[chosen]
            same = np.array_equal(members, self.members)
            if len(chosen) > 1:
                kept = before if same and not final else None
                self.cluster = self._cluster_without_tones(in_band[chosen], kept, tones)
        self._due = window.end + round(self._patience * self._look_share() * signal)
        if not self.cluster:
            self._remembered, self._fitter = self.memory(), None
        elif final or not self._fitter:
            self._start(self.cluster.coordinate(window.read(self.members)), final=final)
        elif mix_anew or not before or self.cluster.weights is not before.weights:
            self._fitter.rewrite(_ROW, self.cluster.coordinate(window.read(self.members)))

    def _cluster_without_tones(
        self, in_band: Complexes, before: Cluster | None, tones: Floats
    ) -> Cluster | None:
        """Pass over each slowest pole that proves to be a tone, and note it."""
        channels, found = self._channels, self._hidden_tones
        cluster = cluster_of(in_band, before, tones * LAG)
        while cluster and cluster.may_be_tone and len(found) < MOST_LINES:
            (coordinate,) = cluster.coordinate(channels.window.read(self.members))
            if not (tone := hidden_tone(coordinate, Scale.of(channels.baseband))):
                break
            found.append(tone)
            if not tone.is_sure:
                break
            tones = np.append(tones, tone.frequency)
            cluster = cluster_of(in_band, before, tones * LAG)
        return cluster

    def _look_share(self) -> float:
        if not self.cluster:
            return _LOOK_SHARES["uncoupled"]
        is_saturated = self.cluster.saturation.by_others > _SATURATED * self.cluster.decay
        return _LOOK_SHARES["saturated" if is_saturated else "coupled"]

    def _start(self, coordinate: Complexes, *, final: bool) -> None:
        channels = self._channels
        push = max(channels.window.longest_push, _LEAST_PUSH)
        mode = replace(channels.mode, channels=(ENGINE,))
        self._fitter = Fitter(mode, self._plan, channels.baseband, push)
        self._fitter.amend = self._corrected
        for first in range(0, coordinate.shape[1], push):
            self._fitter.append(coordinate[:, first : first + push])
            if final:  # A stream's restarts and break-outs are those of its channels.
                self._fitter.review(_NO_FAULTS, may_restart=False)
        self._fitter.recall(0, self._remembered)

    def _corrected(self, _row: int, fit: dict[str, float]) -> dict[str, float]:
        assert self.cluster
        names, lag_seconds = ("nu", "nu_low", "nu_high"), LAG / self._channels.baseband.rate_hz
        rates = self.cluster.corrected(*(fit[name] * lag_seconds for name in names))
        return fit | {name: rate / lag_seconds for name, rate in zip(names, rates, strict=True)}


def _steadiest(envelopes: Complexes) -> Integers:
    """The rows that decay slowest, as many as can be unmixed, in their order."""
    known = np.nan_to_num(envelopes)
    poles = np.abs(np.vecdot(known[:, :-1], known[:, 1:])) / np.vecdot(known, known).real
    return np.sort(np.argsort(-poles)[:MOST_SENSORS])

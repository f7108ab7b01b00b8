"""Judges every sensor from the last half minute of its bands."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import Flags, Floats
from monitor.dsp.band import Band
from monitor.sensors.envelopes import REVIEW_SECONDS, Envelopes
from monitor.sensors.faults import BIT, Faults, SensorFault
from monitor.sensors.hidden_cycles import HiddenCycleWatch
from monitor.sensors.holes import HoleWatch
from monitor.sensors.phases import PhaseWatch

_WIDEST_HZ = 128.0
"""A band costs in proportion to its width. A wider one is only judged if it is the narrowest."""

_OWN = SensorFault.NOTCH, SensorFault.CLOCK_DRIFT, SensorFault.INVERTED
_OTHERS = [BIT[fault] for fault in SensorFault if fault not in _OWN]


class FineJudge:
    """`bands` has those of each channel. The watches take turns, so that no tick is slow."""

    def __init__(self, bands: Sequence[Sequence[Band]], sample_rate_hz: float) -> None:
        self.findings = Faults.none(len(bands)).named
        every = sorted({band for own in bands for band in own}, key=lambda b: (b.width_hz, str(b)))
        self._envelopes = [
            Envelopes(band, [row for row, own in enumerate(bands) if band in own], sample_rate_hz)
            for band in every
            if band.width_hz <= _WIDEST_HZ or band is every[0]
        ]
        # A sensor has one clock and one sign in all bands, so one band can speak for all.
        by_channels = {tuple(each.columns): each for each in reversed(self._envelopes)}
        self._phases = [(each.columns, PhaseWatch(each)) for each in by_channels.values()]
        self._notches: list[tuple[list[int], HoleWatch | HiddenCycleWatch]] = [
            (each.columns, kind(each))
            for kind in (HoleWatch, HiddenCycleWatch)
            for each in self._envelopes
        ]
        self._watches = [watch for _, watch in self._notches] + [w for _, w in self._phases]
        self._period, count = round(REVIEW_SECONDS * sample_rate_hz), len(self._watches)
        self._waited = [self._period * turn // count for turn in range(count)]

    def forget(self, channels: Flags) -> None:
        for rows, phases in self._phases:
            phases.inverted[channels[rows]] = False

    def push(self, tick: Floats, named: Flags) -> None:
        """Take the next (rows, channels) of screened pressure, and the faults named so far."""
        has_other_fault = np.asarray(named[:, _OTHERS].any(axis=1))
        for envelopes in self._envelopes:
            envelopes.push(tick, has_other_fault)
        for turn, watch in enumerate(self._watches):
            self._waited[turn] += len(tick)
            if self._waited[turn] >= self._period - 1:
                self._waited[turn] = 0
                watch.review()
        self.findings[:] = False
        for rows, notches in self._notches:
            self.findings[rows, BIT[SensorFault.NOTCH]] |= notches.found
        for rows, phases in self._phases:
            self.findings[rows, BIT[SensorFault.CLOCK_DRIFT]] |= phases.drifting
            self.findings[rows, BIT[SensorFault.INVERTED]] |= phases.inverted

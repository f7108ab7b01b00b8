"""Judges every sensor from the last half minute of its bands, once in a few seconds."""

from collections.abc import Sequence

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.sensors.envelopes import Envelopes
from monitor.sensors.faults import BIT, Faults, SensorFault
from monitor.sensors.notch import NotchWatch
from monitor.sensors.phases import PhaseWatch

_SECONDS = 4.0
"""Between two reviews. It is half of that at first, for the sake of short recordings."""

_WIDEST_HZ = 128.0
"""A band costs in proportion to its width. A wider one is only judged if it is the narrowest."""


class FineJudge:
    """`bands` has those of each channel."""

    def __init__(self, bands: Sequence[Sequence[Band]], sample_rate_hz: float) -> None:
        self.findings = Faults.none(len(bands)).named
        self._rate_hz, self._rows = sample_rate_hz, 0
        every = sorted({band for own in bands for band in own}, key=lambda b: (b.width_hz, str(b)))
        self._envelopes = [
            Envelopes(band, [row for row, own in enumerate(bands) if band in own], sample_rate_hz)
            for band in every
            if band.width_hz <= _WIDEST_HZ or band is every[0]
        ]
        self._notches = [(each.columns, NotchWatch(each)) for each in self._envelopes]
        # A sensor has one clock and one sign in all bands, so one band can speak for all.
        by_channels = {tuple(each.columns): each for each in reversed(self._envelopes)}
        self._phases = [(each.columns, PhaseWatch(each)) for each in by_channels.values()]

    def push(self, tick: Floats) -> None:
        """Take the next (rows, channels) of screened pressure."""
        for envelopes in self._envelopes:
            envelopes.push(tick)
        self._rows += len(tick)
        is_young = any(each.has_start for each in self._envelopes)
        if self._rows < round((_SECONDS / 2 if is_young else _SECONDS) * self._rate_hz) - 1:
            return
        self._rows, self.findings[:] = 0, False
        for rows, notches in self._notches:
            self.findings[rows, BIT[SensorFault.NOTCH]] |= notches.review()
        for rows, phases in self._phases:
            drifting, inverted = phases.review()
            self.findings[rows, BIT[SensorFault.CLOCK_DRIFT]] |= drifting
            self.findings[rows, BIT[SensorFault.INVERTED]] |= inverted

"""Each block of raw samples: what must become a gap, and what its waveform shows."""

import numpy as np

from monitor.arrays import Floats
from monitor.sensors import waveform
from monitor.sensors.faults import BIT, HEAVY_CLIPPING, Faults, SensorFault

_LARGEST = 1e15
"""No pressure is this large in any unit, and its square still fits a float32."""

_FEWEST_ROWS = 32
_FOLD = 64
_PROBED_ROWS = 1024

_CROWDED = 0.004
"""The share of the samples at each end of the range. Noise has 0.001 there, a sine wave 0.13."""

_LOPSIDED = 0.14
"""How far the mean of pulses lies from the middle of their range, as a share of it."""


class Screen:
    """Finds the faults of each block, and turns the unusable samples into NaN."""

    def __init__(self, channels: int, sample_rate_hz: float) -> None:
        self._least_rows = max(0.9 * sample_rate_hz, _PROBED_ROWS / 2)
        self._gathered: list[Floats] = []
        self._converters = Faults.none(channels)

    def push(self, block: Floats) -> Faults:
        """Take (rows, channels). `named` is what these samples show, however briefly."""
        faults, probe = _clean(block)
        # A converter is judged on about a second, even if the blocks are shorter.
        if sum(map(len, self._gathered)) + len(block) < self._least_rows:
            self._gathered.append(block.copy())
        else:
            if self._gathered:
                block, self._gathered = np.concatenate([*self._gathered, block]), []
                high, low = _extremes(block)
                gappy = block[:, (has_gap := np.isnan(high))]
                high[has_gap], low[has_gap] = np.fmax.reduce(gappy), np.fmin.reduce(gappy)
                probe = _Probe(block, high, low)
            self._converters = _judge_converters(block, probe)
        np.maximum(faults.clipped_share, self._converters.clipped_share, out=faults.clipped_share)
        named = faults.named
        named |= self._converters.named
        named[:, BIT[SensorFault.CLIPPING]] = faults.clipped_share > HEAVY_CLIPPING
        return faults


class _Probe:
    """A few rows of a block pick the suspects, so that healthy channels cost next to nothing."""

    def __init__(self, block: Floats, high: Floats, low: Floats) -> None:
        rows = np.ascontiguousarray(block[:: len(block) // _PROBED_ROWS | 1].T)
        self._low, self._span = low, (span := high - low)
        self.at_limit = np.maximum(*((rows == end[:, None]).sum(axis=1) for end in (high, low))) > 2
        self.at_limit &= span > 0
        same = rows[:, 1:] == rows[:, :-1]
        self.has_runs = (same[:, 1:] & same[:, :-1]).any(axis=1)
        rows = rows - low[:, None]  # A plain sum would drown in 20 bar.
        mean = rows.mean(axis=1)
        deviation = np.abs(rows - mean[:, None]).mean(axis=1)
        self.far_out = ~(np.maximum(span - mean, mean) <= waveform.SPIKE_DEVIATIONS * deviation)
        self.lopsided = np.abs(mean - span / 2) > _LOPSIDED * span
        edge = waveform.EDGE / 2 * span[:, None]
        crowds = np.minimum((rows < edge).sum(axis=1), (rows > span[:, None] - edge).sum(axis=1))
        self.fills_range = crowds > _CROWDED * rows.shape[1]

    def scaled(self, block: Floats, channel: int) -> Floats:
        return np.asarray((block[:, channel] - self._low[channel]) / self._span[channel] * 2 - 1)


def _clean(block: Floats) -> tuple[Faults, _Probe]:
    """An infinity is a sample beyond the converter's range, and counts as clipped."""
    high, low = _extremes(block)
    faults = Faults.none(len(high))
    for channel in np.flatnonzero(~((high < _LARGEST) & (low > -_LARGEST))).tolist():
        column = block[:, channel]
        faults.clipped_share[channel] = np.isinf(column).mean()
        column[~(np.abs(column) < _LARGEST)] = np.nan
        high[channel], low[channel] = np.fmax.reduce(column), np.fmin.reduce(column)
    faults.dead[:], probe = np.isnan(high), _Probe(block, high, low)
    if len(block) < _FEWEST_ROWS:
        return faults, probe
    constant = high == low
    faults.dead[constant] = faults.named[constant, BIT[SensorFault.FLAT]] = True
    block[:, constant] = np.nan

    suspects = probe.at_limit | probe.has_runs | probe.far_out | probe.lopsided
    for channel in np.flatnonzero(suspects & ~faults.dead).tolist():
        column = block[:, channel]
        is_cut = waveform.cut_fillers(column)
        if not is_cut and probe.lopsided[channel]:
            period = waveform.pulse_period(probe.scaled(block, channel))
            faults.named[channel, BIT[SensorFault.NOT_PRESSURE]] = period is not None
        if probe.far_out[channel]:
            faults.spiky[channel] = waveform.cut_spikes(column)
        if probe.at_limit[channel]:
            faults.clipped_share[channel] += waveform.piled_share(column)
    return faults, probe


def _judge_converters(block: Floats, probe: _Probe) -> Faults:
    faults = Faults.none(block.shape[1])
    may_be_coarse = probe.at_limit & probe.has_runs
    for channel in np.flatnonzero(probe.fills_range | may_be_coarse).tolist():
        scaled, named = probe.scaled(block, channel), faults.named[channel]
        known = scaled[np.isfinite(scaled)]
        if may_be_coarse[channel] and 1 < len(np.unique(known)) < waveform.FEWEST_STEPS:
            named[BIT[SensorFault.COARSE_STEPS]] = True
        elif len(known) < len(scaled):
            continue
        elif waveform.has_ceiling(scaled):
            # However few the samples at the ceiling are, more lay beyond it.
            faults.clipped_share[channel] = 1
            named[BIT[SensorFault.WRAPPING]] = waveform.is_wrapped(scaled)
        else:
            faults.clipped_share[channel] = waveform.flat_topped_share(scaled)
    return faults


def _extremes(block: Floats) -> tuple[Floats, Floats]:
    """Each column's highest and lowest. Folded rows make NumPy's inner loop long, and fast."""
    stop = len(block) - len(block) % _FOLD
    if not stop:
        return block.max(axis=0), block.min(axis=0)
    folded = block[:stop].reshape(-1, _FOLD, block.shape[1])
    candidates = np.concatenate([folded.max(axis=0), folded.min(axis=0), block[stop:]])
    return candidates.max(axis=0), candidates.min(axis=0)

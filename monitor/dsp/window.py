"""The sliding window of one band: its complex envelope, tracked frequency and spectrum."""

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.baseband import LAG, REACH
from monitor.dsp.ring import ALL, Ring, Rows

SEGMENT = 128
"""Envelope samples in one periodogram. Segments overlap by half."""

HOP = SEGMENT // 2
TAPER = np.sin(np.pi * np.arange(SEGMENT) / SEGMENT) ** 2 / np.sqrt(3 * SEGMENT / 8)
"""Hann's taper, scaled so that a periodogram is a density per cycle a sample."""

BINS = np.arange(-round(REACH * SEGMENT), round(REACH * SEGMENT) + 1)
OFFSETS = BINS / SEGMENT
"""The frequencies of the spectrum, from the tracked one, in cycles a sample."""

IN_BAND = np.abs(OFFSETS) <= 0.5 / LAG

SEGMENTS_PER_FREEDOM = 2.05
"""Tapering and overlap tie bins together: it takes this many to be worth one independent bin."""

_TURN = 4096
"""Tunings are whole numbers of 1/_TURN cycles a sample, so that phases are exact."""

_ROTATIONS = np.exp(-2j * np.pi * np.arange(_TURN) / _TURN)
_SHORT_ROTATIONS = _ROTATIONS.astype(np.complex64)
_TRACKER_HOPS = 12
_LOYALTY = 2.0


class Window:
    """The last `length` envelope samples of some channels. NaN marks a gap.

    Each segment is shifted by the frequency tracked at its time before it joins the spectrum,
    so a mode that drifts through the band keeps a sharp line.
    """

    def __init__(self, channels: int, length: int, half_band: float, longest_push: int) -> None:
        self.channels = channels
        self.length = length
        self.longest_push = longest_push
        capacity = length + longest_push + SEGMENT
        hops = capacity // HOP + 4
        self._envelope = Ring(channels, capacity, np.nan, np.complex64)
        self._tunings = Ring(channels, hops, 0, np.int16)
        self._whole = Ring(channels, hops, False, bool)
        self._periodograms = Ring(channels, hops, 0, np.float32, (len(BINS),))
        self._by_hop = (self._periodograms, self._tunings, self._whole)
        self._oldest_hop = 0
        self._tracked_bins = BINS[np.abs(OFFSETS) <= half_band]
        self._tracker = np.zeros((channels, len(self._tracked_bins)))
        self._centroid = np.zeros((channels, 1))
        self._spectrum_sum = np.zeros((channels, len(BINS)))
        self._tuning_sum = np.zeros(channels, np.int64)
        self.segments = np.zeros(channels, np.int64)
        """How many segments without a gap the window holds."""
        self.rewrites = 0
        """How often the past has been rewritten. What was gathered from it before is stale."""

    @property
    def end(self) -> int:
        return self._envelope.end

    @property
    def start(self) -> int:
        return max(self.end - self.length, 0)

    @property
    def spectrum(self) -> Floats:
        """The mean density of the envelope at `OFFSETS`."""
        return np.asarray(np.maximum(self._spectrum_sum, 0) / np.maximum(self.segments, 1)[:, None])

    @property
    def mean_tuning(self) -> Floats:
        """The tracked frequency over the window, from the band's centre."""
        return np.asarray(self._tuning_sum / np.maximum(self.segments, 1) / _TURN)

    @property
    def tuning(self) -> Floats:
        """The tracked frequency now."""
        end = self._tunings.end
        return np.asarray(self._tunings.read(end - 1, end)[:, 0] / _TURN)

    def recent_segments(self, samples: int) -> Integers:
        """How many whole segments ended within about the last `samples`."""
        stop = self._whole.end
        return np.asarray(self._whole.read(stop - samples // HOP, stop).sum(axis=1))

    def append(self, envelope: Complexes) -> None:
        self._envelope.append(envelope)
        first, stop = self._whole.end, self.end // HOP - 1
        if stop > first:
            for ring, items in zip(self._by_hop, self._analyse(first, stop, ALL), strict=True):
                ring.append(items)
            self._count(first, stop, ALL, 1)
        oldest = -(-self.start // HOP)
        if oldest > self._oldest_hop:
            self._count(self._oldest_hop, oldest, ALL, -1)
            self._oldest_hop = oldest

    def read(self, rows: Rows = ALL, start: int | None = None) -> Complexes:
        """The window's envelope, or its part from `start` on, relative to the band's centre."""
        return self._envelope.read(self.start if start is None else start, self.end, rows)

    def tuned(self, start: int, rows: Rows = ALL) -> Complexes:
        """The envelope from `start` on, turned so that the mode stands still."""
        hops = np.maximum((np.arange(start, self.end) + 1) // HOP - 2, 0)
        tunings = self._tunings.read(hops[0], hops[-1] + 1, rows).take(hops - hops[0], axis=1)
        phases = np.cumsum(tunings, axis=1, dtype=np.int16) & (_TURN - 1)
        turned = _ROTATIONS.take(phases)
        turned *= self._envelope.read(start, self.end, rows)
        return turned

    def forget(self, row: int, before: int) -> None:
        """Turn one channel's samples before a position into a gap."""
        rows = np.array([row])
        self._envelope.erase(self.start, before, rows)
        for ring in (self._whole, self._periodograms):
            ring.erase(self._oldest_hop, min(-(-before // HOP), ring.end), rows)
        self._tracker[row] = 0
        self.recount(rows)

    def rewrite(self, rows: Integers, envelope: Complexes) -> None:
        """Put this in the place of `read(rows)`, or of its end, and track its spectrum anew."""
        start = self.end - envelope.shape[1]
        self._envelope.write(start, envelope, rows)
        self.rewrites += 1
        first, stop = max(self._oldest_hop, start // HOP - 1), self._whole.end
        if stop > first:
            # A first pass over the oldest segments gives the tracker a past to start from.
            self._tracker[rows] = 0
            primed = self._analyse(first, min(first + _TRACKER_HOPS, stop), rows)[1]
            if first == self._oldest_hop:
                self._tunings.write(first - 3, np.repeat(primed[:, -1:], 3, axis=1), rows)
            for ring, items in zip(self._by_hop, self._analyse(first, stop, rows), strict=True):
                ring.write(first, items, rows)
        self.recount(rows)

    def recount(self, rows: Integers) -> None:
        """Sum the spectrum anew, which sheds the rounding left by what has come and gone."""
        self._spectrum_sum[rows] = self._tuning_sum[rows] = self.segments[rows] = 0
        self._count(self._oldest_hop, self._whole.end, rows, 1)

    def _analyse(self, first: int, stop: int, rows: Rows) -> tuple[Floats, Integers, Flags]:
        """Each of these segments' periodogram and tuning, and whether it has no gap."""
        halves = self._envelope.read(first * HOP, (stop + 1) * HOP, rows)
        halves = halves.reshape(len(halves), -1, HOP)
        segments = np.concatenate([halves[:, :-1], halves[:, 1:]], axis=2)
        whole = np.isfinite(segments.sum(axis=2))
        segments[~whole] = 0
        segments *= TAPER.astype(np.float32)
        tunings = self._track(_power(segments, self._tracked_bins), rows)
        phases = np.multiply.outer(tunings, np.arange(SEGMENT, dtype=np.int16)) & (_TURN - 1)
        return _power(segments * _SHORT_ROTATIONS.take(phases), BINS), tunings, whole

    def _track(self, periodograms: Floats, rows: Rows) -> Integers:
        """After each periodogram, the centroid of the tallest peak of a fading mean.

        The peak in hand is favoured, so that the tracker does not hop between two alike.
        """
        bins, tracker, centroid = self._tracked_bins, self._tracker[rows], self._centroid[rows]
        centroids = np.empty(periodograms.shape[:2])
        for hop in range(periodograms.shape[1]):
            favour = 1 + _LOYALTY * np.exp(-(((bins - centroid) / 3) ** 2))
            favour[~tracker.any(axis=1)] = 1
            tracker = (1 - 1 / _TRACKER_HOPS) * tracker + periodograms[:, hop]
            heights = tracker * favour
            weights = np.square(np.square(heights / (heights.max(axis=1, keepdims=True) + 1e-300)))
            centroid[:, 0] = centroids[:, hop] = weights @ bins / (weights.sum(axis=1) + 1e-9)
        self._tracker[rows], self._centroid[rows] = tracker, centroid
        return np.asarray(np.rint(centroids * (_TURN / SEGMENT)), np.int16)

    def _count(self, first: int, stop: int, rows: Rows, sign: int) -> None:
        whole = self._whole.read(first, stop, rows)
        periodograms = self._periodograms.read(first, stop, rows)
        self._spectrum_sum[rows] += sign * periodograms.sum(axis=1, dtype=float)
        self._tuning_sum[rows] += sign * (self._tunings.read(first, stop, rows) * whole).sum(axis=1)
        self.segments[rows] += sign * whole.sum(axis=1)


def _power(segments: Complexes, bins: Integers) -> Floats:
    transform = fft.fft(segments).take(bins, axis=-1)
    return np.asarray(transform.real**2 + transform.imag**2)

"""The raw envelopes of one band. They are only ever appended to, and all else derives from them."""

import numpy as np

from monitor.arrays import Complexes, Integers
from monitor.dsp.baseband import LAG
from monitor.dsp.ring import Ring
from monitor.dsp.segments import HOP, LEAD, SEGMENT
from monitor.identification.modal.cluster import Cluster
from monitor.identification.span import Span

LONGEST_PUSH = SEGMENT

_STRETCH = 16 * LAG
"""Signal is counted in unbroken stretches of this length. A shorter one is lost in its fades."""


class Envelopes:
    """A row for each channel and, if there are several, a last one for their modal coordinate.

    A row's view of the past is where its valid data start and, for that last row, its weights.
    """

    def __init__(self, channels: int, length: int) -> None:
        self.channels, self.rows, self.length = channels, channels + (channels > 1), length
        self.starts = np.zeros(channels, np.int64)
        self.members: Integers = np.zeros(0, int)
        self.cluster: Cluster | None = None
        """The channels that are mixed into the modal coordinate, and how."""
        self._raw = Ring(channels, length + LEAD + 2 * HOP + LONGEST_PUSH, np.nan, np.complex64)
        self._unbroken = Ring(channels, length // _STRETCH + 1, False, bool)

    @property
    def end(self) -> int:
        return self._raw.end

    @property
    def start(self) -> int:
        return max(self.end - self.length, 0)

    def append(self, envelope: Complexes) -> None:
        self._raw.append(envelope)
        first, stop = self._unbroken.end * _STRETCH, self.end // _STRETCH * _STRETCH
        if stop > first:
            stretches = self._raw.read(first, stop).reshape(self.channels, -1, _STRETCH)
            self._unbroken.append(np.isfinite(stretches.sum(axis=2)))

    def read(self, rows: Integers, start: int, stop: int) -> Complexes:
        """Some rows, in rising order. NaN stands for gaps, and for all outside of their views."""
        channels, known = rows[rows < self.channels], min(stop, self.end)
        envelopes = np.full((len(rows), stop - start), np.nan, np.complex64)
        envelopes[: len(channels), : known - start] = self._raw.read(start, known, channels)
        for index in np.flatnonzero(self.starts[channels] > start).tolist():
            envelopes[index, : self.starts[channels[index]] - start] = np.nan
        if len(channels) < len(rows) and self.cluster:
            envelopes[-1] = self.cluster.coordinate(self.read(self.members, start, stop))
        return envelopes

    def span(self, length: int | None = None) -> Span:
        """How much signal each row has in the window, or in so many of its last samples."""
        length, stop = min(length or self.length, self.length), self._unbroken.end
        first = max(stop - length // _STRETCH, 0)
        is_valid = np.arange(first + 0.5, stop) * _STRETCH >= self.starts[:, None]
        unbroken = self._unbroken.read(first, stop) & is_valid
        rest = (self.end - stop * _STRETCH) * unbroken[:, -1:].sum(axis=1)
        samples = np.minimum(unbroken.sum(axis=1) * _STRETCH + rest, length)
        if self.rows > self.channels:
            middle = np.sort(samples[self.members])[len(self.members) // 2] if self.cluster else 0
            samples = np.append(samples, middle)
        return Span(self.end, length, samples)

"""The envelope's histogram and its joint histograms, rolling with the window."""

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.dsp.ring import ALL, Ring, Rows
from monitor.dsp.window import BINS, SEGMENT, Window

CELLS = 48
"""Bins of amplitude. One more index, `CELLS` itself, stands for a gap."""

HALF_TAPS = 32
"""The shaping filter reaches this many samples each way."""

_SPAN_DEVIATIONS = 4.8
_LONGEST_TRANSFORM = 512
_LAGS = np.arange(-HALF_TAPS, HALF_TAPS + 1)
_TAP_TAPER = np.sin(np.pi / 2 * np.minimum((HALF_TAPS + 1 - np.abs(_LAGS)) / 12, 1)) ** 2
_TO_TAPS = np.exp(2j * np.pi * np.outer(BINS, _LAGS) / SEGMENT) * _TAP_TAPER / SEGMENT


def taps_for(gains: Floats) -> Complexes:
    """The shaping filters with these gains at the window's `OFFSETS`."""
    return np.asarray(gains @ _TO_TAPS)


def edges_for(mean: Floats, deviation: Floats) -> Floats:
    """Bins that follow the data: a limit cycle keeps to a narrow range, far from zero."""
    reach = _SPAN_DEVIATIONS * np.maximum(deviation, 1e-6 * mean)
    return np.asarray(np.linspace(np.maximum(mean - reach, 0), mean + reach, CELLS + 1, axis=-1))


class RollingHistograms:
    """Counts of A(t), and of pairs (A(t), A(t + lag)), where A is the shaped envelope's modulus.

    Each channel has its own filter, bins and lags, which `rebuild` sets. Between rebuilds `roll`
    adds what came into the window and takes away what left. No pair spans a gap: the filter
    spreads a gap by `HALF_TAPS` each way, and pairs that would still bridge it are left out.
    Amplitudes beyond the edges count in the end bins.
    """

    def __init__(self, window: Window, lag_count: int = 1) -> None:
        channels = window.channels
        self._window = window
        self._length = window.length - 2 * HALF_TAPS
        capacity = self._length + window.longest_push
        self._cells = Ring(channels, capacity, CELLS, np.uint8)
        self._runs = Ring(channels, capacity, 0, np.uint16)
        self._counts = np.zeros((channels, CELLS + 1), np.int64)
        self._joint = np.zeros((channels, lag_count, CELLS + 1, CELLS + 1), np.int32)
        self.taps: Complexes = np.zeros((channels, len(_LAGS)), complex)
        self.edges = edges_for(np.ones(channels), np.ones(channels))
        self.lags = np.ones((channels, lag_count), np.int64)

    @property
    def counts(self) -> Integers:
        return self._counts[:, :CELLS]

    @property
    def joint(self) -> Integers:
        """Shaped (channels, lags, earlier bin, later bin)."""
        return self._joint[..., :CELLS, :CELLS]

    @property
    def longest_lag(self) -> int:
        return min(self._length // 4, 2**14)

    @property
    def span(self) -> tuple[int, int]:
        """The first position that is counted, and the one after the last."""
        return max(self._cells.end - self._length, 0), self._cells.end

    def binned(self, start: int, stop: int, rows: Rows, stride: int) -> Floats:
        """Every `stride`th amplitude, as the centre of its bin; NaN in gaps."""
        cells, edges = self._cells.read(start, stop, rows)[:, ::stride], self.edges[rows]
        centres = edges[:, :1] + (cells + 0.5) * (edges[:, 1:2] - edges[:, :1])
        return np.where(cells < CELLS, centres, np.nan)

    def amplitudes(self, rows: Integers, taps: Complexes) -> Floats:
        """The whole window's amplitudes through some filters; NaN in and near gaps."""
        return _shape(self._window.tuned(self._window.start, rows), taps)

    def rebuild(
        self, rows: Integers, taps: Complexes, amplitudes: Floats, edges: Floats, lags: Integers
    ) -> None:
        """Count some channels anew, from what `amplitudes` gave for these taps."""
        self.taps[rows], self.edges[rows], self.lags[rows] = taps, edges, lags
        cells = self._digitise(amplitudes, rows)
        runs = _run_lengths(cells, np.zeros((len(rows), 1), np.int64))
        start = self._cells.end - cells.shape[1]
        self._cells.write(start, cells, rows)
        self._runs.write(start, runs, rows)
        for row, cell, run in zip(rows, cells.astype(np.int16), runs, strict=True):
            self._counts[row] = np.bincount(cell, minlength=CELLS + 1)
            for joint, lag in zip(self._joint[row], self.lags[row], strict=True):
                pairs = (cell[:-lag] * (CELLS + 1) + cell[lag:])[run[lag:] > lag]
                joint[:] = np.bincount(pairs, minlength=joint.size).reshape(joint.shape)

    def roll(self) -> None:
        """Catch up with the window, after each of its appends."""
        first = self._cells.end
        if self._window.end <= first + 2 * HALF_TAPS:
            return
        cells = self._digitise(_shape(self._window.tuned(first), self.taps), ALL)
        runs = _run_lengths(cells, self._runs.read(first - 1, first))
        self._cells.append(cells)
        self._runs.append(runs)
        lags = self.lags[..., None]
        new = np.arange(first, self._cells.end)
        earlier = self._cells.pick(new - lags)
        self._count(cells, earlier, cells[:, None], runs[:, None] > lags, 1)

        old = new - self._length
        cells = self._cells.read(old[0], old[-1] + 1)
        later = old + lags
        self._count(
            cells, cells[:, None], self._cells.pick(later), self._runs.pick(later) > lags, -1
        )
        self._cells.erase(old[0], old[-1] + 1)

    def _digitise(self, amplitudes: Floats, rows: Rows) -> Integers:
        low, high = self.edges[rows, :1], self.edges[rows, -1:]
        cells = np.clip((amplitudes - low) * (CELLS / (high - low)), 0, CELLS - 1)
        return np.asarray(np.fmin(cells, CELLS), np.uint8)

    def _count(
        self, cells: Integers, earlier: Integers, later: Integers, unbroken: Flags, sign: int
    ) -> None:
        size = CELLS + 1
        np.add.at(
            self._counts.ravel(), (cells + size * np.arange(len(cells))[:, None]).ravel(), sign
        )
        tables = np.arange(self.lags.size).reshape(*self.lags.shape, 1)
        pairs = (tables * size + earlier) * size + later
        np.add.at(self._joint.ravel(), pairs[unbroken], np.int32(sign))


def _shape(envelope: Complexes, taps: Complexes) -> Floats:
    """The modulus of each row's convolution with its taps, where they overlap in full."""
    length, overlap = envelope.shape[1], 2 * HALF_TAPS
    gaps = np.isnan(envelope.real)
    has_gaps = gaps.any()
    if has_gaps:
        envelope[gaps] = 0
    size = min(fft.next_fast_len(length), _LONGEST_TRANSFORM)
    stride = size - overlap
    padded = np.zeros((len(envelope), length + stride - 1), np.complex64)
    padded[:, :length] = envelope
    blocks = np.lib.stride_tricks.sliding_window_view(padded, size, axis=1)[:, ::stride]
    product = fft.fft(blocks)
    product *= fft.fft(taps.astype(np.complex64), size)[:, None]
    shaped = fft.ifft(product, overwrite_x=True)[..., overlap:]
    amplitudes = np.abs(shaped).astype(float).reshape(len(envelope), -1)[:, : length - overlap]
    if has_gaps:
        seen = np.pad(np.cumsum(gaps, axis=1), ((0, 0), (1, 0)))
        amplitudes[seen[:, overlap + 1 :] > seen[:, : -overlap - 1]] = np.nan
    return np.asarray(amplitudes)


def _run_lengths(cells: Integers, before: Integers) -> Integers:
    """For each sample, how many have come since the last gap, itself included; capped."""
    positions = np.arange(1, cells.shape[1] + 1, dtype=np.int32)
    last_gap = -before.astype(np.int32)
    if (gaps := cells == CELLS).any():
        last_gap = np.maximum.accumulate(np.where(gaps, positions, last_gap), axis=1)
    return np.asarray(np.minimum(positions - last_gap, 2**15), np.uint16)

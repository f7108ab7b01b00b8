"""What has rolled must equal what is counted afresh."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.dsp.histograms import HALF_TAPS, RollingHistograms, edges_for, taps_for
from monitor.dsp.window import HOP, Window
from monitor.identification.equaliser import plain_gains

ROWS = np.arange(2)
LENGTH = 700
TAPS = taps_for(plain_gains(np.zeros(2)))
EDGES = edges_for(np.full(2, 0.6), np.full(2, 0.2))


def rebuild(histograms, lags):
    histograms.rebuild(ROWS, TAPS, histograms.amplitudes(ROWS, TAPS), EDGES, lags)


def stream(pushes, gaps, lags, seed):
    random = np.random.default_rng(seed)
    envelope = random.standard_normal((2, 200 + sum(pushes), 2)).view(complex)[..., 0]
    envelope[0, [gap % envelope.shape[1] for gap in gaps]] = np.nan
    window = Window(2, LENGTH, 0.125, 300)
    histograms = RollingHistograms(window, lag_count=2)
    for index, piece in enumerate(np.split(envelope, np.cumsum([200, *pushes[:-1]]), axis=1)):
        window.append(piece)
        histograms.roll()
        if not index:
            rebuild(histograms, lags)
    return window, histograms


@settings(max_examples=60)
@given(
    pushes=st.lists(st.integers(0, 300), min_size=1, max_size=20),
    gaps=st.lists(st.integers(0, 6000), max_size=4),
    lags=st.lists(st.integers(1, 150), min_size=4, max_size=4),
    seed=st.integers(0, 99),
)
def test_rolled_histograms_and_spectra_equal_rebuilt_ones(pushes, gaps, lags, seed):
    lags = np.reshape(lags, (2, 2))
    window, histograms = stream(pushes, gaps, lags, seed)
    counts, joint, spectrum = histograms.counts.copy(), histograms.joint.copy(), window.spectrum
    rebuild(histograms, lags)
    window.recount(ROWS)
    assert np.array_equal(counts, histograms.counts)
    assert np.array_equal(joint, histograms.joint)
    assert spectrum == pytest.approx(window.spectrum)
    assert counts[1].sum() == window.end - window.start - 2 * HALF_TAPS


def test_no_pair_spans_a_gap_even_at_a_lag_longer_than_the_gap():
    lags = np.array([[4, 100], [4, 100]])
    _, histograms = stream([250] * 4, [850], lags, seed=0)
    pairs = histograms.joint.sum(axis=(2, 3))
    samples = histograms.counts.sum(axis=1)
    assert samples[1] - samples[0] == 2 * HALF_TAPS + 1
    assert np.array_equal(pairs, samples[:, None] - lags * [[2], [1]])


def test_positions_a_year_on_lose_no_precision():
    """A year at 51.2 kHz, as if every sample were one of the envelope's."""
    hops = 365 * 86_400 * 51_200 // HOP
    envelope = np.random.default_rng(0).standard_normal((2, 3000, 2)).view(complex)[..., 0]
    results = []
    for ahead in (0, hops):
        window = Window(2, LENGTH, 0.125, 300)
        histograms = RollingHistograms(window)
        for piece in np.split(np.full((2, 3000), np.nan + 0j), 10, axis=1):
            window.append(piece)
            histograms.roll()
        rebuild(histograms, np.full((2, 1), 4))
        # Nothing but a gap is in the rings, so they can be wound on without the wait.
        for ring in (window._envelope, histograms._cells, histograms._runs):
            ring.end += ahead * HOP
        for ring in (window._tunings, window._whole, window._periodograms):
            ring.end += ahead
        window._oldest_hop += ahead
        for piece in np.split(envelope, 10, axis=1):
            window.append(piece)
            histograms.roll()
        results.append((window.tuned(window.start), window.spectrum, histograms.joint))
    assert results[0][2].sum() > LENGTH
    assert all(map(np.array_equal, *results))

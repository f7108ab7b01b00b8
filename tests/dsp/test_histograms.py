"""What has rolled must equal what is counted afresh."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.dsp.histograms import RollingHistograms, edges_for

ROWS = np.arange(2)
LENGTH, SPARE = 2000, 300
EDGES = edges_for(np.full(2, 1.2), np.full(2, 0.6))


def counted(amplitudes, lags, start=0):
    histograms = RollingHistograms(2, LENGTH, SPARE)
    histograms.drop_before(start)
    histograms.rebuild(ROWS, amplitudes, EDGES, np.array(lags))
    return histograms


def rolled(amplitudes, pushes, lags, start=0):
    histograms, end = counted(amplitudes[:, :0], lags, start), 0
    for count in pushes:
        histograms.drop_before(start + max(end + count - LENGTH, 0))
        histograms.write(start + end, amplitudes[:, end : end + count], ROWS)
        end += count
    return histograms


@settings(max_examples=60)
@given(
    pushes=st.lists(st.integers(1, SPARE), min_size=1, max_size=30),
    gaps=st.lists(st.integers(0, 9000), max_size=4),
    lags=st.lists(st.integers(1, 120), min_size=2, max_size=2),
)
def test_rolled_histograms_equal_rebuilt_ones_but_for_the_pairs_that_reach_back(pushes, gaps, lags):
    amplitudes = np.random.default_rng(0).rayleigh(size=(2, sum(pushes)))
    amplitudes[0, [gap % sum(pushes) for gap in gaps]] = np.nan
    extra = rolled(amplitudes, pushes, lags).joint - counted(amplitudes[:, -LENGTH:], lags).joint
    assert extra.min() == 0
    assert (extra.sum(axis=(1, 2)) <= np.array(lags) * (sum(pushes) > LENGTH)).all()


def test_no_pair_spans_a_gap_even_at_a_lag_longer_than_the_gap():
    amplitudes = np.ones((2, 1000))
    amplitudes[0, 500] = np.nan
    assert counted(amplitudes, [100, 100]).joint.sum(axis=(1, 2)).tolist() == [799, 900]


def test_positions_a_year_on_lose_no_precision():
    """A year at 51.2 kHz, as if every sample were one of the envelope's."""
    amplitudes = np.random.default_rng(0).rayleigh(size=(2, 3000))
    early, late = (rolled(amplitudes, [300] * 10, [4, 8], at) for at in (0, 365 * 86_400 * 51_200))
    assert early.joint.sum() == 2 * LENGTH
    assert np.array_equal(early.joint, late.joint)

"""The benchmark reads the rules' verdicts correctly, on series whose verdicts are known."""

import numpy as np

from benchmarks.warning_time import judge
from tests.support.needs import program


def test_it_counts_alarms_and_times_the_ones_still_on():
    program("promtool")
    upper = np.full((60, 3), -10.0)
    upper[5:10, :2] = -4
    upper[40:50, 1] = -4
    upper[50:, 1] = np.nan
    series = {
        "growth_rate_upper_per_second{": upper,
        "growth_rate_lower_per_second{": upper - 4,
        "growth_rate_margin_per_second{": np.full_like(upper, 5),
        "data_seconds{": np.full_like(upper, 30),
    }
    count, starts = judge(series, window=30)
    assert count == 3
    np.testing.assert_array_equal(starts, [np.nan, 43, np.nan])

import numpy as np
import pytest

from monitor.identification.scoring import intervals
from monitor.identification.stationary import ONSET_KURTOSIS, shape_of


@pytest.mark.parametrize("distance", [0.0, 1.0, 6.0])
def test_intervals_cover_whatever_the_distance_from_the_bound(distance):
    covariance = np.array([[1.0, 0.8], [0.8, 1.0]])
    truth, count = np.array([-3.0, distance]), 20_000
    values = np.random.default_rng(0).multivariate_normal(truth, covariance, count)
    best, low, high = intervals(
        np.tile(np.eye(2), (count, 1, 1)), values, np.tile(covariance, (count, 1, 1)), bounded=1
    )
    assert ((low <= best) & (best <= high)).all()
    assert low[:, 1].min() > -1e-6
    covered = ((low - 1e-6 <= truth) & (truth <= high)).mean(axis=0)
    assert covered == pytest.approx(0.9625, abs=0.02)


def test_shapes_reach_their_analytic_limits():
    shape = shape_of(np.array([2.0, ONSET_KURTOSIS, 1.001]))
    # Linear: E[A²] = 2D/|ν|. On a limit cycle: var(A²)/E[A²]² = 2D/(ν E[A²]).
    assert shape.nu == pytest.approx([-2, 0, 2000], rel=0.01, abs=0.01)
    assert shape.relaxation[[0, 2]] == pytest.approx([2, 4000], rel=0.01)
    skirts = shape.fast_share * shape.fast_rate + (1 - shape.fast_share) * shape.slow_rate
    assert skirts == pytest.approx(2, rel=0.01)

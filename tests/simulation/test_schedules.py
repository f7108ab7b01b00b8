import numpy as np
import pytest

from monitor.simulation.schedules import Fluctuation, Load

TIMES = np.arange(-10, 4000, 0.05)[:, None]


def test_a_fluctuation_has_its_size_its_memory_and_its_common_share(seed):
    first, second = Fluctuation(3, 0.5, seed, columns=2, common=0.4)(TIMES).T
    assert first.std() == pytest.approx(3, rel=0.05)
    assert np.corrcoef(first[10:], first[:-10])[0, 1] == pytest.approx(1 / np.e, abs=0.05)
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(0.4, abs=0.05)


def test_a_fluctuation_has_no_seams(seed):
    changes = np.diff(
        Fluctuation(1, 32, seed, columns=8)(np.arange(-5000.0, 9000)[:, None]), axis=0
    )
    assert np.abs(changes).max() < 6.5 * np.sqrt(2 / 32)


@pytest.mark.parametrize("schedule", [Fluctuation(1, 0.3, 1), Load(20, 0.5, 1)])
def test_a_schedule_is_the_same_however_it_is_read(schedule):
    pieces = [schedule(piece) for piece in np.array_split(TIMES[:5000], 37)[::-1]]
    assert np.allclose(np.vstack(pieces[::-1]), schedule(TIMES[:5000]))


def test_the_load_steps_once_in_each_period_or_ramps_gently(seed):
    stepping, ramping = (Load(100, steps, seed)(TIMES[200:])[:, 0] for steps in (1, 0))
    assert np.count_nonzero(np.diff(stepping)) == pytest.approx(40, abs=1)
    assert np.abs(np.diff(ramping)).max() < 0.05 / 15
    assert 0.85 < np.ptp(stepping) <= 1
    assert 0.85 < np.ptp(ramping) <= 1

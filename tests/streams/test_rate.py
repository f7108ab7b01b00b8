from itertools import pairwise

import numpy as np
import pytest

from monitor.streams.rate import RateCheck

TENTHS = np.arange(0, 40, 0.1)


def verdicts(arrivals, rows, *, idle_share=0.9):
    check, results = RateCheck(1000), []
    for before, now in pairwise([0, *arrivals.tolist()]):
        check.idle(idle_share * (now - before))
        results.append(check.add(rows, now))
    return [result.agrees for result in results if result]


@pytest.mark.parametrize(
    ("arrivals", "rows"),
    [
        pytest.param(TENTHS + 0.09 * np.sin(7 * TENTHS) ** 2, 100, id="jitter"),
        pytest.param(np.arange(0, 40, 3), 3000, id="long blocks"),
        pytest.param(np.where((TENTHS > 10) & (TENTHS < 14), 14, TENTHS), 100, id="stall"),
        pytest.param(np.where(TENTHS > 10, TENTHS + 60, TENTHS), 100, id="outage"),
    ],
)
def test_the_right_rate_never_disagrees(arrivals, rows):
    assert set(verdicts(arrivals, rows)) == {True}


@pytest.mark.parametrize("rows", [50, 93, 107, 200])
def test_a_wrong_rate_disagrees_from_the_second_span_on(rows):
    assert set(verdicts(TENTHS, rows)[1:]) == {False}


def test_it_agrees_again_when_the_rate_is_mended():
    found = verdicts(np.concatenate([TENTHS / 2, 20 + TENTHS]), 100)
    assert (found[2], found[-1]) == (False, True)


def test_our_own_slowness_is_not_blamed_on_the_producer():
    assert set(verdicts(TENTHS, 50, idle_share=0.1)) == {True}

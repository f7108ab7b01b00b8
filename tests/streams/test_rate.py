from itertools import pairwise

import numpy as np
import pytest

from monitor.streams.rate import RateCheck

TENTHS = np.arange(0, 40, 0.1)


TEN_MINUTES = np.arange(0, 600, 0.1)


def checks(arrivals, rows, *, idle_share=0.9):
    check, results = RateCheck(1000), []
    counts = np.broadcast_to(rows, arrivals.shape).tolist()
    for (before, now), count in zip(pairwise([0, *arrivals.tolist()]), counts, strict=True):
        check.idle(idle_share * (now - before))
        results.append(check.add(count, now))
    return [result for result in results if result]


def verdicts(arrivals, rows, **options):
    return [result.agrees for result in checks(arrivals, rows, **options)]


def delayed(sent, mean_seconds):
    """Each message is late by a time of its own, and none overtakes another."""
    delays = np.random.default_rng(0).exponential(mean_seconds, len(sent))
    return np.maximum.accumulate(sent + delays)


def catching_up(sent):
    """A stall of 20 s, whose backlog takes 200 s to clear."""
    return np.where(sent > 60, np.maximum(sent, 80 + (sent - 60) * 0.9), sent)


@pytest.mark.parametrize(
    ("arrivals", "rows"),
    [
        pytest.param(TENTHS + 0.09 * np.sin(7 * TENTHS) ** 2, 100, id="jitter"),
        pytest.param(np.arange(0, 40, 3), 3000, id="long blocks"),
        pytest.param(np.where((TENTHS > 10) & (TENTHS < 14), 14, TENTHS), 100, id="stall"),
        pytest.param(np.where(TENTHS > 10, TENTHS + 60, TENTHS), 100, id="outage"),
        pytest.param(delayed(TEN_MINUTES, 0.4), 100, id="heavy jitter"),
        pytest.param(np.ceil(TEN_MINUTES / 1.7) * 1.7 + TEN_MINUTES * 1e-6, 100, id="bursts"),
        pytest.param(np.ceil(np.arange(600) / 1.01) * 1.01, 1000, id="blocks polled on a beat"),
        pytest.param(catching_up(TEN_MINUTES), 100, id="catching up"),
        pytest.param(TEN_MINUTES + TEN_MINUTES // 200 * 3, 100, id="losses with no counter"),
        pytest.param(np.arange(0, 600, 0.1)[::3], 300, id="counted losses"),
        pytest.param(TEN_MINUTES * 1.002, 100, id="a poor clock"),
    ],
)
def test_the_right_rate_never_disagrees(arrivals, rows):
    assert set(verdicts(arrivals, rows)) == {True}


@pytest.mark.parametrize("rows", [50, 93, 107, 200])
def test_a_wrong_rate_disagrees_from_the_second_span_on(rows):
    assert set(verdicts(TENTHS, rows)[1:]) == {False}


@pytest.mark.parametrize("error", [-0.28, -0.0234, -0.01, 0.01, 0.28])
@pytest.mark.parametrize(("jitter_seconds", "within_seconds"), [(0.005, 40), (0.1, 160)])
def test_a_lasting_error_is_measured_and_held(error, jitter_seconds, within_seconds):
    sent = TEN_MINUTES / (1 + error)
    found = checks(delayed(sent + 3 * (sent > 300), jitter_seconds), 100)[within_seconds // 4 :]
    assert [each.error for each in found] == pytest.approx([error] * len(found), rel=0.2)
    assert not any(each.agrees for each in found)


def test_a_small_error_that_is_mended_is_let_go():
    found = verdicts(np.concatenate([TEN_MINUTES[:1000] * 1.01, 101 + TEN_MINUTES[:1000]]), 100)
    assert (found[20], set(found[35:])) == (False, {True})


def test_it_agrees_again_when_the_rate_is_mended():
    found = verdicts(np.concatenate([TENTHS / 2, 20 + TENTHS]), 100)
    assert (found[2], found[-1]) == (False, True)


def test_our_own_slowness_is_not_blamed_on_the_producer():
    assert set(verdicts(TENTHS, 50, idle_share=0.1)) == {True}

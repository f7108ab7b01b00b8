"""The short-time spectrum, the ridge through it, and the one change detector."""

import numpy as np
import pytest
from scipy.signal import lfilter

from monitor.dsp.baseband import LAG
from monitor.dsp.level import LevelWatch
from monitor.dsp.ridge import best_path
from monitor.dsp.segments import HOP, LEAD, Segments, knocks_in, overlap_add

COUNT = LEAD + 24 * HOP
TIME = np.arange(COUNT)


def noise(seed):
    return np.random.default_rng(seed).normal(size=(COUNT, 2)).view(complex).T / np.sqrt(2)


def mode(seed, decay=0.06):
    return lfilter([np.sqrt(2 * decay)], [1, -np.exp(-decay)], noise(seed))


def test_segments_add_up_to_the_envelope_that_they_were_cut_from():
    envelope = (np.exp(0.3j * TIME) * (1 + 0.5 * np.sin(0.01 * TIME)))[None].astype(np.complex64)
    restored = overlap_add(Segments.of(envelope).transforms)
    assert restored == pytest.approx(envelope[:, LEAD + HOP : -HOP], abs=1e-3)


def test_the_squares_are_densities_with_or_without_a_gap(seed):
    envelope = noise(seed)
    envelope[0, 1000:2500] = np.nan
    segments = Segments.of(envelope.astype(np.complex64))
    density = (np.abs(segments.transforms) ** 2).mean(axis=2).sum() / segments.shares.sum()
    assert density == pytest.approx(1, rel=0.1)


def test_a_knock_is_found_beside_a_loud_line_and_nothing_else_is(seed):
    envelope = mode(seed) + 10 * np.exp(0.2j * TIME)
    assert not knocks_in(envelope).any()
    envelope[0, 3000] += 8
    knocks = np.flatnonzero(knocks_in(envelope))
    assert 3000 == knocks[0] <= knocks[-1] < 3100


def test_the_ridge_rests_through_chance_and_jumps_with_a_step(seed):
    scores = np.random.default_rng(seed).normal(0, 0.1, (1, 40, 50)).astype(np.float32)
    scores[0, :20, 10] += 1
    scores[0, 20:, 40] += 1
    assert best_path(scores, np.zeros((1, 50), np.float32))[0].tolist() == [[10] * 20 + [40] * 20]


def changes(envelope):
    watch, found = LevelWatch(1, 0.5 / LAG), set()
    for piece in np.split(envelope.astype(np.complex64), COUNT // 64, axis=1):
        if each := watch.push(piece, np.zeros(1)):
            found |= {name for name in ("changed", "broke_out", "arrived") if getattr(each, name)}
    return found


LATE = TIME > 4000


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda y: y, set()),
        (lambda y: y * (1 + 0.8 * LATE), set()),
        (lambda y: y * (1 + 9 * LATE), {"changed"}),
        (lambda y: y + 10 * LATE * np.exp(0.2j * TIME), {"changed", "arrived"}),
        (lambda y: y + np.exp(np.minimum(0.04 * (TIME - 4000), 3)), {"changed", "broke_out"}),
        (lambda y: y * (1 - 0.99 * LATE) + 2 * np.exp(0.2j * TIME), {"changed"}),
    ],
    ids=["steady", "load", "gain", "tone", "growth", "flame-out under hum"],
)
def test_each_kind_of_change_is_told_from_the_others(seed, change, expected):
    assert changes(change(mode(seed))) == expected

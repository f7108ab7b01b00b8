"""The waterfall of the live page."""

import itertools
import time

import numpy as np
import pytest

from monitor.daemon.fitting import waterfall
from monitor.pipeline.broadband import Spectrum


@pytest.fixture
def _each_look_takes_a_second(monkeypatch):
    monkeypatch.setattr(time, "monotonic", itertools.count().__next__)


@pytest.mark.usefixtures("_each_look_takes_a_second")
@pytest.mark.parametrize("bins", [50, 401, 6400])
def test_the_waterfall_keeps_a_narrow_line_and_is_bounded(bins):
    falls, hz, density = (
        waterfall.Waterfalls(["a", "dead"]),
        4.0 * np.arange(1, bins + 1),
        np.ones(bins),
    )
    assert falls.of("a").decibels.size == 0
    density[[30, -1]] = 1000, 100
    for _ in range(400):
        falls.add({"a": Spectrum(hz, density)}.get)
    seen = falls.of("a")
    assert seen.decibels.shape == (150, min(bins, waterfall.COLUMNS))
    assert seen.frequencies_hz[seen.decibels[-1].argmax()] == pytest.approx(hz[30], abs=2)
    assert sorted(seen.decibels[-1])[-3:] == [0, 20, 30]
    assert np.isnan(falls.of("dead").decibels).all()

from dataclasses import astuple

import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.dsp.baseband import Baseband
from monitor.dsp.window import Window
from monitor.identification.model import Model
from monitor.identification.paper import rolling
from monitor.identification.paper.afp_moments import fit_afp_moments
from monitor.identification.paper.envelope import band_pass
from monitor.identification.paper.moments import joint_histograms, measure_moments
from monitor.simulation.oscillator import Oscillator, Simulator

BAND, RATE_HZ = Band(120, 180), 1500


class Stream:
    def __init__(self):
        self.baseband = Baseband(BAND, RATE_HZ, 1)
        self.window = Window(1, 20 * 250, 0.12, 251)
        self.moments = rolling.RollingMoments(self.window, 250, BAND, Model.CUBIC)
        self.simulator = Simulator([Oscillator()], RATE_HZ, seed=4)

    def run(self, seconds, gain=1.0):
        for _ in range(seconds):
            self.window.append(self.baseband.push(gain * self.simulator.read(RATE_HZ)))
            self.moments.histograms.roll()

    def envelope(self):
        return band_pass(self.window.tuned(self.window.start)[0], 250, BAND)


def test_updates_roll_the_histograms_and_start_warm(monkeypatch):
    stream, starts = Stream(), []

    def spy(moments, model, warm):
        starts.append(warm)
        return fit_afp_moments(moments, model, warm)

    monkeypatch.setattr(rolling, "fit_afp_moments", spy)
    stream.run(22)
    first = stream.moments.fit(0)
    histograms = stream.moments.histograms
    monkeypatch.setattr(histograms, "rebuild", lambda *_: pytest.fail("rebuilt, not rolled"))
    stream.run(1)
    stream.run(1, gain=np.nan)
    stream.run(2)
    stream.moments.fit(0)
    assert starts == [None, first]
    counted = joint_histograms(stream.envelope().amplitude, histograms.edges[0], histograms.lags[0])
    assert len(counted) == 10
    # Rounding may put a sample on the other side of a bin's edge.
    assert np.abs(histograms.joint[0] - counted).sum() < 1e-3 * counted.sum()


def test_the_bins_follow_an_amplitude_that_has_left_them():
    stream = Stream()
    stream.run(20)
    stream.moments.fit(0)
    stream.run(2, gain=3.0)
    stream.moments.fit(0)
    assert stream.moments.histograms.edges[0, -1] == pytest.approx(
        stream.envelope().amplitude.max()
    )


def test_the_window_gives_the_fit_of_the_same_record_taken_whole():
    stream = Stream()
    stream.run(20)
    whole = fit_afp_moments(measure_moments(stream.envelope()))
    assert astuple(stream.moments.fit(0)) == pytest.approx(astuple(whole), rel=0.05)

"""One failure stays in its place, and no record is too short for a clear answer."""

import contextlib

import pytest

import monitor
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan, Thresholds
from monitor.simulation.oscillator import Oscillator
from monitor.simulation.tones import Tone
from tests.support.signals import BAND, RATE, pressure, step


@pytest.mark.parametrize("stage", ["roll", "fit"])
def test_a_mode_whose_fit_fails_keeps_its_limit_and_leaves_the_others_alone(monkeypatch, stage):
    limit = Thresholds(limit_pascals=3)
    modes = Mode("low", BAND, ("a",), thresholds=limit), Mode("high", Band(370, 430), ("a",))
    stream, works = Pipeline(Plan(RATE, ("a",), modes)), getattr(Fitter, stage)

    def fails_in_the_low_band(fitter, *arguments):
        if fitter is stream.processors[0].analysis.fitter:
            raise FloatingPointError("as planned")
        return works(fitter, *arguments)

    samples = pressure(20, Oscillator(400, -15), nu=10, noise=0.05)
    with monkeypatch.context() as patch:
        patch.setattr(Fitter, stage, fails_in_the_low_band)
        updates = stream.push(samples[: 12 * RATE])
    update = [each for each in updates if each.failures][-1]
    low, high = update.estimates
    assert "as planned" in update.failures[0]
    assert (low.warnings, low.regime, low.alarms) == (("fit_failed",), "unknown", ("over_limit",))
    assert not low.alarms_clear
    assert high.regime == "stable"
    assert stream.push(samples[12 * RATE :])[-1].estimates[0].regime == "unstable"


@pytest.mark.parametrize("seconds", [0.001, 0.02, 0.1, 0.12, 0.15, 0.2, 0.3])
def test_a_short_record_gives_an_estimate_or_a_clear_error(seconds):
    samples = pressure(seconds, Tone(2600, 1), rate=25_600, frequency_hz=2500, nu=-100)
    estimates = []
    with contextlib.suppress(InputError):
        estimates = monitor.identify(samples, 25_600, [(2000, 3000)])
    assert estimates or seconds < 0.15
    assert not any("fit_failed" in each.warnings for each in estimates)


def test_a_record_that_changes_just_before_its_end_is_not_refused_for_gaps():
    samples = pressure(20, nu=-12, diffusion=step(18.8, 5, 500))
    (estimate,) = monitor.identify(samples, RATE, [(120, 180)])
    assert estimate.data_seconds > 18

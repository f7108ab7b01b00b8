"""The yardstick draws what it says, and does not flatter the monitor."""

from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from scipy import signal

from benchmarks.service import hybrids, judging, trials
from benchmarks.service.engines import KINDS, draw_engine


def power_in_band(pressure, subject):
    frequencies_hz, density = signal.welch(pressure.T, subject.rate_hz, nperseg=subject.rate_hz)
    return density[..., slice(*subject.band)].sum(axis=-1).mean() * frequencies_hz[1]


@pytest.mark.parametrize("kind", KINDS)
def test_levels_are_set_against_the_healthy_modes_power(kind, seed):
    engine = draw_engine(seed, kind, nuisances=())
    # The band cuts off some of the skirts, and saturation takes a little.
    assert (
        0.6 < power_in_band(engine.pressure(seconds=30), engine) / engine.site.healthy_rms**2 < 1.1
    )


def test_to_choose_nuisances_or_orders_changes_nothing_else(seed):
    alone = draw_engine(seed, nuisances=["roar"])
    free, ordered = (draw_engine(seed, None, ["lines", "roar"], each) for each in (False, True))
    assert alone.acoustics == free.acoustics == ordered.acoustics
    assert alone.nuisances["roar"] == free.nuisances["roar"]
    for one, other in zip(free.nuisances["lines"], ordered.nuisances["lines"], strict=True):
        assert (one.amplitude, one.jitter_hz) == (other.amplitude, other.jitter_hz)
        assert (other.frequency_hz + 0.75) % ordered.shaft_hz <= 1.5


def test_a_realisation_can_be_made_again_and_another_differs():
    engine = draw_engine(9)
    first, again, other = (engine.pressure(seconds=1, realisation=n) for n in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.parametrize(("mix", "share"), [("0 dB", 2), ("+6 dB", 5), ("as forcing", 1)])
def test_a_hybrid_has_its_level_and_is_judged_on_other_sound(mix, share, seed, tmp_path):

    noise = np.random.default_rng(seed).normal(0, 0.1, 200_000)
    soundfile.write(tmp_path / "m109.wav", noise, 2000, "DOUBLE")
    hybrid = hybrids.draw_hybrid(0, tmp_path)
    assert not np.intersect1d(hybrid.to_learn, hybrid.to_judge).size
    power = power_in_band(hybrid.pressure(-15, mix), hybrid)
    assert power == pytest.approx((share - 0.1) * 5 / 15, rel=0.2)


def run_with(alarm_from_s, seconds=170, quiet_at_s=None):
    times_s = np.arange(1.0, seconds + 1)
    estimates = [
        SimpleNamespace(
            **dict.fromkeys(("nu", "nu_low", "nu_high")),
            alarms=("eroding",) * bool(time_s >= alarm_from_s and time_s != quiet_at_s),
            alarms_clear=(),
            regime="stable",
        )
        for time_s in times_s
    ]
    return judging.Run(times_s, trials.ramp_nu(times_s), estimates)


@pytest.mark.parametrize(
    ("run", "ahead", "warnings"),
    [
        (run_with(110), True, [60]),
        (run_with(110, quiet_at_s=159), False, [10]),
        (run_with(np.inf), False, [0]),
        (run_with(5), False, []),
    ],
)
def test_a_warning_counts_only_if_it_is_unbroken_and_was_not_a_false_alarm(run, ahead, warnings):
    score = judging.ramp(run)
    assert (score["ahead"], score["warnings"].tolist()) == (ahead, warnings)


def test_one_calm_update_near_onset_is_read_as_safe():
    assert not judging.near_onset(run_with(10, 60))["safe"]
    assert judging.near_onset(run_with(10, 60, quiet_at_s=50))["safe"]


def test_an_exception_is_counted_against_the_monitor():
    run = judging.watch(np.zeros(9), 2000, (3000, 4000), -14, dict)
    assert "InputError" in judging.story(run)
    assert judging.healthy(run)["failed"]
    assert not judging.ramp(run)["ahead"]
    assert not judging.near_onset(run)["warned"]

"""Signals that the model does not describe must be named, and never read as safe."""

import re

import numpy as np
import pytest

from monitor.pipeline.advice import ADVICE
from monitor.pipeline.estimate import Doubt, Status
from monitor.simulation.oscillator import Oscillator
from tests.support.needs import ROOT
from tests.support.signals import RATE, identify, pressure, step, tone, track


def noise(seconds, channels=1):
    return np.random.default_rng(3).standard_normal((seconds * RATE, channels))


def test_every_status_and_warning_has_advice():
    assert set(ADVICE) == {*Status, *Doubt}


@pytest.mark.parametrize("colour", [np.asarray, lambda white: white.cumsum(axis=0)])
def test_noise_has_no_peak(colour):
    late = [estimate for time, estimate in track(colour(noise(15, 8))) if time > 3]
    assert {(each.status, each.regime, each.nu) for each in late} == {("no_peak", "unknown", None)}


def test_a_limit_cycle_too_fast_for_its_band_is_unresolved_but_unstable():
    (estimate,) = identify(pressure(20, nu=90))
    assert (estimate.status, estimate.regime, estimate.nu) == ("unresolved", "unstable", None)


def test_the_flank_of_a_limit_cycle_outside_the_band_is_no_stable_mode():
    (estimate,) = identify(pressure(20, frequency_hz=200, nu=10, noise=0.1))
    assert (estimate.status, estimate.regime) == ("no_peak", "unknown")


def test_a_limit_cycle_whose_amplitude_drifts_is_still_unstable():
    (estimate,) = identify(pressure(20, nu=10, diffusion=0.05) * (1 + tone(20, 0.05, 0.3)))
    assert estimate.regime == "unstable"
    assert "steady_tone" not in estimate.warnings


def test_a_file_that_is_half_quiet_and_half_loud_gets_no_average_nu():
    (estimate,) = identify(pressure(30, nu=step(15, 6, -10)))
    assert (estimate.status, estimate.warnings[-1]) == ("unresolved", "drifting")


@pytest.mark.parametrize("quiet_seconds", [0, 100])
def test_a_file_that_ends_unstable_is_not_stable(quiet_seconds):
    samples = pressure(120, nu=lambda t: np.interp(t, [quiet_seconds, 120], [-20, 3]), channels=4)
    for estimate in identify(samples):
        assert estimate.regime != "stable"
        assert "drifting" in estimate.warnings


@pytest.mark.parametrize("amplitude", [0.5, 5])
def test_hum_is_called_a_steady_tone_and_gives_the_alerts_nothing(amplitude):
    for _, estimate in track(0.3 * noise(20) + tone(20, 150.3, amplitude))[3:]:
        assert "steady_tone" in estimate.warnings
        assert (estimate.nu, estimate.regime) == (None, "unknown")


def test_side_bands_are_named():
    modulated = pressure(20, nu=10, diffusion=0.5) * (1 + tone(20, 22, 0.4))
    (estimate,) = identify(modulated)
    assert (estimate.status, estimate.regime) == ("unresolved", "unstable")
    assert "side_bands" in estimate.warnings


def test_a_second_mode_in_the_band_is_named():
    (estimate,) = identify(pressure(30, Oscillator(165, -8, diffusion=3), frequency_hz=142, nu=-5))
    assert "second_peak" in estimate.warnings
    assert estimate.regime == "stable"


@pytest.mark.parametrize("apart_hz", [1, 12])
def test_a_beating_pair_is_unstable(apart_hz):
    other = Oscillator(145 + apart_hz, 8, 4, 0.1)
    (estimate,) = identify(pressure(20, other, frequency_hz=145, nu=8, diffusion=0.1))
    assert estimate.regime == "unstable"


def test_clipping_is_named_and_fakes_no_verdict():
    quiet = pressure(20, nu=-10)
    light, heavy = identify(np.hstack([quiet.clip(-2, 2), quiet.clip(-0.5, 0.5)]))
    assert "clipping" in light.warnings
    assert (heavy.status, heavy.regime) == ("unresolved", "unknown")
    assert "clipping" in heavy.warnings


def test_a_limit_cycle_that_goes_on_to_clip_stays_unstable():
    samples = pressure(20, nu=10)
    samples[10 * RATE :] = samples[10 * RATE :].clip(-4, 4)
    assert track(samples)[-1][1].regime == "unstable"


def test_a_coarse_converter_is_not_clipping():
    samples = np.hstack([pressure(10, nu=-10, noise=0.5), pressure(10, nu=20)]).round()
    assert all("clipping" not in estimate.warnings for estimate in identify(samples))


def test_spikes_are_cut_out():
    clean = pressure(30, nu=-10)
    spiky = clean.copy()
    spiky[1234 :: 7 * RATE] = 500
    expected, estimate = identify(clean) + identify(spiky)
    assert estimate.warnings == ("spikes",)
    assert expected.nu_low < estimate.nu < expected.nu_high


def test_a_drifting_operating_point_is_named():
    (estimate,) = identify(pressure(60, nu=lambda time: -25 + time / 3))
    assert "drifting" in estimate.warnings


def test_uneven_forcing_is_a_poor_fit_that_keeps_its_estimate():
    uneven = pressure(60, nu=-20, diffusion=lambda time: np.where(time % 2 < 1, 1, 12))
    (estimate,) = identify(uneven)
    assert "poor_fit" in estimate.warnings
    assert estimate.nu_low < -20 < estimate.nu_high < 0


def test_a_walking_mode_is_followed_and_warned_of_at_the_edge():
    rows = dict(track(pressure(58, nu=-10, frequency_hz=lambda time: 150 + time / 2)))
    assert "band_edge" not in rows[30].warnings
    assert "band_edge" in rows[58].warnings
    assert rows[58].frequency_hz == pytest.approx(179, abs=3)
    assert rows[58].nu == pytest.approx(-10, abs=4)


def test_a_fast_onset_is_unstable_at_once_and_the_old_data_go():
    rows = track(pressure(20, nu=step(15, -10, 20), channels=4), update=0.25)
    assert all(each.regime == "stable" for time, each in rows if 10 < time <= 15)
    assert all(each.regime == "unstable" for time, each in rows if time >= 16.25)
    for _, last in rows[-4:]:
        assert last.data_seconds < 5
        assert last.nu == pytest.approx(20, abs=9)


@pytest.mark.parametrize("factor", [0.05, 10, 100])
def test_a_step_in_forcing_or_gain_is_no_instability(factor):
    forced = pressure(25, nu=-10, kappa=0, diffusion=step(12.3, 5, 5 * factor), noise=0.1)
    amplified = pressure(25, nu=-10, noise=0.5, channels=3)
    amplified[round(12.3 * RATE) :] *= factor
    rows = track(np.hstack([forced, amplified]), update=0.25)
    assert all(each.regime != "unstable" for _, each in rows)
    for _, last in rows[-4:]:
        assert "restarted" in last.warnings
        assert last.nu == pytest.approx(-10, abs=6)


def test_the_echo_of_a_bang_is_no_instability():
    time = np.arange(10 * RATE)[:, None] / RATE
    samples = pressure(20, nu=-10, channels=4)
    samples[10 * RATE :] += tone(10, 150, 100) * np.exp(-10 * time)
    assert all(each.regime != "unstable" for _, each in track(samples, update=0.25))


def test_the_manual_explains_every_status_and_warning():
    manual = (ROOT / "docs" / "method.md").read_text()
    assert set(re.findall(r"^\| `(\w+)` \|", manual, re.MULTILINE)) == {*Status, *Doubt}

"""Modes whose frequency moves: the band that follows, and the warning where none does."""

import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.pipeline.estimate import Doubt, Status
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.simulation.oscillator import Oscillator
from monitor.simulation.tones import Tone
from tests.support.signals import BAND, RATE, pressure, step

RANGE = (80, 260)


def walk(speed=2, far=45):
    return lambda time: 150 + np.sign(speed) * np.clip(abs(speed) * (time - 8), 0, far)


def signal(seconds, *others, **mode):
    return pressure(seconds, *others, noise=0.2, **{"nu": -15, "kappa": 0} | mode)


def watch(range_hz=None, *others, channels=("a",), window=30, update=2):
    modes = [Mode("m", BAND, channels, range_hz=range_hz)]
    modes += [Mode(str(band), band, channels) for band in others]
    return Pipeline(Plan(RATE, channels, tuple(modes), window, update))


def lost(updates):
    return [Doubt.MODE_LOST in update.estimates[0].warnings for update in updates]


@pytest.mark.parametrize("speed", [2, -3])
def test_the_band_follows_and_keeps_its_window_and_its_growth_rate(speed):
    samples = signal(36, frequency_hz=walk(speed), channels=4)
    updates = watch(RANGE, channels=tuple("abcd")).push(samples)
    band, estimates = updates[-1].bands["m"], updates[-1].estimates
    assert band.width_hz == pytest.approx(60)
    assert band.centre_hz == pytest.approx(150 + 45 * np.sign(speed), abs=12)
    assert all(each.data_seconds > 29 for each in estimates)
    # The bound is √(15/30) for one channel.
    assert np.mean([each.nu for each in estimates]) == pytest.approx(-15, abs=2)
    assert not any(lost(updates))


def test_a_band_whose_mode_rests_does_not_move():
    assert {update.bands["m"] for update in watch(RANGE).push(signal(16))} == {BAND}


@pytest.mark.parametrize(
    "line", [Tone(172, step(8, 0, 6)), Tone(lambda time: 110 + 3 * time, 4)], ids=["on", "sweep"]
)
def test_the_band_does_not_go_after_a_tone(line):
    updates = watch(RANGE).push(signal(34, line))
    assert max(abs(update.bands["m"].centre_hz - 150) for update in updates) < 12
    assert not any(lost(updates))


def test_the_band_stops_at_its_range_and_short_of_another_mode():
    samples = signal(34, Oscillator(225, -10), frequency_hz=walk(far=50))
    assert watch((100, 190)).push(samples)[-1].bands["m"].high_hz == pytest.approx(190, abs=0.1)
    assert 200 < watch(RANGE, Band(200, 250)).push(samples)[-1].bands["m"].high_hz < 212


def test_the_place_outlasts_a_restart_with_or_without_the_window_and_a_flame_off_undoes_it():
    samples, old = signal(34, frequency_hz=walk()), watch(RANGE)
    place = old.push(samples[: 32 * RATE])[-1].bands["m"]
    whole, empty, fixed = watch(RANGE), watch(RANGE, window=4), watch()
    assert (whole.restore(old.save()), fixed.restore(old.save())) == (1, 0)
    for each in (whole, empty, fixed):
        each.recall(old.memories())
    updates = [each.push(samples[32 * RATE :])[-1] for each in (whole, empty, fixed)]
    centres = [update.bands["m"].centre_hz for update in updates]
    assert centres == pytest.approx([place.centre_hz, place.centre_hz, 150], abs=3)
    assert updates[0].estimates[0].frequency_hz == pytest.approx(195, abs=4)
    assert updates[0].estimates[0].data_seconds > 25
    assert empty.push(signal(40, diffusion=0))[-1].bands["m"].centre_hz == pytest.approx(150, abs=3)


@pytest.mark.parametrize("frequency_hz", [walk(), walk(-4, 100), step(12, 150, 205)])
def test_a_mode_that_leaves_a_fixed_band_is_lost_until_it_is_back(frequency_hz):
    old, new = watch(), watch()
    updates = old.push(signal(36, frequency_hz=frequency_hz))
    assert lost(updates) == sorted(lost(updates))
    assert not lost(updates)[5]
    assert lost(updates)[14]
    assert (updates[14].estimates[0].status, updates[14].estimates[0].nu) == (Status.NO_PEAK, None)
    new.recall(old.memories())
    assert all(lost(new.push(signal(8, diffusion=0))))
    assert not lost(new.push(signal(12)))[-1]


@pytest.mark.parametrize(
    "mode",
    [
        {"diffusion": step(10, 5, 0)},
        {"diffusion": step(10, 5, 0), "frequency_hz": 176},
        {"diffusion": 0},
    ],
    ids=["flame-off", "flame-off at the edge", "always quiet"],
)
def test_a_mode_that_is_not_there_is_not_lost(mode):
    assert not any(lost(watch().push(signal(24, Tone(200, 1), **mode))))


def test_a_lost_mode_is_forgotten_at_a_flame_off_or_a_stop():
    samples = signal(34, frequency_hz=step(10, 150, 195), diffusion=step(24, 5, 0))
    assert lost(watch().push(samples))[11::5] == [True, False]
    stopping = watch()
    stopping.push(samples[: 22 * RATE])
    stopping.running = False
    assert lost(stopping.push(samples[22 * RATE : 24 * RATE])) == [False]

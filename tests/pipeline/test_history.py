"""What a mode's past adds to its window. The full study is `benchmarks.false_alarms`."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.warning_time import warning_seconds
from tests.support.signals import identify, pipeline, pressure, step

RATE = 750


def column(update, name):
    return np.array([getattr(each, name) for each in update.estimates], float)


def stream(seconds, channels, window=10, update=2, gain=None, **mode):
    """A pipeline that has heard the paper's mode at ν = −12, and its updates."""
    samples = pressure(seconds, rate=RATE, channels=channels, **{"nu": -12} | mode)
    if gain:
        samples *= gain(np.arange(len(samples))[:, None] / RATE)
    heard = pipeline(channels, window=window, update=update, rate=RATE)
    return heard, heard.push(samples)


@pytest.fixture(scope="module")
def steady():
    return stream(100, 24)


def test_the_history_takes_nu_under_the_bound_of_one_window(steady):
    late = steady[1][-15::5]
    errors = np.array([column(update, "nu") + 12 for update in late])
    assert np.sqrt(np.mean(errors**2)) < 0.9 * np.sqrt(3 * 12 / 10)
    held = [(column(each, "nu_low") < -12) & (column(each, "nu_high") > -12) for each in late]
    assert np.mean(held) > 0.85


def test_no_sample_is_in_both_the_window_and_the_history(steady):
    for update in steady[1]:
        known = column(update, "data_seconds") + column(update, "history_seconds")
        assert not (known > update.time_s + 0.5).any()
    assert (known > 0.6 * update.time_s).all()


def test_the_history_survives_a_restart_and_nonsense_is_passed_over(steady):
    heard, updates = steady
    memories = [replace(m, numbers=json.loads(json.dumps(m.numbers))) for m in heard.memories()]
    memories[0] = replace(memories[0], numbers={"kappa_history": [1.0, -1.0]})
    again = pipeline(24, window=10, update=2, rate=RATE)
    again.restore(heard.save())
    again.recall(memories)
    (update,) = again.push(pressure(2, rate=RATE, channels=24, nu=-12, seed=9))
    before, after = (column(each, "history_seconds") for each in (updates[-1], update))
    assert after[0] == 0
    assert after[1:] == pytest.approx(before[1:])


@pytest.mark.parametrize(
    "change",
    [
        {"gain": step(50, 1, 5)},
        {"gain": lambda time: (time < 40) | (time > 55)},
        {"frequency_hz": step(50, 140, 160)},
    ],
    ids=["gain", "silence", "frequency"],
)
def test_the_history_is_dropped_when_the_mode_may_be_another(change):
    _, updates = stream(62, 2, **change)
    assert (column(updates[18], "history_seconds") > 15).all()
    assert (column(updates[-1], "history_seconds") < 5).all()


def test_a_kappa_that_outgrows_its_history_does_not_hide_the_onset():
    _, updates = stream(120, 8, window=20, nu=step(80, -12, 0), kappa=step(80, 2, 180))
    assert column(updates[-1], "nu").mean() > -3


def test_a_swinging_forcing_does_not_pass_for_damping():
    samples = pressure(
        60, rate=RATE, channels=16, nu=-12, kappa=60, diffusion=lambda t: 5 * 2 ** np.sin(t / 10)
    )
    assert np.mean([each.nu for each in identify(samples, rate=RATE)]) == pytest.approx(
        -12, abs=1.2
    )


def test_a_slow_ramp_is_read_as_it_is_now():
    _, updates = stream(100, 12, window=30, nu=lambda time: -24 + 0.2 * time)
    assert column(updates[-1], "nu").mean() == pytest.approx(-4, abs=1.5)


def test_a_step_too_small_to_restart_the_window_shows_before_it_has_turned_over():
    _, updates = stream(150, 8, window=120, update=5, nu=step(120, -12, -5.5))
    assert np.median(column(updates[-1], "nu")) > -8


def test_a_warning_counts_from_the_last_break_in_the_alarm():
    assert warning_seconds(np.array([[1, 1, 1], [0, 1, 1], [1, 1, 0]])).tolist() == [1, 3, 0]

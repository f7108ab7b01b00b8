"""A program written for the first release's Python interface still runs."""

import inspect

import numpy as np
import pytest

import monitor
from tests.promises.released import INTERFACE

BANDS = [(120, 180)]


def bare(parameters):
    plain = [each.replace(annotation=each.empty) for each in parameters]
    return str(inspect.Signature(plain))


@pytest.mark.parametrize(("name", "released"), INTERFACE["python"].items())
def test_a_call_keeps_its_parameters_and_any_new_one_is_optional_and_last(name, released):
    today = list(inspect.signature(getattr(monitor, name)).parameters.values())
    starts = [bare(today[:count]) for count in range(len(today) + 1)]
    assert released in starts
    assert all(each.default is not each.empty for each in today[starts.index(released) :])


def test_the_public_names_stay_public():
    assert {"Estimate", "InputError", *INTERFACE["python"]} <= set(monitor.__all__)
    assert issubclass(monitor.InputError, ValueError)


def test_the_calls_give_results_of_the_same_shape():
    mode = monitor.Oscillator(150, lambda seconds: -20 + 0 * seconds)
    assert monitor.simulate(mode, seconds=1, sample_rate_hz=2000).shape == (2000,)
    pressure = monitor.simulate(mode, seconds=8, sample_rate_hz=2000, channels=2, seed=1)
    assert pressure.shape == (16000, 2)

    first, second = monitor.identify(pressure, 2000, BANDS)
    assert (first.channel, second.channel, first.mode) == ("ch1", "ch2", "120-180Hz")
    assert list(first.as_record())[: len(INTERFACE["record"])] == INTERFACE["record"]
    assert monitor.Estimate(*(getattr(first, name) for name in INTERFACE["record"])).nu == first.nu

    history = monitor.track(pressure, 2000, BANDS, window_seconds=4, update_seconds=4)
    assert [(time_s, each.channel) for time_s, each in history] == [
        (time_s, channel) for time_s in (4, 8) for channel in ("ch1", "ch2")
    ]

    switch = monitor.transient_density(1.0, monitor.Parameters(6, 2, 5), [0.1, 1])
    assert switch.density.shape == (len(switch.mean), len(switch.amplitudes))
    assert np.diff(switch.exceedance(4)) > 0

"""A program written for any release's Python interface still runs."""

import inspect
import re
from dataclasses import fields

import numpy as np
import pytest

import monitor
from tests.promises import observing
from tests.promises.released import INTERFACES, SECOND, each_release, entries

BANDS = [(120, 180)]


@pytest.mark.parametrize(("name", "released"), entries("python"))
def test_a_call_keeps_its_parameters_and_any_new_one_is_optional_and_displaces_none(name, released):
    today = observing.parameters(name)
    names = re.findall(r"[( *](\w+)(?=[=,)])", released)
    new = [each for each in today if each.name not in names]
    assert str(inspect.Signature([each for each in today if each not in new])) == released
    assert all(each.default is not each.empty for each in new)
    is_new = [each in new for each in today if each.kind is not each.KEYWORD_ONLY]
    assert is_new == sorted(is_new)


@each_release
def test_the_public_names_stay_public(interface):
    assert {"Estimate", "EngineEstimate", "InputError", *interface["python"]} <= set(
        monitor.__all__
    )
    assert issubclass(monitor.InputError, ValueError)


@each_release
def test_the_calls_give_results_of_the_same_shape(interface):
    mode = monitor.Oscillator(150, lambda seconds: -20 + 0 * seconds)
    assert monitor.simulate(mode, seconds=1, sample_rate_hz=2000).shape == (2000,)
    pressure = monitor.simulate(mode, seconds=8, sample_rate_hz=2000, channels=2, seed=1)
    assert pressure.shape == (16000, 2)

    first, second = estimates = monitor.identify(pressure, 2000, BANDS)
    assert isinstance(estimates, list)
    assert (first.channel, second.channel, first.mode) == ("ch1", "ch2", "120-180Hz")
    assert list(first.as_record())[: len(interface["record"])] == interface["record"]
    assert monitor.Estimate(*(getattr(first, name) for name in interface["record"])).nu == first.nu

    history = monitor.track(pressure, 2000, BANDS, window_seconds=4, update_seconds=4)
    assert [(time_s, each.channel) for time_s, each in history] == [
        (time_s, channel) for time_s in (4, 8) for channel in ("ch1", "ch2")
    ]

    assert next(monitor.track(pressure, 2000, BANDS, window_seconds=4, update_seconds=4))[0] == 4

    switch = monitor.transient_density(1.0, monitor.Parameters(6, 2, 5), [0.1, 1])
    assert switch.density.shape == (len(switch.mean), len(switch.amplitudes))
    assert np.diff(switch.exceedance(4)) > 0


def test_an_engines_estimate_keeps_the_order_of_its_fields():
    released = INTERFACES[SECOND]["engine_record"]
    positional = [each.name for each in fields(monitor.EngineEstimate) if not each.kw_only]
    record = monitor.EngineEstimate("engine", "low", "ok").as_record()
    assert positional[: len(released)] == list(record)[: len(released)] == released

"""The engine's estimate and the alarms, as the commands and the Python interface give them."""

import numpy as np
import pytest

import monitor
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor

BAND = ("--band", "120:180")


def test_the_cans_of_a_wide_cluster_get_one_band_and_one_record_with_the_shape(saved):
    ring = monitor.Ring(cans=6, frequency_hz=140, nu=-3, spread_hz=30, growth_spread=10)
    path = saved(monitor.simulate(ring, seconds=20, sample_rate_hz=RATE, seed=1), channels="abcdef")
    (record,) = afp_monitor("identify", path, "--engine", "--angles", "even", "--json").json()
    frequencies_hz = ring.poles().imag / (2 * np.pi)
    assert (
        record["band_low_hz"] < min(frequencies_hz) < max(frequencies_hz) < record["band_high_hz"]
    )
    assert (record["channel"], record["alarms"], record["order"]) == ("engine", ["eroding"], 3)
    assert [each["channel"] for each in record["shape"]] == list("abcdef")
    assert "give --engine" in afp_monitor("identify", path).out


def test_a_moving_band_is_reported_where_it_lies(saved):
    mode = monitor.Oscillator(frequency_hz=lambda seconds: 150 + seconds, nu=-10)
    path = saved(monitor.simulate(mode, seconds=40, sample_rate_hz=RATE, seed=1))
    last = afp_monitor("track", path, *BAND, "--range", "100:230", "--window", 10).csv()[-1]
    assert (last["mode"], last["regime"]) == ("120-180Hz", "stable")
    assert float(last["band_low_hz"]) < 170 < 200 < float(last["band_high_hz"])


def test_a_lone_channel_is_its_own_engine(cans):
    (own,) = monitor.identify(cans[:, 0], RATE)
    (engine,) = monitor.identify(cans[:, 0], RATE, engine=True)
    shape = [{"channel": "ch1", "magnitude": 1, "phase_degrees": 0}]
    expected = own.as_record() | {"channel": "engine", "shape": shape}
    assert engine.as_record().items() >= expected.items()


def test_track_gives_one_row_for_each_band_and_no_shape(saved, cans):
    flags = ("--band", "600:700", "--engine", "--angles", "0,90", "--update", 10)
    rows = afp_monitor("track", saved(cans), *BAND, *flags).csv()
    assert [(row["channel"], row["unit"]) for row in rows] == [("engine", "Pa")] * 4
    assert [row["regime"] for row in rows[-2:]] == ["unstable", "unknown"]
    assert ",history_seconds,order,spin_ratio,orientation_degrees,sensor_faults" in ",".join(
        rows[0]
    )
    assert "shape" not in rows[0]


@pytest.mark.parametrize(
    ("flags", "keywords", "alarms"),
    [
        (["--margin", 1], {"margin_per_second": 1}, []),
        (["--margin", 30], {"margin_per_second": 30}, ["eroding"]),
        (["--margin", 30, "--floor", 9], {"margin_per_second": 30, "floor_pascals": 9}, []),
        (
            ["--margin", 30, "--limit", 0.5],
            {"margin_per_second": 30, "limit_pascals": 0.5},
            ["eroding", "over_limit"],
        ),
    ],
)
def test_the_thresholds_reach_the_alarms_by_every_way(saved, cans, flags, keywords, alarms):
    quiet, path = cans[:, 0], saved(cans[:, 0])
    (record,) = afp_monitor("identify", path, *BAND, *flags, "--json").json()
    last = afp_monitor("track", path, *BAND, *flags, "--update", 5).csv()[-1]
    (whole,) = monitor.identify(quiet, RATE, [(120, 180)], **keywords)
    *_, (_, tracked) = monitor.track(quiet, RATE, [(120, 180)], update_seconds=5, **keywords)
    assert record["alarms"] == last["alarms"].split() == alarms
    assert list(whole.alarms) == list(tracked.alarms) == alarms


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--angles", "0,50,130"], "3 angles for 2 channels"),
        (["--angles", "0;50"], "or the word even"),
        (["--margin", "-5"], "a distance below"),
        (["--limit", "1", "--floor", "2"], "floor below"),
        (["--shaft", "0"], "shaft or mains"),
        (["--range", "130:200"], "holds no band"),
        (["--range", "100:2000"], "Nyquist"),
    ],
)
def test_a_mistake_gets_one_message(saved, cans, flags, words):
    assert words in afp_monitor("track", saved(cans), *BAND, *flags).refusal()


def test_a_window_past_the_memory_limit_is_told_one_that_fits():
    silence = np.broadcast_to(0.0, (10**6, 1000))
    with pytest.raises(monitor.InputError, match=r"or give a window of \d{2,3} s or less"):
        monitor.track(silence, RATE, [(120, 180)], window_seconds=3600)

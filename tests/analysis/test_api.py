"""The public Python interface."""

import inspect
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import monitor
from monitor.pipeline.plan import Method
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor

BANDS = [(120, 180)]


def test_every_public_name_exists_and_no_other():
    assert all(getattr(monitor, name).__doc__ for name in monitor.__all__)
    assert not hasattr(monitor, "Pipeline")


def test_the_command_line_starts_without_numpy():
    code = "import sys, monitor.cli; sys.exit(bool({'numpy', 'rich', 'zmq'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_an_array_gives_what_its_file_gives(saved, cans):
    records = afp_monitor("identify", saved(cans), "--json").json()
    assert [each.nu for each in monitor.identify(cans, RATE)] == [each["nu"] for each in records]


@pytest.mark.parametrize("method", list(Method))
def test_every_method_finds_a_stable_mode_stable(cans, method):
    (estimate,) = monitor.identify(cans[:, 0], RATE, BANDS, method=method.value)
    assert -25 < estimate.nu < 0


def test_lists_integers_and_masks_are_samples(cans):
    counts = np.round(1000 * cans[:, 1]).astype(np.int16)
    (whole,) = monitor.identify(counts, RATE, BANDS)
    assert monitor.identify(counts.tolist(), RATE, BANDS) == [whole]
    (half,) = monitor.identify(np.ma.array(counts, mask=np.arange(40000) < 20000), RATE, BANDS)
    assert half.data_seconds == pytest.approx(whole.data_seconds / 2, abs=1)


@settings(max_examples=5)
@given(cuts=st.lists(st.integers(0, 12_000), max_size=20), engine=st.booleans())
def test_a_monitor_agrees_with_track_for_any_blocks(cans, cuts, engine):
    pressure, keywords = (
        cans[:12_000],
        {"window_seconds": 4, "update_seconds": 1.5, "engine": engine},
    )
    watch = monitor.Monitor(RATE, BANDS, **keywords)
    fed = [each for block in np.split(pressure, sorted(cuts)) for each in watch.feed(block)]
    assert fed == list(monitor.track(pressure, RATE, BANDS, **keywords))
    assert fed[-1][0] == 6


def test_a_monitor_takes_the_keywords_of_track_and_keeps_time_over_lost_rows(cans):
    ours, theirs = (
        list(inspect.signature(f).parameters.values()) for f in (monitor.Monitor, monitor.track)
    )
    assert ours == theirs[1:]
    watch = monitor.Monitor(RATE, BANDS)
    watch.feed(cans[:1000, 0])
    assert [time_s for time_s, _ in watch.skip(2000) + watch.feed(cans[:1000, 0])] == [1, 2]
    with pytest.raises(monitor.InputError, match="like the first"):
        watch.feed(cans)


def test_a_file_goes_through_pandas_with_its_names_and_comes_out_as_a_table(saved, cans):
    recording = monitor.read(saved(cans[:10_000] / 1000, unit="kPa"))
    assert recording.pressure == pytest.approx(cans[:10_000])
    frame = recording.to_pandas().astype("Float64")
    frame.iloc[5, 0] = None
    estimates = monitor.identify(frame, recording.sample_rate_hz, BANDS, limit_pascals="2 Pa rms")
    table = estimates.to_pandas()
    assert list(table["channel"]) == ["quiet", "loud"]
    assert list(table["nu"]) == [each.nu for each in estimates]
    assert table["mu"].dtype == float
    assert ["over_limit" in each for each in table["alarms"]] == [False, True]
    assert len(repr(estimates)) < 400
    assert estimates.plot()._repr_png_().startswith(b"\x89PNG")
    assert monitor.identify(frame["loud"], RATE, BANDS)[0].channel == "loud"


def test_track_gives_an_estimate_for_each_update(cans):
    timed = list(monitor.track(cans[:, 1], RATE, BANDS, window_seconds=10, update_seconds=5))
    assert [time_s for time_s, _ in timed] == [5, 10, 15, 20]
    assert timed[-1][1].regime == "unstable"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda cans: monitor.identify(cans.T, RATE), "samples, channels"),
        (lambda cans: monitor.identify([], RATE), "samples, channels"),
        (lambda cans: monitor.identify(cans * 1j, RATE), "real numbers"),
        (lambda cans: monitor.identify(cans, 0), "sample rate"),
        (lambda cans: monitor.identify(cans, RATE, (120, 180)), "list of pairs"),
        (lambda cans: monitor.track(cans, RATE, []), "needs a band"),
        (lambda cans: monitor.Monitor(RATE, BANDS).feed(cans[:200].T), "transpose"),
        (lambda cans: monitor.Monitor(RATE, [(900, 1100)]), "sample rate"),
        (lambda cans: monitor.identify(cans, RATE, channels=["a", "a"]), "name of its own"),
        (lambda cans: monitor.identify(cans, RATE, baseline=3), "path of its file"),
        (lambda cans: monitor.learn_baseline(cans[:9000], RATE, BANDS), "needs 10 s"),
        (lambda cans: monitor.simulate(seconds=-1, sample_rate_hz=RATE), "duration"),
        (
            lambda cans: monitor.identify(np.broadcast_to(0.0, (10**9, 99)), RATE, BANDS),
            "the limit is 8 GB",
        ),
    ],
)
def test_a_mistake_raises_at_once(cans, call, words):
    with pytest.raises(monitor.InputError, match=words):
        call(cans)

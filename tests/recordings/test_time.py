from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.recordings import open_recording
from monitor.recordings.rates import rate_from_printed_step, rate_from_step
from monitor.recordings.timeline import scan
from tests.recordings.reading import gaps, noise, refusal, samples


@pytest.fixture
def timed(saved):
    def save(times, label="time"):
        values = noise(len(times), 1)[:, 0]
        lines = [f"{time};{value}" for time, value in zip(times, values, strict=True)]
        return saved("\n".join([f"{label};p", *lines]))

    return save


def significant(times, digits):
    return np.array([float(f"{time:.{digits}g}") for time in times])


ROUNDINGS = {
    "exact": lambda t: t,
    "LabVIEW epoch": lambda t: t + 3.5e9,
    "6 decimals": lambda t: t.round(6),
    "4 decimals": lambda t: t.round(4),
    "milliseconds": lambda t: np.floor((t + 7.3) * 1e3) / 1e3,
    "5 digits": lambda t: significant(t, 5),
    "float32": lambda t: (t + 300).astype(np.float32).astype(float),
}


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("rate", [1024, 6000, 9600, 10000, 25600, 44100])
def test_rounded_times_give_the_rate_and_only_the_real_gap(rate, rounding):
    times = ROUNDINGS[rounding](np.delete(np.arange(30_000), range(20_000, 21_000)) / rate)
    timeline = scan([times])
    assert rate_from_step(timeline.step, timeline.step_error) == pytest.approx(rate, rel=2e-4)
    ((row, missing),) = timeline.jumps.items()
    assert row == 20_000
    assert missing == pytest.approx(1000, abs=1 + rate / 1000)


@settings(max_examples=30)
@given(
    st.dictionaries(st.integers(1, 19_999), st.integers(1, 10**6), max_size=20),
    st.lists(st.integers(0, 20_000), max_size=8),
)
def test_gaps_are_counted_exactly_in_any_chunking(lost, cuts):
    steps = np.ones(20_000)
    steps[list(lost)] += list(lost.values())
    timeline = scan(np.split(np.cumsum(steps) / 25600, sorted(cuts)))
    assert (timeline.rows, timeline.jumps) == (20_000, lost)


def test_rounding_that_meets_ties_is_no_jump():
    assert scan([(np.arange(150_000) / 9600).round(4)]).jumps == {}


def test_one_row_lost_between_blocks_is_not_mistaken_for_rounding():
    assert set(scan([np.delete(np.arange(9000), slice(500, None, 500)) / 1000]).jumps.values()) == {
        1
    }


def test_jitter_and_one_wrong_time_are_no_gap(timed):
    times = (np.arange(5000) + np.random.default_rng(1).uniform(-0.2, 0.2, 5000)) / 2000
    times[1234] += 50
    recording = open_recording(timed(times))
    assert (recording.sample_rate_hz, gaps(recording)) == (2000, {})


def test_a_jump_is_a_gap_and_counts_as_rows(timed, caplog):
    recording = open_recording(timed(np.delete(np.arange(500), [100, *range(300, 350)]) / 1000))
    assert (recording.rows, gaps(recording)) == (500, {100: 1, 299: 50})
    assert "jumps 2 times, first after row 100" in caplog.text


@pytest.mark.parametrize("restart_s", [0, 86400])
def test_a_clock_that_is_set_breaks_the_recording(timed, restart_s):
    times = np.arange(200) / 1000
    recording = open_recording(timed([*times, *(restart_s + times)]))
    assert (recording.sample_rate_hz, recording.rows, gaps(recording)) == (1000, 400, {200: None})


@pytest.mark.parametrize(
    ("label", "per_second"),
    [
        ("t", 1),
        ("Time (ms)", 1e3),
        ("t_ms", 1e3),
        ("Zeit [µs]", 1e6),
        ("timestamp_ns", 1e9),
        ("ms", 1e3),
    ],
)
def test_the_unit_of_time(timed, label, per_second):
    assert open_recording(timed(np.arange(100) * per_second / 8000, label)).sample_rate_hz == 8000


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%d.%m.%Y %H:%M:%S,%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%H:%M:%S.%f",
        "%F;%T.%f",
    ],
)
def test_time_stamps_across_midnight(timed, form):
    start = datetime(2024, 1, 31, 23, 59, 59, 950_000)
    stamps = [(start + timedelta(seconds=n / 2000)).strftime(form) for n in range(300) if n != 200]
    recording = open_recording(timed(stamps, "date;time" if ";" in form else "time"))
    assert (recording.sample_rate_hz, recording.channels) == (2000, ("p",))
    assert gaps(recording) == {200: 1}


@pytest.mark.parametrize(("label", "step"), [("time", 0.1), ("sample", 1)])
def test_times_in_an_unknown_unit_need_the_rate_but_still_show_gaps(timed, label, step):
    path = timed(np.delete(np.arange(300), [150, 151]) * step, label)
    assert "with no unit: give --rate" in refusal(path)
    recording = open_recording(path, rate_hz=10_000)
    assert (recording.channels, gaps(recording)) == (("p",), {150: 2})


@pytest.mark.parametrize(
    "steps",
    [
        np.random.default_rng(2).exponential(size=3000),
        np.tile([0.01] * 7 + [7.93], 400),
        np.zeros(99),
    ],
    ids=["random", "in bursts", "stuck"],
)
def test_erratic_times_are_refused_unless_the_rate_is_given(timed, caplog, steps):
    path = timed(np.cumsum(steps) / 1000)
    assert "not evenly spaced" in refusal(path)
    assert len(samples(open_recording(path, rate_hz=1000))) == len(steps)
    assert "gaps go unseen" in caplog.text


def test_absurd_times_are_damage(timed):
    assert "--rate" in refusal(timed(np.arange(100) * 1e-320, "time (s)"))
    assert open_recording(timed([*np.arange(99) / 1000, 1e308])).sample_rate_hz == 1000


def test_a_given_rate_wins_with_a_warning(timed, caplog):
    assert open_recording(timed(np.arange(100) / 1000), rate_hz=2000).sample_rate_hz == 2000
    assert "though it says 1000 Hz" in caplog.text


@pytest.mark.parametrize(
    ("step", "rate"),
    [
        ("0.000977", 1024),
        ("0.000039", 25600),
        ("0.000023", 44100),
        ("0.000100", 10000),
        ("3.000000E-4", 1e4 / 3),
    ],
)
def test_a_rounded_step_gives_the_rate_behind_it(step, rate):
    assert rate_from_printed_step(step) == pytest.approx(rate, rel=1e-12)


def test_a_step_too_coarse_to_trust_is_warned_of(caplog):
    assert rate_from_printed_step("0.000020") == 50_000  # 51.2 kHz prints the same
    assert "--rate overrides it" in caplog.text

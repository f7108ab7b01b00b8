"""Uneven times, as adaptive solvers write them."""

import numpy as np
import pytest

from monitor.recordings import open_recording
from monitor.recordings.delimited import chunks
from monitor.recordings.resampling import resampled
from tests.recordings.reading import gaps, samples

ROWS = np.arange(12_000)
RANDOM = np.random.default_rng(3)
STEPS = {
    "ripple": 1 + 0.2 * np.sin(ROWS / 30),
    "slight ripple": 1 + 0.01 * np.sin(ROWS / 30),
    "fast ripple": 1 + 0.3 * np.sin(ROWS),
    "drift": 1 + 0.1 * np.sin(ROWS / 2000),
    "slight drift": 1 + 0.01 * ROWS / len(ROWS),
    "random": RANDOM.uniform(0.5, 1.5, len(ROWS)),
    "true jitter": 1 + np.diff(RANDOM.uniform(-0.3, 0.3, len(ROWS) + 1)),
    "start from rest": np.minimum(1e-4 * 1.2 ** ROWS.clip(0, 99), 1),
    "cut to meet each write time": np.where(ROWS % 100, 1, 0.3),
    "now and then next to nothing": np.where(ROWS % 100, 1, 1e-6) + ROWS / 1e5 * (ROWS % 100 > 0),
    "rate halves": np.where(ROWS < 6000, 0.7, 1.4),
    "a short stretch of double steps": np.where(abs(ROWS - 6000) < 50, 2, 1),
}


def signal(times):
    return np.cos(2 * np.pi * 150 * times) + 0.5 * np.sin(2 * np.pi * 83 * times)


def times_of(steps):
    return np.append(0, np.cumsum(steps[:-1])) / 2000


def assert_resampled(recording, tolerance=0.01):
    values = samples(recording)[:, 0]
    expected = signal(np.arange(recording.rows) / recording.sample_rate_hz)
    known = np.isfinite(values)
    np.testing.assert_allclose(values[known], expected[known], atol=tolerance)
    return values


@pytest.fixture
def stored(tmp_path):
    def save(times, values=None):
        np.savez(tmp_path / "run.npz", t=times, p=signal(times) if values is None else values)
        return tmp_path / "run.npz"

    return save


@pytest.mark.parametrize("kind", STEPS)
def test_uneven_steps_give_the_signal_on_an_even_grid(stored, caplog, kind):
    times = times_of(STEPS[kind])
    recording = open_recording(stored(times))
    assert np.isfinite(assert_resampled(recording)).all()
    assert recording.rows / recording.sample_rate_hz == pytest.approx(times[-1], abs=1e-3)
    assert "resampled" in caplog.text


@pytest.mark.parametrize(("head", "unit"), [("", 1), ("# Time 0\n", 1), ("t (ms) p\n", 1e3)])
def test_a_text_file_that_turns_uneven_late(saved, monkeypatch, head, unit):
    monkeypatch.setattr(chunks, "CHUNK_CHARACTERS", 20_000)
    times = times_of(np.where(ROWS < 8000, 1, 1 + 0.2 * np.sin(ROWS * np.pi / 10)))
    rows = (f"{time * unit:.7f} {signal(time):.5f}\n" for time in times)
    assert_resampled(open_recording(saved(head + "".join(rows))))


def test_an_unnamed_first_column_of_uneven_times_is_the_time(tmp_path):
    times = times_of(STEPS["drift"])
    np.save(tmp_path / "run.npy", np.column_stack([times, signal(times)]))
    assert_resampled(open_recording(tmp_path / "run.npy"))


def test_gaps_and_unusable_samples_stay_so(stored):
    times = np.delete(times_of(STEPS["ripple"]), range(5000, 5400))
    values = signal(times)
    values[[100, 9000]] = np.nan, -np.inf
    recording = open_recording(stored(times, values))
    found, rate = assert_resampled(recording, 0.05), recording.sample_rate_hz
    assert list(gaps(recording).values()) == [pytest.approx(rate * np.diff(times).max(), abs=1.5)]
    assert np.isnan(found[round(times[100] * rate)])
    assert found[round(times[9000] * rate)] == -np.inf
    assert (~np.isfinite(found)).sum() <= sum(gaps(recording).values()) + 6


def test_a_restart_from_an_earlier_time_is_a_break(stored):
    times = times_of(STEPS["ripple"])
    recording = open_recording(stored(np.concatenate([times[:7000], times[6000:]])))
    assert list(gaps(recording).values()) == [None]
    assert np.isfinite(samples(recording)).all()


@pytest.mark.parametrize(
    "stamps",
    [
        (ROWS + RANDOM.uniform(-0.2, 0.2, len(ROWS))) / 2000,
        (ROWS / 2000 / 1.5e-4).round() * 1.5e-4 + RANDOM.normal(0, 1e-6, len(ROWS)),
    ],
    ids=["jitter", "a coarse clock"],
)
def test_even_samples_with_wrong_stamps_are_left_alone(stored, caplog, stamps):
    values = signal(ROWS / 2000)
    np.testing.assert_array_equal(samples(open_recording(stored(stamps, values)))[:, 0], values)
    assert not caplog.text


def test_a_given_rate_sets_the_times_aside_with_a_warning(stored, caplog):
    times = times_of(STEPS["ripple"])
    recording = open_recording(stored(times), rate_hz=2000)
    np.testing.assert_array_equal(samples(recording)[:, 0], signal(times))
    assert "Without --rate" in caplog.text


def test_the_blocks_leave_no_trace():
    times = times_of(STEPS["random"])
    table, grid = np.column_stack([times, signal(times)]), range(11_000)
    whole, pieces = (
        np.concatenate(list(resampled(np.array_split(table, count), 0.0, 5e-4, grid)))
        for count in (1, 500)
    )
    np.testing.assert_allclose(pieces, whole, atol=1e-8)

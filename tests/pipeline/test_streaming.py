"""Invariants: the answer does not depend on chunks, units, rates or the other channels."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import resample_poly

from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.plan import Thresholds
from monitor.simulation.engines import Ring
from monitor.simulation.oscillator import Oscillator, Simulator
from tests.support.signals import RATE, identify, pipeline, pressure, pushed, track


@pytest.fixture(scope="module")
def samples():
    return np.hstack([pressure(20, nu=-10, noise=0.2), pressure(20, nu=6, noise=0.2, seed=2)])


@settings(max_examples=12)
@given(cuts=st.lists(st.integers(0, 8 * RATE), max_size=30))
def test_any_chunking_gives_the_same_estimates(samples, cuts):
    stream = samples[: 8 * RATE]
    whole, pieces = pipeline(2, window=4), pipeline(2, window=4)
    expected = [update.estimates for update in whole.push(stream)]
    updates = [update for piece in np.split(stream, sorted(cuts)) for update in pieces.push(piece)]
    assert [update.estimates for update in updates] == expected
    assert expected[-1][0].status == "ok"


@pytest.mark.parametrize(("unit", "static"), [(1e-5, 20), (3000, 0), (1e-9, 0), (1, 2e6)])
def test_nu_is_the_same_in_any_unit(samples, unit, static):
    for plain, scaled in zip(identify(samples), identify(samples * unit + static), strict=True):
        assert scaled.nu == pytest.approx(plain.nu, rel=2e-3)
        assert scaled.kappa_high * unit**2 == pytest.approx(plain.kappa_high, rel=0.01)
        assert scaled.gamma / unit**2 == pytest.approx(plain.gamma, rel=2e-3)


def test_nu_is_the_same_at_any_sample_rate(samples):
    fast = identify(resample_poly(samples, 128, 5), rate=51_200)
    for slow, quick in zip(identify(samples), fast, strict=True):
        assert quick.nu == pytest.approx(slow.nu, abs=(slow.nu_high - slow.nu_low) / 8)


@pytest.mark.parametrize("factor", [1 / 20, 50])
@pytest.mark.parametrize("source", [Ring(cans=6, nu=-9), Oscillator(250, 5)], ids=["ring", "cycle"])
def test_nu_scales_with_the_declared_sample_rate(seed, source, factor):
    channels = getattr(source, "channels", 1)
    samples = Simulator([source], RATE, channels=channels, noise_rms=0.05, seed=seed).read(
        25 * RATE
    )

    def last(factor):
        band, margin = Band(210 * factor, 290 * factor), Thresholds(5 * factor)
        settings = {"window": 15 / factor, "update": 1 / factor, "rate": RATE * factor}
        update = pushed(pipeline(channels, band=band, thresholds=margin, **settings), samples)[-1]
        return (*update.engine, *update.estimates)[0]

    plain, scaled = last(1), last(factor)
    assert (scaled.regime, scaled.nu / factor) == (plain.regime, pytest.approx(plain.nu, rel=0.02))


def test_warm_updates_end_where_a_cold_fit_of_the_window_does(samples):
    warm = [estimate for _, estimate in track(samples, window=10, update=0.25)[-2:]]
    for stepped, cold in zip(warm, identify(samples[-10 * RATE :]), strict=True):
        assert stepped.nu == pytest.approx(cold.nu, abs=(cold.nu_high - cold.nu_low) / 6)


def test_estimates_begin_at_two_seconds_and_narrow(samples):
    rows = dict(track(samples[:, :1]))
    assert (rows[1].status, rows[1].nu, rows[2].status) == ("warming_up", None, "ok")
    assert rows[20].nu_high - rows[20].nu_low < (rows[2].nu_high - rows[2].nu_low) / 2


def test_a_gap_costs_little_more_than_itself(samples):
    whole, gapped = pipeline(2), pipeline(2)
    expected = whole.push(samples)[-1]
    gapped.push(samples[: 9 * RATE])
    gapped.skip(RATE // 2)
    update = gapped.push(samples[9 * RATE + RATE // 2 :])[-1]
    assert update.time_s == expected.time_s
    for estimate, full in zip(update.estimates, expected.estimates, strict=True):
        assert 0.5 < full.data_seconds - estimate.data_seconds < 1.5
        assert full.nu_low < estimate.nu < full.nu_high
        assert not estimate.warnings


def test_a_year_long_gap_empties_the_window(samples):
    stream = pipeline(2)
    stream.push(samples)
    (update,) = stream.skip(365 * 86_400 * RATE)
    assert update.time_s == 20 + 365 * 86_400
    assert [estimate.status for estimate in update.estimates] == ["no_signal"] * 2
    assert stream.push(samples[: 3 * RATE])[-1].estimates[0].data_seconds < 3


@pytest.mark.parametrize("fault", [np.nan, np.inf, 7.0, 1e300])
def test_a_dead_channel_says_so_and_leaves_the_other_alone(samples, fault):
    broken = samples.copy()
    broken[-RATE:, 0] = fault
    (_, dead), (_, other) = track(broken)[-2:]
    assert (dead.status, dead.regime, dead.nu, dead.rms) == ("no_signal", "unknown", None, None)
    assert other.nu == pytest.approx(track(samples)[-1][1].nu, rel=1e-3)


def test_a_saved_window_is_back_at_the_first_update(samples):
    first, second = pipeline(2, window=15), pipeline(2, window=15)
    before = first.push(samples[:-RATE])[-1].estimates
    assert second.restore(first.save()[:1]) == 1
    restored, fresh = second.push(samples[-RATE:])[0].estimates
    assert restored.data_seconds > 13
    assert before[0].nu_low < restored.nu < before[0].nu_high
    assert fresh.nu is None


def test_the_fitted_curves_follow_the_data(samples):
    stream = pipeline(2)
    assert stream.detail("1", "mode") is None
    estimate = stream.push(samples)[-1].estimates[1]
    detail = stream.detail("1", "mode")
    width, spacing = np.diff(detail.edges)[0], np.diff(detail.frequencies_hz)[0]
    assert np.abs(detail.density - detail.fitted_density).sum() * width < 0.2
    assert detail.spectrum.sum() * spacing == pytest.approx(estimate.rms**2, rel=0.03)
    assert np.median(detail.spectrum / detail.fitted_spectrum) == pytest.approx(1, abs=0.1)


def test_the_fit_keeps_up_with_a_mode_that_slowly_grows_loud():
    ramp = pressure(70, nu=lambda time: np.interp(time, [0, 60], [-16, 10]), channels=8)
    stream, shortfalls = pipeline(8, window=10), []
    for second in np.split(ramp, 70):
        stream.push(second)
        details = [stream.detail(str(channel), "mode") for channel in range(8)]
        fitted = [each for each in details if each and each.fitted_spectrum is not None]
        shortfalls += [each.spectrum.max() / each.fitted_spectrum.max() for each in fitted]
    assert np.quantile(shortfalls, 0.99) < 3


@settings(max_examples=25)
@given(
    pieces=st.lists(
        st.tuples(
            st.sampled_from(["mode", "tone", "noise", "steps", "flat", "click"]),
            st.integers(1, 4 * RATE),
            st.integers(-12, 12),
        ),
        min_size=2,
        max_size=5,
    )
)
def test_any_signal_gives_finite_numbers_or_none(samples, pieces):
    time = np.arange(4 * RATE)
    kinds = {
        "mode": samples[:, 0],
        "tone": np.sin(2 * np.pi * 150 * time / RATE),
        "noise": np.random.default_rng(0).standard_normal(len(time)),
        "steps": np.sign(samples[:, 0]),
        "flat": 0 * time,
        "click": 1.0 * (time % 997 == 0),
    }
    signal = np.concatenate([kinds[kind][:rows] * 10.0**power for kind, rows, power in pieces])
    stream = pipeline(window=5, update=0.5)
    for update in [*stream.push(signal[:, None]), stream.finish()]:
        assert not update.failures
        (estimate,) = update.estimates
        numbers = [value for value in estimate.as_record().values() if isinstance(value, float)]
        assert np.isfinite(numbers).all()
        assert (estimate.nu is not None) == (estimate.status == "ok")
    stream.detail("0", "mode")


def test_the_wrong_number_of_channels_is_refused(samples):
    with pytest.raises(InputError, match="3 channels"):
        pipeline(3).push(samples)

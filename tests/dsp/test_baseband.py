import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.dsp.baseband import Baseband
from monitor.dsp.thinning import Thinner
from monitor.errors import InputError


def envelope(band, rate, frequency_hz, static=0.0):
    baseband = Baseband(band, rate, 1)
    samples = static + 3 * np.cos(2 * np.pi * frequency_hz * np.arange(2 * rate) / rate)
    pieces = [baseband.push(piece[:, None])[0] for piece in np.array_split(samples, 7)]
    return np.concatenate(pieces), baseband.rate_hz


@pytest.mark.parametrize(
    ("band", "rate"),
    [(Band(120, 180), 2000), (Band(40, 120), 51_200), (Band(900, 980), 2000), (Band(50, 250), 600)],
)
def test_a_tone_on_20_bar_keeps_its_amplitude_and_frequency(band, rate):
    for frequency_hz in (band.low_hz, band.centre_hz + 1, band.high_hz):
        z, rate_hz = envelope(band, rate, frequency_hz, static=2e6)
        assert np.abs(z) == pytest.approx(3, rel=2e-3)
        turning_hz = np.angle(z[1:] / z[:-1]) * rate_hz / (2 * np.pi)
        assert turning_hz == pytest.approx(frequency_hz - band.centre_hz, abs=0.1)


@pytest.mark.parametrize("frequency_hz", [320, 390, 630, 990])
def test_what_would_alias_into_the_band_is_stopped(frequency_hz):
    assert np.abs(envelope(Band(120, 180), 2000, frequency_hz)[0]).max() < 1e-3


@pytest.mark.parametrize(
    ("ends", "cause"),
    [
        ((180, 120), "lower first"),
        ((1, 100), "0 Hz"),
        ((900, 1100), "Nyquist"),
        ((9, 9.01), "narrow"),
    ],
)
def test_an_impossible_band_is_refused(ends, cause):
    with pytest.raises(InputError, match=cause):
        Band(*ends).check_rate(2000)


def test_a_band_that_glides_with_a_sweep_sees_it_stand_still():
    baseband = Baseband(Band(120, 180), 2000, 1, (Band(100, 160), Band(300, 360)))
    baseband.glide = 4 / baseband.rate_hz**2
    times = np.arange(40 * 2000) / 2000
    sweep = np.cos(2 * np.pi * (150 + 2 * times) * times)
    z = np.concatenate([baseband.push(piece[:, None])[0] for piece in np.array_split(sweep, 40)])
    assert baseband.centre * baseband.rate_hz == pytest.approx(310, abs=0.5)
    assert np.abs(z) == pytest.approx(1, rel=2e-3)
    assert np.ptp(np.angle(z[1:] / z[:-1])) < 2e-3


def test_a_shared_first_stage_changes_the_envelopes_by_nothing_but_a_delay():
    bands, rate = (Band(120, 180), Band(1300, 1500), Band(5000, 5400)), 25_600
    plain, thinned = ([Baseband(band, rate, 2) for band in bands] for _ in range(2))
    thinner = Thinner.serving(thinned, 2)
    assert [each.thinning for each in thinned] == [4, 4, 1]
    noise = np.random.default_rng(0).normal(size=(rate, 2))
    pieces = [thinner.push(piece) for piece in np.array_split(noise + 2e6, 41)]
    ramp = Thinner.serving([Baseband(band, rate, 1) for band in bands], 1)
    delay = ramp.push(np.arange(200.0)[:, None])[0, 0]
    turns = np.fft.rfftfreq(rate)[:, None] * delay
    shifted = np.fft.irfft(np.fft.rfft(noise, axis=0) * np.exp(2j * np.pi * turns), axis=0)
    for one, two in zip(plain[:2], thinned, strict=False):
        z = np.concatenate([two.push(piece) for piece in pieces], axis=1)
        expected = one.push(shifted)[:, : z.shape[1]]
        assert np.abs(z - expected).max() < 2e-3 * expected.std()

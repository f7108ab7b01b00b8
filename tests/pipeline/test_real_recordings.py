"""Signs and trends on real combustors. None of them has a published growth rate."""

import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.recordings import open_recording
from tests.support.needs import shared
from tests.support.signals import identify, track

PASCALS_PER_VOLT = 1000 / 0.2175
CLEAR = {
    "combustor/p1": (131, "stable"),
    "combustor/p5": (101, "stable"),
    "combustor/p7": (87, "stable"),
    "combustor/pressure_downsampled": (270, "stable"),
    "rijke/steady-9": (164, "stable"),
    "combustor/p13": (105, "unstable"),
    "combustor/p15": (108, "unstable"),
    "combustor/p19": (114, "unstable"),
    "combustor/p21": (118, "unstable"),
    "combustor/p23": (121, "unstable"),
    "rijke/steady-15": (164, "unstable"),
}


def read(name):
    rate = 6000 if name.endswith("downsampled") else 10_000
    recording = open_recording(shared(f"recordings/{name}.txt"), rate_hz=rate)
    return np.concatenate(list(recording.blocks()))[:, -1:], rate


def test_no_record_is_read_wrongly_and_most_are_read_rightly():
    right = []
    for name, (peak_hz, regime) in CLEAR.items():
        samples, rate = read(name)
        for width in (40, 60, 80):
            for centre in (peak_hz - 5, peak_hz, peak_hz + 5):
                band = Band(centre - width / 2, centre + width / 2)
                (estimate,) = identify(samples, rate=rate, band=band)
                assert estimate.regime in (regime, "marginal", "unknown"), (name, band)
                assert "steady_tone" not in estimate.warnings, (name, band)
                if estimate.nu is not None:
                    assert abs(estimate.nu) < np.pi * width, (name, band)
                    assert regime == "stable" or estimate.nu > 0, (name, band)
                right.append(estimate.regime == regime)
    assert np.mean(right) >= 0.8


def test_a_long_stable_record_stays_stable_in_every_window():
    samples, rate = read("combustor/pressure_downsampled")
    rows = track(samples, rate=rate, band=Band(240, 300), window=10)
    assert all(each.regime == "stable" and -50 < each.nu < -15 for _, each in rows[2:])


@pytest.mark.parametrize("width", [40, 60, 80])
def test_the_rijke_tube_is_unstable_within_a_second_of_100_pascals(width):
    volts, rate = read("rijke/ramp-15")
    pascals = (volts - volts.mean()) * PASCALS_PER_VOLT
    loud_at = np.argmax(np.abs(pascals) > 100) / rate
    rows = track(pascals, rate=rate, band=Band(164 - width / 2, 164 + width / 2), update=0.25)
    assert all(each.regime == "unstable" for time, each in rows if time > loud_at + 0.75)
    assert all(each.regime != "unstable" for time, each in rows if time < loud_at - 1)

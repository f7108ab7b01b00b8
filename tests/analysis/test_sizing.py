"""The bands and the ranges that `init` and `identify --engine` choose."""

import pytest

from monitor.analysis.commissioning.sizing import range_for
from monitor.analysis.engine import cluster_bands
from monitor.dsp.band import Band

CANS = ("a", "b", "c")


def test_the_peaks_of_a_cluster_share_one_band_on_every_can_and_a_distant_mode_keeps_its_own():
    found = {
        Band(122, 140): ("a", "b"),
        Band(144, 151): ("a",),
        Band(151, 158): ("b",),
        Band(390, 450): ("c",),
    }
    (cluster, heard_on), lone = cluster_bands(found, CANS, 2000).items()
    assert cluster.low_hz < 121 < 165 < cluster.high_hz
    assert (heard_on, lone) == (CANS, (Band(390, 450), ("c",)))


def test_a_sensor_that_misses_one_cluster_does_not_stretch_the_next_band_over_it():
    found = {Band(170, 210): ("a", "b"), Band(230, 270): ("a", "b"), Band(195, 305): ("c",)}
    lower, upper = cluster_bands(found, CANS, 2000)
    assert lower.high_hz <= 220 <= upper.low_hz


def test_one_sensor_cannot_unmix_a_cluster_so_its_peaks_keep_their_bands():
    found = {Band(144, 151): ("a",), Band(151, 158): ("a",)}
    assert cluster_bands(found, ("a",), 2000) == found


@pytest.mark.parametrize(
    ("others", "rate_hz", "expected"),
    [
        ([], 2000, (80, 220)),
        ([Band(60, 110), Band(200, 260)], 2000, (112, 200)),
        ([Band(170, 230)], 2000, (80, 180)),
        ([], 400, (80, 196)),
    ],
)
def test_a_range_stops_at_other_bands_and_short_of_nyquist(others, rate_hz, expected):
    band = Band(120, 180)
    assert range_for(band, [band, *others], rate_hz) == expected

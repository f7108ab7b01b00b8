import math

import pytest

from monitor.pipeline.latch import Finding, Latch, Timing

FINDINGS = dict(zip("P~cg?", Finding, strict=True))
"""Past, between, clear, gone and blind."""


def story(findings, seconds=1.0):
    """For each finding: `!` at an onset, else `1` raised, `0` measured clear or `.` for neither."""
    latch, told = Latch(Timing(delay=2, rearm=8, clear=4, gone=2)), ""
    for letter in findings:
        is_onset = latch.observe(FINDINGS[letter], seconds)
        told += "!" if is_onset else "1" if latch.is_raised else "0" if latch.is_clear else "."
    return told


@pytest.mark.parametrize(
    ("findings", "expected"),
    [
        ("cPPcPPPP", "000000!1"),
        ("PPPccc~ccccc", "..!111111100"),
        ("PPPggPPP", "..!1000!"),
        ("PPP????PPP", "..!1111111"),
        ("PPP?????PPP", "..!1111111!"),
        ("PPP~~~~~~~~PPP", "..!1111111111!"),
        ("c?~~~~", "0....0"),
    ],
    ids=["delay", "hysteresis", "trip", "blink", "blind spell", "relapse", "evidence"],
)
def test_an_alarm_through_time(findings, expected):
    assert story(findings) == expected


@pytest.mark.parametrize(("seconds", "expected"), [(0.1, 20), (0.5, 4), (10, 0), (math.inf, 0)])
def test_the_delay_is_in_seconds_whatever_the_updates(seconds, expected):
    assert story("P" * 30, seconds).index("!") == expected


def test_an_alarm_that_is_taken_over_has_no_onset_until_the_stream_breaks():
    latch = Latch(Timing(delay=0, rearm=8))
    latch.hold()
    assert not latch.observe(Finding.PAST, 1)
    latch.rearm()
    assert latch.observe(Finding.PAST, 1)

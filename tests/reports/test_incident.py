"""`afp-monitor report`, on events of every version."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pytest

from monitor.sensors.faults import CHECKS, SensorFault
from tests.support.commands import afp_monitor

RELEASED = Path(__file__).parents[1] / "storage"
NAME = "<img src=x>"
SETTINGS = {
    "release": "1.0.0",
    "sample_rate_hz": 2000,
    "window_seconds": 30,
    "update_seconds": 1,
    "method": "afp",
    "display_unit": "mbar pp",
    "calibrated": True,
    "baseline": "gt1.json",
    "channels": [{"name": "a", "angle_degrees": 0}, {"name": NAME, "in_service": False}],
    "modes": [{"name": "low", "margin_per_second": 7, "amplitude_limit_pascals": 500}],
}


@pytest.fixture
def report(tmp_path):
    """Gives the words of an event's report."""

    def words(event, *flags):
        outcome = afp_monitor("report", event, "-o", tmp_path / "out.html", *flags)
        assert outcome.status == 0, outcome.err
        page = (tmp_path / "out.html").read_text("utf-8")
        assert not re.search(r"<(img|script|link)|\bnan\b", page)
        return html.unescape(" ".join(re.sub("<style>[^<]*|<[^>]*>", " ", page).split()))

    return words


@pytest.fixture
def event(tmp_path):
    """Writes an event of 4 s, in which `a` rings at 700 Hz from 2 s on, with some facts changed."""

    def record(time_s, channel, **fields):
        return {"time_s": time_s, "channel": channel, "mode": "low", "status": "ok"} | fields

    def write(samples=None, **changed):
        times = np.arange(8000)[:, None] / 2000
        ringing = 100 * np.sin(2 * np.pi * 700 * times) * (times >= 2) * [1, 0]
        estimates = [
            record(1, "a", regime="stable", nu=-9, peak_rms=50, frequency_hz=150),
            record(2, "a", regime="unstable", nu=float("nan"), peak_rms=1000, alarms=["unstable"]),
            record(3, "a", regime="stable", nu=-12, peak_rms=60),
            record(3, NAME, regime="unknown", peak_rms=9000, sensor_faults=["hum"]),
        ]
        crossing = {"time_s": 2, "channel": "a", "mode": "low", "alarm": "unstable"}
        facts = {"version": 3, "source": NAME, "time": 0, "crossings": [crossing]}
        facts |= {"estimates": estimates, "settings": SETTINGS} | changed
        np.savez(
            tmp_path / "event.npz",
            samples=ringing + np.sin(times * 900) if samples is None else samples,
            sample_rate_hz=2000.0,
            channels=["a", NAME],
            metadata=json.dumps(facts),
        )
        return tmp_path / "event.npz"

    return write


def test_it_tells_the_story_in_the_plants_unit_with_the_settings_then_in_force(report, event):
    words = report(event(operating_point=[{"time_s": 1, "values": {NAME: 212.5}}]))
    for part in (
        f"Incident on {NAME}, 1970-01-01 00:00 UTC",
        "Mode low (150 Hz) went unstable at 00:00:02 UTC.",
        "The highest amplitude of mode low was 28.3 mbar pp, on a.",
        "00:00:03 3 s The alarm “unstable” of mode low ended.",
        CHECKS[SensorFault.HUM],
        f"{NAME} 212.5",
        "7 – – 14.1 mbar pp",
        "The baseline was gt1.json.",
        f"out of service: {NAME}",
    ):
        assert part in words


def test_events_of_both_releases_open_and_claim_no_settings(report):
    first = report(RELEASED / "event-v1.npz")
    assert "Mode low (150 Hz) passed its amplitude limit" in first
    assert "19.4 Pa rms" in first
    second = report(RELEASED / "event-v2.npz", "--display-unit", "psi pp")
    assert "psi pp" in second
    for words in (first, second):
        assert "Growth rate ν of" in words
        assert "did not store its settings" in words


def test_uncalibrated_samples_are_never_a_pressure(report, event, tmp_path):
    path = event(settings=SETTINGS | {"calibrated": False})
    words = report(path)
    assert "1000 units rms" in words
    assert not re.search("Pa rms|Pa²|mbar", words)
    asked = afp_monitor("report", path, "-o", tmp_path / "out.html", "--display-unit", "psi")
    assert "not calibrated" in asked.refusal()


def test_a_break_out_and_a_request_have_a_report_even_with_no_estimate(report, event):
    outside = {"time_s": 3, "channel": "a", "mode": None, "alarm": "unstable"}
    words = report(event(crossings=[outside], estimates=[]))
    assert "A mode outside every band broke out" in words
    assert "Spectrum of a in dB re 1 mbar²/Hz" in words
    lost = np.full((4000, 2), np.nan)
    words = report(event(lost, crossings=[], requests=[{"time_s": 1, "note": NAME}]))
    assert f"recorded on request. No alarm began during this recording. Note: {NAME}" in words


def test_what_is_no_event_is_refused_by_name(event, tmp_path):
    def refusal(path):
        return afp_monitor("report", path, "-o", tmp_path / "out.html").refusal()

    assert "absent.npz" in refusal(tmp_path / "absent.npz")
    assert "newer version" in refusal(event(version=99))
    assert "damaged" in refusal(event(estimates=[{"time_s": "soon"}]))
    path = event()
    path.write_bytes(path.read_bytes()[:5000])
    assert "damaged" in refusal(path)
    assert not (tmp_path / "out.html").exists()

"""`identify --report`, read by a real browser."""

import html
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import monitor
from monitor.analysis.report.verdict import banner
from monitor.analysis.request import Request
from monitor.analysis.rows import Row
from monitor.dsp.band import Band
from monitor.pipeline.advice import ADVICE
from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Regime, Status
from monitor.pipeline.plan import Method, Thresholds
from monitor.pipeline.rules.verdict import REASONS
from monitor.sensors.faults import CHECKS, SensorFault
from monitor.text import natural_order
from tests.analysis.conftest import RATE
from tests.support.commands import afp_monitor
from tests.support.needs import program

NAME = "<img src=x onerror=alert(1)>$\\a$"
BAND = ("--band", "120:180")


@pytest.fixture(scope="module")
def window():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium")).new_context()


@pytest.fixture
def reported(window, tmp_path):
    """Runs `identify --report`, and gives the page, which may fetch nothing."""

    def report(*arguments, status=0):
        path = tmp_path / "report.html"
        assert afp_monitor("identify", *arguments, "--report", path).status == status
        page, fetched = window.new_page(), []
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(path.as_uri())
        assert [url for url in fetched if not url.startswith("data:")] == [path.as_uri()]
        return page

    return report


def pictures(page):
    images = page.eval_on_selector_all("img", "all => all.map(i => [i.alt, i.naturalWidth])")
    assert all(width > 1000 for _, width in images)
    return [description.split()[0] for description, _ in images]


def test_a_campaign_opens_with_its_alarms_and_keeps_names_as_text(reported, saved, cans, tmp_path):
    paths = [
        saved(cans[:10000, 1], "p10.npz", channels=[NAME]),
        saved(np.random.default_rng(0).normal(size=10000), "p9.npz", channels=[NAME]),
        tmp_path / "<b>absent.wav",
    ]
    page = reported(*paths, *BAND, status=2)
    assert pictures(page) == ["Growth", "Spectrum", "Spectrum", "Line,"]
    assert page.locator("summary b").all_text_contents() == [str(paths[1]), str(paths[0])]
    assert "<b>absent.wav" in page.locator("ul").first.text_content()
    assert page.locator("h3").text_content().startswith(NAME)
    whole, noise, loud = page.locator(".notice strong").all_text_contents()
    assert whole == "Alarm in 1 of 2 recordings: p10. Not cleared: p9."
    assert noise.startswith("No verdict")
    assert "unstable at 150 Hz" in loud

    words = page.locator("details").last.text_content()
    assert REASONS["growing"][1:] in words
    assert "rests on the model" in words
    methods = page.locator("details table").last
    assert methods.locator("td:first-child").all_text_contents() == list(Method)
    assert len(set(methods.locator("td:nth-child(2) span").all_text_contents())) > 2
    with_intervals = methods.locator("tr:has(td small) td:first-child")
    assert with_intervals.all_text_contents() == ["afp"]


def test_an_engine_comes_first_and_its_channels_follow_folded_worst_first(reported, saved):
    mode = monitor.Oscillator(nu=lambda times: np.array([-25, -25, -2, -25, -12, -25, -25, -25]))
    pressure = monitor.simulate(mode, seconds=10, sample_rate_hz=RATE, channels=8, seed=1)
    path = saved(pressure * (np.arange(8) != 0), channels="abcdefgh")
    page = reported(path, *BAND, "--band", "600:700")
    assert page.locator(".notice strong").text_content().startswith("Alarm: eroding at 150 Hz")
    assert "Sensor fault on a." in page.locator(".notice").text_content()
    assert page.locator("summary b").all_text_contents()[:3] == ["c", "a", "e"]
    assert page.locator("details[open]").count() == 0
    assert pictures(page)[-2:] == ["Spectrum", "Line,"]
    assert page.locator("h3").text_content() == "c, 120:180 Hz"
    assert REASONS["no_signal"][1:] in page.locator("details").nth(1).text_content()


def test_a_coupled_engine_has_its_shape_in_a_picture_and_in_words(reported, saved):
    annulus = monitor.Annulus(frequency_hz=150, nu=6, growth_split=15, orientation_degrees=50)
    pressure = monitor.simulate(annulus, seconds=10, sample_rate_hz=RATE, seed=1)
    path = saved(np.column_stack([pressure, -pressure[:, 0]]), channels="abcde")
    page = reported(path, *BAND, "--angles", "0,50,130,200,180")
    assert pictures(page) == ["Shape", "Spectrum", "Line,"]
    assert "loudest on b, order 1, standing" in page.locator("li").first.text_content()


def test_a_calm_mode_is_cleared_in_the_plants_unit_beside_its_baseline(
    reported, saved, cans, tmp_path
):
    path, baseline = saved(cans[:, 0]), tmp_path / "baseline.json"
    assert afp_monitor("baseline", path, *BAND, "-o", baseline).status == 0
    flags = "--method", "lorentzian", "--margin", 2, "--limit", "2 psi pp", "--baseline", baseline
    page = reported(path, *BAND, *flags)
    assert page.locator(".notice strong").text_content().startswith("No alarm. The least damped")
    assert "The limit is 2 psi pp." in page.locator(".notice").text_content()
    estimates, against = page.locator("table").all_text_contents()[:2]
    assert "psi pp" in estimates
    assert " to " not in estimates  # This method has no intervals.
    assert "Healthy amplitude" in against


@pytest.mark.parametrize(
    ("trouble", "advice"),
    [
        ({"sensor_faults": (SensorFault.HUM,)}, CHECKS[SensorFault.HUM]),
        ({"warnings": (Doubt.UNKNOWN_LINE,)}, ADVICE[Doubt.UNKNOWN_LINE]),
    ],
)
def test_a_faulty_sensor_or_an_unknown_line_is_neither_an_alarm_nor_clear(trouble, advice):
    calm = Estimate("a", "low", Status.OK, Regime.STABLE, nu=-9.0, alarms_clear=tuple(Alarm))
    rows = [
        Row("", Band(120, 180), "V", each) for each in (calm, replace(calm, channel="b", **trouble))
    ]
    words = html.unescape(banner(rows[:1], rows, Request(thresholds=Thresholds(limit_pascals=3))))
    assert "notice doubt" in words
    assert advice in words
    assert "The limit is 3 V rms." in words


def test_files_sort_as_people_count():
    names = ["P1.txt", "p5.txt", "p13.txt", "run2/p1.txt", "run10/p1.txt"]
    assert sorted(set(names), key=natural_order) == names

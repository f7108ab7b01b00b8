"""`identify --report`, read by a real browser."""

import numpy as np
from playwright.sync_api import sync_playwright

from monitor.pipeline.plan import Method
from monitor.text import natural_order
from tests.support.commands import afp_monitor
from tests.support.needs import program

NAME = "<img src=x onerror=alert(1)>$\\a$"


def test_the_page_of_a_campaign_stands_alone_and_has_every_part(saved, cans, tmp_path):
    dead = np.zeros(10000)
    paths = [
        saved(cans[:10000, 1], "p10.npz", channels=[NAME]),
        saved(np.column_stack([cans[:10000, 0], dead]), "p9.npz", channels=[NAME, "dead"]),
        tmp_path / "<b>absent.wav",
    ]
    report = tmp_path / "report.html"
    assert afp_monitor("identify", *paths, "--report", report).status == 2

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program("chromium")).new_page()
        fetched = []
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(report.as_uri())
        assert [url for url in fetched if not url.startswith("data:")] == [report.as_uri()]
        images = page.eval_on_selector_all("img", "all => all.map(i => [i.alt, i.naturalWidth])")
        assert all(width > 1000 for _, width in images)
        kinds = ["Growth", "Spectrum", "Line,", "Spectrum", "Spectrum", "Line,"]
        assert [description.split()[0] for description, _ in images] == kinds
        assert page.locator("summary").all_text_contents() == [str(paths[1]), str(paths[0])]
        assert page.locator("h3").first.text_content() == NAME
        assert "<b>absent.wav" in page.locator("ul").first.text_content()
        methods = page.locator("details table").first
        assert methods.locator("td:first-child").all_text_contents() == list(Method)
        assert len(set(methods.locator("td:nth-child(3) span").all_text_contents())) > 2


def test_files_sort_as_people_count():
    names = ["P1.txt", "p5.txt", "p13.txt", "run2/p1.txt", "run10/p1.txt"]
    assert sorted(set(names), key=natural_order) == names

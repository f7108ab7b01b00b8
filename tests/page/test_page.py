"""The live page in a real browser, on the real daemon."""

import numpy as np
from playwright.sync_api import expect

from monitor.simulation.oscillator import Oscillator, Simulator
from tests.support.daemon import Daemon, free_endpoint
from tests.support.feeding import RATE_HZ, feeding, pull_source

MARKUP = "<img src=x> & #2"
TOKEN = "a-token-for-this-test"
PLOTS = (
    "#growth .js-fill",
    "#growth .js-line >> nth=-1",
    "#loudness .js-line >> nth=-1",
    "#whole .js-line",
    "#whole .hm image",
    "#peak .js-line >> nth=1",
    "#density .bars",
    "#density .js-line",
    "#joint .hm image",
    "#joint .contourlevel >> nth=0",
)


def test_it_follows_an_engine_from_live_to_source_down_to_daemon_gone(page, tmp_path):
    endpoint = free_endpoint()
    (tmp_path / "token").write_text(TOKEN)
    (tmp_path / "token").chmod(0o600)
    settings = {
        "sources": [pull_source(endpoint, ["calm", "near", MARKUP])],
        "modes": [{"name": "<i>low", "band_hz": [120, 180]}],
        "http": {"bearer_token_file": "token", "allow_writes": True},
        "events": {"directory": "events", "seconds_before": 5, "seconds_after": 1},
        "update_seconds": 2,
    }
    mode = Oscillator(nu=lambda times: np.array([-20, -3, 6]) + 0 * times)
    line, cells = page.locator(".engine"), page.locator("#matrix tbody tr").first.locator(".cell")
    with Daemon(tmp_path, settings) as daemon:
        with feeding(endpoint, Simulator([mode], RATE_HZ, channels=3, seed=1), speed=10):
            page.goto(daemon.url)
            page.get_by_label("This daemon asks for its token").fill(TOKEN)
            page.get_by_role("button", name="Connect").click()
            expect(cells).to_contain_text(["−", "!", "▲"])
            expect(page.locator("#login")).to_be_hidden()
            expect(line).to_contain_text(f"on {MARKUP}")
            cells.last.click()
            expect(page.locator("#name")).to_have_text(f"gt1 · {MARKUP} · <i>low")
            expect(page.locator("main img")).to_have_count(0)
            for drawn in PLOTS:
                expect(page.locator(drawn)).to_be_visible()
            expect(page.locator("#whole .plot")).to_contain_text("<i>low")

            with page.expect_download() as download:
                page.get_by_role("link", name="Download").first.click()
            event = tmp_path / "events" / download.value.suggested_filename
            assert download.value.path().read_bytes() == event.read_bytes()
            with page.expect_download() as download:
                page.get_by_role("link", name="Report").first.click()
            assert "Incident on gt1" in download.value.path().read_text()
            page.get_by_role("button", name="Record now").click()
            expect(page.locator("#outcome")).to_contain_text("gt1 is being recorded")
            cells.first.click()
            expect(page.locator("#figures")).to_contain_text("Growth ν−")

        expect(line).to_contain_text("No samples: Check the producer")
        expect(line.locator(".word")).to_have_text("Unstable")
        expect(cells).to_have_text(["?", "!", "▲"])
        expect(page.locator("#figures")).to_be_empty()
    expect(page.locator("#notice")).to_contain_text("No answer from the daemon since")
    expect(line).to_contain_text("it said: Unstable")
    expect(
        page.locator(".cell, .band, .engine").and_(page.locator("[data-tone=blind]"))
    ).to_have_count(8)

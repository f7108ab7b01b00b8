"""The live page in a real browser, on the real daemon."""

import numpy as np
from playwright.sync_api import expect

from monitor.simulation.oscillator import Oscillator, Simulator
from tests.support.daemon import Daemon, free_endpoint
from tests.support.feeding import RATE_HZ, feeding, pull_source

MARKUP = "<img src=x> & #2"
MODES = [{"name": "low", "band_hz": [120, 180]}]


def test_it_follows_an_engine_from_live_to_source_down_to_daemon_gone(page, tmp_path):
    endpoint = free_endpoint()
    settings = {"sources": [pull_source(endpoint, ["calm", "near", MARKUP])], "modes": MODES}
    mode = Oscillator(nu=lambda times: np.array([-20, -3, 6]) + 0 * times)
    words, notices = page.locator(".tile .word"), page.locator("#notices")
    with Daemon(tmp_path, settings) as daemon:
        with feeding(endpoint, Simulator([mode], RATE_HZ, channels=3, seed=1), speed=15):
            page.goto(daemon.url)
            expect(words).to_have_text(["Unstable", "Low margin", "Stable"])
            expect(page.locator("#name")).to_have_text(f"{MARKUP} · low")
            expect(page.locator("main img")).to_have_count(0)
            for drawn in (
                "#growth .js-fill",
                "#growth .js-line >> nth=-1",
                "#spectrum .js-line >> nth=1",
                "#density .bars",
                "#density .js-line",
                "#joint .hm image",
                "#joint .contourlevel >> nth=0",
            ):
                expect(page.locator(drawn)).to_be_visible()

            page.set_viewport_size({"width": 360, "height": 740})
            page.get_by_role("button", name="calm").click()
            expect(page.locator("#word")).to_have_text("Stable")
            expect(page.locator("#figures")).to_contain_text("Growth rate ν−")
            assert page.evaluate("document.documentElement.scrollWidth") == 360

        expect(notices).to_contain_text("No samples from gt1")
        expect(words).to_have_text(["No samples"] * 3)
        expect(page.locator("#advice")).to_contain_text(daemon.json("/api/v1/advice")["stale"])
        expect(page.locator("#figures")).to_be_empty()
    expect(notices).to_contain_text("No answer from the daemon since")
    expect(words).to_have_text(["No data"] * 3)


def test_it_asks_for_the_token_and_words_each_kind_of_estimate(page, tmp_path):
    token = "a-token-for-this-test"
    (tmp_path / "token").write_text(token)
    (tmp_path / "token").chmod(0o600)
    limits = {"amplitude_floor_pascals": 1, "amplitude_limit_pascals": 100}
    settings = {
        "sources": [pull_source(free_endpoint(), ["can01"])],
        "modes": [MODES[0] | limits],
        "http": {"bearer_token_file": "token"},
    }
    with Daemon(tmp_path, settings) as daemon:
        page.goto(daemon.url)
        page.get_by_label("This daemon asks for its token").fill(token)
        page.get_by_role("button", name="Connect").click()
        expect(page.locator(".tile")).to_have_count(1)
        expect(page.locator("#login")).to_be_hidden()
        assert page.evaluate(JUDGE, [changes for changes, _ in CASES]) == [
            word for _, word in CASES
        ]


JUDGE = """async (cases) => {
    const { get } = await import("./page/api.js");
    const { assess } = await import("./page/modes.js");
    const [[estimate], sources] = [await get("estimates"), await get("sources")];
    return cases.map((changes) => assess([{ ...estimate, ...changes }], sources)[0].word);
}"""
CALM = {
    "status": "ok",
    "regime": "stable",
    "nu_low": -22,
    "nu_high": -18,
    "recent_rms": 10,
    "data_seconds": 30,
}
RINGING = {"status": "unresolved", "regime": "unstable", "recent_rms": 10}
CASES = [
    (CALM, "Stable"),
    (CALM | {"nu_high": -4}, "Low margin"),
    (CALM | {"nu_high": -4, "data_seconds": 3}, "Settling"),
    (CALM | {"recent_rms": 101}, "Over limit"),
    (CALM | {"bistable": True}, "Bistable"),
    (RINGING, "Unstable"),
    (RINGING | {"regime": "unknown", "warnings": ["steady_tone"]}, "Steady tone"),
    (RINGING | {"recent_rms": 0.5}, "Faint"),
    (RINGING | {"regime": "marginal"}, "Marginal"),
    ({"status": "no_peak", "recent_rms": 0.5}, "No peak"),
    ({"status": "no_signal"}, "No signal"),
]

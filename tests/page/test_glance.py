"""What the page makes of each thing that the daemon can say."""

import time
from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

from monitor.pipeline.estimate import ENGINE, Alarm, Doubt, Regime, Status
from monitor.pipeline.rules.verdict import REASONS
from monitor.snapshot import AlarmEntry, EventEntry
from tests.page.stage import BANDS, QUIET, changed, engine, staged

NO_NU = {"nu": None, "nu_low": None, "nu_high": None, "regime": Regime.UNKNOWN, "alarms_clear": ()}
RINGING = {"regime": Regime.UNSTABLE, "regime_rule": "growing", "nu": 6.0, "nu_low": 5.0}
UNSTABLE = RINGING | {"nu_high": 7.0, "alarms": (Alarm.ERODING, Alarm.UNSTABLE)}
WELL = engine(channels=3)
ALL = (ENGINE, *WELL.plan.channels)


def low(channels=ALL, **fields):
    return changed(WELL, channels, "low", **fields)


def dead(source, channels):
    for mode in BANDS:
        source = changed(source, channels, mode, **NO_NU, status=Status.NO_SIGNAL)
    return source


LOST = low(**NO_NU | QUIET, warnings=(Doubt.MODE_LOST,))
CASES = [
    (WELL, "Stable", "low at 256 Hz, ν = −14.0 1/s"),
    (low(**UNSTABLE), "Unstable", "in the whole engine, loudest on can01"),
    (low([ENGINE, "can02"], alarms=(Alarm.ERODING,)), "Low margin", "on can02"),
    (
        low(["can03"], alarms=(Alarm.OVER_LIMIT,), peak_rms=812),
        "Over limit",
        "812 Pa rms, on can03",
    ),
    (low(**RINGING, alarms=tuple(Alarm), peak_rms=90), "Unstable", "Over limit: Mode low"),
    (changed(WELL, ["can02"], None, breakout=True), "Break-out", "on can02"),
    (changed(WELL, ["can02"], None, over_limit=True), "Over limit", "whole signal, on can02"),
    # Only the daemon raises an alarm, and only it gives the all-clear.
    (low(nu_high=-1.0, alarms_clear=()), "Settling", "low"),
    (low(**RINGING), "Unconfirmed", "low"),
    (low(**RINGING, recent_rms=0.5), "Faint", "low"),
    (low(bistable=True), "Bistable", "low"),
    (low(regime=Regime.MARGINAL), "Marginal", "low"),
    # Blind never looks well, and ends no alarm.
    (dead(WELL, ["can02"]), "No signal", "can02"),
    (dead(WELL, ALL), "No signal", "can01, can02 and can03"),
    (dead(low(**UNSTABLE), ALL), "Unstable", "No signal: Check the sensor"),
    (LOST, "Mode lost", "low"),
    (low(**NO_NU | QUIET), "Quiet", "no ν is measured"),
    (low(**NO_NU, status=Status.UNRESOLVED), "Unresolved", "low"),
    (low(**NO_NU, status=Status.WARMING_UP), "Warming up", "low"),
    (replace(WELL, up=False), "No samples", "Check the producer"),
    (replace(WELL, lag_seconds=20), "Behind", "20 s old"),
    (replace(WELL, sample_rate_mismatch=True), "Wrong rate", "configured rate"),
    (replace(LOST, running=False), "Stopped", "not running"),
    (replace(low(**UNSTABLE), running=False), "Unstable", "low"),
]


def test_each_engines_line_says_whether_it_is_well_and_if_not_where(wordy_page):
    sources = [replace(source, name=f"gt{n}") for n, (source, *_) in enumerate(CASES)]
    with staged(*sources) as stage:
        wordy_page.goto(stage.url)
        expect(wordy_page.locator(".engine .word")).to_have_text([word for _, word, _ in CASES])
        expect(wordy_page.locator(".engine .where")).to_contain_text([case[2] for case in CASES])
        expect(wordy_page.locator(".engine[data-tone=good]")).to_have_count(1)
        expect(wordy_page).to_have_title("Unstable: gt1 · afp-monitor")
        expect(wordy_page.locator("#name")).to_have_text("gt1 · whole engine · low")
        expect(wordy_page.locator("#notes")).to_contain_text(REASONS["growing"])
        expect(wordy_page.locator("#notes")).to_contain_text("ν rests on the model")


def test_18_cans_fit_the_screen_and_keep_their_places_and_64_fit_a_phone(wordy_page):
    page, gt1 = wordy_page, engine()
    cells = page.locator(".cell")
    places = "all => all.map(cell => [cell.hash, cell.getBoundingClientRect().toJSON()])"
    with staged(gt1) as stage:
        page.goto(stage.url)
        expect(cells).to_have_count(18 * 5)
        before = cells.evaluate_all(places)
        assert max(box["bottom"] for _, box in before) < 450
        assert page.locator("#whole").evaluate("it => it.getBoundingClientRect().bottom") <= 900
        expect(page.locator("#shape .sensor")).to_have_count(18)

        unresolved = NO_NU | {"status": Status.UNRESOLVED, "status_rule": "under_noise"}
        gt1 = changed(gt1, ["can02"], "low", **unresolved)
        stage.sources = [changed(gt1, [ENGINE, "can17"], "high", **UNSTABLE)]
        expect(page.get_by_label("can17, high: Unstable")).to_have_text("▲+6.0")
        assert cells.evaluate_all(places) == before
        page.get_by_label("can02, low: Unresolved").click()
        expect(page.locator("#notes")).to_contain_text(REASONS["under_noise"])

        stage.sources = [engine(channels=[f"Dynamic pressure {n} (Pa)" for n in range(64)])]
        page.set_viewport_size({"width": 360, "height": 740})
        expect(cells).to_have_count(64 * 5)
        expect(page.locator("#matrix th[scope=col]").nth(12)).to_have_text("12")
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_an_alarm_and_an_old_event_open_their_mode_at_that_time(page):
    now, then = time.time(), low(**UNSTABLE).update.engine[1]
    times = now - np.arange(300.0)[::-1]
    history = {"time": times} | dict.fromkeys(("nu", "nu_low", "nu_high"), -12 + 0 * times)
    history["operating_point"] = {"<b>load": np.linspace(5, 200, 300), "split": 0 * times}
    recorded = [then.as_record() | {"time": now - 90_000 + n, "nu": n} for n in range(5)]
    with staged(replace(WELL, operating_point={"split": 0.0, "<b>load": 200.0})) as stage:
        stage.history = stage.long_history = lambda *_: history
        stage.alarm_log = lambda: [
            AlarmEntry("gt1", channel, "low", "unstable", now - 100, now - 70, then)
            for channel in (*WELL.plan.channels, None)
        ]
        stage.events = lambda: [
            EventEntry("event.npz", "gt1", now - 89_998, 10**6, ((None, "low", "unstable"),))
        ]
        stage.event_estimates = lambda *_: recorded
        page.goto(stage.url)
        page.get_by_label("ν against").select_option("<b>load")
        expect(page.locator("#map .xtitle")).to_have_text("<b>load")
        expect(page.locator("#map")).to_contain_text("margin")

        alarm, event = page.locator("#entries a").first, page.locator("#entries a").last
        expect(page.locator("#entries li")).to_contain_text(["low, 3 channels30 s", "Recorded"])
        for entry, nu in ((alarm, "+6.0"), (event, "+2.0")):
            entry.click()
            expect(page.locator("#figures dd").first).to_contain_text(nu)
            expect(page.locator("#past")).to_contain_text(entry.locator("time").inner_text())
            expect(page.locator("#growth .js-line").last).to_be_attached()
            expect(page.locator("#growth .plot")).to_be_visible()
            expect(page.locator(".engine .word")).to_have_text("Stable")
        page.get_by_text("Back to now").click()
        expect(page.locator("#word")).to_contain_text("Stable")

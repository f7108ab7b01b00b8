"""What the page makes of each thing that the daemon can say."""

import time
from dataclasses import replace

from playwright.sync_api import expect

from monitor.pipeline.estimate import ENGINE, Alarm, Doubt, Regime, Status
from monitor.pipeline.rules.verdict import REASONS
from monitor.sensors.faults import CHECKS, SensorFault
from monitor.snapshot import Entry, EventEntry
from monitor.units import UNCALIBRATED, parse_unit
from tests.page.stage import (
    QUIET,
    changed,
    engine,
    faulty,
    out_of_service,
    staged,
    trend,
    unmeasured,
    with_baseline,
)

NO_NU = {"nu": None, "nu_low": None, "nu_high": None, "regime": Regime.UNKNOWN, "alarms_clear": ()}
RINGING = {"regime": Regime.UNSTABLE, "regime_rule": "growing", "nu": 6.0, "nu_low": 5.0}
UNSTABLE = RINGING | {"nu_high": 7.0, "alarms": (Alarm.ERODING, Alarm.UNSTABLE)}
WELL = engine(channels=3)
ALL = (ENGINE, *WELL.plan.channels)


def low(channels=ALL, **fields):
    return changed(WELL, channels, "low", **fields)


LOST = low(**NO_NU | QUIET, warnings=(Doubt.MODE_LOST,))
STOPPED = replace(low(**RINGING), running=False)
HUM = SensorFault.HUM
CASES = [
    (WELL, "Stable", "low at 256 Hz, ν = −14.0 1/s"),
    (low(**UNSTABLE), "Unstable", "in the whole engine, loudest on can01"),
    (low([ENGINE, "can02"], alarms=(Alarm.ERODING,), nu_high=-3.0), "Low margin", "on can02"),
    (
        low(["can03"], alarms=(Alarm.OVER_LIMIT,), peak_rms=812),
        "Over limit",
        "812 Pa rms, on can03",
    ),
    (low(**RINGING, alarms=tuple(Alarm), peak_rms=90), "Unstable", "Over limit: Mode low"),
    (
        replace(low(alarms=(Alarm.HIGH,), peak_rms=400), unit=parse_unit("psi pp")),
        "High amplitude",
        "0.164 psi pp",
    ),
    (low([ENGINE, "can02"], **UNSTABLE, warnings=(Doubt.COUPLED,)), "Unstable", "whole engine"),
    (low(alarms=(Alarm.UNSTABLE,)), "Unstable", "stays until it is measured clear"),
    (changed(WELL, ["can02"], None, breakout=True), "Break-out", "on can02"),
    (changed(WELL, ["can02"], None, over_limit=True), "Over limit", "whole signal, on can02"),
    # Only the daemon raises an alarm, and only it gives the all-clear.
    (low(nu_high=-1.0, alarms_clear=()), "Settling", "low"),
    (low(**RINGING), "Unconfirmed", "low"),
    (low(**RINGING, recent_rms=0.5), "Faint", "low"),
    (low(bistable=True), "Bistable", "low"),
    (low(regime=Regime.MARGINAL), "Marginal", "low"),
    # Blind never looks well, and ends no alarm.
    (unmeasured(WELL, ["can02"]), "No signal", "can02"),
    (unmeasured(WELL, ALL), "No signal", "can01, can02 and can03"),
    (unmeasured(low(**UNSTABLE), ALL), "Unstable", "No signal: Check the sensor"),
    (faulty(WELL, "can02", HUM), "Sensor fault", f"can02. {CHECKS[HUM]}"),
    (faulty(low(**UNSTABLE), "can02", HUM), "Unstable", "Sensor fault: can02"),
    (out_of_service(WELL, "can03"), "Stable", "Out of service: can03"),
    (out_of_service(WELL, *WELL.plan.channels), "Not watched", "rumble"),
    (low(["can02"], **NO_NU, warnings=(Doubt.UNKNOWN_LINE,)), "Unknown line", "Learn a baseline"),
    (low(alarms_clear=(), warnings=(Doubt.TOO_NOISY,)), "Too noisy", "Tell maintenance"),
    (low(**NO_NU, status=Status.UNRESOLVED, warnings=(Doubt.FIT_FAILED,)), "Fit failed", "log"),
    (low(["can02"], warnings=(Doubt.BASELINE_MISMATCH,)), "Stable", "mismatch: Band low, on can02"),
    (
        replace(changed(low(**UNSTABLE), ALL, "mid", **UNSTABLE), up=False),
        "Unstable",
        "network. Unstable: Mode mid",
    ),
    (LOST, "Mode lost", "low"),
    (low(**NO_NU | QUIET), "Quiet", "no ν is measured"),
    (low(**NO_NU, status=Status.UNRESOLVED), "Unresolved", "low"),
    (low(**NO_NU, status=Status.WARMING_UP), "Warming up", "low"),
    (replace(WELL, up=False), "No samples", "Check the producer"),
    (replace(WELL, lag_seconds=20), "Behind", "20 s old"),
    (replace(WELL, sample_rate_mismatch=True), "Wrong rate", "configured rate"),
    (replace(LOST, running=False), "Stopped", "not running"),
    (replace(low(**UNSTABLE), running=False), "Unstable", "low"),
    (
        replace(STOPPED, update=replace(STOPPED.update, stop_contradicted=True)),
        "Not stopped",
        "alive",
    ),
    # A can is held against its baseline, and against the others. Only the second needs no baseline.
    (low(["can02"], rms=100.0), "Stable", "can02 is 2.5 times as loud as the other cans"),
    (
        changed(with_baseline(WELL), ["can03"], "low", amplitude_over_baseline=0.6),
        "Stable",
        "can03 is at 0.60 times its baseline, while the median can is at 1.0",
    ),
]


def test_each_engines_line_says_whether_it_is_well_and_if_not_where(wordy_page):
    sources = [replace(source, name=f"gt{n}") for n, (source, *_) in enumerate(CASES)]
    with staged(*sources) as stage:
        wordy_page.goto(stage.url)
        expect(wordy_page.locator(".engine .word")).to_have_text([word for _, word, _ in CASES])
        expect(wordy_page.locator(".engine .where")).to_contain_text([case[2] for case in CASES])
        expect(wordy_page.locator(".engine[data-tone=good]")).to_have_count(5)
        for word in ("Unknown line", "Too noisy", "Fit failed"):
            line = wordy_page.locator(".engine", has_text=word)
            assert line.get_attribute("data-tone") in ("doubt", "blind")
        expect(wordy_page).to_have_title("Unstable: gt1 · afp-monitor")
        expect(wordy_page.locator("#name")).to_have_text("gt1 · whole engine · low")
        expect(wordy_page.locator("#notes")).to_contain_text(REASONS["growing"])
        expect(wordy_page.locator("#notes")).to_contain_text("ν rests on the model")


def test_the_banner_the_card_and_the_detail_speak_of_the_same_can(wordy_page):
    """The engine takes over one can's alarm, while its own figures are those of a calm can."""
    page, source = (
        wordy_page,
        changed(low(["can03"], **UNSTABLE), [ENGINE], "low", alarms=UNSTABLE["alarms"]),
    )
    source = changed(source, ["can03"], "low", warnings=(Doubt.BASELINE_MISMATCH,))
    with staged(replace(source, unit=UNCALIBRATED)) as stage:
        page.goto(stage.url)
        expect(page.locator(".engine .where")).to_contain_text("ν = +6.0 1/s, on can03")
        expect(page.locator(".band[aria-current]")).to_contain_text("on can03▲Unstable+6.0")
        expect(page.locator("#name")).to_have_text("gt1 · can03 · low")
        expect(page.locator("#listening")).to_have_value("can03")
        expect(page.locator("#figures")).to_contain_text("60 units rms")
        expect(page.locator("#notes")).not_to_contain_text("learn a baseline")
        assert "Pa" not in page.locator("main").inner_text()

        stage.sources = [out_of_service(faulty(WELL, "can02", HUM), "can01")]
        expect(page.locator("#name")).to_contain_text("gt1 · can02")
        expect(page.locator("#listening")).to_have_value("can02")
        expect(page.locator("#notes")).to_contain_text(CHECKS[HUM])
        expect(page.get_by_label("can01, outside every band: Out of service")).to_have_text("–")
        expect(page.locator(".bar[data-tone=blind]")).to_have_count(2)


def test_18_cans_fit_the_screen_and_keep_their_places_and_64_fit_a_phone(wordy_page):
    page, gt1 = wordy_page, engine()
    cells = page.locator(".cell")
    places = "all => all.map(cell => [cell.hash, cell.getBoundingClientRect().toJSON()])"
    with staged(gt1) as stage:
        page.goto(stage.url)
        expect(cells).to_have_count(18 * 5)
        before = cells.evaluate_all(places)
        assert max(box["bottom"] for _, box in before) < 450
        assert page.locator("#loudness").evaluate("it => it.getBoundingClientRect().bottom") <= 900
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


def test_the_plots_follow_the_range_and_an_alarm_or_an_old_event_opens_its_time(page):
    now, then = time.time(), low(**UNSTABLE).update.engine[1]
    recorded = [then.as_record() | {"time": now - 90_000 + n, "nu": n} for n in range(5)]
    source = changed(with_baseline(WELL), ["can03"], "low", amplitude_over_baseline=3.0)
    source = replace(
        source, unit=parse_unit("mbar"), operating_point={"split": 0.0, "<b>load": 200.0}
    )
    with staged(source) as stage:
        stage.trend = lambda *asked: trend(source, asked[-1], source.operating_point, can03=3)
        stage.entries = [
            Entry("gt1", channel, "low", "unstable", now - 100, now - 70, then.as_record(), id=n)
            for n, channel in enumerate((*WELL.plan.channels, None))
        ]
        stage.events = lambda: [
            EventEntry("event.npz", "gt1", now - 89_998, 10**6, ((None, "low", "unstable"),))
        ]
        stage.event_estimates = lambda *_: recorded
        page.goto(stage.url)
        page.get_by_label("ν against").select_option("<b>load")
        expect(page.locator("#map .xtitle")).to_have_text("<b>load")
        expect(page.locator("#map")).to_contain_text("margin")

        amplitudes = page.locator("#loudness .plot")
        for word in ("mbar rms", "limit", "warning", "baseline", "can03"):
            expect(page.locator("#loudness")).to_contain_text(word)
        assert amplitudes.evaluate("it => it.layout.shapes.map(s => s.y0)") == [6, 3, 0.4]
        page.get_by_label("Range of time").select_option("30 days")
        page.get_by_label("Amplitude of each can").select_option("over the other cans")
        expect(amplitudes).to_contain_text("times the median can")
        drifter = amplitudes.evaluate("it => it.data.find(each => each.name == 'can03')")
        assert (drifter["y"][-2], (drifter["x"][-2] - drifter["x"][0]).days) in ((3, 29), (3, 30))

        # A rig that runs for a few minutes on some days has lone points, and no line between them.
        stage.trend = lambda *asked: replace(trend(source, asked[-1]), step_seconds=600)
        page.get_by_label("Range of time").select_option("7 days")
        expect(amplitudes.locator(".point")).to_have_count(3 * 200)

        alarm, event = page.locator("#entries a:first-child").all()
        expect(page.locator("#entries li")).to_contain_text(
            ["mode low on 3 channels30 s", "Recorded"]
        )
        for entry, nu in ((alarm, "+6.0"), (event, "+2.0")):
            entry.click()
            expect(page.locator("#figures dd").first).to_contain_text(nu)
            expect(page.locator("#past")).to_contain_text(entry.locator("time").inner_text())
            expect(page.locator("#growth .js-line").last).to_be_attached()
            expect(page.locator("#growth .plot")).to_be_visible()
            expect(page.locator(".engine .word")).to_have_text("Stable")
        page.get_by_text("Back to now").click()
        expect(page.locator("#word")).to_contain_text("Stable")

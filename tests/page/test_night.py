"""The night shift: alarms that have ended, the journal, the sound and the dark theme."""

import time
from dataclasses import replace

from playwright.sync_api import expect

from monitor.pipeline.estimate import Alarm
from monitor.snapshot import Entry, Kind, Services
from tests.page.stage import changed, engine, staged

WELL = engine(channels=3)
NOTE = "<b>Load</b> taken back"
COUNT_BEEPS = """
window.beeps = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function () { window.beeps++; start.call(this); };
"""


def ended(number, alarm, channel="can02", **fields):
    raised = time.time() - 100 + number
    return Entry("gt1", channel, "low", alarm, raised, raised + 35, id=number, **fields)


def test_an_ended_alarm_stays_marked_until_it_is_acknowledged_with_a_note(wordy_page):
    page, marks = wordy_page, wordy_page.locator("#marks")
    with staged(WELL, writes=True) as stage:
        lasting = replace(ended(3, "high"), ended=None)
        stage.entries = [ended(1, "unstable", peak_rms=812.0), ended(2, "eroding"), lasting]
        stage.services = lambda: Services(can_acknowledge=True, history_seconds=600)

        def acknowledge(source, ids, note):
            now = time.time()
            done = Entry(source, None, None, None, now, now, id=9, kind=Kind.ACKNOWLEDGEMENT)
            seen = (replace(e, acknowledged=now) if e.id in ids else e for e in stage.entries)
            stage.entries = [*seen, replace(done, note=note)]
            return ids

        stage.acknowledge = acknowledge
        page.goto(stage.url)
        expect(marks).to_contain_text("Earlier on gt1: Unstable")
        expect(marks).to_contain_text("35 s, in mode low on can02, and reached 812 Pa rms. 1 more")
        expect(page).to_have_title("● Stable: gt1 · afp-monitor")
        page.get_by_label("Note").fill(NOTE)
        page.get_by_role("button", name="Acknowledge").click()
        expect(marks).to_be_hidden()
        expect(page.locator("#entries li").first).to_contain_text(f"Acknowledged “{NOTE}”")
        assert [each.id for each in stage.entries if each.acknowledged] == [1, 2]


def test_without_writes_a_mark_is_only_hidden_here_and_the_switches_are_kept(wordy_page):
    page, marks = wordy_page, wordy_page.locator("#marks")
    page.add_init_script(COUNT_BEEPS)
    with staged(WELL) as stage:
        stage.entries = [ended(1, "unstable")]
        page.goto(stage.url)
        page.get_by_role("button", name="Hide on this screen").click()
        expect(marks).to_be_hidden()
        expect(page.get_by_role("button", name="Record now")).to_be_hidden()
        page.get_by_role("button", name="Dark").click()
        page.get_by_role("button", name="Sound").click()
        expect(page.locator("#sound")).to_have_attribute("aria-pressed", "true")
        beeps = page.evaluate("beeps")

        stage.sources = [changed(WELL, ["can01"], "low", alarms=(Alarm.HIGH,))]
        stage.entries = [*stage.entries, ended(2, "eroding")]
        page.get_by_role("button", name="Silence").click()
        assert page.evaluate("beeps") > beeps
        expect(page.locator("#sound")).to_have_text("Sound")

        page.reload()
        expect(marks).to_contain_text("Earlier on gt1: Low margin")
        expect(page.locator("body")).to_have_css("background-color", "rgb(13, 18, 25)")

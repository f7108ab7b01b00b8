"""The scrape: pinned, valid, and as the manual describes it."""

import re
import subprocess
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from prometheus_client import generate_latest
from prometheus_client.parser import text_string_to_metric_families

from monitor.pipeline.estimate import Alarm, Doubt, Regime, Status
from monitor.snapshot import Counters
from monitor.web.metrics import Metrics
from monitor.web.mode_metrics import ModeMetrics
from tests.support.needs import ROOT, program
from tests.web.subject import AWKWARD, still_subject

MANUAL = (ROOT / "docs" / "metrics.md").read_text(encoding="utf-8")
GOLDEN = Path(__file__).with_name("scrape.txt")


@pytest.fixture(scope="module")
def scrape():
    return Metrics().render(still_subject()).decode()


def samples(scrape):
    return [each for family in text_string_to_metric_families(scrape) for each in family.samples]


def steady_part(scrape):
    """Without what depends on the process or the release, or on how a number is spelt."""
    return [
        (each.name, each.labels, each.value)
        for each in samples(scrape.replace(f'"{version("afp-monitor")}"', '"VERSION"'))
        if not each.name.startswith("process_")
    ]


def test_the_scrape_is_the_golden_one(scrape):
    assert steady_part(scrape) == steady_part(GOLDEN.read_text(encoding="utf-8"))


def test_the_templates_say_what_prometheus_client_would(scrape):
    families = [
        family
        for family in text_string_to_metric_families(scrape)
        if family.name.startswith("thermoacoustic_")
    ]
    theirs = generate_latest(SimpleNamespace(collect=lambda: families)).decode()
    assert list(text_string_to_metric_families(theirs)) == families
    assert {family.type for family in families} == {"gauge", "counter", "histogram"}

    def spelling(text):
        """Each comment, and each series as its name and escaped labels, in any order."""
        lines = [line for line in text.split("\n") if re.match(r"(# \w+ )?thermoacoustic_", line)]
        return [
            line if line[0] == "#" else sorted(re.findall(r'^\w+|\w+="(?:[^"\\]|\\.)*"', line))
            for line in lines
        ]

    assert spelling(scrape) == spelling(theirs)


@settings(max_examples=25)
@given(st.lists(st.text('\\"%bdn{}=,# \n\u2028ü', min_size=1), min_size=3, max_size=3))
def test_any_names_stay_text(names):
    source, channel, mode = names
    (still,) = still_subject().snapshots()
    estimates = [replace(each, mode=mode) for each in still.update.estimates]
    estimates[0] = replace(estimates[0], channel=channel)
    renamed = replace(
        still,
        name=source,
        counters=Counters(),
        modes={mode: still.modes["low"]},
        update=replace(still.update, estimates=tuple(estimates), engine=()),
    )
    still = replace(still, update=replace(still.update, engine=()), counters=Counters())
    plain, found = (samples(b"".join(ModeMetrics().render([s])).decode()) for s in (still, renamed))
    assert [(each.name, each.value) for each in found] == [(e.name, e.value) for e in plain]
    assert {
        (each.labels["source"], each.labels["channel"], each.labels["mode"]) for each in found
    } == {(source, channel, mode), (source, AWKWARD, mode)}


def test_promtool_finds_no_fault(scrape):
    subprocess.run([program("promtool"), "check", "metrics"], input=scrape.encode(), check=True)


def test_names_stay_text_and_unknown_numbers_are_absent(scrape):
    names = {each.name for each in samples(scrape) if each.labels.get("channel") == AWKWARD}
    assert "thermoacoustic_amplitude_rms_pascals" in names
    assert not names & {"thermoacoustic_growth_rate_per_second", "thermoacoustic_misfit_ratio"}


def test_the_manual_lists_every_metric_with_its_type_and_labels(scrape):
    listed = set(
        re.findall(r"^\| `(\w+)(?:\{(\w+)\})?` \| (gauge|counter|histogram) ", MANUAL, re.M)
    )
    own_labels = {
        each.name: "".join(each.labels.keys() - {"source", "channel", "mode"})
        for each in samples(scrape)
    }
    exported = {
        (name, own_labels.get(name, ""), kind)
        for name, kind in re.findall(r"^# TYPE ((?!process_)\w+) (\w+)", scrape, re.M)
    }
    # The manual says once that the engine has each metric of a mode.
    of_a_mode = MANUAL.split("## Metrics of a mode")[1].split("##")[0]
    twins = {
        (name.replace("_", "_engine_", 1), label, kind)
        for name, label, kind in listed
        if f"`{name}" in of_a_mode and kind != "histogram"
    }
    assert listed | twins == exported


@pytest.mark.parametrize(
    ("label", "kind"),
    [("status", Status), ("regime", Regime), ("warning", Doubt), ("alarm", Alarm)],
)
def test_the_manual_lists_every_label_value(label, kind):
    assert f"| `{label}` | {', '.join(f'`{value}`' for value in kind)} |" in MANUAL

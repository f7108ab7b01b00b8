"""The value that each query of the shipped dashboards gives, by promtool, on the shipped rules.

Each engine here is in another situation, and all are in one Prometheus, as at a fleet's centre.
"""

import re
import sys
from string import Template

import pytest
import yaml

from tests.deploy.files import DEPLOY, RULE_FILES, dashboard, passes, read, rules
from tests.support.needs import ROOT, program

BOARDS = {name: dashboard(name) for name in ("fleet", "engine", "amplitudes", "mode")}
(WORDS,) = BOARDS["engine"]["panels"][0]["fieldConfig"]["defaults"]["mappings"]
CODES = {meaning["text"]: float(code) for code, meaning in WORDS["options"].items()}
MATRIX = "Alarms, or the room left before the margin in 1/s"
SECONDS = 60


def measured(where, nu, *, alarm=None, peak=10, status="ok", warning=None):
    """The series of a can's mode, or of the engine's, as the daemon exports them."""
    name = "thermoacoustic" if "channel" in where else "thermoacoustic_engine"
    series = {
        f"{name}_growth_rate_margin_per_second{{{where}}}": 5,
        f'{name}_estimate_status{{{where},status="{status}"}}': 1,
        f"{name}_amplitude_peak_rms_pascals{{{where}}}": peak,
        f"{name}_amplitude_warning_pascals{{{where}}}": 50,
        f"{name}_amplitude_limit_pascals{{{where}}}": 100,
    }
    for each in ("eroding", "unstable", "over_limit", "high"):
        series[f'{name}_alarm{{{where},alarm="{each}"}}'] = int(each == alarm)
        series[f'{name}_alarm_onsets_total{{{where},alarm="{each}"}}'] = int(each == alarm)
    if nu is not None:
        series[f'{name}_regime{{{where},regime="stable"}}'] = 1
        series[f"{name}_growth_rate_per_second{{{where}}}"] = nu
        series[f"{name}_growth_rate_upper_per_second{{{where}}}"] = nu + 2
    if warning:
        series[f'{name}_warning{{{where},warning="{warning}"}}'] = 1
    return series


def can(name, nu, mode="low", **rest):
    return measured(f'channel="{name}",mode="{mode}"', nu, **rest)


def whole(nu, **rest):
    return measured('mode="low"', nu, **rest)


CALM = {
    "afp_monitor_source_up{}": 1,
    "afp_monitor_source_running{}": 1,
    'afp_monitor_operating_point{name="load"}': 40,
    'afp_monitor_operating_point{name="split"}': 0.2,
    **can("a", -12),
    **can("a", None, "high", status="no_peak"),
}
NOTHING = can("b", None, status="no_signal")
ENGINES = {
    "calm": CALM | can("b", -14) | whole(-11),
    "faulty": CALM | NOTHING | {'afp_monitor_sensor_fault{channel="b",fault="quiet"}': 1},
    "changed": CALM | NOTHING | {'afp_monitor_sensor_in_service{channel="b"}': 0},
    "onset": CALM | can("b", None, alarm="unstable", status="unresolved"),
    "loud": CALM | can("b", -14, alarm="over_limit", peak=450),
    "coupled": CALM | can("b", -13) | whole(-3, alarm="eroding"),
    "screech": CALM
    | {
        'thermoacoustic_unwatched_breakout{channel="a"}': 1,
        'thermoacoustic_unwatched_onsets_total{channel="a"}': 1,
    },
    "cable": CALM | can("b", None, status="no_signal"),
    "lost": CALM | can("b", None, status="no_peak", warning="mode_lost"),
    "silent": {"afp_monitor_source_up{}": 0} | can("a", None, status="stale"),
    "stopped": {"afp_monitor_source_up{}": 1, "afp_monitor_source_running{}": 0}
    | can("a", None, status="no_peak"),
    "starting": {"afp_monitor_source_up{}": 1} | can("a", None, status="warming_up"),
    "dead": CALM,
    "dead_in_alarm": CALM | can("b", 4, alarm="unstable"),
}


def feed(source, series, *, ending="", form="{}+0"):
    """Steady series, or rising ones in another form. Those with an ending stop halfway."""
    labels = f'{{source="{source}",job="afp-monitor",instance="{source}",'
    length = SECONDS // 2 if ending else SECONDS
    return [
        {"series": name.replace("{", labels), "values": f"{form.format(value)}x{length} {ending}"}
        for name, value in series.items()
    ]


def plant():
    series = []
    for source, exported in ENGINES.items():
        dies = source.startswith("dead")
        series += feed(source, exported, ending="stale" if dies else "")
        health = f"1+0x{SECONDS // 2} {int(not dies)}+0x{SECONDS // 2}"
        series.append({"series": f'up{{job="afp-monitor",instance="{source}"}}', "values": health})
    return series


def query_of(board, title, position=0):
    (panel,) = (each for each in BOARDS[board]["panels"] if each["title"] == title)
    return panel["targets"][position]["expr"]


def variable(board, name):
    (found,) = (each for each in BOARDS[board]["templating"]["list"] if each["name"] == name)
    return re.fullmatch(r"query_result\((.*)\)", found["query"])[1]


def gives(query, source, expected, *, label="source", seconds=SECONDS):
    """A case for promtool. `expected` is by the value of `label`, and may hold words."""
    chosen = {"source": source, "channel": "a", "mode": "low", "against": "load"}
    samples = []
    for key, value in expected.items():
        labels = (f'{name}="{text}"' for name, text in zip(label.split(), key.split(), strict=True))
        samples.append({"labels": f"{{{','.join(labels)}}}", "value": CODES.get(value, value)})
    expression = Template(query).safe_substitute(chosen, __rate_interval="4s")
    return {"expr": expression, "eval_time": f"{seconds}s", "exp_samples": samples}


def check(folder, series, cases, rule_files=()):
    test = {"interval": "1s", "input_series": series, "promql_expr_test": cases}
    content = {"rule_files": list(map(str, rule_files)), "evaluation_interval": "1s"}
    (folder / "test.yml").write_text(yaml.safe_dump(content | {"tests": [test]}))
    assert "SUCCESS" in passes(program("promtool"), "test", "rules", folder / "test.yml")


def test_no_engine_looks_calmer_than_it_is(tmp_path):
    states = {
        "calm": "partly quiet",
        "faulty": "sensor fault",
        "changed": "sensor out",
        "onset": "unstable",
        "loud": "over limit",
        "coupled": "eroding",
        "screech": "break-out",
        "cable": "in doubt",
        "lost": "in doubt",
        "silent": "no samples",
        "stopped": "stopped",
        "starting": "no ν",
        "dead": "no data",
        "dead_in_alarm": "unstable",
    }
    worst = dict.fromkeys(("loud", "screech", "cable", "lost", "faulty", "changed"), -12)
    worst |= {"calm": -11, "coupled": -3, "onset": "unstable", "dead_in_alarm": "unstable"}
    calm_cells = {"a low": 5, "a high": "quiet"}
    cells = {
        "calm": calm_cells | {"b low": 7, "(engine) low": 4},
        "faulty": calm_cells | {"b low": "sensor fault"},
        "changed": calm_cells | {"b low": "sensor out"},
        "onset": calm_cells | {"b low": "unstable"},
        "loud": calm_cells | {"b low": "over limit"},
        "coupled": calm_cells | {"b low": 6, "(engine) low": "eroding"},
        "lost": calm_cells | {"b low": "no ν"},
        "dead_in_alarm": {"a low": "no ν", "a high": "no ν", "b low": "unstable"},
    }
    curves, safe_map = "Worst ν of each mode", "Worst ν in 1/s against $against"
    marks = BOARDS["engine"]["annotations"]["list"][0]["expr"]
    cases = [
        gives(query_of("fleet", "Engines, the worst first"), "", states),
        gives(query_of("fleet", "Engines, the worst first", 1), "", worst),
        *(gives(query_of("engine", "State"), each, {each: word}) for each, word in states.items()),
        *(
            gives(query_of("engine", "Worst ν, 1/s"), each, {each: nu})
            for each, nu in worst.items()
        ),
        *(
            gives(query_of("engine", MATRIX), each, shown, label="channel mode")
            for each, shown in cells.items()
        ),
        gives(query_of("engine", "Loudest, of its limit"), "loud", {"loud": 4.5}),
        gives(query_of("engine", "Alerts firing"), "calm", {"": 0}, label=""),
        gives(query_of("engine", "Alerts firing"), "loud", {"": 1}, label=""),
        gives(query_of("engine", "Samples"), "silent", {"": 0}, label=""),
        gives(query_of("engine", curves), "coupled", {"low": -3}, label="mode"),
        gives(query_of("engine", curves), "onset", {}),
        gives(query_of("engine", safe_map), "calm", {"": 40}, label=""),
        gives(query_of("engine", safe_map, 1), "calm", {"low": -11}, label="mode"),
        gives(query_of("engine", safe_map, 2), "calm", {"low": -5, "high": -5}, label="mode"),
        gives(marks, "onset", {"low unstable": 1}, label="mode alarm"),
        gives(marks, "calm", {}),
        gives(query_of("engine", "Sensor faults"), "faulty", {"b quiet": 1}, label="channel fault"),
        gives(f"sum({query_of('engine', 'Sensor faults')})", "changed", {"": 1}, label=""),
        gives(query_of("engine", "Sensor faults"), "calm", {}),
        gives(variable("engine", "source"), "", dict.fromkeys(ENGINES, 1)),
        gives(variable("engine", "against"), "calm", {"load": 1, "split": 1}, label="name"),
    ]
    check(tmp_path, plant(), cases, RULE_FILES)


def test_the_fleet_calls_nothing_well_that_was_not_measured(tmp_path):
    well = {"afp_monitor_source_up{}": 1} | can("a", -12)
    unjudged = {name: value for name, value in can("b", -9).items() if "eroding" not in name}
    stop = {"afp_monitor_source_running{}": 0, "afp_monitor_stop_contradicted{}": 1}
    situations = {
        "measured": (can("b", -14), "well"),
        "amplifier_noise": (can("b", None, status="no_peak"), "in doubt"),
        "one_can_starting": (can("b", None, status="warming_up"), "no ν"),
        "unjudged": (unjudged, "in doubt"),
        "false_stop": (stop, "stopped, but alive"),
        "high": (can("b", -14, alarm="high", peak=60), "high"),
    } | {
        warning: (can("b", -14, warning=warning), "in doubt")
        for warning in ("unknown_line", "baseline_mismatch", "too_noisy")
    }
    series = [each for name, (own, _) in situations.items() for each in feed(name, well | own)]
    states = {name: word for name, (_, word) in situations.items()}
    check(tmp_path, series, [gives(query_of("fleet", "Engines, the worst first"), "", states)])


def test_after_a_cut_link_the_centre_shows_no_old_value_and_still_lists_the_engine(tmp_path):
    firing = {'ALERTS{alertname="ThermoacousticUnstable",alertstate="firing"}': 1}
    series = feed("cut", ENGINES["coupled"] | firing, ending="_")
    states = {query_of("engine", "State"), query_of("fleet", "Engines, the worst first")}
    cases = [gives(query, "cut", {"cut": "eroding"}, seconds=40) for query in states]
    for seconds in (SECONDS, 3600):
        cases += [gives(query, "cut", {"cut": "no data"}, seconds=seconds) for query in states]
    for board in ("engine", "mode"):
        cases.append(gives(variable(board, "source"), "", {"cut": 1}, seconds=3600))
    cases.append(gives(variable("mode", "channel"), "cut", {"a": 1, "b": 1}, label="channel"))
    cases += [
        gives(target["expr"], "cut", {})
        for board in BOARDS.values()
        for panel in board["panels"]
        for target in panel["targets"]
        if str(int(CODES["no data"])) not in target["expr"]
    ]
    check(tmp_path, series, cases)


def test_each_curve_shows_the_chosen_can_and_mode(tmp_path):
    chosen = 'channel="a",mode="low"'
    details = {
        f"thermoacoustic_growth_rate_lower_per_second{{{chosen}}}": -15,
        f"thermoacoustic_amplitude_rms_pascals{{{chosen}}}": 7,
        'thermoacoustic_amplitude_rms_pascals{channel="b",mode="low"}': 21,
        f"thermoacoustic_amplitude_over_baseline_ratio{{{chosen}}}": 1.5,
        "afp_monitor_source_calibrated{}": 1,
        f"thermoacoustic_saturation_coefficient{{{chosen}}}": 0.5,
        f"thermoacoustic_noise_intensity{{{chosen}}}": 3e6,
        f"thermoacoustic_frequency_hertz{{{chosen}}}": 150,
        "afp_monitor_processing_lag_seconds{}": 0.25,
    }
    series = feed("gt1", ENGINES["coupled"] | details) + feed("gt2", ENGINES["loud"])
    counters = {
        "afp_monitor_samples_total{}": 2000,
        "afp_monitor_samples_lost_total{}": 30,
        "afp_monitor_messages_rejected_total{}": 2,
        f'thermoacoustic_envelope_pascals_bucket{{{chosen},le="8.0"}}': 60,
    }
    series += feed("gt1", counters, form="0+{}")
    curves = {
        ("mode", "Growth rate ν, with its 95 % interval"): [-12, -10, -15, -5, -3],
        ("mode", "Regime, status and warnings"): [1 + 1],
        ("mode", "Amplitude"): [10, 7, 50, 100],
        ("amplitudes", "Unit"): [1],
        ("amplitudes", "Each can now, beside its levels"): [10 + 10, 50, 100],
        ("amplitudes", "Each can over time"): [10 + 10, 50, 100],
        ("amplitudes", "Each can over its baseline"): [1.5],
        ("amplitudes", "Each can over the median can"): [0.5 + 1.5],
        ("engine", "Amplitude, as a share of its limit"): [0.1 + 0.1 + 0.1],
        ("mode", "Envelope"): [60],
        ("mode", "Saturation κ"): [0.5],
        ("mode", "Noise intensity Γ"): [3e6],
        ("mode", "Frequency"): [150],
        ("engine", "ν of the engine as a whole"): [-3, -1],
        ("engine", "Loudest can of each mode"): [10 + 10],
        ("engine", "Operating point"): [40 + 0.2],
        ("engine", "Samples and messages"): [2000, 30, 2],
        ("engine", "Processing lag"): [0.25],
    }
    cases = [
        gives(f"sum({query_of(*panel, position)})", "gt1", {"": total}, label="")
        for panel, totals in curves.items()
        for position, total in enumerate(totals)
    ]
    check(tmp_path, series, cases)


def metrics_of(board):
    names = r"\b(?:\w+:)?(?:thermoacoustic|afp_monitor)_[\w:]+|ALERTS"
    return set(re.findall(names, str(BOARDS[board])))


@pytest.mark.parametrize("board", BOARDS)
def test_every_metric_of_a_dashboard_is_exported_or_recorded(board):
    scrape = (ROOT / "tests/web/scrape.txt").read_text()
    exported = set(re.findall(r"^(?:# TYPE )?(\w+)", scrape, re.MULTILINE))
    recorded = {rule.get("record", "ALERTS") for rule in rules()}
    assert metrics_of(board) - exported - recorded == set()


def test_the_centre_is_sent_all_that_its_dashboards_show():
    (kept,) = read("prometheus/fleet.yml")["remote_write"][0]["write_relabel_configs"]
    needed = metrics_of("fleet") | metrics_of("engine") | metrics_of("amplitudes")
    assert {name for name in needed if not re.fullmatch(kept["regex"], name)} == set()


def test_the_dashboards_are_those_that_the_sdk_builds(tmp_path):
    passes(sys.executable, DEPLOY / "grafana/build.py", tmp_path)
    built, shipped = (
        {path.name: path.read_text() for path in folder.iterdir()}
        for folder in (tmp_path, DEPLOY / "grafana/dashboards")
    )
    assert built == shipped

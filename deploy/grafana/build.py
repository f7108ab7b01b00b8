"""Write the dashboards beside this file: `python deploy/grafana/build.py [FOLDER]`."""

import sys
from pathlib import Path

import panels as ui
import queries as ask
from grafana_foundation_sdk.builders import dashboard, heatmap, statetimeline
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models.dashboard import FieldColorModeId
from grafana_foundation_sdk.models.heatmap import HeatmapColorMode
from grafana_foundation_sdk.models.prometheus import PromQueryFormat
from queries import CANS, MODE, SOURCE, fresh

NU = "thermoacoustic_growth_rate"
LEVELS = {"warning level": ask.level("warning"), "limit": ask.level("limit")}


def with_levels(panel):
    panel.override_by_name("warning level", [ui.colour("orange"), ui.DASHES])
    return panel.override_by_name("limit", [ui.colour("red"), ui.DASHES])


def sensors():
    return ui.timeline(
        "Sensor faults", ask.sensor_troubles(SOURCE), "{{channel}} {{fault}}", "yellow"
    )


def fleet():
    """Every engine on a line, the worst first."""
    by = "site, source"
    columns = {
        "State": f"sort_desc({ask.state(by)})",
        "Worst ν, 1/s": ask.worst_nu(by),
        "Loudest, of its limit": ask.share_of_limit(by),
    }
    names = {f"Value #{letter}": name for letter, name in zip("ABC", columns, strict=True)}
    variables = "${datasource:queryparam}&var-source=${__value.raw:percentencode}"
    link = {"title": "Open this engine", "url": f"/d/afp-monitor-engine?{variables}"}
    engines = (
        ui.listing("Engines, the worst first", 24, 14, *columns.values())
        .with_transformation(ui.transformation("merge"))
        .with_transformation(ui.sorted_by("Value #B", descending=True))
        .with_transformation(ui.sorted_by("Value #A", descending=True))
        .with_transformation(
            ui.transformation("organize", excludeByName={"Time": True}, renameByName=names)
        )
        .decimals(1)
        .no_value("unknown")
        .override_by_name("State", [ui.FILLED_CELLS])
        .override_by_name("Loudest, of its limit", [ui.setting("unit", "percentunit")])
        .override_by_name("source", [ui.setting("links", [link]), ui.setting("mappings", [])])
    )
    history = (
        ui.panel(statetimeline, "State of each engine", 24, 10)
        .with_target(ui.query(ask.state(by)).legend_format("{{site}} {{source}}"))
        .mappings([ui.words(ui.STATE_WORDS)])
        .color_scheme(dashboard.FieldColor().mode(FieldColorModeId.FIXED))
    )
    return ui.board("Fleet", {}, engines, history)


def engine():
    """Every can and mode of one engine, its operating point, and the health of its data."""
    firing = fresh("ALERTS", SOURCE, 'alertstate="firing"')
    up = fresh("afp_monitor_source_up", SOURCE)
    matrix = (
        ui.matrix("Alarms, or the room left before the margin in 1/s", ask.cells())
        .description("How far the upper end of the interval of ν is below minus the margin.")
        .thresholds(ui.steps("transparent", (0, "green")))
        .decimals(1)
    )
    loudness = (
        ui.matrix("Amplitude, as a share of its limit", ask.share_of_limit("channel, mode", SOURCE))
        .description("A mode with no limit is left out. The Amplitudes dashboard shows every mode.")
        .unit("percentunit")
        .thresholds(ui.steps("transparent", (1, "red")))
        .decimals(0)
    )
    worst = {"{{mode}}": ask.worst_nu_curves(), "{{mode}} margin": ask.margins()}
    coupled = {
        "{{mode}}": fresh("thermoacoustic_engine_growth_rate_per_second", SOURCE),
        "{{mode}} upper": fresh("thermoacoustic_engine_growth_rate_upper_per_second", SOURCE),
    }
    point = "afp_monitor_operating_point"
    against = f"""max({fresh(point, SOURCE, 'name="$against"')})"""
    loudest = {"{{mode}}": f"max by (mode) ({ask.loudest(SOURCE)})"}
    counters = {"processed": "samples", "lost": "samples_lost", "refused": "messages_rejected"}
    rates = {
        legend: f"sum(rate(afp_monitor_{counter}_total{{{SOURCE}}}[$__rate_interval]))"
        for legend, counter in counters.items()
    }
    lag = fresh("afp_monitor_processing_lag_seconds", SOURCE)
    return ui.board(
        "Engine",
        {"source": ask.engines("source"), "against": ask.known("name", point, SOURCE)},
        ui.number("State", ask.state("source", SOURCE)).span(8),
        ui.number("Worst ν, 1/s", ask.worst_nu("source", SOURCE)),
        ui.number("Loudest, of its limit", ask.share_of_limit("source", SOURCE))
        .unit("percentunit")
        .thresholds(ui.steps("text", (1, "red"))),
        ui.number("Alerts firing", f"count({firing}) or 0 * max({up})").thresholds(
            ui.steps("text", (1, "red"))
        ),
        ui.number("Samples", f"min({up})").mappings(
            [ui.words({0: ("none", "red"), 1: ("arriving", "green")})]
        ),
        matrix,
        loudness,
        sensors(),
        ui.graph("Worst ν of each mode", "1/s", worst).override_by_regexp(".* margin", [ui.DASHES]),
        ui.graph("ν of the engine as a whole", "1/s", coupled).override_by_regexp(
            ".* upper", [ui.DASHES]
        ),
        ui.graph("Loudest can of each mode", "Pa", loudest).span(24),
        ui.scatter("Worst ν in 1/s against $against", "operating point", against, worst),
        ui.graph("Operating point", "", {"{{name}}": fresh(point, SOURCE)}).height(10),
        ui.graph("Samples and messages", "per second", rates),
        ui.graph("Processing lag", "s", {"lag": lag}),
        alarms=ask.marks("mode, alarm", SOURCE),
    )


def amplitudes():
    """One mode on every can, against its levels, its baseline and its neighbours."""
    now = {"{{channel}}": fresh("thermoacoustic_amplitude_peak_rms_pascals", CANS)}
    baseline = {"{{channel}}": fresh("thermoacoustic_amplitude_over_baseline_ratio", CANS)}
    neighbours = {"{{channel}}": ask.over_neighbours()}
    units = {0: ("not calibrated: these are not pascals", "orange"), 1: ("Pa rms", "text")}
    return ui.board(
        "Amplitudes",
        {
            "source": ask.engines("source"),
            "mode": ask.known("mode", f"{NU}_margin_per_second", SOURCE),
        },
        ui.number("State", ask.state("source", SOURCE)).span(12),
        ui.number("Unit", f"min({fresh('afp_monitor_source_calibrated', SOURCE)})")
        .span(12)
        .mappings([ui.words(units)]),
        with_levels(ui.bars("Each can now, beside its levels", now | LEVELS)),
        with_levels(
            ui.graph("Each can over time", "Pa", {"{{channel}}": ask.loudest(CANS)} | LEVELS)
        ).span(24),
        ui.graph("Each can over its baseline", "1 is as in the baseline", baseline),
        ui.graph("Each can over the median can", "1 is as the others", neighbours),
        sensors(),
        alarms=ask.marks("mode, alarm", CANS),
    )


def mode():
    """All that is known of one mode on one can."""
    growth = {
        "ν": fresh(f"{NU}_per_second", MODE),
        "upper": fresh(f"{NU}_upper_per_second", MODE),
        "lower": fresh(f"{NU}_lower_per_second", MODE),
        "margin": f"-{fresh(f'{NU}_margin_per_second', MODE)}",
        "engine": fresh("thermoacoustic_engine_growth_rate_per_second", SOURCE, 'mode="$mode"'),
    }
    shade = [ui.colour("blue"), ui.setting("custom.lineWidth", 0)]
    fill = [ui.setting("custom.fillBelowTo", "lower"), ui.setting("custom.fillOpacity", 20)]
    dashes = [ui.colour("orange"), ui.DASHES]
    curves = {
        "peak rms": fresh("thermoacoustic_amplitude_peak_rms_pascals", MODE),
        "rms over the window": fresh("thermoacoustic_amplitude_rms_pascals", MODE),
    }
    bucket = f"thermoacoustic_envelope_pascals_bucket{{{MODE}}}"
    buckets = ui.query(f"sum by (le) (rate({bucket}[$__rate_interval]))")
    blues = heatmap.HeatmapColorOptions().mode(HeatmapColorMode.SCHEME)
    states = " or ".join(
        f'label_replace({fresh(metric, MODE)} == 1, "state", "$1", "{label}", "(.*)")'
        for metric, label in (
            ("thermoacoustic_regime", "regime"),
            ("thermoacoustic_estimate_status", "status"),
            ("thermoacoustic_warning", "warning"),
        )
    )
    configured = f"{NU}_margin_per_second"
    return ui.board(
        "Mode",
        {
            "source": ask.engines("source"),
            "channel": ask.known("channel", configured, SOURCE),
            "mode": ask.known("mode", configured, SOURCE, 'channel="$channel"'),
        },
        ui.graph("Growth rate ν, with its 95 % interval", "1/s", growth)
        .span(24)
        .height(10)
        .axis_soft_max(0)
        .override_by_name("ν", [ui.colour("blue"), ui.setting("custom.lineWidth", 2)])
        .override_by_name("lower", shade)
        .override_by_name("upper", [*shade, *fill])
        .override_by_name("margin", dashes),
        ui.timeline("Regime, status and warnings", states, "{{state}}", "blue"),
        with_levels(ui.graph("Amplitude", "Pa", curves | LEVELS)),
        ui.panel(heatmap, "Envelope", 12, 8)
        .with_target(buckets.format(PromQueryFormat.HEATMAP).legend_format("{{le}}"))
        .calculate(False)
        .color(blues.scheme("Blues").steps(64).exponent(0.5))
        .y_axis(heatmap.YAxisConfig().axis_label("Pa").axis_placement(options.AxisPlacement.LEFT)),
        *(
            ui.graph(title, unit, {title: fresh(f"thermoacoustic_{metric}", MODE)}).span(8)
            for title, unit, metric in (
                ("Saturation κ", "1/(Pa² s)", "saturation_coefficient"),
                ("Noise intensity Γ", "Pa²/s³", "noise_intensity"),
                ("Frequency", "Hz", "frequency_hertz"),
            )
        ),
        alarms=ask.marks("mode, alarm", MODE),
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "dashboards"
    for build in (fleet, engine, amplitudes, mode):
        text = JSONEncoder(sort_keys=True, indent=2).encode(build())
        (folder / f"{build.__name__}.json").write_text(text + "\n")

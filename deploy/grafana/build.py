"""Write the two dashboards beside this file: `python deploy/grafana/build.py [FOLDER]`."""

import sys
from pathlib import Path
from string import ascii_uppercase

from grafana_foundation_sdk.builders import (
    common,
    dashboard,
    heatmap,
    prometheus,
    stat,
    statetimeline,
    table,
    timeseries,
)
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.heatmap import HeatmapColorMode
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

DATA_SOURCE = options.DataSourceRef(type_val="prometheus", uid="${datasource}")
SOURCE = 'source="$source"'
ENGINE = f"{{{SOURCE}}}"
MODE = '{source="$source", channel="$channel", mode="$mode"}'
NU = "thermoacoustic_growth_rate"
UNSTABLE = -9999
"""Stands in the matrix for an unstable mode, which may have no ν. It is shown as a word."""


def engine():
    """Every can and mode of one engine, and the health of its data."""
    headroom = f"""
        {UNSTABLE} * (
          group without (regime) (thermoacoustic_regime{{{SOURCE}, regime="unstable"}} == 1)
          unless mode:thermoacoustic_faint:present
        )
        or -{NU}_margin_per_second{ENGINE} - {NU}_upper_per_second{ENGINE}
        or {NU}_margin_per_second{ENGINE} * NaN"""
    cells = {"rowField": "channel", "columnField": "mode", "valueField": "Value"}
    unknown = model.DashboardSpecialValueMapOptions(
        model.SpecialValueMatch.NULL_AND_NAN, model.ValueMappingResult("no ν", "gray")
    )
    matrix = (
        panel(table, "Room left before the margin, 1/s", 12, 16)
        .description("How far the upper end of the interval of ν is below minus the margin.")
        .with_target(query(headroom).instant().format(PromQueryFormat.TABLE))
        .with_transformation(
            model.DataTransformerConfig("groupingToMatrix", options=cells | {"emptyValue": "null"})
        )
        .mappings([words({UNSTABLE: ("unstable", "red")}), model.SpecialValueMap(unknown)])
        .thresholds(steps("orange", (0, "green")))
        .decimals(1)
        .override_by_field_type("number", [setting("cellOptions", {"type": "color-background"})])
    )
    up = f"afp_monitor_source_up{ENGINE}"
    firing = f'count(ALERTS{{{SOURCE}, alertstate="firing"}}) or 0 * max({up})'
    measured = f"count({NU}_per_second{ENGINE}) / count({NU}_margin_per_second{ENGINE})"
    return board(
        "Engine",
        {"source": "afp_monitor_source_up"},
        number("Worst ν, 1/s", f"max({NU}_per_second{ENGINE})").thresholds(steps("text")),
        number("Alerts firing", firing).thresholds(steps("green", (1, "red"))),
        number("Samples", f"min({up})").mappings(
            [words({0: ("stopped", "red"), 1: ("arriving", "green")})]
        ),
        number("Modes with a ν", measured)
        .unit("percentunit")
        .thresholds(steps("orange", (1, "green"))),
        matrix,
        graph("Worst ν of each mode", "1/s", worst(f"{NU}_per_second")).height(16),
        graph(
            "Loudest can of each mode", "Pa", worst("thermoacoustic_amplitude_recent_rms_pascals")
        ).span(8),
        graph(
            "Samples and messages",
            "per second",
            {
                "processed": rate("samples"),
                "lost": rate("samples_lost"),
                "messages refused": rate("messages_rejected"),
            },
        ).span(8),
        graph("Processing lag", "s", {"lag": f"afp_monitor_processing_lag_seconds{ENGINE}"}).span(
            8
        ),
    )


def mode():
    """All that is known of one mode on one can."""
    growth = {
        "ν": f"{NU}_per_second{MODE}",
        "upper": f"{NU}_upper_per_second{MODE}",
        "lower": f"{NU}_lower_per_second{MODE}",
        "margin": f"-{NU}_margin_per_second{MODE}",
    }
    shade = [colour("blue"), setting("lineWidth", 0)]
    dashes = [colour("orange"), setting("lineStyle", {"fill": "dash", "dash": [10, 10]})]
    amplitudes = {
        "recent rms": f"thermoacoustic_amplitude_recent_rms_pascals{MODE}",
        "rms over the window": f"thermoacoustic_amplitude_rms_pascals{MODE}",
        "limit": f"thermoacoustic_amplitude_limit_pascals{MODE}",
    }
    buckets = f"sum by (le) (rate(thermoacoustic_envelope_pascals_bucket{MODE}[$__rate_interval]))"
    blues = heatmap.HeatmapColorOptions().mode(HeatmapColorMode.SCHEME)
    states = " or ".join(
        f'label_replace({metric}{MODE} == 1, "state", "$1", "{label}", "(.*)")'
        for metric, label in (
            ("thermoacoustic_regime", "regime"),
            ("thermoacoustic_estimate_status", "status"),
            ("thermoacoustic_warning", "warning"),
        )
    )
    return board(
        "Mode",
        {
            "source": "afp_monitor_source_up",
            "channel": f"{NU}_margin_per_second{ENGINE}",
            "mode": f'{NU}_margin_per_second{{{SOURCE}, channel="$channel"}}',
        },
        graph("Growth rate ν, with its 95 % interval", "1/s", growth)
        .span(24)
        .height(10)
        .axis_soft_max(0)
        .override_by_name("ν", [colour("blue"), setting("lineWidth", 2)])
        .override_by_name("lower", shade)
        .override_by_name(
            "upper", [*shade, setting("fillBelowTo", "lower"), setting("fillOpacity", 20)]
        )
        .override_by_name("margin", dashes),
        panel(statetimeline, "Regime, status and warnings", 24, 6)
        .with_target(query(states).legend_format("{{state}}"))
        .thresholds(steps("blue"))
        .show_value(options.VisibilityMode.NEVER),
        graph("Amplitude", "Pa", amplitudes).override_by_name("limit", dashes),
        panel(heatmap, "Envelope", 12, 8)
        .with_target(query(buckets).format(PromQueryFormat.HEATMAP).legend_format("{{le}}"))
        .calculate(False)
        .color(blues.scheme("Blues").steps(64).exponent(0.5))
        .y_axis(heatmap.YAxisConfig().axis_label("Pa").axis_placement(options.AxisPlacement.LEFT)),
        *(
            graph(title, unit, {title: f"thermoacoustic_{metric}{MODE}"}).span(8)
            for title, unit, metric in (
                ("Saturation κ", "1/(Pa² s)", "saturation_coefficient"),
                ("Noise intensity Γ", "Pa²/s³", "noise_intensity"),
                ("Frequency", "Hz", "frequency_hertz"),
            )
        ),
    )


def board(title, variables, *panels):
    """A dashboard whose variables take their values from a label of the given series."""
    links = dashboard.DashboardLink("afp-monitor").type(model.DashboardLinkType.DASHBOARDS)
    built = (
        dashboard.Dashboard(f"afp-monitor: {title}")
        .uid(f"afp-monitor-{title.lower()}")
        .tags(["afp-monitor"])
        .link(links.tags(["afp-monitor"]).include_vars(True).keep_time(True))
        .refresh("5s")
        .time("now-10m", "now")
        .tooltip(model.DashboardCursorSync.CROSSHAIR)
        .with_variable(dashboard.DatasourceVariable("datasource").type("prometheus"))
    )
    for label, series in variables.items():
        built.with_variable(
            dashboard.QueryVariable(label)
            .datasource(DATA_SOURCE)
            .query(f"label_values({series}, {label})")
            .refresh(model.VariableRefresh.ON_TIME_RANGE_CHANGED)
            .sort(model.VariableSort.NATURAL_ASC)
        )
    for index, each in enumerate(panels, start=1):
        built.with_panel(each.id(index))
    return built.build()


def panel(kind, title, width, height):
    return kind.Panel().title(title).datasource(DATA_SOURCE).span(width).height(height)


def number(title, expression):
    """An instant query: over a range, Grafana would keep showing a value that has gone."""
    built = panel(stat, title, 6, 4).with_target(query(expression).instant())
    return built.reduce_options(common.ReduceDataOptions().calcs(["last"])).no_value("unknown")


def graph(title, unit, curves):
    built = panel(timeseries, title, 12, 8).axis_label(unit)
    for letter, (legend, expression) in zip(ascii_uppercase, curves.items(), strict=False):
        built.with_target(query(expression).ref_id(letter).legend_format(legend))
    return built.legend(common.VizLegendOptions().show_legend(True))


def query(expression):
    return prometheus.Dataquery().expr(" ".join(expression.split())).ref_id("A")


def worst(metric):
    return {"{{mode}}": f"max by (mode) ({metric}{ENGINE})"}


def rate(counter):
    return f"sum(rate(afp_monitor_{counter}_total{ENGINE}[$__rate_interval]))"


def steps(base, *rest):
    levels = [model.Threshold(value, name) for value, name in ((None, base), *rest)]
    return dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(levels)


def words(meanings):
    return model.ValueMap({str(key): model.ValueMappingResult(*to) for key, to in meanings.items()})


def setting(name, value):
    return model.DynamicConfigValue(f"custom.{name}", value)


def colour(name):
    return model.DynamicConfigValue("color", {"mode": "fixed", "fixedColor": name})


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "dashboards"
    for build in (engine, mode):
        text = JSONEncoder(sort_keys=True, indent=2).encode(build())
        (folder / f"{build.__name__}.json").write_text(text + "\n")

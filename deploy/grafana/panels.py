"""The parts that the dashboards are made of, in the terms of Grafana's foundation SDK."""

from string import ascii_uppercase

from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    prometheus,
    stat,
    statetimeline,
    table,
    timeseries,
    xychart,
)
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models import xychart as xy
from grafana_foundation_sdk.models.prometheus import PromQueryFormat
from queries import State

DATA_SOURCE = options.DataSourceRef(type_val="prometheus", uid="${datasource}")
STATE_WORDS = {
    State.WELL: ("well", "green"),
    State.PARTLY_QUIET: ("partly quiet", "blue"),
    State.QUIET: ("quiet", "transparent"),
    State.OUT_OF_SERVICE: ("sensor out", "blue"),
    State.STOPPED: ("stopped", "gray"),
    State.NO_NU: ("no ν", "gray"),
    State.IN_DOUBT: ("in doubt", "yellow"),
    State.SENSOR_FAULT: ("sensor fault", "yellow"),
    State.STOP_CONTRADICTED: ("stopped, but alive", "orange"),
    State.NO_SAMPLES: ("no samples", "purple"),
    State.NO_DATA: ("no data", "purple"),
    State.HIGH: ("high", "orange"),
    State.ERODING: ("eroding", "orange"),
    State.BREAKOUT: ("break-out", "red"),
    State.OVER_LIMIT: ("over limit", "red"),
    State.UNSTABLE: ("unstable", "red"),
}


def board(title, variables, *panels, alarms=None):
    """`variables` gives the query that lists each one's values, as the only label of its series."""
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
    for name, expression in variables.items():
        # Grafana switches to a list's first value if the chosen one is gone when it lists again.
        built.with_variable(
            dashboard.QueryVariable(name)
            .datasource(DATA_SOURCE)
            .query(f"query_result({expression})")
            .regex('/="(.*)"}/')
            .refresh(model.VariableRefresh.ON_DASHBOARD_LOAD)
            .sort(model.VariableSort.NATURAL_ASC)
        )
    if alarms:
        marks = dashboard.AnnotationQuery().name("Alarms").datasource(DATA_SOURCE).enable(True)
        built.annotation(
            marks.expr(alarms).step("1s").title_format("{{alarm}} {{mode}}").icon_color("red")
        )
    for index, each in enumerate(panels, start=1):
        built.with_panel(each.id(index))
    return built.build()


def panel(kind, title, width, height):
    return kind.Panel().title(title).datasource(DATA_SOURCE).span(width).height(height)


def number(title, expression):
    """An instant query: over a range, Grafana would keep showing a value that has gone."""
    built = panel(stat, title, 4, 4).with_target(query(expression).instant())
    built.reduce_options(common.ReduceDataOptions().calcs(["last"]))
    return built.no_value("unknown").thresholds(steps("text")).mappings([words(STATE_WORDS)])


def graph(title, unit, curves):
    built = _with_curves(panel(timeseries, title, 12, 8), curves).axis_label(unit)
    return built.legend(common.VizLegendOptions().show_legend(True))


def bars(title, curves):
    """A bar for each series, from zero. Instant queries, as for a `number`."""
    built = panel(bargauge, title, 24, 7).min(0).no_value("unknown")
    for letter, (legend, expression) in zip(ascii_uppercase, curves.items(), strict=False):
        built.with_target(query(expression).ref_id(letter).legend_format(legend).instant())
    built.reduce_options(common.ReduceDataOptions().calcs(["last"]))
    built.orientation(options.VizOrientation.VERTICAL)
    return built.display_mode(options.BarGaugeDisplayMode.BASIC).thresholds(steps("blue"))


def timeline(title, expression, legend, colour_name):
    """A row for each series, coloured while the series is there."""
    built = panel(statetimeline, title, 24, 6).with_target(query(expression).legend_format(legend))
    return built.thresholds(steps(colour_name)).show_value(options.VisibilityMode.NEVER)


def matrix(title, expression):
    """A table of cans by modes."""
    cells = {"rowField": "channel", "columnField": "mode", "valueField": "Value"}
    return (
        listing(title, 12, 16, expression)
        .with_transformation(sorted_by("mode"))
        .with_transformation(sorted_by("channel"))
        .with_transformation(transformation("groupingToMatrix", **cells, emptyValue="null"))
        .override_by_field_type("number", [FILLED_CELLS])
    )


def scatter(title, x_name, x_expression, curves):
    """Each curve against another one, with a point for each moment."""
    built = _with_curves(panel(xychart, title, 12, 10), {x_name: x_expression} | curves)
    built.with_transformation(transformation("joinByField", byField="Time", mode="outer"))
    built.show(xy.XYShowMode.POINTS).legend(common.VizLegendOptions().show_legend(True))
    chart = built.build()
    x_axis = xy.XychartXYSeriesConfigX(xy.MatcherConfig("byName", x_name))
    chart.options.series = [xy.XYSeriesConfig(x=x_axis)]
    # Without a version, Grafana takes the options for those of an older panel, and drops them.
    chart.plugin_version = "12.1.0"
    return built


def listing(title, width, height, *expressions):
    """A table of instant queries, whose values are in the fields `Value` or `Value #A` and on."""
    built = panel(table, title, width, height)
    for letter, expression in zip(ascii_uppercase, expressions, strict=False):
        built.with_target(query(expression).ref_id(letter).instant().format(PromQueryFormat.TABLE))
    return built.mappings([words(STATE_WORDS)])


def query(expression):
    return prometheus.Dataquery().expr(expression).ref_id("A")


def transformation(name, **settings):
    return model.DataTransformerConfig(name, options=settings)


def sorted_by(field, *, descending=False):
    return transformation("sortBy", sort=[{"field": field, "desc": descending}])


def steps(base, *rest):
    levels = [model.Threshold(value, name) for value, name in ((None, base), *rest)]
    return dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(levels)


def words(meanings):
    return model.ValueMap({f"{k:d}": model.ValueMappingResult(*to) for k, to in meanings.items()})


def setting(name, value):
    return model.DynamicConfigValue(name, value)


def colour(name):
    return setting("color", {"mode": "fixed", "fixedColor": name})


def _with_curves(built, curves):
    for letter, (legend, expression) in zip(ascii_uppercase, curves.items(), strict=False):
        built.with_target(query(expression).ref_id(letter).legend_format(legend))
    return built


DASHES = setting("custom.lineStyle", {"fill": "dash", "dash": [10, 10]})
FILLED_CELLS = setting("custom.cellOptions", {"type": "color-background"})

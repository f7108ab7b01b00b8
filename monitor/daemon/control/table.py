"""A source's estimates for the terminal: each band's least damped mode, then cans × bands."""

from rich import box
from rich.console import Group
from rich.table import Table
from rich.text import Text

from monitor.daemon.fitting.current import by_mode
from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Regime, Status, Update
from monitor.snapshot import SourceSnapshot
from monitor.units import Unit

_ALARMS = {
    Alarm.UNSTABLE: ("UNSTABLE", "bold red"),
    Alarm.OVER_LIMIT: ("OVER LIMIT", "bold red"),
    Alarm.HIGH: ("HIGH", "yellow"),
    Alarm.ERODING: ("ERODING", "yellow"),
}
"""The word and the colour of each alarm, worst first."""


def live_table(source: SourceSnapshot, caption: str) -> Group:
    """Twelve cans and three bands fit 80 columns and 24 lines."""
    return Group(_bands(source.update, source.unit), _cans(source), Text(caption))


def _bands(update: Update, unit: Unit) -> Table:
    table = _table("mode")
    for heading, width in (("Hz", 5), (str(unit), 6), ("ν 1/s", 6), ("95 % interval", 14)):
        table.add_column(heading, justify="right", min_width=width, no_wrap=True)
    table.add_column(" state", min_width=11, no_wrap=True)
    table.add_column("warnings", width=16, no_wrap=True)
    # A mode on a single channel has no estimate of the engine.
    for estimate in {each.mode: each for each in (*update.estimates, *update.engine)}.values():
        state, style = _state(estimate)
        low, high = _number(estimate.nu_low, "+.1f"), _number(estimate.nu_high, "+.1f")
        table.add_row(
            Text(estimate.mode),
            _number(estimate.frequency_hz, ".1f"),
            "" if estimate.recent_rms is None else unit.figure(estimate.recent_rms),
            Text(_number(estimate.nu, "+.1f"), style),
            f"{low} to {high:>5}" if low else "",
            Text(f" {state}", style),
            Text(", ".join(estimate.warnings).replace("_", " "), "dim"),
        )
    return table


def _cans(source: SourceSnapshot) -> Table:
    modes, estimates = [mode.name for mode in source.plan.modes], by_mode(source.update)
    table = _table("can")
    for mode in modes:
        table.add_column(Text(f"{'ν':>6} {mode}"), min_width=17, no_wrap=True)
    for channel in source.plan.channels:
        table.add_row(Text(channel), *(_cell(estimates.get((channel, mode))) for mode in modes))
    return table


def _table(heading: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
    table.add_column(heading, no_wrap=True)
    return table


def _cell(estimate: Estimate | None) -> Text:
    if estimate is None:
        return Text()
    state, style = _state(estimate)
    return Text(f"{_number(estimate.nu, '+.1f'):>6} {state}", style)


def _state(estimate: Estimate) -> tuple[str, str]:
    """A word and its colour."""
    for alarm, shown in _ALARMS.items():
        if alarm in estimate.alarms:
            return shown
    if estimate.sensor_faults:
        return f"sensor: {estimate.sensor_faults[0]}".replace("_", " "), "magenta"
    if Doubt.MODE_LOST in estimate.warnings:
        return "mode lost", "yellow"
    if estimate.regime is not Regime.UNKNOWN:
        return estimate.regime, "green" if estimate.regime is Regime.STABLE else ""
    if estimate.status is Status.NO_PEAK:
        return "quiet", "dim"
    return estimate.status.replace("_", " "), "dim"


def _number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)

"""A source's estimates as a table for the terminal."""

from rich import box
from rich.table import Table
from rich.text import Text

from monitor.pipeline.estimate import Estimate, Regime, Status
from monitor.snapshot import SourceSnapshot


def live_table(source: SourceSnapshot, caption: str) -> Table:
    """One row for each channel and mode. It fits 80 columns."""
    table = Table(
        caption=Text(caption), caption_justify="left", caption_style="", box=box.SIMPLE_HEAD
    )
    table.show_edge, table.collapse_padding, table.min_width = False, True, 79
    for heading in ("can", "mode"):
        table.add_column(heading, no_wrap=True)
    for heading, width in (("Hz", 5), ("rms Pa", 6), ("ν 1/s", 6), ("95 % interval", 14)):
        table.add_column(heading, justify="right", min_width=width, no_wrap=True)
    table.add_column(" state", min_width=11, no_wrap=True)
    table.add_column("warnings", width=16, no_wrap=True)
    for estimate in source.update.estimates:
        state, style = _state(estimate, source.modes[estimate.mode].margin_per_second)
        low, high = _number(estimate.nu_low, "+.1f"), _number(estimate.nu_high, "+.1f")
        table.add_row(
            Text(estimate.channel),
            Text(estimate.mode),
            _number(estimate.frequency_hz, ".1f"),
            _number(estimate.recent_rms, ".0f"),
            Text(_number(estimate.nu, "+.1f"), style),
            f"{low} to {high:>5}" if low else "",
            Text(f" {state}", style),
            Text(", ".join(estimate.warnings).replace("_", " "), "dim"),
        )
    return table


def _state(estimate: Estimate, margin_per_second: float) -> tuple[str, str]:
    """A word and its colour."""
    if estimate.regime is Regime.UNSTABLE:
        return "UNSTABLE", "bold red"
    if estimate.regime is Regime.MARGINAL:
        return "marginal", "yellow"
    if estimate.status is not Status.OK:
        return estimate.status.replace("_", " "), "dim"
    if estimate.nu is not None and estimate.nu > -margin_per_second:
        return "low margin", "yellow"
    return estimate.regime, "green"


def _number(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)

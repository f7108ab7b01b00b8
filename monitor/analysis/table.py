"""Estimates as a table for people. The terminal and the report show the same cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from monitor.analysis.request import Request
from monitor.analysis.rows import FileResult, Row
from monitor.analysis.wording import (
    ALARMS,
    flags,
    number,
    shape_in_words,
    with_interval,
    with_own_intervals,
)
from monitor.pipeline.advice import ADVICE
from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Regime, Status
from monitor.pipeline.plan import Method
from monitor.pipeline.rules.verdict import REASONS
from monitor.sensors.faults import CHECKS
from monitor.text import printable
from monitor.units import PASCALS_RMS, Unit

Cell = tuple[str, ...]
"""A value, and the lines that qualify it."""

_REGIME, _ALARM, _FAULT = ("Regime",), ("Alarm",), ("Sensor", "fault")
_STYLES: dict[str, str] = {
    Regime.STABLE: "green",
    Regime.MARGINAL: "yellow",
    Regime.UNSTABLE: "bold red",
    **dict.fromkeys(Alarm, "bold red"),
}


@dataclass(frozen=True)
class Column:
    """A heading with its unit, and one cell for each row."""

    heading: Cell
    cells: list[Cell]
    is_text: bool = False


def columns(rows: Sequence[Row], method: Method, display_unit: Unit = PASCALS_RMS) -> list[Column]:
    """The table of one file's rows."""
    estimates = [with_own_intervals(row.estimate, method) for row in rows]
    units = {printable(row.unit) for row in rows}
    mixed = len(units) > 1
    unit = "u" if mixed else min(units, default="") or "u"
    is_alarmed = any(each.alarms for each in estimates)
    is_faulty = any(each.sensor_faults for each in estimates)
    amplitudes = Column(
        ("RMS", unit), [_known(row.estimate.rms) + (printable(row.unit),) * mixed for row in rows]
    )
    if unit == "Pa" and display_unit != PASCALS_RMS:
        sizes = (each.rms and each.rms * display_unit.per_pascal_rms for each in estimates)
        amplitudes = Column(("Amplitude", str(display_unit)), list(map(_known, sizes)))
    return [
        Column(("Channel",), [(printable(each.channel),) for each in estimates], is_text=True),
        Column(("Band", "Hz"), [(str(row.band),) for row in rows]),
        Column(("Peak", "Hz"), [_peak(each) for each in estimates]),
        amplitudes,
        Column(_REGIME, [(each.regime, *flags(each)) for each in estimates], is_text=True),
        *[Column(_ALARM, [each.alarms for each in estimates], is_text=True)] * is_alarmed,
        *[Column(_FAULT, [each.sensor_faults for each in estimates], is_text=True)] * is_faulty,
        *parameter_columns(estimates, unit),
    ]


def parameter_columns(estimates: Sequence[Estimate], unit: str) -> list[Column]:
    """The parameters with their intervals."""
    headings = {"nu": ("ν", "1/s"), "kappa": ("κ", f"1/({unit}² s)"), "gamma": ("Γ", f"{unit}²/s³")}
    if any(each.mu is not None for each in estimates):
        headings["mu"] = ("μ", f"1/({unit}⁴ s)")
    table = [
        Column(heading, [with_interval(each, field) for each in estimates])
        for field, heading in headings.items()
    ]
    if any(each.bistable for each in estimates):
        table.append(Column(("Trigger", unit), [_known(e.trigger_amplitude) for e in estimates]))
    return table


def legend(rows: Sequence[Row], method: Method) -> list[str]:
    """What the table's words mean, each once."""
    raised = dict.fromkeys(flag for row in rows for flag in flags(row.estimate))
    alarms = {alarm for row in rows for alarm in row.estimate.alarms}
    lines = [f"Alarm {alarm}: {words}" for alarm, words in ALARMS.items() if alarm in alarms]
    faults = dict.fromkeys(fault for row in rows for fault in row.estimate.sensor_faults)
    lines += [f"Sensor fault {fault}: {CHECKS[fault]}" for fault in faults]
    lines += [f"{flag}: {ADVICE[flag]}" for flag in raised]
    if any(row.estimate.nu is not None for row in rows):
        intervals = "Under a value is its 95 % interval."
        if method is not Method.AFP:
            intervals = f"{method} has no intervals. Regimes and alarms rest on those of afp."
        lines.insert(0, f"A negative growth rate ν is stable. {intervals}")
    rules = (row.estimate.status_rule for row in rows if row.estimate.status is Status.UNRESOLVED)
    lines += [f"Why unresolved: {REASONS[rule]}" for rule in dict.fromkeys(rules) if rule]
    if Doubt.DRIFTING in raised:
        lines.append("Here the window is the whole file. To follow a change in it, use track.")
    if any(not row.unit for row in rows):
        lines.append("u is the file's own unit. For pascals, give --pascals-per-unit.")
    return lines


def print_tables(results: Sequence[FileResult], request: Request, out: TextIO) -> None:
    """Print each file's name, rows and notes, and then one legend."""
    # A pipe has no width, and a number is never worth cutting.
    console = Console(file=out, width=None if out.isatty() else 1000, markup=False, emoji=False)
    for result in results:
        console.print(Text(printable(result.file), "bold"))
        if result.rows:
            shown = columns(result.rows, request.method, request.display_unit)
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
            for column in shown:
                justify: Literal["left", "right"] = "left" if column.is_text else "right"
                heading = Text("\n".join(column.heading))
                is_words = column.heading in (_REGIME, _ALARM, _FAULT)
                table.add_column(heading, justify=justify, overflow="fold", no_wrap=is_words)
            for cells in zip(*(column.cells for column in shown), strict=True):
                table.add_row(*(_styled(cell) for cell in cells))
            console.print(table)
        for row in result.rows:
            if shape := shape_in_words(row.estimate):
                console.print(Text(f" {row.band} Hz: {shape}."))
        for note in result.notes:
            console.print(Text(f" {printable(note)}"))
        console.print()
    rows = [row for result in results for row in result.rows]
    for line in legend(rows, request.method):
        console.print(Text(line))
    if any(Doubt.COUPLED in row.estimate.warnings for row in rows):
        console.print("For the engine's estimate, give --engine.")


def _styled(cell: Cell) -> Text:
    lines = (
        Text(str(line), _STYLES[line] if _is_verdict(line) else "dim" * bool(place))
        for place, line in enumerate(cell or ("-",))
    )
    return Text("\n").join(lines)


def _is_verdict(line: str) -> bool:
    return isinstance(line, Regime | Alarm) and line in _STYLES


def _peak(estimate: Estimate) -> Cell:
    frequency_hz = estimate.frequency_hz
    if frequency_hz is None or estimate.status is Status.NO_PEAK:
        return ()
    return (f"{frequency_hz:.1f}" if frequency_hz >= 10 else number(frequency_hz),)


def _known(value: float | None) -> Cell:
    return () if value is None else (number(value),)

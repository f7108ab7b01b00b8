"""What the pipeline decided, put into sentences. Nothing is judged again here."""

import math
from collections.abc import Iterator, Mapping, Sequence

from monitor.analysis.figures.style import common_unit
from monitor.analysis.request import Request
from monitor.analysis.rows import Row, Section
from monitor.analysis.wording import listed, number, shape_in_words, state
from monitor.pipeline.advice import ADVICE
from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Regime, Status
from monitor.pipeline.plan import Thresholds
from monitor.pipeline.rules.verdict import REASONS
from monitor.reports import markup
from monitor.reports.gravity import gravity
from monitor.sensors.faults import CHECKS

_REGIMES = (Regime.STABLE, Regime.UNKNOWN, Regime.MARGINAL, Regime.UNSTABLE)
_MOST_PLOTS = 4


def concern(estimate: Estimate) -> tuple[float, ...]:
    """A sorting key that is highest for what must be seen first, and lowest for a quiet band."""
    return (
        gravity(estimate.alarms),
        -1 if estimate.status is Status.NO_PEAK else _REGIMES.index(estimate.regime),
        -math.inf if estimate.nu is None else estimate.nu,
        estimate.rms or 0,
    )


def worst_first(rows: Sequence[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: concern(row.estimate), reverse=True)


def worth_a_plot(rows: Sequence[Row]) -> list[Row]:
    """Of those with a peak, the worst, and a few more if they are not cleared either."""
    heard = _heard(rows)
    return [*heard[:1], *(row for row in heard[1:_MOST_PLOTS] if not _is_cleared(row.estimate))]


def in_brief(row: Row) -> str:
    """Such as "eroding at 256 Hz, ν = -3.01 1/s"."""
    estimate = row.estimate
    if estimate.sensor_faults and not estimate.alarms:
        return f"sensor fault: {', '.join(estimate.sensor_faults)}"
    if estimate.frequency_hz is None or estimate.status is Status.NO_PEAK:
        return f"{state(estimate)} in {row.band} Hz"
    words = f"{state(estimate)} at {number(estimate.frequency_hz)} Hz"
    if estimate.nu is not None:
        words += f", ν = {number(estimate.nu)} 1/s"
    words += ", beside an unknown line" * (Doubt.UNKNOWN_LINE in estimate.warnings)
    return words + " on this sensor of a coupled mode" * (Doubt.COUPLED in estimate.warnings)


def banner(engine: Sequence[Row], channels: Sequence[Row], request: Request) -> str:
    """The verdict on one recording: its alarms, or else how far the lack of one can be trusted."""
    heard = _heard(engine)
    alarmed = [row for row in worst_first(engine) if row.estimate.alarms]
    doubtful = [row for row in heard if not _is_cleared(row.estimate)]
    if alarmed:
        kind, words = "alarm", f"Alarm: {'; '.join(map(in_brief, alarmed))}."
    elif not heard:
        kind, words = "doubt", "No verdict: no mode stands out of the noise."
    elif doubtful:
        kind, words = "doubt", f"No alarm, but not cleared: {'; '.join(map(in_brief, doubtful))}."
    elif unsure := _unsure(channels):
        kind, words = "doubt", f"No alarm, but not cleared on {listed(unsure)}."
        words += f" Elsewhere, the least damped mode is {in_brief(heard[0])}."
    else:
        kind, words = "clear", f"No alarm. The least damped mode is {in_brief(heard[0])}."
    remarks = [*_cautions([*engine, *channels], channels), *_thresholds(channels, request)]
    return markup.notice(kind, words, *remarks)


def _unsure(channels: Sequence[Row]) -> list[str]:
    """The channels for which the engine's estimate cannot vouch."""
    names = (
        each.channel
        for each in (row.estimate for row in channels)
        if each.sensor_faults
        or each.status is Status.NO_SIGNAL
        or Doubt.UNKNOWN_LINE in each.warnings
    )
    return list(dict.fromkeys(names))


def _cautions(rows: Sequence[Row], channels: Sequence[Row]) -> Iterator[str]:
    """What must be known beside the verdict, with what to do about it."""
    faults = {row.estimate.channel: row.estimate.sensor_faults for row in channels}
    for fault, check in CHECKS.items():
        if names := [channel for channel, own in faults.items() if fault in own]:
            yield f"Sensor fault on {listed(names)}. {check}"
    dead = (row.estimate.channel for row in channels if row.estimate.status is Status.NO_SIGNAL)
    if silent := [channel for channel in dict.fromkeys(dead) if not faults[channel]]:
        yield f"No signal on {listed(silent)}."
    for doubt in (Doubt.UNKNOWN_LINE, Doubt.BASELINE_MISMATCH, Doubt.TOO_NOISY):
        if bands := [str(row.band) for row in rows if doubt in row.estimate.warnings]:
            yield f"In {listed(dict.fromkeys(bands))} Hz: {ADVICE[doubt]}"


def campaign_banner(sections: Mapping[str, Section], request: Request) -> str:
    """Which recordings raise an alarm, and which of the others cannot vouch for their modes."""
    files = {name: section.engine for name, section in sections.items()}
    alarmed = [name for name, rows in files.items() if any(row.estimate.alarms for row in rows)]
    doubtful = [
        name
        for name, rows in files.items()
        if name not in alarmed
        and (
            {_is_cleared(row.estimate) for row in _heard(rows)} != {True}
            or _unsure(sections[name].channels)
        )
    ]
    kind, words = "doubt" if doubtful else "clear", "No recording raises an alarm."
    if alarmed:
        kind = "alarm"
        words = f"Alarm in {len(alarmed)} of {len(files)} recordings: {', '.join(alarmed)}."
    words += f" Not cleared: {', '.join(doubtful)}." * bool(doubtful)
    channels = [row for section in sections.values() for row in section.channels]
    return markup.notice(kind, words, *_thresholds(channels, request))


def _heard(rows: Sequence[Row]) -> list[Row]:
    return [row for row in worst_first(rows) if row.estimate.status is not Status.NO_PEAK]


def _is_cleared(estimate: Estimate) -> bool:
    is_damped = estimate.regime is Regime.STABLE and Alarm.ERODING in estimate.alarms_clear
    return is_damped and not estimate.alarms and Doubt.UNKNOWN_LINE not in estimate.warnings


def _thresholds(rows: Sequence[Row], request: Request) -> Iterator[str]:
    """The margin and the levels: once, or for each group of bands that has its own."""
    unit = common_unit((row.unit for row in rows), request.display_unit)
    bands: dict[Thresholds, list[str]] = {}
    for band in dict.fromkeys(row.band for row in rows):
        bands.setdefault(request.thresholds_of(band), []).append(str(band))
    for thresholds, names in bands.items():
        limit, floor = thresholds.limit_pascals, thresholds.floor_pascals
        warning = thresholds.warning_pascals
        parts = [
            f"For {listed(names)} Hz:" * (len(bands) > 1),
            f"The margin is {thresholds.margin_per_second:g} 1/s.",
            f"The warning level is {unit.show(warning)}." if warning else "",
            f"The limit is {unit.show(limit)}." if limit else "No amplitude limit was given.",
            f"A mode under {unit.show(floor)} raises no alarm." if floor else "",
        ]
        yield " ".join(filter(None, parts))


def reasons(rows: Sequence[Row], request: Request) -> Iterator[str]:
    """For each band with a peak, the rule that set its regime and the one that withheld its ν."""
    for row in rows:
        estimate = row.estimate
        if estimate.status is Status.NO_PEAK and estimate.regime is Regime.UNKNOWN:
            continue
        words = []
        if estimate.regime_rule:
            words.append(f"{estimate.regime.capitalize()}: {_why(estimate.regime_rule)}")
        if estimate.status_rule:
            words.append(f"No ν is given: {_why(estimate.status_rule)}")
        if estimate.nu is not None and estimate.regime is Regime.UNSTABLE:
            words.append(
                f"On a limit cycle ν rests on the model of the flame, here {request.model}, "
                "and its interval does not allow for a wrong one."
            )
        if shape := shape_in_words(estimate):
            words.append(f"The mode is {shape}.")
        if words:
            yield f"{row.band} Hz. {' '.join(words)}"


def _why(rule: str) -> str:
    sentence = REASONS[rule]
    return sentence[0].lower() + sentence[1:]

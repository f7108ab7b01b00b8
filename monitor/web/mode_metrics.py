"""The metrics of each mode, on each channel and on the engine, as Prometheus text.

A mode has some fifty series, and `prometheus_client` takes longer to write them than the pipeline
takes to fit them. So all that stays the same is written once, and a scrape fills in the numbers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from operator import attrgetter

from prometheus_client.utils import floatToGoString

from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Alarm, Estimate, Onset, Regime, Status
from monitor.pipeline.plan import Thresholds
from monitor.snapshot import SourceSnapshot
from monitor.web.exposition import family, header, labels

MEASURED = {
    "nu": ("growth_rate_per_second", "Linear growth rate; negative is stable."),
    "nu_low": ("growth_rate_lower_per_second", "Lower end of the growth rate's 95 % interval."),
    "nu_high": ("growth_rate_upper_per_second", "Upper end of the growth rate's 95 % interval."),
    "kappa": ("saturation_coefficient", "Cubic saturation, in 1/(Pa^2 s)."),
    "gamma": ("noise_intensity", "Intensity of the forcing, in Pa^2/s^3."),
    "frequency_hz": ("frequency_hertz", "Frequency of the mode."),
    "rms": ("amplitude_rms_pascals", "Rms of the mode over the window."),
    "recent_rms": ("amplitude_recent_rms_pascals", "Rms of the band over the last half second."),
    "misfit": ("misfit_ratio", "About 1 when the model explains the data."),
    "data_seconds": ("data_seconds", "Usable signal in the window."),
    "mu": ("quintic_coefficient", "Quintic saturation, in 1/(Pa^4 s)."),
    "bistable": ("bistable", "1 if a disturbance could start a limit cycle."),
    "trigger_amplitude": ("trigger_amplitude_pascals", "Amplitude that would start a limit cycle."),
    "peak_rms": ("amplitude_peak_rms_pascals", "Highest short rms since the update before."),
    "history_seconds": ("history_seconds", "Signal from before the window behind kappa."),
    "amplitude_over_baseline": ("amplitude_over_baseline_ratio", "Band rms over its healthy rms."),
}
"""The metric and the help of each field of an `Estimate`."""

CONFIGURED = {
    "margin_per_second": ("growth_rate_margin_per_second", "Least safe distance below zero."),
    "limit_pascals": ("amplitude_limit_pascals", "Limit of the peak rms."),
    "warning_pascals": ("amplitude_warning_pascals", "Warning level of the peak rms."),
    "floor_pascals": ("amplitude_floor_pascals", "Recent rms too faint to alert on."),
}
"""The same for each field of `Thresholds`."""

_BOUNDS = [*map(floatToGoString, ENVELOPE_BOUNDS), "+Inf"]

_Key = tuple[str, str | None, str]
"""A source, a channel or None for the engine, and a mode."""


class _Lines:
    """The text of one mode on one channel, or on the engine, but for the numbers."""

    def __init__(self, source: str, channel: str | None, mode: str) -> None:
        self.labels = labels(source=source, channel=channel, mode=mode)
        self.onsets = [Onset(channel, mode, alarm) for alarm in Alarm]
        text = self.labels.decode().replace("%", "%%")
        name = "thermoacoustic_envelope_pascals"
        self.histogram = "".join(
            [
                *(f'{name}_bucket{{{text},le="{bound}"}} %d\n' for bound in _BOUNDS),
                f"{name}_count{{{text}}} %d\n{name}_sum{{{text}}} %a\n",
            ]
        ).encode()
        self._states: dict[str, bytes] = {}

    def states(self, name: str, label: str, current: StrEnum) -> bytes:
        """A series for each member of an enumeration, of which the current one is 1."""
        if current not in self._states:
            self._states[current] = "".join(
                f'{name}{{{self.labels.decode()},{label}="{state}"}} {state is current:d}\n'
                for state in type(current)
            ).encode()
        return self._states[current]

    def sample(self, name: str, label: str, text: str, value: int) -> bytes:
        return f'{name}{{{self.labels.decode()},{label}="{text}"}} {value}\n'.encode()


@dataclass(frozen=True, slots=True)
class _Row:
    """One estimate, with its text and its source."""

    lines: _Lines
    source: SourceSnapshot
    estimate: Estimate
    settings: Thresholds


class ModeMetrics:
    """Writes the families that each estimate has. Any number of threads may use it at once."""

    def __init__(self) -> None:
        self._lines: dict[_Key, _Lines] = {}

    def render(self, sources: Sequence[SourceSnapshot]) -> Iterator[bytes]:
        # Made anew each time, so that modes which a reload removed are forgotten.
        known: dict[_Key, _Lines] = {}
        levels = {
            (s.name, name): mode.thresholds for s in sources for name, mode in s.modes.items()
        }

        def row(source: SourceSnapshot, channel: str | None, estimate: Estimate) -> _Row:
            key = source.name, channel, estimate.mode
            known[key] = self._lines.get(key) or _Lines(*key)
            return _Row(known[key], source, estimate, levels[source.name, estimate.mode])

        channels = [row(s, each.channel, each) for s in sources for each in s.update.estimates]
        engines = [row(s, None, each) for s in sources for each in s.update.engine]
        self._lines = known
        for prefix, rows in (("thermoacoustic_", channels), ("thermoacoustic_engine_", engines)):
            yield from _gauges(prefix, rows)
            yield from _verdicts(prefix, rows)
            yield from _alarms(prefix, rows)
        yield from _histograms(channels, sources)


def _gauges(prefix: str, rows: list[_Row]) -> Iterator[bytes]:
    series = [row.lines.labels for row in rows]
    ages = {"age_seconds": ("estimate_age_seconds", "Since its newest sample arrived.")}
    for part, table in (("estimate", MEASURED), ("settings", CONFIGURED), ("source", ages)):
        for field, (name, description) in table.items():
            values = map(attrgetter(f"{part}.{field}"), rows)
            yield from family(prefix + name, description, zip(series, values, strict=True))


def _verdicts(prefix: str, rows: list[_Row]) -> Iterator[bytes]:
    status, regime, warning = (prefix + name for name in ("estimate_status", "regime", "warning"))
    yield header(status, f"1 for the current one of: {', '.join(Status)}.")
    yield from [row.lines.states(status, "status", row.estimate.status) for row in rows]
    yield header(regime, f"1 for the current one of: {', '.join(Regime)}.")
    yield from [row.lines.states(regime, "regime", row.estimate.regime) for row in rows]
    yield header(warning, "1 while the warning is raised; absent otherwise.")
    for row in rows:
        for doubt in row.estimate.warnings:
            yield row.lines.sample(warning, "warning", doubt, 1)


def _alarms(prefix: str, rows: list[_Row]) -> Iterator[bytes]:
    state, onsets = f"{prefix}alarm", f"{prefix}alarm_onsets_total"
    yield header(state, "1 while raised, 0 when measured clear, absent with no evidence.")
    for row in rows:
        values = dict.fromkeys(row.estimate.alarms_clear, 0) | dict.fromkeys(row.estimate.alarms, 1)
        yield from [row.lines.sample(state, "alarm", *each) for each in values.items()]
    yield header(onsets, "Times that the alarm began.", "counter")
    for row in rows:
        levels = {
            Alarm.OVER_LIMIT: row.settings.limit_pascals,
            Alarm.HIGH: row.settings.warning_pascals,
        }
        for onset in row.lines.onsets:
            if levels.get(onset.alarm, True):
                count = row.source.counters.onsets.get(onset, 0)
                yield row.lines.sample(onsets, "alarm", onset.alarm, count)


def _histograms(rows: list[_Row], sources: Sequence[SourceSnapshot]) -> list[bytes]:
    counts = [row for s in sources for row in s.update.envelope_counts.cumsum(axis=1).tolist()]
    sums = [total for source in sources for total in source.update.envelope_sums.tolist()]
    return [header("thermoacoustic_envelope_pascals", "Samples of the envelope.", "histogram")] + [
        row.lines.histogram % (*cumulative, cumulative[-1], total)
        for row, cumulative, total in zip(rows, counts, sums, strict=True)
    ]

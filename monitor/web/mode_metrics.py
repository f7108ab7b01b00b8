"""The metrics of each mode, as Prometheus text.

A mode has some fifty series, and `prometheus_client` takes longer to write them than the pipeline
takes to fit them. So all that stays the same is written once, and a scrape fills in the numbers.
"""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from math import isfinite
from operator import attrgetter

from prometheus_client.utils import floatToGoString

from monitor.config import ModeSettings
from monitor.pipeline.estimate import ENVELOPE_BOUNDS, Estimate, Regime, Status
from monitor.snapshot import SourceSnapshot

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
}
"""The metric and the help of each field of an `Estimate`."""

CONFIGURED = {
    "margin_per_second": ("growth_rate_margin_per_second", "Least safe distance below zero."),
    "amplitude_limit_pascals": ("amplitude_limit_pascals", "Limit of the recent rms."),
    "amplitude_floor_pascals": ("amplitude_floor_pascals", "Recent rms too faint to alert on."),
}
"""The same for each threshold of `ModeSettings`."""

_BOUNDS = [*map(floatToGoString, ENVELOPE_BOUNDS), "+Inf"]


class _Lines:
    """The text of one mode on one channel, but for the numbers."""

    def __init__(self, source: str, channel: str, mode: str) -> None:
        self.labels = ",".join(
            f'{name}="{_escaped(text)}"'
            for name, text in (("source", source), ("channel", channel), ("mode", mode))
        ).encode()
        labels = self.labels.decode().replace("%", "%%")
        name = "thermoacoustic_envelope_pascals"
        self.histogram = "".join(
            [
                *(f'{name}_bucket{{{labels},le="{bound}"}} %d\n' for bound in _BOUNDS),
                f"{name}_count{{{labels}}} %d\n{name}_sum{{{labels}}} %a\n",
            ]
        ).encode()
        self._states: dict[str, bytes] = {}

    def states(self, name: str, label: str, current: StrEnum) -> bytes:
        """A series for each member of an enumeration, of which the current one is 1."""
        if current not in self._states:
            self._states[current] = "".join(
                f'thermoacoustic_{name}{{{self.labels.decode()},{label}="{state}"}} '
                f"{state is current:d}\n"
                for state in type(current)
            ).encode()
        return self._states[current]


class ModeMetrics:
    """Writes the `thermoacoustic_*` families. Any number of threads may use it at once."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, str, str], _Lines] = {}

    def render(self, sources: Sequence[SourceSnapshot]) -> Iterator[bytes]:
        estimates = [estimate for source in sources for estimate in source.update.estimates]
        owners = [source for source in sources for _ in source.update.estimates]
        keys = [(s.name, e.channel, e.mode) for s, e in zip(owners, estimates, strict=True)]
        # Made anew each time, so that modes which a reload removed are forgotten.
        self._lines = known = {key: self._lines.get(key) or _Lines(*key) for key in keys}
        lines = list(known.values())
        settings = [s.modes[e.mode] for s, e in zip(owners, estimates, strict=True)]

        yield from _fields(MEASURED, lines, estimates)
        yield from _fields(CONFIGURED, lines, settings)
        ages = (source.age_seconds for source in owners)
        yield from _gauge("estimate_age_seconds", "Since its newest sample arrived.", lines, ages)
        yield from _verdicts(lines, estimates)
        yield from _histograms(lines, sources)


def _fields(
    table: dict[str, tuple[str, str]],
    lines: list[_Lines],
    records: Sequence[Estimate | ModeSettings],
) -> Iterator[bytes]:
    for field, (name, description) in table.items():
        yield from _gauge(name, description, lines, map(attrgetter(field), records))


def _gauge(
    name: str, description: str, lines: list[_Lines], values: Iterable[float | None]
) -> list[bytes]:
    series = f"thermoacoustic_{name}{{%b}} %.12g\n".encode()
    return [_header(name, description)] + [
        series % (line.labels, value)
        for line, value in zip(lines, values, strict=True)
        if value is not None and isfinite(value)
    ]


def _verdicts(lines: list[_Lines], estimates: list[Estimate]) -> Iterator[bytes]:
    rows = list(zip(lines, estimates, strict=True))
    yield _header("estimate_status", f"1 for the current one of: {', '.join(Status)}.")
    yield from [line.states("estimate_status", "status", row.status) for line, row in rows]
    yield _header("regime", f"1 for the current one of: {', '.join(Regime)}.")
    yield from [line.states("regime", "regime", row.regime) for line, row in rows]
    yield _header("warning", "1 while the warning is raised; absent otherwise.")
    for line, row in rows:
        for doubt in row.warnings:
            yield b'thermoacoustic_warning{%b,warning="%b"} 1\n' % (line.labels, doubt.encode())


def _histograms(lines: list[_Lines], sources: Sequence[SourceSnapshot]) -> list[bytes]:
    counts = [row for s in sources for row in s.update.envelope_counts.cumsum(axis=1).tolist()]
    sums = [total for source in sources for total in source.update.envelope_sums.tolist()]
    return [_header("envelope_pascals", "Samples of the envelope.", "histogram")] + [
        line.histogram % (*row, row[-1], total)
        for line, row, total in zip(lines, counts, sums, strict=True)
    ]


def _header(name: str, description: str, kind: str = "gauge") -> bytes:
    name = f"thermoacoustic_{name}"
    return f"# HELP {name} {description}\n# TYPE {name} {kind}\n".encode()


def _escaped(text: str) -> str:
    return text.replace("\\", r"\\").replace("\n", r"\n").replace('"', r"\"")

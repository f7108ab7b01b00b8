"""The text of a first configuration, with the reason for each setting in a comment."""

import json
import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field

from monitor.analysis.commissioning.draft import Draft, allowed_name
from monitor.analysis.commissioning.levels import Levels, Proposal
from monitor.analysis.wording import flags, number, shape_in_words
from monitor.config import Config, EventSettings, SocketType, limits
from monitor.config.footprint import EVENT_BYTES_PER_SAMPLE
from monitor.pipeline.plan import Mode
from monitor.text import printable
from monitor.units import PASCALS_RMS, Unit

_FEWEST_EVENTS = 10


@dataclass(frozen=True)
class Origin:
    """Where the sample came from, and where the daemon is to get its own."""

    name: str
    description: str
    endpoint: str = "tcp://127.0.0.1:5555"
    socket: SocketType = SocketType.SUB
    replay: str | None = None
    """The command that would send the sample again."""
    tones_hz: Mapping[str, float | None] = field(default_factory=dict)
    scales: Mapping[str, float] | None = None
    """The producer's pascals per unit, if the sample is not in the units that it sends."""
    baseline_file: str | None = None
    limit_key: str = "amplitude_limit"


@dataclass(frozen=True)
class Starter:
    """`scales` has every channel of the stream, with None for one that has no calibration."""

    origin: Origin
    draft: Draft
    scales: Mapping[str, float | None]
    levels: Mapping[str, Levels]
    unit: Unit

    def text(self, baseline_file: str | None) -> str:
        """YAML that `run` accepts."""
        lines = [
            *comment(f"Written by afp-monitor init from {self.origin.description}.", 0),
            *self._source(baseline_file),
            *self._channels(),
            "",
            "modes:",
            *(line for mode in self.draft.plan.modes for line in self._mode(mode)),
            *(line for note in self.draft.notes for line in comment(note, 2)),
            *[""] * bool(self.draft.notes),
            "# A longer window gives a narrower interval of the growth rate, but a later warning.",
            f"window_seconds: {self.draft.plan.window_seconds:g}",
            f"update_seconds: {self.draft.plan.update_seconds:g}",
            *[f"display_unit: {self.unit}"] * (self._is_calibrated and self.unit != PASCALS_RMS),
            "",
            "# Metrics and the live page, for this machine alone.",
            f"listen: {Config.model_fields['listen'].default}",
            "",
            "# The first folder keeps windows, alarms and trends over a restart.",
            "# The second gets the samples around each alarm. Paths are relative to this file.",
            "state_dir: state",
            "events:",
            "  directory: events",
            f"  quota_megabytes: {self._quota_megabytes()}",
        ]
        return "\n".join(lines)

    @property
    def _is_calibrated(self) -> bool:
        return all(self.scales[name] for name in self.draft.plan.channels)

    def _source(self, baseline_file: str | None) -> list[str]:
        origin = self.origin
        lines = ["", "sources:", f"  - name: {_quoted(allowed_name(origin.name))}"]
        if origin.replay:
            lines += [
                "    # Your producer's address. To try the recording in its place:",
                f"    #   {printable(origin.replay)} --bind {origin.endpoint}",
            ]
        lines += [
            f"    connect: {_quoted(origin.endpoint)}",
            f"    socket: {origin.socket}",
            "    format: array",
            f"    sample_rate_hz: {self.draft.plan.sample_rate_hz:.15g}",
            *(f"    {name}: {hz:.10g}" for name, hz in origin.tones_hz.items() if hz),
        ]
        if baseline_file:
            why = "What each sensor carried in the recording. It never adapts by itself."
            return [*lines, *comment(why, 4), f"    baseline: {_quoted(baseline_file)}"]
        how = "There is no baseline yet. `init -o FILE` or the command baseline learns one."
        return [*lines, *comment(how, 4)]

    def _channels(self) -> list[str]:
        plan, lines = self.draft.plan, []
        if not self._is_calibrated:
            lines += comment(
                "The samples have no calibration, so the amplitudes below are in their own unit, "
                "and the producer must send that same unit. For pascals, run init again with "
                "--pascals-per-unit. The growth rate does not depend on it.",
                4,
            )
        lines += [f"    calibrated: {str(self._is_calibrated).lower()}", "    channels:"]
        angles = dict(zip(plan.channels, plan.angles_degrees, strict=False))
        for name, scale in self.scales.items():
            settings = "" if scale in (None, 1) else f", pascals_per_unit: {scale:.10g}"
            settings += f", angle_degrees: {angles[name]:.6g}" if name in angles else ""
            if what := self.draft.other_signals.get(name):
                lines += comment(f"This channel is left out, since it carries {what}.", 6)
                settings += ", in_service: false"
            entry = f"{{name: {_quoted(name)}{settings}}}" if settings else _quoted(name)
            lines.append(f"      - {entry}")
        return lines

    def _mode(self, mode: Mode) -> list[str]:
        edges_hz, levels = (mode.band.low_hz, mode.band.high_hz), self.levels[mode.name]
        lines = [*comment(self._seen(mode), 2), f"  - name: {mode.name}"]
        lines.append(f"    band_hz: {_pair(edges_hz)}")
        if mode.range_hz and mode.range_hz != edges_hz:
            lines.append(
                f"    range_hz: {_pair(mode.range_hz)}  # the band follows its mode in here"
            )
        if len(mode.channels) < len(self.scales):
            listed = ", ".join(map(_quoted, mode.channels))
            lines.append(f"    channels: [{listed}]  # where it was seen")
        return [
            *lines,
            *comment(levels.margin.reason, 4),
            f"    margin_per_second: {levels.margin.value:g}",
            *self._level("amplitude_floor", levels.floor),
            *self._level("amplitude_warning", levels.warning),
            *self._level(self.origin.limit_key, levels.limit),
            "",
        ]

    def _level(self, key: str, level: Proposal) -> list[str]:
        if level.value is None:
            return [*comment(level.reason, 4), f"    # {key}:"]
        written = f"{level.value:.10g}"
        if self._is_calibrated and not key.endswith("_pascals"):
            written = f"{level.value * self.unit.per_pascal_rms:.10g} {self.unit}"
        return [*comment(level.reason, 4), f"    {key}: {written}"]

    def _seen(self, mode: Mode) -> str:
        """What the whole sample showed of the engine in one band."""
        estimate = self.draft.estimates[mode.name]
        words: list[str] = [estimate.regime]
        if estimate.rms is not None:
            words.append(self.unit.show(estimate.rms))
        if estimate.nu is not None:
            words.append(f"growth rate {number(estimate.nu)} 1/s")
        words += filter(None, [shape_in_words(estimate).replace("°", " degrees")])
        doubts = ", ".join(flags(estimate))
        advice = f" ({doubts}: see afp-monitor identify --engine)" if doubts else ""
        return f"In the recording, without a baseline: {', '.join(words)}{advice}."

    def _quota_megabytes(self) -> int:
        usual = {name: each.default for name, each in EventSettings.model_fields.items()}
        seconds = usual["seconds_before"] + usual["seconds_after"]
        samples = seconds * self.draft.plan.sample_rate_hz * len(self.scales)
        needed = _FEWEST_EVENTS * EVENT_BYTES_PER_SAMPLE * samples / limits.MEGABYTE
        return math.ceil(float(max(usual["quota_megabytes"], needed)))


def comment(text: str, indent: int) -> list[str]:
    prefix = " " * indent + "# "
    return textwrap.wrap(printable(text), 96, initial_indent=prefix, subsequent_indent=prefix)


def _pair(edges_hz: tuple[float, float]) -> str:
    return f"[{edges_hz[0]:.10g}, {edges_hz[1]:.10g}]"


def _quoted(text: str) -> str:
    """JSON's strings are YAML's too."""
    return json.dumps(text, ensure_ascii=False)

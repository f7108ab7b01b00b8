"""A first configuration for the daemon, written from a sample of its input."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from monitor.analysis.identifying import identify_recording
from monitor.analysis.inputs import Reading, units_of
from monitor.analysis.request import Request
from monitor.analysis.rows import Row, rows_of
from monitor.analysis.sizing import half_interval, range_for, window_for
from monitor.analysis.wording import flags, number, shape_in_words
from monitor.config import Config, SocketType, limits
from monitor.errors import InputError
from monitor.pipeline.estimate import Status
from monitor.pipeline.plan import Mode, Plan
from monitor.recordings import Recording
from monitor.text import printable


@dataclass(frozen=True)
class Origin:
    """Where the sample came from, and where the daemon is to get its own."""

    name: str
    description: str
    endpoint: str = "tcp://127.0.0.1:5555"
    socket: SocketType = SocketType.SUB
    replay: str | None = None
    """The command that would send the sample again."""


def starter_configuration(
    recording: Recording,
    reading: Reading,
    origin: Origin,
    request: Request,
    tones_hz: dict[str, float | None],
) -> str:
    """Commented YAML that `run` accepts, for the request's bands or else for those that are found.

    `recording` is in the units that the producer sends. `tones_hz` are settings of the source.
    """
    calibrated = reading.calibrated(recording)
    identification = identify_recording(calibrated, request)
    plan = identification.pipeline.plan
    rows = rows_of(identification.engine, origin.name, units_of(calibrated), identification.bands)
    planned = {mode.name: mode for mode in plan.modes}
    modes = {
        planned[row.estimate.mode]: row
        for row in rows
        if request.bands or row.estimate.status is not Status.NO_PEAK
    }
    if not modes:
        raise InputError(
            "no resonance was found: check the channel and the sensor, take a longer sample "
            "with the combustor running, or give --band"
            + "".join(f". {note[:-1]}" for note in identification.notes if "Left out" in note)
        )
    names = _channel_names(recording.channels)
    bands = [mode.band for mode in modes]
    window_seconds = window_for((row.estimate for row in modes.values()), bands)
    lines = [
        *_comment(f"Written by afp-monitor init from {origin.description}.", 0),
        *_source(origin, plan, tones_hz),
        *_channels(recording, reading, plan, names),
        "",
        "modes:",
    ]
    for mode, row in modes.items():
        lines += _comment(_seen(row, window_seconds), 2)
        lines += _mode(mode, range_for(mode.band, bands, plan.sample_rate_hz), names)
    for note in identification.notes:
        lines += _comment(note, 2)
    lines += [""] * bool(identification.notes)
    lines += [
        "# The interval of the growth rate narrows with the square root of the window; a warning",
        "# comes sooner with a short one.",
        f"window_seconds: {window_seconds}",
        "update_seconds: 1",
        "",
        "# Metrics and the live page, for this machine alone.",
        f"listen: {Config.model_fields['listen'].default}",
        "",
        "# Keeps the windows over a restart. The path is relative to this file.",
        "# state_dir: state",
    ]
    return "\n".join(lines)


def _source(origin: Origin, plan: Plan, tones_hz: dict[str, float | None]) -> list[str]:
    lines = ["", "sources:", f"  - name: {_quoted(_name(origin.name))}"]
    if origin.replay:
        lines += [
            "    # Your producer's address. To try the recording in its place:",
            f"    #   {printable(origin.replay)} --bind {origin.endpoint}",
        ]
    return [
        *lines,
        f"    connect: {_quoted(origin.endpoint)}",
        f"    socket: {origin.socket}",
        "    format: array",
        f"    sample_rate_hz: {plan.sample_rate_hz:.15g}",
        *(f"    {name}: {hz:.10g}" for name, hz in tones_hz.items() if hz),
    ]


def _channels(
    recording: Recording, reading: Reading, plan: Plan, names: dict[str, str]
) -> list[str]:
    lines = []
    scales = reading.calibrations(recording)
    if None in scales:
        lines += _comment(
            "Every channel of the stream, in order. Amplitudes are in Pa only once a channel has "
            "its pascals_per_unit, as in {name: can01, pascals_per_unit: 4598}. The growth rate "
            "does not depend on it.",
            4,
        )
    lines.append("    channels:")
    for name, scale, angle in zip_longest(
        map(_quoted, names.values()), scales, plan.angles_degrees
    ):
        settings = "" if scale in (None, 1) else f", pascals_per_unit: {scale:.10g}"
        settings += "" if angle is None else f", angle_degrees: {angle:.6g}"
        lines.append(f"      - {{name: {name}{settings}}}" if settings else f"      - {name}")
    return lines


def _seen(row: Row, window_seconds: int) -> str:
    """What the sample showed of the engine in one band."""
    estimate = row.estimate
    words: list[str] = [estimate.regime]
    if estimate.rms is not None:
        words.append(f"{number(estimate.rms)} {row.unit or 'units'} rms")
    if estimate.nu is not None and (spread := half_interval(estimate, window_seconds)):
        words.append(f"growth rate {number(estimate.nu)} +/- {number(spread)} 1/s with this window")
    words += filter(None, [shape_in_words(estimate).replace("°", " degrees")])
    doubts = ", ".join(flags(estimate))
    advice = f" ({doubts}: see afp-monitor identify --engine)" if doubts else ""
    return f"In the sample: {', '.join(words)}{advice}."


def _mode(mode: Mode, range_hz: tuple[float, float], names: dict[str, str]) -> list[str]:
    edges_hz = mode.band.low_hz, mode.band.high_hz
    lines = [f"  - name: {mode.name}", f"    band_hz: {_pair(edges_hz)}"]
    if range_hz != edges_hz:
        lines.append(f"    range_hz: {_pair(range_hz)}  # the band follows its mode in here")
    if len(mode.channels) < len(names):
        listed = ", ".join(_quoted(names[channel]) for channel in mode.channels)
        lines.append(f"    channels: [{listed}]  # where it was seen; remove to watch all")
    margin, limit = mode.thresholds.margin_per_second, mode.thresholds.limit_pascals
    lines.append(
        f"    margin_per_second: {margin:g}  # warn when the growth rate is this near zero"
    )
    if limit:
        return [*lines, f"    amplitude_limit_pascals: {limit:.10g}  # rms", ""]
    return [
        *lines,
        "    # Set this to the rms that the hardware can bear: a fast onset outruns any window.",
        "    # amplitude_limit_pascals: 2000",
        "",
    ]


def _pair(edges_hz: tuple[float, float]) -> str:
    return f"[{edges_hz[0]:.10g}, {edges_hz[1]:.10g}]"


def _channel_names(channels: Sequence[str]) -> dict[str, str]:
    """Names that a configuration allows, by the recording's own."""
    names = [_name(channel) for channel in channels]
    if len(set(names)) < len(names):
        names = [_name(f"{position} {name}") for position, name in enumerate(names, 1)]
    return dict(zip(channels, names, strict=True))


def _name(text: str) -> str:
    return printable(text)[: limits.NAME_LENGTH] or "unnamed"


def _quoted(text: str) -> str:
    """JSON's strings are YAML's too."""
    return json.dumps(text, ensure_ascii=False)


def _comment(text: str, indent: int) -> list[str]:
    prefix = " " * indent + "# "
    return textwrap.wrap(printable(text), 96, initial_indent=prefix, subsequent_indent=prefix)

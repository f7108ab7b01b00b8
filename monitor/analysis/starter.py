"""A first configuration for the daemon, written from a sample of its input."""

import json
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from monitor.analysis.identifying import Identification, identify_recording
from monitor.analysis.inputs import Reading
from monitor.analysis.request import Request
from monitor.analysis.wording import flags, number
from monitor.config import Config, ModeSettings, SocketType, limits
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.estimate import Estimate, Status
from monitor.pipeline.plan import Mode, Plan, shortest_seconds
from monitor.recordings import Recording
from monitor.text import printable

_WINDOWS_SECONDS = (10, 20, 30, 60)
"""A longer window is more precise, but hides a change for too long to be a default."""
_SHARE_OF_GROWTH_RATE = 0.25
_MARGIN = ModeSettings.model_fields["margin_per_second"].default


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
    recording: Recording, reading: Reading, origin: Origin, bands: tuple[Band, ...]
) -> str:
    """Commented YAML that `run` accepts, for these bands or else for those that are found.

    `recording` is in the units that the producer sends.
    """
    calibrated = reading.calibrated(recording)
    identification = identify_recording(calibrated, Request(bands))
    modes = _modes(identification, need_a_peak=not bands)
    if not modes:
        raise InputError(
            "no resonance was found: check the channel and the sensor, take a longer sample "
            "with the combustor running, or give --band"
            + "".join(f". {note[:-1]}" for note in identification.notes if "Left out" in note)
        )
    names = _channel_names(recording.channels)
    units = dict(zip(calibrated.channels, calibrated.units, strict=True))
    window_seconds = _window_seconds(modes)
    lines = [
        *_comment(f"Written by afp-monitor init from {origin.description}.", 0),
        *_source(recording, reading, origin, names),
        "",
        "modes:",
    ]
    for mode, estimates in modes.items():
        lines += _mode(mode, estimates, names, units, window_seconds)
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


def _modes(identification: Identification, *, need_a_peak: bool) -> dict[Mode, list[Estimate]]:
    modes: dict[Mode, list[Estimate]] = {}
    for mode in identification.pipeline.plan.modes:
        for estimate in identification.estimates:
            is_wanted = estimate.status is not Status.NO_PEAK or not need_a_peak
            if estimate.mode == mode.name and is_wanted:
                modes.setdefault(mode, []).append(estimate)
    return modes


def _window_seconds(modes: dict[Mode, list[Estimate]]) -> int:
    """The shortest that knows the least damped ν to a quarter of its size, or half the margin."""
    measured = [each for estimates in modes.values() for each in estimates if each.nu is not None]
    nearest = max(measured, key=lambda each: each.nu or 0, default=None)
    wanted = Plan.window_seconds
    if nearest and (spread := _half_interval(nearest, 1.0)):
        wanted = (spread / max(_SHARE_OF_GROWTH_RATE * abs(nearest.nu or 0), _MARGIN / 2)) ** 2
    usual = next((each for each in _WINDOWS_SECONDS if each >= wanted), _WINDOWS_SECONDS[-1])
    least = math.ceil(2 * max(shortest_seconds(mode.band) for mode in modes))
    return min(max(usual, least), limits.WINDOW_SECONDS)


def _half_interval(estimate: Estimate, window_seconds: float) -> float | None:
    """Of ν, had the estimate been made from a window of this length."""
    if estimate.nu_low is None or estimate.nu_high is None or not estimate.data_seconds:
        return None
    scale = math.sqrt(estimate.data_seconds / window_seconds)
    return scale * (estimate.nu_high - estimate.nu_low) / 2


def _source(
    recording: Recording, reading: Reading, origin: Origin, names: dict[str, str]
) -> list[str]:
    lines = ["", "sources:", f"  - name: {_quoted(_name(origin.name))}"]
    if origin.replay:
        lines += [
            "    # Your producer's address. To try the recording in its place:",
            f"    #   {printable(origin.replay)} --bind {origin.endpoint}",
        ]
    lines += [
        f"    connect: {_quoted(origin.endpoint)}",
        f"    socket: {origin.socket}",
        "    format: array",
        f"    sample_rate_hz: {recording.sample_rate_hz:.15g}",
    ]
    scales = [reading.calibration(unit) for unit in recording.units]
    if None in scales:
        lines += _comment(
            "Every channel of the stream, in order. Amplitudes are in Pa only once a channel has "
            "its pascals_per_unit, as in {name: can01, pascals_per_unit: 4598}. The growth rate "
            "does not depend on it.",
            4,
        )
    lines.append("    channels:")
    for name, scale in zip(map(_quoted, names.values()), scales, strict=True):
        entry = name if scale in (None, 1) else f"{{name: {name}, pascals_per_unit: {scale:.10g}}}"
        lines.append(f"      - {entry}")
    return lines


def _mode(
    mode: Mode,
    estimates: Sequence[Estimate],
    names: dict[str, str],
    units: dict[str, str],
    window_seconds: int,
) -> list[str]:
    loudest = max(estimates, key=lambda estimate: estimate.rms or 0)
    seen = f"On {names[loudest.channel]}: {loudest.regime}"
    if loudest.rms is not None:
        seen += f", {number(loudest.rms)} {units[loudest.channel] or 'units'} rms"
    if loudest.nu is not None and (spread := _half_interval(loudest, window_seconds)):
        seen += f", growth rate {number(loudest.nu)} +/- {number(spread)} 1/s with this window"
    if doubts := flags(loudest):
        seen += f" ({', '.join(doubts)}: see afp-monitor identify)"
    lines = [
        *_comment(f"{seen}.", 2),
        f"  - name: {mode.name}",
        f"    band_hz: [{mode.band.low_hz:.10g}, {mode.band.high_hz:.10g}]",
    ]
    if len(estimates) < len(names):
        listed = ", ".join(_quoted(names[estimate.channel]) for estimate in estimates)
        lines.append(f"    channels: [{listed}]  # where it was seen; remove to watch all")
    return [
        *lines,
        f"    margin_per_second: {_MARGIN:g}  # warn when the growth rate is this near zero",
        "    # amplitude_limit_pascals: 2000  # set the rms that the hardware can bear",
        "",
    ]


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

"""The options that several commands share."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.dsp.band import Band

# The reader reports an unreadable file. Typer's own check would stop a whole campaign for one.
RECORDING = typer.Argument(
    metavar="FILE", readable=False, help="WAV, text, LVM, TDMS, MATLAB, HDF5, NumPy or UFF."
)
Rate = Annotated[
    float | None,
    typer.Option("--rate", metavar="HZ", help="The sample rate, where the file does not say."),
]
Channels = Annotated[
    list[str] | None,
    typer.Option(
        "--channel",
        metavar="C",
        help="A name, or a position from 1 among the signal columns. Repeatable. [default: all]",
    ),
]
Bands = Annotated[
    list[str] | None,
    typer.Option("--band", metavar="LO:HI", help="A band around one mode, in Hz. Repeatable."),
]
PascalsPerUnit = Annotated[
    float | None,
    typer.Option(
        "--pascals-per-unit",
        metavar="PA",
        help="The calibration: pascals for one unit of the samples. In a WAV file of integers, "
        "one unit is full scale.",
    ),
]
Method = Annotated[
    str,
    typer.Option(
        "--method", metavar="M", help="afp, afp-moments, extrapolation, pdf-spectrum or lorentzian."
    ),
]
Model = Annotated[
    str,
    typer.Option(
        "--model",
        metavar="cubic|quintic|saturating",
        help="Quintic allows for a bistable mode, and saturating for a gain that levels off.",
    ),
]
Engine = Annotated[
    bool,
    typer.Option("--engine", help="One estimate for each band, from all the channels together."),
]
Angles = Annotated[
    str | None,
    typer.Option(
        "--angles",
        metavar="DEG,DEG,...|even",
        help="Where each channel's sensor sits around the engine, for the mode's order and spin.",
    ),
]
Margin = Annotated[
    float,
    typer.Option(
        "--margin",
        metavar="PER_SECOND",
        help="Raise the alarm eroding when ν may be nearer to zero than this.",
    ),
]
Limit = Annotated[
    str | None,
    typer.Option(
        "--limit",
        metavar="AMPLITUDE",
        help='Raise the alarm over_limit above this, such as "2 psi pp". A bare number is Pa rms.',
    ),
]
WarningLevel = Annotated[
    str | None,
    typer.Option(
        "--warning", metavar="AMPLITUDE", help="Raise the alarm high above this lower level."
    ),
]
Floor = Annotated[
    str | None,
    typer.Option("--floor", metavar="AMPLITUDE", help="A fainter mode raises no alarm."),
]
BaselineFile = Annotated[
    Path | None,
    typer.Option("--baseline", metavar="FILE", help="A file that the command baseline wrote."),
]
Configuration = Annotated[
    Path | None,
    typer.Option(
        "--config",
        metavar="FILE",
        help="Take the modes, channels, calibration and baseline from the daemon's configuration. "
        "Other flags overrule it.",
    ),
]
SourceName = Annotated[
    str | None,
    typer.Option(
        "--source", metavar="NAME", help="Which source, if the configuration has several."
    ),
]
Shaft = Annotated[
    float | None,
    typer.Option("--shaft", metavar="HZ", help="The shaft's speed, to help tell tones from modes."),
]
Mains = Annotated[
    float | None,
    typer.Option("--mains", metavar="HZ", help="The mains frequency, for the same purpose."),
]


def check_output(path: Path, flag: str, suffixes: tuple[str, ...]) -> None:
    """Refuse before the work what cannot be written after it, or would overwrite a recording."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} takes a name that ends in {' or '.join(suffixes)}, not {path}")
    check_writable(path, flag)


def check_writable(path: Path, flag: str) -> None:
    if not os.access(path.parent, os.X_OK) or not path.parent.is_dir():
        raise InputError(f"{flag} {path}: there is no folder {path.parent} that you may enter")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{flag} {path}: cannot be written; choose another name or folder")


def parse_bands(texts: list[str] | None) -> tuple["Band", ...]:
    """The bands that each `--band LO:HI` names."""
    from monitor.dsp.band import Band

    return tuple(Band(*parse_edges(text, "--band")) for text in texts or ())


def parse_edges(text: str, flag: str) -> tuple[float, float]:
    try:
        low_hz, high_hz = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"{flag} takes LO:HI in Hz, such as 120:180, not {text!r}") from None
    return low_hz, high_hz

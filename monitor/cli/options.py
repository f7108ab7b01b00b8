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
    typer.Option("--model", metavar="cubic|quintic", help="Quintic allows for a bistable mode."),
]


def check_output(path: Path, flag: str, suffixes: tuple[str, ...]) -> None:
    """Refuse before the work what cannot be written after it, or would overwrite a recording."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} takes a name that ends in {' or '.join(suffixes)}, not {path}")
    if not os.access(path.parent, os.X_OK) or not path.parent.is_dir():
        raise InputError(f"{flag} {path}: there is no folder {path.parent} that you may enter")
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{flag} {path}: cannot be written; choose another name or folder")


def parse_bands(texts: list[str] | None) -> tuple["Band", ...]:
    """The bands that each `--band LO:HI` names."""
    return tuple(map(_parse_band, texts or ()))


def _parse_band(text: str) -> "Band":
    from monitor.dsp.band import Band

    try:
        low_hz, high_hz = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"--band takes LO:HI in Hz, such as 120:180, not {text!r}") from None
    return Band(low_hz, high_hz)

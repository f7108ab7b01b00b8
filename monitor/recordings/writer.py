"""Write a recording that `open_recording` reads back, without holding it in memory."""

import csv
import os
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError

NPZ_VERSION_KEY, NPZ_VERSION = "afp_monitor_version", 1
_MOST_WAV_BYTES = 2**32 - 2**16


def write_recording(
    path: str | os.PathLike[str],
    blocks: Iterable[Floats],
    sample_rate_hz: float,
    channels: Sequence[str],
    *,
    unit: str = "",
    metadata: str = "",
    rows: int | None = None,
) -> None:
    """Write blocks of (rows, channels), with NaN for gaps, in the format that the suffix names.

    `.npz` keeps everything; `np.load(path)["metadata"]` gives the text back. `.csv` drops the
    metadata, and `.wav` (32-bit float) the names and unit too. The file appears whole or not at
    all. A format that cannot hold the recording raises `InputError`, and the disk `OSError`.
    An `.npz` takes twice its size on the disk while it is written, unless `rows` gives its length.
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in (".wav", ".csv", ".npz"):
        raise InputError(f"{path}: the name must end in .wav, .csv or .npz")
    shaped = (np.reshape(block, (len(block), len(channels))) for block in blocks)
    partial = path.with_name(f".{path.name}.part")
    try:
        if suffix == ".wav":
            _write_wav(partial, shaped, sample_rate_hz, len(channels))
        elif suffix == ".csv":
            labels = [f"{name} [{unit}]" if unit else name for name in channels]
            _write_csv(partial, shaped, sample_rate_hz, labels)
        else:
            facts = {
                NPZ_VERSION_KEY: NPZ_VERSION,
                "sample_rate_hz": float(sample_rate_hz),
                "channels": list(channels),
                "unit": unit,
                "metadata": metadata,
            }
            _write_npz(partial, shaped, rows, len(channels), facts)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _write_wav(path: Path, blocks: Iterator[Floats], rate_hz: float, channels: int) -> None:
    import soundfile

    if rate_hz != round(rate_hz):
        raise InputError(f"WAV holds only whole sample rates, not {rate_hz:g} Hz: write .npz")
    path.touch()  # an unwritable place then gives an OSError that says why
    try:
        with soundfile.SoundFile(
            path, "w", round(rate_hz), channels, "FLOAT", format="WAV"
        ) as file:
            for block in blocks:
                if (file.frames + len(block)) * channels * 4 > _MOST_WAV_BYTES:
                    raise InputError("WAV holds at most 4 GB: write .npz")
                file.write(block)
    except soundfile.LibsndfileError as error:
        raise OSError(error.error_string) from error


def _write_csv(path: Path, blocks: Iterator[Floats], rate_hz: float, labels: list[str]) -> None:
    if formulas := [label for label in labels if label.lstrip().startswith(tuple("=+-@"))]:
        raise InputError(
            f"a spreadsheet would run the name {formulas[0]!r} as a formula: change it"
        )
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["time_s", *labels])
        row = 0
        for block in blocks:
            times = np.round((row + np.arange(len(block))) / rate_hz, 9)
            writer.writerows(np.column_stack([times, block]).tolist())
            row += len(block)


def _write_npz(
    path: Path, blocks: Iterator[Floats], rows: int | None, channels: int, facts: dict[str, object]
) -> None:
    pieces: Iterator[bytes] = (block.astype("<f8").tobytes() for block in blocks)
    with ExitStack() as stack:
        if rows is None:  # the length stands before the values, so they wait until it is known
            spool = stack.enter_context(tempfile.TemporaryFile(dir=path.parent))
            rows = sum(map(spool.write, pieces)) // (8 * channels)
            spool.seek(0)
            pieces = iter(lambda: spool.read(1 << 20), b"")
        archive = stack.enter_context(zipfile.ZipFile(path, "w"))
        with archive.open("samples.npy", "w", force_zip64=True) as member:
            header = {"descr": "<f8", "fortran_order": False, "shape": (rows, channels)}
            np.lib.format.write_array_header_1_0(member, header)
            if sum(map(member.write, pieces)) != 8 * rows * channels:
                raise ValueError(f"the blocks do not hold the {rows} rows that were promised")
        for name, value in facts.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, np.asarray(value), allow_pickle=False)

"""Live samples into a recording that is whole however the input or the disk ends."""

import io
import json
import math
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from monitor.acquisition.archive import GrowingArchive, blocks_of
from monitor.acquisition.pieces import Piece, rows_in
from monitor.errors import InputError
from monitor.recordings import Gap, write_recording
from monitor.recordings.writer import NPZ_VERSION, NPZ_VERSION_KEY

SUFFIXES = (".npz", ".wav", ".csv")
SCALES_KEY = "pascals_per_unit"
_METADATA_BYTES = 1_000_000
_GAP_ROWS = 8192
_END_BYTES = 32_768
_SLOW_STEP_SECONDS, _FEWEST_SLOW_STEP_ROWS = 0.1, 128
"""A series that is a hundred times shorter than the samples is not read as a channel."""


@dataclass(frozen=True)
class Labels:
    """What a file says of its samples."""

    sample_rate_hz: float
    channels: tuple[str, ...]
    unit: str = ""
    metadata: Mapping[str, object] = field(default_factory=dict)
    operating_point: Mapping[str, float] = field(default_factory=dict)
    """The input keeps this up to date, and it is read after each piece."""


@dataclass(frozen=True)
class Saved:
    path: Path
    seconds: float
    lost_seconds: float
    fault: str | None
    """What kept the file from being as it was asked for."""


def save(path: Path, pieces: Iterable[Piece], labels: Labels) -> Saved | None:
    """Write the pieces, with NaN in gaps, until they end or the disk is full. None if none came."""
    pieces = iter(pieces)
    if (first := next(pieces, None)) is None or isinstance(first, Gap):
        return None
    partial = path.with_name(f"{path.name}.part")
    slow, facts = _SlowSeries(labels), _facts(labels)
    end_bytes = _END_BYTES + sum(np.asarray(each).nbytes for each in facts.values())
    dtype = np.promote_types(first.dtype, np.float32)
    lost_rows, fault, archive = 0, None, None
    try:
        archive = GrowingArchive(partial, len(labels.channels), dtype, end_bytes)
        for piece in chain([first], pieces):
            for block in _filled(piece, len(labels.channels)):
                slow.note(archive.rows + len(block))
                archive.append(block, end_bytes + slow.size_bytes)
                lost_rows += len(block) * isinstance(piece, Gap)
    except OSError as error:
        fault = f"the recording had to stop early: {error.strerror or error}"
        if not (archive and archive.rows):
            raise OSError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        if archive:
            archive.finish(facts | slow.arrays(archive.rows))
        if archive and archive.rows:
            path, fault = _deliver(partial, path, labels, fault)
        partial.unlink(missing_ok=True)
    assert archive
    return Saved(
        path, archive.rows / labels.sample_rate_hz, lost_rows / labels.sample_rate_hz, fault
    )


def recorded_scales(path: Path) -> dict[str, float]:
    """The calibration that `record` applied to each channel; empty for any other file."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("metadata.npy") as member:
            text = np.lib.format.read_array(io.BytesIO(member.read(_METADATA_BYTES))).item()
        return {name: float(scale) for name, scale in json.loads(text)[SCALES_KEY].items()}
    except (OSError, zipfile.BadZipFile, LookupError, ValueError, TypeError, AttributeError):
        return {}


class _SlowSeries:
    """The operating point at even steps, as `track --against` reads it."""

    def __init__(self, labels: Labels) -> None:
        self._latest = labels.operating_point
        self._step = max(round(_SLOW_STEP_SECONDS * labels.sample_rate_hz), _FEWEST_SLOW_STEP_ROWS)
        self._steps = 0
        self._series: dict[str, list[float]] = {}

    @property
    def size_bytes(self) -> int:
        return len(self._series) * (8 * self._steps + 2048)

    def note(self, rows: int) -> None:
        """The latest values hold up to this row."""
        steps = rows // self._step
        for name in self._latest.keys() - self._series.keys():
            self._series[name] = [math.nan] * self._steps
        for name, values in self._series.items():
            values += [self._latest.get(name, math.nan)] * (steps - self._steps)
        self._steps = steps

    def arrays(self, rows: int) -> dict[str, ArrayLike]:
        steps = rows // self._step
        series = sorted(self._series.items()) if steps > 1 else []
        return {f"operating_point/{name}": values[:steps] for name, values in series}


def _facts(labels: Labels) -> dict[str, ArrayLike]:
    return {
        NPZ_VERSION_KEY: NPZ_VERSION,
        "sample_rate_hz": float(labels.sample_rate_hz),
        "channels": list(labels.channels),
        "unit": labels.unit,
        "metadata": json.dumps(labels.metadata),
    }


def _filled(piece: Piece, channels: int) -> Iterator[NDArray[Any]]:
    if not isinstance(piece, Gap):
        yield piece
        return
    for left in range(rows_in(piece), 0, -_GAP_ROWS):
        yield np.full((min(left, _GAP_ROWS), channels), np.nan, np.float32)


def _deliver(
    partial: Path, path: Path, labels: Labels, fault: str | None
) -> tuple[Path, str | None]:
    """Give the NPZ its name, or convert it. If that fails, the NPZ is kept."""
    if path.suffix.lower() == ".npz":
        return partial.replace(path), fault
    try:
        blocks = blocks_of(partial)
        write_recording(path, blocks, labels.sample_rate_hz, labels.channels, unit=labels.unit)
    except (OSError, InputError) as error:
        kept = partial.replace(path.with_name(f"{path.name}.npz"))
        return kept, f"{fault + '; ' if fault else ''}{path} could not be written: {error}"
    return path, fault

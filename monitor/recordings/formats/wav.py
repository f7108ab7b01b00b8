"""WAV, RF64 and W64. Integer samples become fractions of full scale, as float files hold them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, Warn, block_rows, from_memory, understated
from monitor.recordings.formats.mended import Mended
from monitor.recordings.formats.riff import find_samples

_UNIMPLEMENTED = 18  # libsndfile's SFE_UNIMPLEMENTED
_PLAIN = ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW")
"""The encodings that can be read without their header."""


def read(path: Path, warn: Warn) -> Contents:
    extent = find_samples(path)
    try:
        info = soundfile.info(path)
    except soundfile.LibsndfileError as error:
        if error.code != _UNIMPLEMENTED:
            raise InputError(f"cannot be read as WAV: {error.error_string}") from error
        info = None
    bare = extent if info and info.subtype in _PLAIN else None
    if extent and extent.end > extent.stated_end and not bare:
        raise InputError(
            "holds more samples than its header says. Mend it with `sox --ignore-length`"
        )
    if info is None:
        return _read_wide(path)

    @contextmanager
    def opened() -> Iterator[soundfile.SoundFile]:
        if not bare:
            with soundfile.SoundFile(path) as file:
                yield file
            return
        layout = (
            info.samplerate,
            info.channels,
            info.subtype,
            "BIG" if bare.big_endian else "LITTLE",
        )
        with (
            Mended(path, bare.start, bare.end) as samples,
            soundfile.SoundFile(samples, "r", *layout, "RAW") as file,
        ):
            yield file

    with opened() as file:
        rows = file.frames
    if extent and extent.stated_end > path.stat().st_size:
        warn(f"cut short; reading the {rows} rows that it holds")
    elif bare and bare.end > bare.stated_end:
        stated_rows = round(rows * (bare.stated_end - bare.start) / (bare.end - bare.start))
        if stated_rows < rows:
            warn(understated(stated_rows, rows))
    dtype = "float64" if info.subtype in ("PCM_32", "DOUBLE") else "float32"

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        with opened() as file:
            while len(block := file.read(block_rows(info.channels), dtype, always_2d=True)):
                yield block.take(indices, axis=1)

    return Contents([Column(rows=rows, sample_rate_hz=info.samplerate)] * info.channels, blocks)


def _read_wide(path: Path) -> Contents:
    """Integers of more than 32 bits, which only SciPy reads, and only whole."""
    from scipy.io import wavfile

    rate, values = wavfile.read(path)
    column = Column(rows=len(values), sample_rate_hz=rate)
    fractions = np.atleast_2d(values.T) / 2.0 ** (8 * values.itemsize - 1)
    return from_memory([(column, channel) for channel in fractions])

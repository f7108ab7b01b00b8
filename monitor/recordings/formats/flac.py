"""FLAC. Its length is written last, so the rows are counted by decoding them."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, Warn, block_rows, understated
from monitor.recordings.formats.mended import Mended

_LENGTH_AT, _LENGTH_BYTES, _LENGTH_BITS = 21, 5, 36
"""The count of rows in the STREAMINFO block. Zero means unknown, and the decoder then reads on."""


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """No, or soundfile would seek after each read, which fails where the length is unknown."""
        return False


def read(path: Path, warn: Warn) -> Contents:
    info, size = soundfile.info(path), path.stat().st_size
    with path.open("rb") as file:
        field = int.from_bytes(file.read(_LENGTH_AT + _LENGTH_BYTES)[_LENGTH_AT:])
    stated_rows = field % (1 << _LENGTH_BITS)
    no_length = {_LENGTH_AT: (field - stated_rows).to_bytes(_LENGTH_BYTES)}

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        with Mended(path, 0, size, no_length) as mended, _Stream(mended) as file:
            while True:
                block = np.full((block_rows(info.channels), info.channels), np.nan, np.float32)
                try:
                    rows = len(file.read(out=block))
                except soundfile.LibsndfileError as error:
                    if mended.tell() < size:
                        raise InputError(f"cannot be read as FLAC: {error.error_string}") from error
                    rows = np.isfinite(block[:, 0]).sum()  # the last frame is cut, or tags follow
                yield from [block[:rows].take(indices, axis=1)] if rows else []
                if rows < len(block):
                    return

    rows = sum(map(len, blocks([])))
    if rows > stated_rows:
        warn(understated(stated_rows, rows))
    elif rows < stated_rows:
        warn(f"cut short; reading the {rows} rows that it holds")
    return Contents([Column(rows=rows, sample_rate_hz=info.samplerate)] * info.channels, blocks)

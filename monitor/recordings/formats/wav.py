"""WAV and RF64. Integer samples become fractions of full scale, which is what float files hold."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

import soundfile

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, block_rows

log = logging.getLogger(__name__)


def read(path: Path) -> Contents:
    try:
        info = soundfile.info(path)
    except soundfile.LibsndfileError as error:
        raise InputError(f"cannot be read as WAV: {error.error_string}") from error
    if any(line.startswith("data") and "should be" in line for line in info.extra_info.split("\n")):
        log.warning("%s: cut short; reading the %d rows that it holds", path, info.frames)
    dtype = "float64" if info.subtype in ("PCM_32", "DOUBLE") else "float32"

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        with soundfile.SoundFile(path) as file:
            while len(block := file.read(block_rows(info.channels), dtype, always_2d=True)):
                yield block.take(indices, axis=1)

    return Contents(
        [Column(rows=info.frames, sample_rate_hz=info.samplerate)] * info.channels, blocks
    )

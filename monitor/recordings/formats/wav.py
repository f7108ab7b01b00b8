"""WAV and RF64. Integer samples become fractions of full scale, which is what float files hold."""

import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soundfile

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Contents, block_rows, from_memory

log = logging.getLogger(__name__)

_UNIMPLEMENTED = 18  # libsndfile's SFE_UNIMPLEMENTED
_WRONG_SIZE = re.compile(r"(?:RIF[FX]|Riff size|data) : (\d+) \(should be (\d+)\)")


def read(path: Path) -> Contents:
    try:
        info = soundfile.info(path)
    except soundfile.LibsndfileError as error:
        if error.code == _UNIMPLEMENTED:
            return _read_wide(path)
        raise InputError(f"cannot be read as WAV: {error.error_string}") from error
    if any(int(stated) > int(real) + 8 for stated, real in _WRONG_SIZE.findall(info.extra_info)):
        log.warning("%s: cut short; reading the %d rows that it holds", path, info.frames)
    dtype = "float64" if info.subtype in ("PCM_32", "DOUBLE") else "float32"

    def blocks(indices: Sequence[int]) -> Iterator[Floats]:
        with soundfile.SoundFile(path) as file:
            while len(block := file.read(block_rows(info.channels), dtype, always_2d=True)):
                yield block.take(indices, axis=1)

    column = Column(rows=info.frames, sample_rate_hz=info.samplerate)
    return Contents([column] * info.channels, blocks)


def _read_wide(path: Path) -> Contents:
    """Integers of more than 32 bits, which only SciPy reads, and only whole."""
    from scipy.io import wavfile

    rate, values = wavfile.read(path)
    column = Column(rows=len(values), sample_rate_hz=rate)
    fractions = np.atleast_2d(values.T) / 2.0 ** (8 * values.itemsize - 1)
    return from_memory([(column, channel) for channel in fractions])

"""A file of any other format, packed with gzip. Readers seek, so it is unpacked to a copy."""

import gzip
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Contents, Warn
from monitor.recordings.formats import read_contents

_MOST_GROWTH, _ALWAYS_ALLOWED_BYTES = 100, 100_000_000
"""Samples are noisy and shrink a few times. What shrinks more could fill the disk for nothing."""


def read(path: Path, warn: Warn) -> Contents:
    # The copy goes when the last reference to it does, or at exit.
    copy = tempfile.NamedTemporaryFile(prefix="afp-monitor-", suffix=Path(path.stem).suffix)  # noqa: SIM115
    most_bytes = max(_MOST_GROWTH * path.stat().st_size, _ALWAYS_ALLOWED_BYTES)
    with gzip.open(path) as packed:
        if packed.peek(2).startswith(b"\x1f\x8b"):
            raise InputError("is packed with gzip twice. Unpack it first")
        try:
            while data := packed.read1(1 << 16):
                if copy.write(data) + copy.tell() > most_bytes:
                    raise InputError(
                        f"unpacks to over {_MOST_GROWTH} times its size. Unpack it first"
                    )
        except EOFError:
            warn("its gzip stream is cut short; reading the part that is whole")
        except OSError as error:
            if error.errno is None:  # gzip's own, for damage
                raise
            raise InputError(
                f"cannot be unpacked into {tempfile.gettempdir()}: {error.strerror}. "
                "Set TMPDIR to a folder with room"
            ) from error
    copy.flush()
    contents = read_contents(Path(copy.name), warn)

    def blocks(indices: Sequence[int], _kept: object = copy) -> Iterator[Floats]:
        yield from contents.read(indices)

    return replace(contents, read=blocks)

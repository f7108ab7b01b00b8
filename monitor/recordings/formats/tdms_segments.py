"""What npTDMS does not tell of a file's segments: where they truly end, and each rate they state.

A segment is a lead-in (mark, flags, version, length, length of the metadata), the metadata of the
objects that changed, and raw values. npTDMS keeps only the last value of each property.
"""

import math
import re
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from monitor.errors import InputError
from monitor.recordings.contents import Warn
from monitor.recordings.formats.mended import end_of_writing

_LEAD_IN_BYTES, _LENGTH_AT = 28, 12
_HAS_VALUES, _BIG_ENDIAN = 1 << 3, 1 << 6
_TO_THE_END = b"\xff" * 8
_LEAD_IN = re.compile(rb"(?s)TDSm....(?:[hi]\x12\0\0|\0\0\x12[hi])")
_OBJECT_OR_STEP = re.compile(
    rb"(?s)(?P<object>/'(?:[^'\0]|'')*'(?:/'(?:[^'\0]|'')*')?)"
    rb"|wf_increment(?:(?:\n\0\0\0|\0\0\0\n)(?P<d>.{8})|(?:\t\0\0\0|\0\0\0\t)(?P<f>.{4}))"
)
_SAME_STEP = 1e-3


@dataclass
class Segments:
    end: int = 0
    interrupted: bool = False
    patches: dict[int, bytes] = field(default_factory=dict)
    """True lengths, by the position of those that understate them."""
    steps: dict[str, list[float]] = field(default_factory=dict)
    """For the path of each object, the values of `wf_increment` under which it was written."""


def walk(path: Path, warn: Warn) -> Segments:
    """Follow the segments. A file may end inside one, in zeros, or after its stated length."""
    found, size = Segments(), path.stat().st_size
    position, waiting = 0, dict[str, float]()
    with path.open("rb") as file:
        written = end_of_writing(file, size)
        if size < _LEAD_IN_BYTES or _read(file, 0, 4) != b"TDSm":
            raise InputError("cannot be read as TDMS: it does not begin with a segment")
        while position + _LEAD_IN_BYTES <= written or position == 0:
            lead_in = _read(file, position, _LEAD_IN_BYTES)
            order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
            length, metadata_bytes = struct.unpack_from(f"{order}QQ", lead_in, _LENGTH_AT)
            waiting |= _steps(file.read(min(metadata_bytes, size - position)), order)
            while waiting and lead_in[4] & _HAS_VALUES:
                name, step = waiting.popitem()
                seen = found.steps.setdefault(name, [])
                if not seen or not math.isclose(step, seen[-1], rel_tol=_SAME_STEP):
                    seen.append(step)
            end = position + _LEAD_IN_BYTES + length
            if end + _LEAD_IN_BYTES <= written and (mark := _read(file, end, 12))[:4] != b"TDSm":
                if _LEAD_IN.match(b"TDSm" + mark[4:]) or not any(mark):
                    raise InputError(f"cannot be read as TDMS: it is damaged near byte {end:,}")
                warn("a segment's header understates its length; reading all that it holds")
                end = _next_segment(file, end) or size + 1
                true_length = struct.pack(f"{order}Q", end - position - _LEAD_IN_BYTES)
                found.patches[position + _LENGTH_AT] = _TO_THE_END if end > size else true_length
            position = end
    found.interrupted = position != size
    found.end = min(position, written) if found.interrupted else size
    if found.interrupted and not found.patches:
        warn("cut short, as by a power failure; reading the part that is whole")
    return found


def _read(file: IO[bytes], position: int, count: int) -> bytes:
    file.seek(position)
    return file.read(count)


def _steps(metadata: bytes, order: str) -> dict[str, float]:
    steps, name = {}, ""
    for match in _OBJECT_OR_STEP.finditer(metadata) if b"wf_increment" in metadata else ():
        if match["object"]:
            name = match["object"].decode(errors="replace")
        elif kind := match.lastgroup:
            (steps[name],) = struct.unpack(order + kind, match[kind])
    # A step of exactly 1 is what LabVIEW writes when it was told nothing.
    return {name: step for name, step in steps.items() if 0 < step != 1}


def _next_segment(file: IO[bytes], position: int) -> int | None:
    while len(data := _read(file, position, 1 << 20)) >= _LEAD_IN_BYTES:
        if match := _LEAD_IN.search(data):
            return position + match.start()
        position += len(data) - _LEAD_IN_BYTES + 1
    return None

"""The header that GNU Radio's ZeroMQ sinks put before the samples when `pass_tags` is on.

It gives no length, so the tags have to be walked. Each is an offset and three serialised PMTs
(GNU Radio's polymorphic values): a type byte, then big-endian content.
"""

import struct

from monitor.streams.events import MalformedError, Reason

MOST_VALUES = 50_000
"""PMTs in one message. This bounds the time; the walk keeps no stack, so depth costs nothing."""

_HEADER = struct.Struct("<HBQQ")
_MAGIC, _VERSION = 0x5FF0, 1
_TAG_OFFSET_BYTES = 8

_FIXED_BYTES = {0x00: 0, 0x01: 0, 0x06: 0, 0x03: 4, 0x04: 8, 0x0B: 8, 0x0D: 8, 0x05: 16}
_SYMBOL, _UNIFORM_VECTOR = 0x02, 0x0A
_PAIRS, _SEQUENCES = (0x07, 0x09), (0x08, 0x0C)
_ELEMENT_BYTES = (1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16)


def has_header(frame: memoryview) -> bool:
    """Whether the frame starts as a sink with `pass_tags` starts it."""
    if len(frame) < _HEADER.size:
        return False
    magic, version, _, tags = _HEADER.unpack_from(frame)
    return bool(magic == _MAGIC and version == _VERSION and tags <= MOST_VALUES)


def split(frame: memoryview) -> tuple[int, memoryview]:
    """The index of the first item, and the bytes of the samples."""
    if not has_header(frame):
        raise MalformedError(
            Reason.HEADER, "no GNU Radio header: turn on the sink's pass_tags, or set format: raw"
        )
    _, _, first_item, tags = _HEADER.unpack_from(frame)
    try:
        end = _skip_tags(frame, tags)
    except (IndexError, struct.error):
        end = len(frame) + 1
    if end > len(frame):
        raise MalformedError(Reason.HEADER, "a GNU Radio tag is damaged or cut short")
    return first_item, frame[end:]


def _skip_tags(frame: memoryview, tags: int) -> int:
    position, values = _HEADER.size, 0
    for _ in range(tags):
        position += _TAG_OFFSET_BYTES
        unread = 3
        while unread:
            values += 1
            if values + unread - 1 > MOST_VALUES:
                raise MalformedError(Reason.HEADER, f"the tags hold over {MOST_VALUES} values")
            size, children = _measure(frame, position)
            position += size
            unread += children - 1
    return position


def _measure(frame: memoryview, position: int) -> tuple[int, int]:
    """The bytes of the PMT itself, and the number of PMTs inside it, which come next."""
    kind = frame[position]
    if kind in _FIXED_BYTES:
        return 1 + _FIXED_BYTES[kind], 0
    if kind == _SYMBOL:
        return 3 + struct.unpack_from(">H", frame, position + 1)[0], 0
    if kind in _PAIRS:
        return 1, 2
    if kind in _SEQUENCES:
        return 5, struct.unpack_from(">I", frame, position + 1)[0]
    if kind == _UNIFORM_VECTOR:
        element, count, pad = struct.unpack_from(">BIB", frame, position + 1)
        return 7 + pad + count * _ELEMENT_BYTES[element], 0
    raise MalformedError(Reason.HEADER, f"a GNU Radio tag has the unknown type {kind:#04x}")

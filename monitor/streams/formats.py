"""The three message formats: frames in, a view of the samples out. Nothing is copied."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from monitor.config import Format, Source
from monitor.config.values import sample_type
from monitor.errors import InputError
from monitor.streams import gnuradio
from monitor.streams.events import MalformedError, Reason

MOST_FRAMES = 3
HEADER_BYTES = 65536
RATE_TOLERANCE = 1e-3
"""Lets a header carry the exact rate of a converter, such as 10000.4, for a nominal 10000."""

_sample_type = lru_cache(maxsize=64)(sample_type)


@dataclass(frozen=True, slots=True)
class Message:
    """Samples as they were sent, shaped (rows, channels), and what the producer says of them."""

    samples: NDArray[Any]
    first_sample: int | None = None
    sample_rate_hz: float | None = None
    time: float | None = None
    operating_point: object = None
    """As it was sent, unchecked."""


def _whole(value: object) -> object:
    """LabVIEW and MATLAB count in doubles, and may write 1000 as 1000.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


_Count = Annotated[int, Field(ge=0, lt=2**64), BeforeValidator(_whole)]
_Index = Annotated[int, Field(ge=-(2**63), lt=2**64), BeforeValidator(_whole)]
"""A signed counter becomes negative when it rolls over. That begins a new segment."""


class _Header(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)

    dtype: str = Field(max_length=40)
    shape: list[_Count] = Field(min_length=1, max_length=2)
    first_sample: _Index | None = None
    sample_rate_hz: float | None = Field(None, gt=0)
    time: float | None = Field(None, ge=0, lt=1e11)
    operating_point: object = None


def decode(frames: Sequence[memoryview], source: Source) -> Message:
    """Read one message of this source, or raise `MalformedError`."""
    if source.format is not Format.ARRAY:
        return _decode_interleaved(frames, source)
    message = decode_array(frames)
    if (sent := message.samples.shape[1]) != len(source.channels):
        raise MalformedError(
            Reason.CHANNELS,
            f"the shape has {sent} channels and the configuration {len(source.channels)}: "
            "a shape is [samples, channels]",
        )
    rate_hz = message.sample_rate_hz
    if rate_hz and not math.isclose(rate_hz, source.sample_rate_hz, rel_tol=RATE_TOLERANCE):
        raise MalformedError(
            Reason.RATE,
            f"the header says {rate_hz:g} Hz and the configuration {source.sample_rate_hz:g} Hz",
        )
    return message


def decode_array(frames: Sequence[memoryview]) -> Message:
    """Read a JSON header and its samples, whatever their channels and rate."""
    _check_frames(frames, Format.ARRAY, needed=2)
    header, payload = _read_header(frames[-2]), frames[-1]
    try:
        dtype = _sample_type(header.dtype)
    except InputError as error:
        raise MalformedError(Reason.DTYPE, str(error)) from None
    if (size := math.prod(header.shape) * dtype.itemsize) != len(payload):
        raise MalformedError(
            Reason.SHAPE,
            f"the shape {header.shape} of {header.dtype} takes {size} bytes, "
            f"but {len(payload)} came",
        )
    samples = np.frombuffer(payload, dtype).reshape(header.shape[0], -1)
    return Message(
        samples, header.first_sample, header.sample_rate_hz, header.time, header.operating_point
    )


def _read_header(frame: memoryview) -> _Header:
    if len(frame) > HEADER_BYTES:
        raise MalformedError(Reason.HEADER, f"the JSON frame is over {HEADER_BYTES} bytes")
    try:
        # C producers send the string's closing NUL, and .NET ones a byte-order mark.
        return _Header.model_validate_json(bytes(frame).rstrip(b"\0").removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as error:
        fault = error.errors(include_url=False, include_input=False)[0]
    field = str(fault["loc"][0]) if fault["loc"] else "the JSON frame"
    reason = {"dtype": Reason.DTYPE, "shape": Reason.SHAPE, "sample_rate_hz": Reason.RATE}
    raise MalformedError(reason.get(field, Reason.HEADER), f"{field}: {fault['msg']}")


def _decode_interleaved(frames: Sequence[memoryview], source: Source) -> Message:
    _check_frames(frames, source.format, needed=1)
    # Any bytes make numbers, so a producer that speaks another format has to be looked for.
    if len(frames) == 2 and b'"dtype"' in bytes(frames[0][:HEADER_BYTES]):
        raise MalformedError(Reason.HEADER, "the message has a JSON header: set format: array")
    payload, first_sample = frames[-1], None
    if source.format is Format.GNURADIO:
        first_sample, payload = gnuradio.split(payload)
    elif gnuradio.has_header(payload):
        raise MalformedError(Reason.HEADER, "the sink has pass_tags on: set format: gnuradio")
    dtype, channels = _sample_type(source.dtype), len(source.channels)
    if not payload:
        raise MalformedError(Reason.EMPTY, "the message holds no samples")
    if len(payload) % (dtype.itemsize * channels):
        raise MalformedError(
            Reason.SHAPE,
            f"{len(payload)} bytes are not whole rows of {channels} × {source.dtype}: "
            "check dtype and channels",
        )
    return Message(np.frombuffer(payload, dtype).reshape(-1, channels), first_sample)


def _check_frames(frames: Sequence[memoryview], layout: Format, needed: int) -> None:
    if len(frames) > needed + 1:
        raise MalformedError(Reason.FRAMES, f"too many frames for the format {layout}")
    if not frames[-1]:
        raise MalformedError(Reason.EMPTY, "the message holds no samples")
    if len(frames) < needed:
        raise MalformedError(
            Reason.FRAMES,
            "one frame came, not a header and samples: if the producer sends bare samples, "
            "set format: raw or gnuradio",
        )

import json
import pickle
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.streams.assembly import Assembler
from monitor.streams.events import Block, Reason, Rejected
from tests.streams.producers import array_message, gnuradio_header, ramp, source

SAMPLES = ramp(0, 4)
HEADER, PAYLOAD = array_message(SAMPLES)
ONE_TAG = gnuradio_header(0, 1) + bytes(8)


def take(frames, **settings):
    return list(Assembler(source(**settings)).take([memoryview(frame) for frame in frames], 0.0))


@pytest.mark.parametrize(
    ("dtype", "result"),
    [
        *((name, np.float32) for name in ("float32", ">f4", "float16", "int16", ">i2", "uint8")),
        *((name, np.float64) for name in ("float64", ">f8", "int32", ">i4", "<u4", "int64")),
    ],
)
@pytest.mark.parametrize("layout", ["array", "raw", "gnuradio"])
@pytest.mark.parametrize("topic", [[], [b"gt1"]])
def test_every_format_and_type_gives_the_same_pascals(dtype, result, layout, topic):
    sent = SAMPLES.astype(dtype)
    frames = {
        "array": array_message(sent),
        "raw": [sent.tobytes()],
        "gnuradio": [gnuradio_header(0, 0) + sent.tobytes()],
    }[layout]
    channels = ["a", {"name": "b", "pascals_per_unit": -2.5}]
    [block] = take(topic + frames, format=layout, dtype=dtype, channels=channels)
    assert block.samples.dtype == result
    assert np.array_equal(block.samples, SAMPLES * [1, -2.5])


def test_floats_in_pascals_are_copied_only_to_align_them():
    [block] = take([HEADER, PAYLOAD])
    assert np.shares_memory(block.samples, np.frombuffer(PAYLOAD))
    [block] = take([gnuradio_header(0, 0) + PAYLOAD], format="gnuradio")
    assert block.samples.flags.aligned


def test_a_value_that_is_no_number_stays_in_its_channel():
    sent = np.array([[np.nan, 1], [3e38, 2]], np.float32)
    [block] = take(array_message(sent), channels=[{"name": "a", "pascals_per_unit": 10}, "b"])
    assert np.isfinite(block.samples).tolist() == [[False, True], [False, True]]


def test_headers_as_other_languages_write_them():
    text = '\ufeff{"dtype":"single","shape":[8.0],"first_sample":1e3,"sample_rate_hz":2000.4,'
    [block] = take([f'{text}"time":17,"unit":"Pa"}}\0'.encode(), PAYLOAD], channels=["a"])
    assert (block.samples.shape, block.time) == ((8, 1), 17)


MALFORMED = [
    ("array", [b""], Reason.EMPTY),
    ("array", array_message(ramp(0, 0)), Reason.EMPTY),
    ("array", [PAYLOAD], Reason.FRAMES),
    ("array", [b"a", b"b", HEADER, PAYLOAD], Reason.FRAMES),
    ("array", [b"{", PAYLOAD], Reason.HEADER),
    ("array", [b"[]", PAYLOAD], Reason.HEADER),
    ("array", [b"\xff\xfe", PAYLOAD], Reason.HEADER),
    ("array", [b"[" * 60_000, PAYLOAD], Reason.HEADER),
    ("array", [HEADER[:-1] + b', "a": ' + b'{"a":' * 9000, PAYLOAD], Reason.HEADER),
    ("array", [HEADER + b" " * 70_000, PAYLOAD], Reason.HEADER),
    ("array", [pickle.dumps(json.loads(HEADER)), PAYLOAD], Reason.HEADER),
    *(
        ("array", array_message(SAMPLES, first_sample=first), Reason.HEADER)
        for first in (-(2**64), 0.5, "7", True, 2**64, float("nan"))
    ),
    ("array", array_message(SAMPLES, time=float("inf")), Reason.HEADER),
    *(
        ("array", array_message(SAMPLES, dtype=dtype), Reason.DTYPE)
        for dtype in ("object", "O", "complex64", "bool", "S4", "f4,f4", "(2,)f4", "M8", "", None)
    ),
    *(
        ("array", array_message(SAMPLES, shape=shape), Reason.SHAPE)
        for shape in ([5, 2], [-1, 2], [-4, -2], [], [2, 2, 2], [2**62, 2**62], [0, 2], "4", None)
    ),
    ("array", array_message(SAMPLES.T), Reason.CHANNELS),
    ("array", array_message(SAMPLES.ravel()), Reason.CHANNELS),
    ("array", array_message(SAMPLES, sample_rate_hz=4000), Reason.RATE),
    ("array", array_message(SAMPLES, sample_rate_hz=0), Reason.RATE),
    ("raw", [b"topic", b""], Reason.EMPTY),
    ("raw", [PAYLOAD[:-4]], Reason.SHAPE),
    ("raw", [b"a", b"b", PAYLOAD], Reason.FRAMES),
    ("raw", [HEADER, PAYLOAD], Reason.HEADER),
    ("raw", [ONE_TAG + b"\x06\x06\x02\0\0" + PAYLOAD], Reason.HEADER),
    ("gnuradio", [PAYLOAD], Reason.HEADER),
    ("gnuradio", [gnuradio_header(0, 0)], Reason.EMPTY),
    ("gnuradio", [gnuradio_header(0, 2**60) + PAYLOAD], Reason.HEADER),
    ("gnuradio", [ONE_TAG + b"\x06\x06"], Reason.HEADER),
    ("gnuradio", [ONE_TAG + b"\x06\x06\x55" + PAYLOAD], Reason.HEADER),
    ("gnuradio", [ONE_TAG + b"\x06\x06\x02\xff\xff" + PAYLOAD], Reason.HEADER),
    ("gnuradio", [ONE_TAG + b"\x06\x06\x0a" + struct.pack(">BIB", 12, 1, 0)], Reason.HEADER),
    ("gnuradio", [ONE_TAG + b"\x08\xff\xff\xff\xff" + PAYLOAD], Reason.HEADER),
    ("gnuradio", [ONE_TAG + b"\x07" * 30_000 + b"\x06" * 30_003 + PAYLOAD], Reason.HEADER),
]


@pytest.mark.parametrize(("layout", "frames", "reason"), MALFORMED)
def test_a_malformed_message_is_refused_for_its_reason(layout, frames, reason):
    [event] = take(frames, format=layout)
    assert event.reason is reason


def assert_taken_or_refused(events):
    [event] = events
    if isinstance(event, Rejected):
        assert event.detail.isprintable()
        assert len(event.detail) < 300
    else:
        assert isinstance(event, Block)
        assert event.samples.shape[1] == 2


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(), st.lists, max_leaves=4
)


@given(
    st.sampled_from(["array", "raw", "gnuradio"]),
    st.lists(st.binary() | st.sampled_from([HEADER, PAYLOAD]), min_size=1, max_size=4),
)
def test_any_frames(layout, frames):
    assert_taken_or_refused(take(frames, format=layout))


@given(
    st.dictionaries(
        st.sampled_from(["dtype", "shape", "first_sample", "sample_rate_hz", "time"]),
        VALUES,
        max_size=2,
    )
)
def test_any_header(changes):
    assert_taken_or_refused(take(array_message(SAMPLES, **changes)))


@given(st.integers(0, 3), st.lists(st.integers(0, 14), max_size=80))
def test_any_tags(tags, content):
    assert_taken_or_refused(take([gnuradio_header(0, tags) + bytes(content)], format="gnuradio"))

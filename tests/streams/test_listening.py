from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import zmq

from monitor.config import SocketType
from monitor.errors import InputError
from monitor.streams.listening import listen
from tests.streams.producers import array_message, bound, counted, ramp


@pytest.fixture
def capture(make_socket):
    def capture(messages, **options):
        producer = make_socket(zmq.PUSH)
        with ThreadPoolExecutor() as pool:
            result = pool.submit(listen, bound(producer), socket=SocketType.PULL, **options)
            for frames in messages:
                producer.send_multipart(frames)
            return result.result()

    return capture


def test_the_rate_and_channels_are_learnt_and_a_gap_is_nan(capture):
    first = array_message(ramp(0, 4), first_sample=0, sample_rate_hz=10)
    found = capture([first, counted(6, 20)], seconds=1)
    expected = ramp(0, 10)
    expected[4:6] = np.nan
    assert found.sample_rate_hz == 10
    assert np.array_equal(found.samples, expected, equal_nan=True)


def test_a_stream_that_ends_gives_what_came(capture):
    found = capture([counted(0, 4)], seconds=60, sample_rate_hz=10, patience_seconds=1)
    assert np.array_equal(found.samples, ramp(0, 4))


@pytest.mark.parametrize(
    ("messages", "patience", "cause"),
    [([], 0.05, "no message came"), ([counted(0, 4)], 30, "--rate"), ([[b"raw!"]], 30, "array")],
)
def test_a_stream_that_cannot_be_described(capture, messages, patience, cause):
    with pytest.raises(InputError, match=cause):
        capture(messages, seconds=1, patience_seconds=patience)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.streams.assembly import Assembler, joined
from monitor.streams.events import Block, Gap, Reason, Rejected, Repeat, Restart
from tests.streams.producers import array_message, counted, ramp, samples_of, source

DISCONNECT = None
YEAR = 365 * 86400 * 51200


def play(messages):
    assembler, events = Assembler(source()), []
    for frames in messages:
        if frames is DISCONNECT:
            assembler.interrupt()
        else:
            events += assembler.take([memoryview(frame) for frame in frames], 0.0)
    return joined(events)


def at(first, like=0):
    """Ten rows, the same as those that `counted(like, 10)` has."""
    return array_message(ramp(like, 10), first_sample=first)


A, B, C = (counted(first, 10) for first in (0, 10, 20))
UNCOUNTED = array_message(ramp(0, 10))


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        pytest.param([at(YEAR), at(YEAR + 10)], [20], id="late join"),
        pytest.param([at(YEAR), at(YEAR + 11)], [10, Gap(1), 10], id="loss"),
        pytest.param([A, A, B], [10, Repeat(10), 10], id="first message twice"),
        pytest.param([A, B, C, B, counted(30, 5)], [30, Repeat(10), 5], id="older one twice"),
        pytest.param([A, B, counted(17, 10)], [20, Repeat(3), 7], id="overlap"),
        pytest.param([A, B, A, B], [20, Restart(), 20], id="restart with the same samples"),
        pytest.param([A, B, C, at(10, like=99)], [30, Restart(), 10], id="restart, start missed"),
        pytest.param([A, at(0, like=99)], [10, Restart(), 10], id="stuck counter"),
        pytest.param([A, B, C, DISCONNECT, B, C], [30, Restart(), 20], id="replayed again"),
        pytest.param([A, DISCONNECT, A], [10, Restart(), 10], id="one message replayed again"),
        pytest.param([A, B, DISCONNECT, B, C], [20, Repeat(10), 10], id="resent on reconnecting"),
        pytest.param([A, DISCONNECT, B], [20], id="reconnected without loss"),
        pytest.param([A, B, A, C], [20, Restart(), 10, Restart(), 10], id="stray message"),
        pytest.param([A, at(2**62)], [10, Restart(), 10], id="absurd jump"),
        pytest.param(
            [at(2**31 - 5), at(5 - 2**31), at(15 - 2**31)], [10, Restart(), 20], id="int32"
        ),
        pytest.param([at(-20), at(-10), at(0), at(12)], [30, Gap(2), 10], id="through zero"),
        pytest.param([UNCOUNTED, UNCOUNTED], [20], id="no counter"),
        pytest.param([DISCONNECT, UNCOUNTED] * 2, [10, Restart(), 10], id="no counter, broken"),
    ],
)
def test_what_the_counter_reveals(messages, expected):
    events = play(messages)
    assert [len(e.samples) if isinstance(e, Block) else e for e in events] == expected


def test_a_refused_message_does_not_move_the_count():
    _, rejected, block = play([A, array_message(ramp(0, 3).T, first_sample=500), B])
    assert rejected == Rejected(Reason.CHANNELS, rejected.detail)
    assert np.array_equal(block.samples, ramp(10, 10))


def test_the_time_of_an_overlap_is_that_of_its_first_new_row():
    events = play([A, B, array_message(ramp(18, 10), first_sample=18, time=100)])
    assert events[-1].time == 100 + 2 / 2000


@given(st.lists(st.tuples(st.integers(1, 20), st.integers(0, 3))))
def test_sent_is_processed_plus_lost(plan):
    """Each message is dropped, or delivered up to three times."""
    messages, kept, first = [], [], 0
    for rows, copies in [(1, 1), *plan, (1, 1)]:
        messages += [counted(first, rows)] * copies
        kept += [ramp(first, rows)] * bool(copies)
        first += rows
    events = play(messages)
    assert np.array_equal(samples_of(events), np.concatenate(kept))
    assert len(samples_of(events)) + sum(e.rows for e in events if isinstance(e, Gap)) == first
    assert Restart() not in events

import json
import math

import pytest

from monitor.config import Source, limits
from monitor.streams.assembly import Assembler, joined
from monitor.streams.events import Block, Ignored, join_blocks
from monitor.streams.operating_point import OperatingData, OperatingPoint

SOURCE = Source(
    name="gt1",
    connect="tcp://127.0.0.1:5555",
    sample_rate_hz=1000,
    channels=["a"],
    running_when={"name": "load", "above": 5},
)


def received(*points):
    assembler = Assembler(SOURCE)
    headers = ({"dtype": "f4", "shape": [2], "operating_point": point} for point in points)
    messages = ([memoryview(json.dumps(each).encode()), memoryview(bytes(8))] for each in headers)
    return joined([event for frames in messages for event in assembler.take(frames, 0)])


def test_samples_keep_the_operating_point_that_they_came_with():
    blocks = received({"load": 40, "flame": True}, {"load": 40, "flame": True}, None, {"load": 0})
    assert [(len(block.samples), block.operating_point) for block in blocks] == [
        (4, {"load": 40, "flame": 1}),
        (2, {}),
        (2, {"load": 0}),
    ]
    assert join_blocks(blocks).operating_point == {"load": 0, "flame": 1}


@pytest.mark.parametrize(
    ("point", "kept", "complaint"),
    [
        ("base load", {}, "an object of named numbers"),
        ({"load": "40", "split": 0.2}, {"split": 0.2}, "'load' is not a number"),
        ({"load": 10**400}, {}, "'load' is not a number"),
        ({"load": 2.4e-41, "split": 0}, {"split": 0}, "order of words"),
        *(({"load": code}, {}, "no value") for code in (-9999, -999.25, -32768, -3.4028e38)),
        ({"load": -99, "speed": 9999}, {"load": -99, "speed": 9999}, None),
        ({"x" * 101: 1, "a\nb": 2, "": 3, '<b>"%s': 4}, {'<b>"%s': 4}, "100 characters"),
        ({"load": None, "split": math.nan, "inlet": math.inf}, {}, None),
    ],
)
def test_a_bad_operating_point_costs_no_samples(point, kept, complaint):
    *ignored, block = received(point)
    assert isinstance(block, Block)
    assert [isinstance(each, Ignored) and complaint in each.detail for each in ignored] == (
        [True] if complaint else []
    )
    data = OperatingData(SOURCE)
    data.report(block.operating_point, 0)
    assert data.at(0).values == kept


def test_only_a_fresh_value_can_say_that_the_engine_is_stopped():
    data, unknown = OperatingData(SOURCE), OperatingPoint({}, True, ("load",))
    assert data.at(0) == unknown
    data.report({"load": 5.1}, 0)
    assert data.at(0) == OperatingPoint({"load": 5.1}, True, ())
    data.report({"load": 5}, 1)
    data.reconfigure(SOURCE)
    assert data.at(11) == OperatingPoint({"load": 5}, False, ())
    assert data.at(11.1) == unknown
    data.report({"load": 0}, 20)
    data.report({"load": math.nan}, 21)
    assert data.at(21) == unknown


def test_ever_new_names_are_limited_and_leave_room_for_the_one_that_matters():
    data = OperatingData(SOURCE)
    left_out = [name for second in range(100) for name in data.report({f"n{second}": 1}, second)]
    assert len(left_out) == 100 - (limits.OPERATING_VALUES - 1)
    assert data.report({"load": 0}, 100) == []
    assert not data.at(100).running
    assert data.report({"renamed": 1}, 4000) == []


def test_a_missing_shaft_speed_is_noticed():
    source = Source(**dict(SOURCE) | {"shaft_speed": {"name": "speed", "unit": "rpm"}})
    assert OperatingData(source).at(0).missing == ("load", "speed")

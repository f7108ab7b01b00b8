"""The addresses, and what the records hold."""

import math
import struct
from dataclasses import replace
from types import SimpleNamespace

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.config import Config
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.modbus import records
from monitor.modbus.addresses import RegisterMap
from monitor.modbus.worst import pack_worst
from monitor.pipeline.broadband import Broadband
from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Regime, Status
from monitor.pipeline.plan import Mode, Plan, Thresholds
from monitor.sensors.faults import SensorFault
from tests.support.commands import afp_monitor
from tests.support.needs import ROOT

CALM = Estimate("a", "low", Status.OK, Regime.STABLE, nu=-12, peak_rms=3, alarms_clear=(*Alarm,))
UNMEASURED, OUT_OF_SERVICE = 2**15, 2**14


def plant(channel_counts, modes, **room):
    """Settings in which each mode is on the listed channels, or on all."""
    return {
        "sources": [
            {
                "name": f"gt{number}",
                "connect": "tcp://127.0.0.1:5555",
                "sample_rate_hz": 2000,
                "channels": [f"c{channel}" for channel in range(count)],
            }
            for number, count in enumerate(channel_counts)
        ],
        "modes": [
            {"name": f"m{number}", "band_hz": [120, 180], "channels": channels}
            for number, channels in enumerate(modes)
        ],
        "modbus": {"listen": "127.0.0.1:5020", **room},
    }


def map_of(content):
    return RegisterMap(Config.model_validate(content))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from([1, 2, 18, 63]), min_size=1, max_size=5),
    st.lists(st.sampled_from([None, ["c0"]]), min_size=1, max_size=7),
    st.integers(0, 4),
)
def test_what_is_added_at_the_end_moves_no_address_and_shares_none(counts, modes, grown):
    before = map_of(plant(counts, modes))
    longer = [count + (place == grown % len(counts)) for place, count in enumerate(counts)]
    after = map_of(plant([*longer, 3], [*modes, None]))
    assert before.records.items() < after.records.items()
    assert after.changes_from(before) is None
    taken = [row.address + word for row in after.rows() for word in range(1 + ("32" in row.type))]
    assert len(set(taken)) == len(taken)
    assert sum(bool(record.channel) for record in after.records.values()) == sum(
        1 if channels else count for count in [*longer, 3] for channels in [*modes, None]
    )


def test_a_mode_that_is_widened_to_an_earlier_channel_moves_nothing():
    narrow, wide = (map_of(plant([3], [channels, None])) for channels in (["c2"], ["c2", "c0"]))
    assert narrow.records.items() < wide.records.items()


def test_a_change_that_would_mislead_a_control_system_is_named():
    content = plant([2], [None, None])
    before = map_of(content)
    content["modes"].pop()
    assert map_of(content).changes_from(before) is None
    content["sources"][0]["channels"] = ["c0", "spare"]
    assert "address 240 moves from gt0 c1 m0 to gt0 spare m0;" in map_of(content).changes_from(
        before
    )
    content["sources"][0]["channels"] = ["c1", "c0"]
    assert "gt0 c0 m0 moves from address 220 to 240, and 1" in map_of(content).changes_from(before)


@pytest.mark.parametrize(
    ("counts", "modes", "room", "cause"),
    [
        ([65], 2, {"room_for_channels": 65}, "needs 65 or more"),
        ([2, 2], 9, {"room_for_modes": 9}, "needs 9 or more"),
        ([18] * 8, 4, {"room_for_channels": 24}, "ends at 65,535"),
    ],
)
def test_a_map_that_does_not_fit_is_refused_with_a_mend_that_works(counts, modes, room, cause):
    with pytest.raises(InputError, match=cause):
        map_of(plant(counts, [None] * modes))
    assert map_of(plant(counts, [None] * modes, **room)).end < 2**16


@pytest.mark.parametrize(("channels", "modes"), [(1024, 1), (18, 50)])
def test_the_last_block_needs_no_room(channels, modes):
    assert len(map_of(plant([channels], [None] * modes)).records) == 3 + modes * (1 + channels)


def test_the_command_prints_the_map_with_names_as_text(tmp_path):
    content = plant([2], [None])
    content["sources"][0]["channels"] = ["=1+1", 'can, "two"']
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(content))
    rows = afp_monitor("registers", tmp_path / "c.yaml").csv()
    assert list(rows[0]) == ["address", "type", "source", "channel", "mode", "quantity"]
    assert [tuple(row.values()) for row in rows if row["quantity"] in ("heartbeat", "nu")] == [
        ("0", "uint16", "", "", "", "heartbeat"),
        ("200", "float32", "gt0", "engine", "m0", "nu"),
        ("220", "float32", "gt0", "'=1+1", "m0", "nu"),
        ("240", "float32", "gt0", 'can, "two"', "m0", "nu"),
    ]


def unpacked(registers):
    return dict(zip(records.ESTIMATE.types, struct.unpack(">7f6H", registers), strict=True))


def test_every_status_regime_and_alarm_has_its_code():
    coded = records.STATUSES + records.REGIMES + records.ALARMS
    assert sorted(coded) == sorted([*Status, *Regime, *Alarm])
    assert len(records.SENSOR_FAULTS) <= 16


@pytest.mark.parametrize("number", [None, math.nan, math.inf, 1e39])
def test_an_unknown_number_is_nan_with_its_bit_clear(number):
    estimate = replace(CALM, nu=number, alarms=(Alarm.UNSTABLE,), alarms_clear=())
    read = unpacked(records.pack_estimate(estimate, unmeasured=False))
    assert math.isnan(read["nu"])
    assert (read["peak_rms"], read["alarms"], read["valid"]) == (3, 0b010, 0b010_0100_0000)


def worst(*others, broadband=(), out_of_service=()):
    """The record of a source with a calm estimate and these. Only the mode `low` has levels."""
    levels, band, channels = Thresholds(5, 100, None, 50), Band(120, 180), ("a", "b")
    modes = Mode("low", band, channels, thresholds=levels), Mode("high", band, channels)
    faults = {each.channel: each.sensor_faults for each in others}
    update = SimpleNamespace(
        engine=(), estimates=(CALM, *others), broadband=broadband, sensor_faults=faults
    )
    return unpacked(pack_worst(update, Plan(2000, channels, modes, out_of_service=out_of_service)))


def test_the_worst_of_a_source_is_never_calmer_than_a_part_of_it():
    quiet = Estimate("a", "high", Status.NO_PEAK, warnings=(Doubt.MODE_LOST,), peak_rms=9)
    read = worst(quiet, replace(CALM, nu=-8))
    assert (read["nu"], read["peak_rms"], read["regime"], read["alarms"]) == (-8, 9, 0, 0)
    assert read["warnings"] == UNMEASURED | 0b001
    read = worst(Estimate("b", "low", Status.UNRESOLVED, Regime.UNSTABLE, alarms=(Alarm.UNSTABLE,)))
    assert (math.isnan(read["nu"]), read["regime"], read["alarms"]) == (True, 3, 0b010)
    assert worst(broadband=[Broadband("a", over_limit=True, breakout=True)])["alarms"] == 0b110
    assert worst(replace(CALM, alarms=(Alarm.HIGH,), alarms_clear=()))["alarms"] == 0b1000


DEAD = Estimate("b", "low", Status.NO_SIGNAL)
NO_PEAK = Estimate("b", "low", Status.NO_PEAK, alarms_clear=(*Alarm,))
WITHOUT_LEVELS = replace(CALM, mode="high", alarms_clear=(Alarm.ERODING, Alarm.UNSTABLE))


@pytest.mark.parametrize(
    ("other", "out_of_service", "regime", "clear", "warnings"),
    [
        pytest.param(WITHOUT_LEVELS, (), 1, 0b1111, 0, id="healthy"),
        pytest.param(replace(NO_PEAK, channel="a"), (), 1, 0b1111, 0, id="a quiet band"),
        pytest.param(NO_PEAK, (), 0, 0b1100, UNMEASURED, id="a sensor that hears nothing"),
        pytest.param(DEAD, (), 0, 0, UNMEASURED, id="a dead sensor"),
        pytest.param(DEAD, ("b",), 1, 0b1111, OUT_OF_SERVICE, id="out of service"),
        pytest.param(DEAD, ("a", "b"), 0, 0, UNMEASURED | OUT_OF_SERVICE, id="all out of service"),
        pytest.param(replace(CALM, alarms_clear=()), (), 1, 0, 0, id="muted"),
    ],
)
def test_an_alarm_is_clear_only_if_it_is_clear_on_every_estimate_in_service(
    other, out_of_service, regime, clear, warnings
):
    read = worst(other, out_of_service=out_of_service)
    assert (read["regime"], read["valid"] >> 8, read["warnings"]) == (regime, clear, warnings)


@pytest.mark.parametrize(("bit", "fault"), list(enumerate(SensorFault)))
def test_each_sensor_fault_has_its_bit(bit, fault):
    assert worst(replace(DEAD, sensor_faults=(fault,)))["sensor_faults"] == 2**bit


@pytest.mark.parametrize("quantity", ["alarms", "warnings", "sensor_faults"])
def test_the_manual_names_every_bit(quantity):
    page = (ROOT / "docs/modbus.md").read_text(encoding="utf-8")
    bits = (f"{bit} `{name}`" for bit, name in enumerate(getattr(records, quantity.upper())))
    assert f"| `{quantity}` | Bits: {', '.join(bits)}" in page

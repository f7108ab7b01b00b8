"""Programs that state their rate, names and units in their own way."""

import numpy as np
import pytest
from scipy.io import savemat

from monitor.recordings import open_recording
from tests.recordings.reading import facts, noise, refusal, samples

VALUES = noise(400)
A, B = VALUES.T[:, :, None]
YOKOGAWA = (
    '"Header Size",9\n"Model Name","DL850"\n"TraceName" ,"a  ","b  "\n"BlockSize",400,400\n'
    '"VUnit" ,"V ","V "\n"SampleRate" ,2000.0,2000.0\n"HResolution",5.0E-04,5.0E-04\n'
    '"HUnit","s","s"\n"DisplayPointNo.",1,1\n"Date","2024/03/01","2024/03/01"\n'
    '"Time","09:00:00.00 ","09:00:00.00 "\n\n'
)
TEXT = {
    "Fluent": ('"Time Step" "a etc.."\n("Time Step" "a" "b" "flow-time")\n', "{n} {a} {b} {t}", ""),
    "Fluent with its step": (
        '("Time Step" "delta-time" "flow-time" "a" "b")\n', "{n} 0.0005 {t} {a} {b}", ""
    ),
    "Rigol": ("X,a,b,Start,Increment,\nSequence,Volt,Volt,-5e+00,5e-04\n", "{n},{a},{b},", "Volt"),
    "Rigol, no last comma": ("X,a,b,Start,Increment\nSequence,V,V,0,5.0E-4\n", "{n},{a},{b}", "V"),
    "Rigol, settings in the heading": ("a(V),b(V),t0 =-5e-3, tInc = 5e-04,\n", "{a},{b},,", "V"),
    "Yokogawa": (YOKOGAWA, "{t:.5E}, {a}, {b},", "V"),
    "Yokogawa with no times": (YOKOGAWA, ", {a}, {b}", "V"),
    "Yokogawa with nothing under its keys": (YOKOGAWA, "{a},{b}", "V"),
    "Fluent, every tenth step": ('("Time Step" "a" "b" "flow-time")\n', "{n}0 {a} {b} {t}", ""),
    "Siglent": (
        "Sample Interval,5e-4\nVertical Units,V,V\nHorizontal Units,s\nSource,a,b\n"
        "Second,Value,Value\n", "{t},{a},{b}", "V"
    ),
    "Tektronix": (
        "Sample Interval,0.0005\nVertical Units,V,V\nLabel,,\nTIME,a,b\n", "{t},{a},{b}", "V"
    ),
    "PicoScope": ("Time;a;b\n(ms);(mV);(mV)\n\n", "{ms};{a};{b}", "mV"),
    "a solver's own step, not that of the rows": ("# dt = 1e-6\n# time a b\n", "{t} {a} {b}", ""),
}  # fmt: skip


@pytest.mark.parametrize("program", TEXT)
def test_text_exports(saved, caplog, program):
    head, row, unit = TEXT[program]
    rows = (row.format(n=n, t=n / 2000, ms=n / 2, a=a, b=b) for n, (a, b) in enumerate(VALUES))
    recording = open_recording(saved(head + "\n".join(rows)))
    assert facts(recording) == (2000, ("a", "b"), (unit, unit))
    np.testing.assert_array_equal(samples(recording), VALUES)
    assert not caplog.text


def simcenter(values, axis="s", **record):
    quantity = {"label": "kPa", "unit_transformation": {"factor": 1e-3, "offset": 0.0}}
    return {
        "x_values": {"start_value": 0.0, "increment": 5e-4, "quantity": {"label": axis}},
        "y_values": {"values": values * 1000, "quantity": quantity},
    } | ({"function_record": record} if record else {})


CATMAN = {
    "Channel_2_Header": {"SignalName": "a", "Unit": "kPa"},
    "Channel_2_Data": A,
    "Channel_3_Header": {"SignalName": "b", "Unit": "kPa"},
    "Channel_3_Data": B,
}
MATLAB = {
    "PicoScope": {"a": A, "b": B, "Tinterval": 5e-4, "Tstart": -1.0, "Length": 400, "unit": "kPa"},
    "Testlab": {"Signal": simcenter(VALUES, name=np.array(["a", "b"], dtype=object))},
    "Testlab, a variable each": {"a": simcenter(A), "b": simcenter(B)},
    "catman": CATMAN
    | {
        "File_Header": {"SampleFrequency": "50,00"},
        "Channel_1_Header": {"SignalName": "Zeit  1 - Schnelle Messrate", "Unit": "s"},
        "Channel_1_Data": np.arange(400)[:, None] / 2000,
    },
    "catman with no times": CATMAN | {"File_Header": {"SampleFrequency": "2000,00"}},
}


@pytest.mark.parametrize("program", MATLAB)
def test_matlab_exports(tmp_path, caplog, program):
    savemat(tmp_path / "run.mat", MATLAB[program], format="4" if program == "PicoScope" else "5")
    recording = open_recording(tmp_path / "run.mat")
    assert facts(recording) == (2000, ("a", "b"), ("kPa", "kPa"))
    np.testing.assert_allclose(samples(recording), VALUES)
    assert not caplog.text


def test_a_renamed_channel_answers_to_its_variable_too(tmp_path):
    savemat(tmp_path / "run.mat", MATLAB["catman"])
    assert open_recording(tmp_path / "run.mat", channels=["Channel_3_Data"]).channels == ("b",)


def test_a_spectrum_from_testlab_gives_no_rate(tmp_path):
    savemat(tmp_path / "run.mat", {"PSD": simcenter(A, "Hz")})
    assert "in 'Hz'" in refusal(tmp_path / "run.mat")

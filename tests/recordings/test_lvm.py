import numpy as np
import pytest

from monitor.recordings import open_recording
from tests.recordings.reading import facts, gaps, noise, refusal, samples

VALUES = noise(600)
RATE = 25600


def lvm(segments=((0, 600),), x_columns="No", step="3.906250E-5", count=600, clock="X0"):
    text = (
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n"
        f"X_Columns\t{x_columns}\nTime\t09:00:00\n***End_of_Header***\t\n"
    )
    gap = "\t\t" if x_columns == "Multi" else "\t"
    for start, end in segments:
        x0, stamp = (start / RATE, 0) if clock == "X0" else (0, start / RATE)
        fields = {
            "Samples": count,
            "Time": f"09:00:{stamp:09.6f}",
            "Y_Unit_Label": "Pa",
            "X_Dimension": "Time",
            "X0": x0,
            "Delta_X": step,
        }
        text += "\t\nNotes\tsecond run\n2 burners lit\nChannels\t2\n"
        text += "".join(f"{key}\t{value}{gap}{value}\t\n" for key, value in fields.items())
        second = "X_Value\tp2" if x_columns == "Multi" else "p2"
        text += f"***End_of_Header***\t\nX_Value\tp\\2C1\t{second}\tComment\n"
        for row in range(start, end):
            time = "" if x_columns == "No" else f"{row / RATE:.6f}"
            cells = [time, VALUES[row, 0], *[time] * (x_columns == "Multi"), VALUES[row, 1]]
            text += "\t".join(map(str, cells)) + ("\t12\n" if row == 7 else "\n")
    return text


SAME = {
    "no X column": lvm(),
    "one X column": lvm(x_columns="One"),
    "an X column each": lvm(x_columns="Multi"),
    "commas": lvm().replace("\t", ",").replace("Tab", "Comma"),
    "decimal commas": lvm(x_columns="One").replace(".", ","),
    "too low a count": lvm(count=100),
    "too high a count": lvm(count=9999),
    "rounded step": lvm(step="0.000039"),
    "step rounded too far, with an X column": lvm(step="0.00004", x_columns="One"),
    "segments by X0": lvm([(0, 256), (256, 600)]),
    "segments by clock": lvm([(0, 256), (256, 600)], clock="Time"),
    "special block": lvm().replace("\t12\n", "\n***Start_Special***\n\t1\t2\n***End_Special***\n"),
    "crlf": lvm().replace("\n", "\r\n"),
    "cut in the last row": lvm() + "\t1.25\t-3.1E" + "\0" * 3_000_000,
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_recording(saved, form):
    path = saved(SAME[form], "run.lvm")
    recording = open_recording(path)
    assert facts(recording) == (RATE, ("p,1", "p2"), ("Pa", "Pa"))
    np.testing.assert_array_equal(samples(recording), VALUES)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("options", [{}, {"clock": "Time"}, {"x_columns": "One"}])
def test_time_lost_between_segments_is_a_gap(saved, options):
    recording = open_recording(saved(lvm([(0, 200), (300, 600)], **options), "run.lvm"))
    assert gaps(recording) == {200: 100}


@pytest.mark.parametrize("step", ["3.9E500", "3.9E-500"])
def test_a_step_beyond_any_float_is_no_rate(saved, step):
    assert "give --rate" in refusal(saved(lvm(step=step), "run.lvm"))


def test_a_spectrum_is_refused(saved):
    path = saved(lvm().replace("X_Dimension\tTime", "X_Dimension\tFrequency"), "run.lvm")
    assert refusal(path) == "holds no time series: its X dimension is Frequency"


def test_a_segment_at_another_rate_is_refused(saved):
    text = lvm([(0, 200)]) + lvm([(200, 600)], step="0.001000")
    assert "from 25600 Hz to 1000 Hz" in refusal(saved(text, "run.lvm"))

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.recordings import open_recording
from monitor.recordings.delimited import chunks
from tests.recordings.reading import facts, gaps, noise, refusal, samples

VALUES = noise(200) * 1000
HEADER = "time (s),can 1 (Pa),Düse (Pa)\n"
BODY = "".join(f"{n / 1000:.3f},{a:.2f},{b:.2f}\n" for n, (a, b) in enumerate(VALUES))
CLEAN = HEADER + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def in_the_middle(line, text=CLEAN):
    lines = text.split("\n")
    return "\n".join([*lines[:101], line, *lines[101:]])


def grouped(text, mark):
    return re.sub(r"(\d)(\d{3}[.,]\d\d\b)", rf"\1{mark}\2", text)


SAME = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace(";", "  "),
    "semicolons and decimal commas": GERMAN,
    "quoted decimal commas": re.sub(r"([^;\n]+)", r'"\1"', GERMAN).replace(";", ","),
    "thousands points": grouped(GERMAN, "."),
    "thousands spaces": grouped(GERMAN, "\u00a0"),
    "thousands plain spaces": grouped(GERMAN, " "),
    "counter last": HEADER.replace("\n", ",index\n")
    + "".join(f"{x},{n}\n" for n, x in enumerate(BODY.split())),
    "thousands commas": grouped(CLEAN.replace(",", "\t"), ","),
    "typographic minus": CLEAN.replace("-", "−"),
    "fortran exponents": HEADER + BODY.replace("\n", "D+00\n"),
    "titles": "sep=,\nRig 4, run 17\nExported: 2024-03-01 12:00:00\nChannels,2\n\n" + CLEAN,
    "numbers in the title": "2024,,\nrows,channels,fs\n200,2,1000\n" + CLEAN,
    "names with spaces": (HEADER + BODY).replace(",", " "),
    "tabs mixed with spaces": HEADER + re.sub(r",(.*),", r"\t\1 ", BODY),
    "numbered rows": "Nr,Mess" + HEADER + "".join(f"{n},{x}\n" for n, x in enumerate(BODY.split())),
    "settings under the names": HEADER + "Gain,2.5,1.5\n" + BODY,
    "unit row": "time,can 1,Düse\ns,Pa,Pa\n" + BODY,
    "bracketed unit row": "time,can 1,Düse\n[s],[Pa],[Pa]\n---,---,---\n" + BODY,
    "group row": ",Pressures,\n" + CLEAN,
    "commented header": "# time [s]  can 1 [Pa]  Düse [Pa]\n" + BODY.replace(",", " "),
    "units after slashes": "t / s,can 1 / Pa,Düse / Pa\n" + BODY,
    "blank rows": in_the_middle("\n   \n,,") + ",,\n\n",
    "comment": in_the_middle("# valve opened,1,2"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "column of words": HEADER.replace("\n", ",state\n") + BODY.replace("\n", ",ok\n"),
    "a first column named Unit": "Unit," + HEADER + "".join(f"GT1,{x}\n" for x in BODY.split()),
    "empty column of remarks": HEADER.replace("\n", ",Comment\n") + BODY.replace("\n", ",\n"),
    "pandas index": "," + HEADER + "".join(f"{n},{x}\n" for n, x in enumerate(BODY.split())),
    "totals": CLEAN + "Total,12.5,13.5\nEnd of data\n",
    "cut in the last row": CLEAN + "0.200,-1.2e",
    "zeros after a power failure": CLEAN + "\0" * 5000,
}


def assert_clean(path):
    recording = open_recording(path)
    assert facts(recording) == (1000, ("can 1", "Düse"), ("Pa", "Pa"))
    np.testing.assert_allclose(samples(recording), VALUES, atol=1e-9)


@pytest.mark.parametrize("form", SAME)
def test_text_as_people_save_it_reads_as_the_clean_file(saved, form):
    assert_clean(saved(SAME[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_a_capital_suffix(saved, encoding):
    assert_clean(saved(GERMAN, "RUN.CSV", encoding))


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#N/A", "#DIV/0!", "-", "1.#QNAN"])
def test_a_missing_value_is_nan_in_its_channel_alone(saved, cell):
    path = saved(CLEAN.replace(f"0.100,{VALUES[100, 0]:.2f}", f"0.100,{cell}"))
    expected = VALUES.copy()
    expected[100, 0] = np.nan
    np.testing.assert_allclose(samples(open_recording(path)), expected)


@pytest.mark.parametrize(
    "cell", ["∞", "Infinity", "INF", "1.#INF00", "OVER", "Overload", "over range", "9.9E+37"]
)
def test_a_value_over_range_is_infinite_with_its_sign(saved, cell):
    text = HEADER + f"0.000,{cell},-{cell}\n" + BODY.partition("\n")[2]
    recording = open_recording(saved(text))
    assert facts(recording) == (1000, ("can 1", "Düse"), ("Pa", "Pa"))
    np.testing.assert_allclose(samples(recording), [[np.inf, -np.inf], *VALUES[1:]])


def test_a_lone_empty_cell_from_pandas_is_a_missing_sample(saved):
    values = samples(open_recording(saved('p\n1.5\n""\n2.5\n\n3.5\n'), rate_hz=1000))
    np.testing.assert_array_equal(values[:, 0], [1.5, np.nan, 2.5, 3.5])


def test_a_missing_time_keeps_its_row(saved):
    assert_clean(saved(CLEAN.replace("\n0.100,", "\n,")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,25\n-0,05\n1,5\n", [[0.25], [-0.05], [1.5]]),
        ("".join(f"7,{n}\n" for n in range(10)), [[7 + n / 10] for n in range(10)]),
        ("10,25\n12,-5\n11,7\n", [[10, 25], [12, -5], [11, 7]]),
        ("1,234\t5\n999\t6\n-2,500\t7\n", [[1234, 5], [999, 6], [-2500, 7]]),
        ("1,234\t5\n9,999\t6\n-2,500\t7\n", [[1.234, 5], [9.999, 6], [-2.5, 7]]),
    ],
)
def test_what_a_comma_means(saved, text, expected):
    assert samples(open_recording(saved(text), rate_hz=1000)).tolist() == expected


@pytest.mark.parametrize("shape", [(5000, 1), (5000, 2), (40, 1)])
def test_signals_saved_along_the_lines(tmp_path, shape):
    values = noise(*shape)
    np.savetxt(tmp_path / "rows.csv", values.T, delimiter=",")
    np.testing.assert_array_equal(
        samples(open_recording(tmp_path / "rows.csv", rate_hz=1e3)), values
    )


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("", ("ch1", "ch2")),
        ("time,p,p\n", ("p", "p_2")),
        ("time,01,02\n", ("01", "02")),
        ("time,Volt,Pa\n", ("Volt", "Pa")),
        (",0,1\n", ("0", "1")),
        ("t,p_Pa,T\n", ("p_Pa", "T")),
        ("Sekunden,a\x07b,=1+1\n", ("a b", "=1+1")),
    ],
)
def test_names(saved, header, names):
    assert open_recording(saved("\n" * 5000 + header + BODY)).channels == names


@pytest.mark.parametrize(
    "line",
    ["Sample rate: 25600 Hz", "# fs = 25.6 kHz", "Sampling rate (Hz);25600", "dt [ms]: 0,0390625"],
)
def test_a_rate_stated_above_the_table(saved, line):
    assert open_recording(saved(f"{line}\np\n0.5\n0.1\n0.3\n")).sample_rate_hz == 25600


@pytest.mark.parametrize("line", ["Sample rate: 25,600 Hz", "Flow rate: 250", "Rate: 25 kg/s"])
def test_what_only_looks_like_a_rate_is_not_taken(saved, line):
    assert "give --rate" in refusal(saved(f"{line}\np\n0.5\n0.1\n0.3\n"))


def test_joined_files_are_not_spliced(saved):
    values = samples(open_recording(saved("p\n1.5\n2.5\np\n3.5\n4.5\n"), rate_hz=1000))
    np.testing.assert_array_equal(values[:, 0], [1.5, 2.5, np.nan, 3.5, 4.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (in_the_middle("0.0995,see notes,1"), "line 102, column 2: 'see notes' is not a number"),
        (HEADER + "about " + BODY, "line 2, column 1: 'about 0.000' is not a number"),
        (HEADER + BODY.replace("\n", " Pa\n"), "line 2, column 3"),
        (in_the_middle("0.0995,1,5,2.5"), "line 102 has 4 cells, but the table has 3"),
        (in_the_middle("0.0995 1", BODY.replace(",", " ")), "line 102 has 2 cells"),
        ("time,p\n", "holds no rows of numbers"),
        ("time,p\n0.0,1.5\n", "fewer than two rows"),
        ("", "is empty"),
        (b"\x01\x02\x03 some logger", "is not text"),
        ("1.5," * 6_000_000, "only up to 20 MB"),
        (("1.5," * 1100 + "\n") * 1100, "more than 1,024 columns"),
    ],
    ids=range(11),
)
def test_a_refusal_names_the_cause(saved, text, message):
    assert message in refusal(saved(text))


@pytest.mark.parametrize("filler", "_[ ")
def test_an_endless_name_is_cut(saved, filler):
    run = filler * 100_000
    recording = open_recording(saved(f"dt{run}x\ntime,p{run}x,q\n" + BODY))
    assert recording.channels == (f"p{run}"[:200].strip(), "q")


def test_a_long_file_is_skimmed_to_the_same_gaps(saved, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_CHARACTERS", 2000)
    kept = np.delete(np.arange(6000), [*range(3000, 3040), 5000])
    values = noise(len(kept), 1)
    lines = [f"{n / 25600:.7f},{value}" for n, value in zip(kept, values[:, 0], strict=True)]
    lines.insert(4000, ",")
    recording = open_recording(saved("\n".join(["t,p", *lines, "Total,1.5"])))
    assert recording.sample_rate_hz == 25600
    assert gaps(recording) == {3000: 40, 4960: 1}
    np.testing.assert_array_equal(samples(recording)[kept], values)


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'0159.,;\t \n\n"-#e:t', "1.5,2\n", "0.1\n"]), max_size=40))
def test_any_text_is_read_or_refused_with_its_cause(tmp_path_factory, parts):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("".join(parts))
    try:
        samples(open_recording(path, rate_hz=1000))
    except InputError as error:
        assert not re.search("cannot be read as|ends after", str(error))  # noqa: PT017

"""Scales, offsets and units in attributes, on samples, rates and times."""

import h5py
import numpy as np
import pytest

from monitor.recordings import open_recording
from tests.recordings.reading import facts, noise, refusal, samples

COUNTS = (noise(1000) * 1000).astype("i2")
P, ROWS = COUNTS[:, 0], np.arange(1000)


@pytest.fixture
def stored(tmp_path):
    """Write each data set from its values and attributes, and `root` as the file's attributes."""

    def save(root=(), **datasets):
        with h5py.File(tmp_path / "run.nc", "w") as file:
            file.attrs.update(root)
            for name, (values, attributes) in ({"p": (P, {})} | datasets).items():
                file.create_dataset(name, data=values).attrs.update(attributes)
        return tmp_path / "run.nc"

    return save


@pytest.mark.parametrize(
    "attributes",
    [
        {"scale_factor": 0.5, "add_offset": 7},
        {"scale_factor": np.float32([0.5]), "add_offset": np.float32([7])},
        {"Scale": "0.5", "Offset": "7"},
        {"slope": 0.5, "intercept": 7, "gain": 20},
    ],
    ids=range(4),
)
@pytest.mark.parametrize("of_group", [False, True])
def test_counts_are_scaled(stored, caplog, attributes, of_group):
    root, own = (attributes, {}) if of_group else ({}, attributes)
    recording = open_recording(stored(root, p=(P, own | {"units": "Pa"}), t=(ROWS / 2000, {})))
    assert facts(recording) == (2000, ("p",), ("Pa",))
    np.testing.assert_array_equal(samples(recording)[:, 0], P * 0.5 + 7)
    assert not caplog.text


def test_each_column_has_its_scale_and_a_fill_value_is_a_gap(stored):
    counts = np.where(ROWS[:, None] == 5, -32767, COUNTS).astype("i2")
    path = stored({"fs": 2000}, p=(counts, {"scale_factor": [2, 3], "_FillValue": -32767}))
    expected = np.where(ROWS[:, None] == 5, np.nan, COUNTS * [2.0, 3.0])
    np.testing.assert_array_equal(samples(open_recording(path)), expected)


def test_rows_that_netcdf_never_wrote_are_a_gap(tmp_path):
    with h5py.File(tmp_path / "run.nc", "w") as file:
        file.create_dataset("p", (1500,), "i2", fillvalue=-32767)[:1000] = P
    found = samples(open_recording(tmp_path / "run.nc", rate_hz=2000))[:, 0]
    np.testing.assert_array_equal(found, [*P, *[np.nan] * 500])


def test_counts_that_are_marked_unsigned(stored):
    path = stored({"fs": 2000}, p=(P, {"_Unsigned": "true"}))
    np.testing.assert_array_equal(samples(open_recording(path))[:, 0], P.view("u2"))


@pytest.mark.parametrize("scale", ["see the log", 0, np.nan, [1, 2, 3]], ids=str)
def test_a_scale_that_cannot_be_applied_is_refused(stored, scale):
    assert "`scale_factor`" in refusal(stored({"fs": 2000}, p=(P, {"scale_factor": scale})))


def test_counts_with_a_gain_of_unknown_sense_are_not_called_pascals(stored, caplog):
    path = stored({"fs": 2000}, p=(P, {"gain": 20, "units": "Pa"}))
    assert open_recording(path).units == ("",)
    assert "`gain`" in caplog.text


@pytest.mark.parametrize(
    "layout",
    [
        {"fs": (1.0, {"units": "kHz"})},
        {"Fs": (10, {"units": "Hz", "scale_factor": 100})},
        {"dt": (1, {"unit": "ms"})},
        {"dt": (1000, {"units": "microseconds"})},
        {"root": {"sample_rate": 1, "sample_rate_units": "kS/s"}},
        {"root": {"sample_rate_kHz": 1}},
        {"root": {"SamplingFrequency": "1 kHz"}},
        {"root": {"dt_us": 1000}},
        {"root": {"dt": 1, "time_unit": "ms"}},
        {"root": {"rate": 3, "rate_unit": "kg/s", "fs": 1000}},
        {"time": (ROWS, {"units": "milliseconds since 2024-03-01 09:00:00"})},
        {"time": (ROWS / 6e4, {"units": "minutes since 2024-03-01"})},
        {"time": (ROWS, {"units": "s", "scale_factor": 1e-3, "add_offset": 50})},
        {"time": (ROWS, {}), "root": {"time_units": "ms", "units": "Pa"}},
        {"time": (ROWS * 0, {"NAME": "This is a netCDF dimension but not a netCDF variable."}),
         "root": {"fs": 1000}},
    ],
    ids=range(15),
)  # fmt: skip
def test_rates_and_times_in_any_unit(stored, caplog, layout):
    assert facts(open_recording(stored(**layout)))[:2] == (1000, ("p",))
    assert not caplog.text


@pytest.mark.parametrize(
    "layout", [{"fs": (2000, {"units": "ticks"})}, {"time": (ROWS / 1e3, {"units": "ticks"})}]
)
def test_an_unknown_unit_is_refused_by_name_until_the_rate_is_given(stored, layout):
    assert "'ticks'" in refusal(stored(**layout))
    assert open_recording(stored(**layout), rate_hz=1000).rows == 1000

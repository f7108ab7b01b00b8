"""The arguments of the Python calls: arrays and DataFrames, bands, and baselines."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from monitor.analysis.inputs import from_samples
from monitor.analysis.request import Request
from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.plan import Thresholds
from monitor.recordings import Recording
from monitor.streams.rows import as_rows, misshapen

BaselineLike = Baseline | str | os.PathLike[str] | None


def request_of(
    bands: Sequence[tuple[float, float]],
    method: str,
    model: str,
    thresholds: Thresholds,
    engine: bool,
    angles_degrees: Iterable[float] | str | None,
    tones_hz: tuple[float | None, float | None],
    baseline: BaselineLike,
    range_hz: tuple[float, float] | None = None,
) -> Request:
    """What a call asks for. `tones_hz` are the shaft's and the mains' frequencies."""
    edges = _pairs(bands, "the bands as a list of pairs in Hz, such as [(120, 180)]")
    ranges_hz = _pairs(
        [] if range_hz is None else [range_hz], "range_hz as a pair, such as (100, 220)"
    )
    asked = method, model, thresholds, engine, angles_degrees, *tones_hz
    return Request.named(
        (Band(*pair) for pair in edges), *asked, ranges_hz=ranges_hz, baseline=_baseline(baseline)
    )


def recording_of(
    pressure: ArrayLike,
    sample_rate_hz: float,
    channels: Sequence[str] | None = None,
    baseline: Baseline | None = None,
) -> Recording:
    """The whole of a signal that is in memory."""
    samples = samples_of(pressure)
    if samples.shape[1] > samples.shape[0]:
        raise misshapen(np.shape(pressure))
    names = names_of(pressure, samples.shape[1], channels, baseline)
    return from_samples(samples, sample_rate_hz, names)


def samples_of(pressure: ArrayLike) -> Floats:
    """Floats shaped (rows, channels), with NaN for what is masked or missing."""
    samples = as_rows(pressure)
    return samples if samples.dtype.kind == "f" else samples.astype(float)


def names_of(
    pressure: object, count: int, channels: Sequence[str] | None, baseline: Baseline | None
) -> tuple[str, ...]:
    """The names given; or else pandas' own; or else the baseline's; or else ch1, ch2, and so on."""
    if channels is None:
        names = labels_of(pressure)
    else:
        names = (channels,) if isinstance(channels, str) else tuple(map(str, channels))
    if not names and baseline and len(baseline.channels) == count:
        return baseline.channels
    if names and not len(names) == len(set(names)) == count:
        raise InputError(f"give each of the {count} channels a name of its own, not {names}")
    return names or tuple(f"ch{place + 1}" for place in range(count))


def labels_of(pressure: object) -> tuple[str, ...]:
    """The names of a DataFrame's columns, or of a Series. Bare numbers are no names."""
    labels = list(getattr(pressure, "columns", [getattr(pressure, "name", None)]))
    is_named = any(isinstance(label, str | tuple) for label in labels)
    return tuple(map(str, labels)) if is_named else ()


def _baseline(baseline: BaselineLike) -> Baseline | None:
    """A baseline as it is, or read from its file."""
    if baseline is None or isinstance(baseline, Baseline):
        return baseline
    if not isinstance(baseline, str | os.PathLike):
        raise InputError("give the baseline that learn_baseline returned, or the path of its file")
    from monitor.storage.baseline import read_baseline

    return read_baseline(baseline)


def _pairs(pairs: Iterable[Any], wanted: str) -> tuple[tuple[float, float], ...]:
    try:
        return tuple((float(low_hz), float(high_hz)) for low_hz, high_hz in pairs)
    except (TypeError, ValueError):
        raise InputError(f"give {wanted}") from None

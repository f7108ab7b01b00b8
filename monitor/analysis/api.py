"""The commands `identify`, `track` and `simulate` as functions of NumPy arrays."""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from monitor.analysis.identifying import identify_recording
from monitor.analysis.inputs import from_samples
from monitor.analysis.request import Request
from monitor.analysis.tracking import track_recording
from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.estimate import Estimate
from monitor.pipeline.plan import Plan, Thresholds
from monitor.recordings import Recording
from monitor.simulation.engines import CoupledModes
from monitor.simulation.oscillator import Simulator, Source

_log = logging.getLogger(__name__)


def identify(
    pressure: ArrayLike,
    sample_rate_hz: float,
    bands: Sequence[tuple[float, float]] = (),
    *,
    method: str = "afp",
    model: str = "cubic",
    engine: bool = False,
    angles_degrees: Iterable[float] | str | None = None,
    margin_per_second: float = Thresholds.margin_per_second,
    limit_pascals: float | None = None,
    floor_pascals: float | None = None,
    shaft_hz: float | None = None,
    mains_hz: float | None = None,
) -> list[Estimate]:
    """One estimate for each channel and band, by channel. Without `bands`, find the modes.

    `pressure` is (samples,) or (samples, channels), with NaN in gaps. A band is (low, high) in Hz.
    With `engine`, there is one estimate for each band, made from all the channels together.
    """
    thresholds = Thresholds(margin_per_second, limit_pascals, floor_pascals)
    request = Request.named(
        _bands(bands), method, model, thresholds, engine, angles_degrees, shaft_hz, mains_hz
    )
    identification = identify_recording(_recording(pressure, sample_rate_hz), request)
    for note in identification.notes:
        _log.info("%s", note)
    return list(identification.engine if engine else identification.estimates)


def track(
    pressure: ArrayLike,
    sample_rate_hz: float,
    bands: Sequence[tuple[float, float]],
    *,
    window_seconds: float = Plan.window_seconds,
    update_seconds: float = Plan.update_seconds,
    method: str = "afp",
    model: str = "cubic",
    engine: bool = False,
    angles_degrees: Iterable[float] | str | None = None,
    margin_per_second: float = Thresholds.margin_per_second,
    limit_pascals: float | None = None,
    floor_pascals: float | None = None,
    shaft_hz: float | None = None,
    mains_hz: float | None = None,
    range_hz: tuple[float, float] | None = None,
) -> Iterator[tuple[float, Estimate]]:
    """What the daemon would publish: each estimate, after the time in s of its window's end."""
    thresholds = Thresholds(margin_per_second, limit_pascals, floor_pascals)
    ranges_hz = _pairs(
        [range_hz] * (range_hz is not None), "range_hz as a pair, such as (100, 220)"
    )
    asked = method, model, thresholds, engine, angles_degrees, shaft_hz, mains_hz
    request = Request.named(_bands(bands), *asked, ranges_hz=ranges_hz)
    recording = _recording(pressure, sample_rate_hz)
    moments = track_recording(recording, request, window_seconds, update_seconds)
    return ((moment.time_s, moment.row.estimate) for moment in moments)


def simulate(
    *modes: Source,
    seconds: float,
    sample_rate_hz: float,
    channels: int | None = None,
    noise_rms: float = 0.0,
    seed: int | None = None,
) -> Floats:
    """The summed pressure of some modes, plus white sensor noise.

    It is shaped (samples,), or (samples, channels) for a `Ring`, an `Annulus` or a given number
    of channels.
    """
    if not 0 < seconds < math.inf:
        raise InputError(f"the duration must be a positive number of seconds, not {seconds:g}")
    if channels is None:
        channels = next((each.channels for each in modes if isinstance(each, CoupledModes)), None)
    count = 1 if channels is None else channels
    simulator = Simulator(modes, sample_rate_hz, channels=count, noise_rms=noise_rms, seed=seed)
    pressure = simulator.read(round(seconds * sample_rate_hz))
    return pressure[:, 0] if channels is None else pressure


def _bands(bands: Sequence[tuple[float, float]]) -> tuple[Band, ...]:
    edges = _pairs(bands, "the bands as a list of pairs in Hz, such as [(120, 180)]")
    return tuple(Band(*pair) for pair in edges)


def _pairs(pairs: Iterable[Any], wanted: str) -> tuple[tuple[float, float], ...]:
    try:
        return tuple((float(low_hz), float(high_hz)) for low_hz, high_hz in pairs)
    except (TypeError, ValueError):
        raise InputError(f"give {wanted}") from None


def _recording(pressure: ArrayLike, sample_rate_hz: float) -> Recording:
    samples = np.asanyarray(pressure)
    if samples.dtype.kind not in "iuf":
        raise InputError(f"the pressure must be real numbers, not {samples.dtype}")
    if samples.dtype.kind != "f" or np.ma.isMaskedArray(samples):
        samples = np.ma.filled(samples.astype(float), np.nan)
    if samples.ndim == 1:
        samples = samples[:, None]
    if samples.ndim != 2 or not 0 < samples.shape[1] <= samples.shape[0]:
        raise InputError(
            "the pressure must be shaped (samples,) or (samples, channels), "
            f"not {np.shape(pressure)}"
        )
    return from_samples(samples, sample_rate_hz)

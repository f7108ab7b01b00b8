"""The commands `identify`, `track`, `baseline` and `simulate` as functions of NumPy arrays."""

import logging
import math
from collections.abc import Iterable, Sequence
from functools import partial

from numpy.typing import ArrayLike

from monitor.analysis.arrays import BaselineLike, recording_of, request_of
from monitor.analysis.health import cautions, learn
from monitor.analysis.identifying import identify_recording
from monitor.analysis.request import Amplitude, thresholds_of
from monitor.analysis.results import Estimates, History
from monitor.analysis.tracking import track_recording
from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.pipeline.baseline import Baseline
from monitor.pipeline.plan import Plan, Thresholds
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
    limit_pascals: Amplitude = None,
    floor_pascals: Amplitude = None,
    shaft_hz: float | None = None,
    mains_hz: float | None = None,
    warning_pascals: Amplitude = None,
    baseline: BaselineLike = None,
    channels: Sequence[str] | None = None,
) -> Estimates:
    """One estimate for each channel and band, by channel. Without `bands`, find the modes.

    `pressure` is (samples,) or (samples, channels), with NaN in gaps. A band is (low, high) in Hz.
    With `engine`, there is one estimate for each band, made from all the channels together.
    """
    thresholds = thresholds_of(margin_per_second, limit_pascals, floor_pascals, warning_pascals)
    asked = method, model, thresholds, engine, angles_degrees, (shaft_hz, mains_hz), baseline
    request = request_of(bands, *asked)
    recording = recording_of(pressure, sample_rate_hz, channels, request.baseline)
    identification = identify_recording(recording, request)
    for note in identification.notes:
        _log.info("%s", note)
    estimates = Estimates(identification.engine if engine else identification.estimates)
    estimates.margin_per_second = margin_per_second
    return estimates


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
    limit_pascals: Amplitude = None,
    floor_pascals: Amplitude = None,
    shaft_hz: float | None = None,
    mains_hz: float | None = None,
    range_hz: tuple[float, float] | None = None,
    warning_pascals: Amplitude = None,
    baseline: BaselineLike = None,
    channels: Sequence[str] | None = None,
) -> History:
    """What the daemon would publish: each estimate, after the time in s of its window's end."""
    thresholds = thresholds_of(margin_per_second, limit_pascals, floor_pascals, warning_pascals)
    asked = method, model, thresholds, engine, angles_degrees, (shaft_hz, mains_hz), baseline
    request = request_of(bands, *asked, range_hz)
    recording = recording_of(pressure, sample_rate_hz, channels, request.baseline)
    start = partial(track_recording, recording, request, window_seconds, update_seconds)
    return History(start, thresholds)


def learn_baseline(
    pressure: ArrayLike,
    sample_rate_hz: float,
    bands: Sequence[tuple[float, float]],
    *,
    model: str = "cubic",
    engine: bool = False,
    angles_degrees: Iterable[float] | str | None = None,
    shaft_hz: float | None = None,
    mains_hz: float | None = None,
    channels: Sequence[str] | None = None,
) -> Baseline:
    """What each sensor carries in these bands while the engine is healthy.

    It logs a warning if the signal is short, or if the engine does not look healthy in it.
    """
    asked = "afp", model, Thresholds(), engine, angles_degrees, (shaft_hz, mains_hz), None
    request = request_of(bands, *asked)
    recordings = [recording_of(pressure, sample_rate_hz, channels)]
    baseline = learn(recordings, request)
    for caution in cautions(baseline, recordings, request):
        _log.warning("%s", caution)
    return baseline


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

"""A daemon whose every word is set by the test, behind the real routes and server."""

import time
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from monitor.config import Address
from monitor.daemon.task import Task
from monitor.pipeline.baseline import BandBaseline, Baseline
from monitor.pipeline.broadband import Broadband
from monitor.pipeline.estimate import (
    ENGINE,
    Alarm,
    EngineEstimate,
    Estimate,
    Regime,
    ShapeComponent,
    Status,
    Update,
)
from monitor.sensors.watch import SensorBaseline
from monitor.snapshot import Counters, Services, SourceSnapshot, Trend
from monitor.web.routes import Routes
from monitor.web.security import Security
from monitor.web.server import Server
from tests.daemon.rig import config

BANDS = {"rumble": [60, 110], "low": [215, 290], "mid": [400, 480], "high": [700, 820]}

QUIET = {"status": Status.NO_PEAK, "alarms_clear": tuple(Alarm), "recent_rms": 5.0, "peak_rms": 7.0}
STABLE = QUIET | {"status": Status.OK, "regime": Regime.STABLE, "regime_rule": "decaying"}
STABLE |= {"frequency_hz": 256.0, "nu": -14.0, "nu_low": -16.0, "nu_high": -12.0}
STABLE |= {"rms": 40.0, "recent_rms": 40.0, "peak_rms": 60.0}


def engine(name="gt1", channels=18):
    """A healthy engine, with a mode in the band `low` and three quiet bands."""
    names = (
        [f"can{n:02}" for n in range(1, channels + 1)] if isinstance(channels, int) else channels
    )
    sensors = [
        {"name": each, "angle_degrees": 360 * n / len(names)} for n, each in enumerate(names)
    ]
    source = {"name": name, "bind": "tcp://127.0.0.1:1", "sample_rate_hz": 2000}
    modes = [
        {
            "name": mode,
            "band_hz": band,
            "amplitude_floor": 1,
            "amplitude_warning": 300,
            "amplitude_limit": 600,
        }
        for mode, band in BANDS.items()
    ]
    checked = config({"sources": [source | {"channels": sensors}], "modes": modes})
    fields = {mode: STABLE if mode == "low" else QUIET for mode in BANDS}
    shape = tuple(
        ShapeComponent(each, 1 / (1 + n**0.5 / 2), n % 2 * 180) for n, each in enumerate(names)
    )
    wholes = [
        EngineEstimate(ENGINE, mode, **fields[mode], shape=shape if mode == "low" else ())
        for mode in BANDS
        if len(names) > 1
    ]
    update = Update(
        0.0,
        tuple(Estimate(each, mode, **fields[mode]) for mode in BANDS for each in names),
        np.zeros(0),
        np.zeros(0),
        engine=tuple(wholes),
        broadband=tuple(Broadband(each, 20.0, breakout=False) for each in names),
    )
    plan, settings = checked.plan(checked.sources[0]), {mode.name: mode for mode in checked.modes}
    return SourceSnapshot(name, plan, settings, Counters(samples=1), True, False, 0.0, update, 0.0)


def with_baseline(source):
    """The source, with every can as loud as in its baseline."""
    estimates, plan = source.update.estimates, source.plan
    bands = {mode.name: mode.band for mode in plan.modes}
    learnt = [BandBaseline(e.channel, bands[e.mode], e.recent_rms, (), (), ()) for e in estimates]
    sensors = tuple(SensorBaseline(channel, 1.0, ()) for channel in plan.channels)
    source = replace(
        source, plan=replace(plan, baseline=Baseline(2000, 300, tuple(learnt), sensors))
    )
    for mode in BANDS:
        source = changed(source, plan.channels, mode, amplitude_over_baseline=1.0)
    return source


def unmeasured(source, channels, **fields):
    """The source with no estimate on these channels."""
    blank = dict.fromkeys(("nu", "nu_low", "nu_high", "rms", "recent_rms", "peak_rms"))
    blank |= {"amplitude_over_baseline": None, "frequency_hz": None}
    blank |= {"status": Status.NO_SIGNAL, "regime": Regime.UNKNOWN, "alarms_clear": ()}
    for mode in BANDS:
        source = changed(source, channels, mode, **blank | fields)
    return source


def faulty(source, channel, fault):
    source = unmeasured(source, [channel], sensor_faults=(fault,))
    return replace(source, update=replace(source.update, sensor_faults={channel: (fault,)}))


def out_of_service(source, *channels):
    source = unmeasured(source, channels, status_rule="out_of_service")
    return replace(source, plan=replace(source.plan, out_of_service=channels))


def trend(source, period, operating_point=(), **last):
    """A steady past, in which each channel of `last` grows to that many times its amplitude."""
    times = np.linspace(period.start, min(period.end, time.time()), 200)
    steady = {"nu": -14, "nu_low": -16, "nu_high": -12}
    sizes = {"rms": 40, "recent_rms": 40, "peak_rms": 60, "amplitude_over_baseline": 1}
    channels = {
        channel: {field: np.full(200, float(value)) for field, value in steady.items()}
        | {field: size * np.linspace(1, last.get(channel, 1), 200) for field, size in sizes.items()}
        for channel in (None, *source.plan.channels)
    }
    numbers = {name: np.linspace(5, 200, 200) for name in operating_point}
    return Trend(times, round(times[1] - times[0]), channels, numbers)


def changed(source, channels, mode, **fields):
    """The source with these fields changed on these channels, of which `ENGINE` may be one."""

    def change(records):
        return tuple(
            replace(each, **fields)
            if each.channel in channels and getattr(each, "mode", None) == mode
            else each
            for each in records
        )

    parts = {
        part: change(getattr(source.update, part)) for part in ("estimates", "engine", "broadband")
    }
    return replace(source, update=replace(source.update, **parts))


@contextmanager
def staged(*sources, writes=False):
    """Gives the subject, with its `url`. Assign to `sources` or to any method to change it."""
    subject = SimpleNamespace(healthy=True, sources=sources, snapshots=lambda: subject.sources)
    subject.entries, subject.events = [], list
    subject.journal = lambda wanted: list(filter(wanted.admits, subject.entries))
    subject.services = lambda: Services(history_seconds=30 * 86_400)
    subject.trend = lambda _source, _mode, _channels, period: trend(subject.sources[0], period)
    subject.detail = subject.spectrum = subject.waterfall = lambda *_: None
    with Server(Address("127.0.0.1", 0), Routes(subject, Security(allows_writes=writes))) as server:
        subject.url, task = server.url, Task("serves HTTP", server.handle_request)
        try:
            yield subject
        finally:
            task.join(5)

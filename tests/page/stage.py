"""A daemon whose every word is set by the test, behind the real routes and server."""

from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from monitor.config import Address
from monitor.daemon.task import Task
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
from monitor.snapshot import Counters, SourceSnapshot
from monitor.web.routes import Routes
from monitor.web.security import Security
from monitor.web.server import Server
from tests.daemon.rig import config

BANDS = {"rumble": [60, 110], "low": [215, 290], "mid": [400, 480], "high": [700, 820]}

QUIET = {"status": Status.NO_PEAK, "alarms_clear": tuple(Alarm)}
STABLE = QUIET | {"status": Status.OK, "regime": Regime.STABLE, "regime_rule": "decaying"}
STABLE |= {"frequency_hz": 256.0, "nu": -14.0, "nu_low": -16.0, "nu_high": -12.0, "recent_rms": 9.0}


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
        {"name": mode, "band_hz": band, "amplitude_floor_pascals": 1}
        for mode, band in BANDS.items()
    ]
    checked = config({"sources": [source | {"channels": sensors}], "modes": modes})
    fields = {mode: STABLE if mode == "low" else QUIET for mode in BANDS}
    shape = tuple(
        ShapeComponent(each, 1 - n / 2 / len(names), n % 2 * 180) for n, each in enumerate(names)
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
def staged(*sources):
    """Gives the subject, with its `url`. Assign to `sources` or to any method to change it."""
    subject = SimpleNamespace(healthy=True, sources=sources, snapshots=lambda: subject.sources)
    subject.alarm_log = subject.events = list
    subject.history = subject.long_history = subject.detail = lambda *_: None
    subject.spectrum = subject.waterfall = lambda *_: None
    with Server(Address("127.0.0.1", 0), Routes(subject, Security())) as server:
        subject.url, task = server.url, Task("serves HTTP", server.handle_request)
        try:
            yield subject
        finally:
            task.join(5)

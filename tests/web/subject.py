"""A daemon that stands still, with every kind of series in it."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from monitor.daemon.fitting.current import CurrentEstimates
from monitor.pipeline.broadband import Broadband
from monitor.pipeline.estimate import (
    ENGINE,
    Alarm,
    Doubt,
    EngineEstimate,
    Estimate,
    Onset,
    Regime,
    ShapeComponent,
    Status,
)
from monitor.sensors.faults import SensorFault
from monitor.snapshot import Counters, Services, SourceSnapshot
from tests.daemon.rig import LOW, config, settings, source

AWKWARD = 'Brennkammer "ü" \\n 100%d {a="b"} <b>'


def still_subject():
    mode = LOW | {"amplitude_limit_pascals": 500, "amplitude_floor_pascals": 2}
    mode |= {"amplitude_warning": "3 mbar rms"}
    checked = config(
        settings(source(channels=["can01", AWKWARD], amplitude_limit_pascals=900), modes=[mode])
    )
    blank = CurrentEstimates.blank(checked, checked.sources[0])
    numbers = {"frequency_hz": 0.5, "rms": 1.5, "recent_rms": 2.5, "misfit": 20.5}
    numbers |= {"nu": 3.5, "nu_low": 4.5, "nu_high": 5.5, "kappa": 6.5, "gamma": 9.5, "mu": 15.5}
    numbers |= {"bistable": True, "trigger_amplitude": 19.5, "data_seconds": 21.5}
    numbers |= {"peak_rms": 22.5, "history_seconds": 23.5, "amplitude_over_baseline": 29.5}
    numbers |= {"alarms": (Alarm.ERODING,), "alarms_clear": (Alarm.OVER_LIMIT,)}
    shape = (ShapeComponent("can01", 1, 0), ShapeComponent(AWKWARD, 0.25, -170.5))
    azimuthal = {"shape": shape, "order": 2, "spin_ratio": -0.75, "orientation_degrees": 24.5}
    engine = EngineEstimate(
        ENGINE, "low", Status.OK, Regime.MARGINAL, (Doubt.FEW_SENSORS,), **numbers, **azimuthal
    )
    estimates = (
        Estimate("can01", "low", Status.OK, Regime.STABLE, (Doubt.BISTABLE,), **numbers),
        Estimate(AWKWARD, "low", Status.UNRESOLVED, Regime.UNSTABLE, rms=3e-7, misfit=np.nan),
    )
    counts = np.zeros_like(blank.update.envelope_counts)
    counts[0, [2, 4, -1]] = 5, 2**40, 1
    update = replace(
        blank.update,
        estimates=estimates,
        envelope_counts=counts,
        envelope_sums=np.array([1.5e12, 0]),
        engine=(engine,),
        broadband=(Broadband("can01", 25.5, False, 26.5, 27.5, True), Broadband(AWKWARD)),
        sensor_faults={"can01": (), AWKWARD: (SensorFault.HUM,)},
    )
    counters = Counters({"header": 2, "rate": 0}, 1_614_643_200_001, *range(1, 11))
    counters.onsets = {
        Onset("can01", "low", Alarm.ERODING): 11,
        Onset(None, "low", Alarm.ERODING): 12,
        Onset("can01", None, Alarm.UNSTABLE): 13,
        Onset("can01", None, Alarm.OVER_LIMIT): 14,
    }
    snapshot = SourceSnapshot(
        "gt1",
        blank.plan,
        blank.modes,
        counters,
        True,
        False,
        0.25,
        update,
        0.125,
        {"load_mw": 28.5},
    )
    services = Services(True, True, 600, None, 30, 31, 32, 33)
    return SimpleNamespace(
        snapshots=lambda: [snapshot], services=lambda: services, reload_successful=True
    )

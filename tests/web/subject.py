"""A daemon that stands still, with every kind of series in it."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from monitor.daemon.fitting.current import CurrentEstimates
from monitor.pipeline.estimate import Doubt, Estimate, Regime, Status
from monitor.snapshot import Counters, SourceSnapshot
from tests.daemon.rig import LOW, config, settings, source

AWKWARD = 'Brennkammer "ü" \\n 100%d {a="b"} <b>'


def still_subject():
    mode = LOW | {"amplitude_limit_pascals": 500, "amplitude_floor_pascals": 2}
    checked = config(settings(source(channels=["can01", AWKWARD]), modes=[mode]))
    blank = CurrentEstimates.blank(checked, checked.sources[0])
    numbers = {"frequency_hz": 0.5, "rms": 1.5, "recent_rms": 2.5, "misfit": 20.5}
    numbers |= {"nu": 3.5, "nu_low": 4.5, "nu_high": 5.5, "kappa": 6.5, "gamma": 9.5, "mu": 15.5}
    numbers |= {"bistable": True, "trigger_amplitude": 19.5, "data_seconds": 21.5}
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
    )
    counters = Counters({"header": 2, "rate": 0}, 1_614_643_200_001, *range(1, 11))
    snapshot = SourceSnapshot(
        "gt1", blank.plan, blank.modes, counters, True, False, 0.25, update, 0.125
    )
    return SimpleNamespace(snapshots=lambda: [snapshot], reload_successful=True)

"""What the monitor said of one run, and its scores. Only the public API is used."""

import traceback
from dataclasses import dataclass

import numpy as np

import monitor

FULL_WINDOW_SECONDS = 30
AHEAD_SECONDS = 30
LAST_SECONDS = 20
"""A mode near onset is judged over this last part of its run, or its last third if less."""

STILL_HEALTHY_NU = -12
"""An alarm that began below this on a ramp was a false one, however early it came."""


@dataclass(frozen=True)
class Run:
    """The updates of one run, beside the true ν at each. After an exception there are none."""

    times_s: np.ndarray
    true_nu: np.ndarray
    estimates: tuple
    failure: str = ""

    def where(self, test) -> np.ndarray:
        return np.array([bool(test(each)) for each in self.estimates], bool)

    def values(self, name: str) -> np.ndarray:
        return np.array([getattr(each, name) for each in self.estimates], float)

    @property
    def alarming(self) -> np.ndarray:
        return self.where(lambda each: {"eroding", "unstable"} & set(each.alarms))

    @property
    def settled(self) -> np.ndarray:
        """Where the window is full. A run that is too short for that has its last third."""
        return self.times_s >= min(FULL_WINDOW_SECONDS, self.times_s.max(initial=0) * 2 / 3)

    @property
    def ending(self) -> np.ndarray:
        end_s = self.times_s.max(initial=0)
        return self.times_s > end_s - min(LAST_SECONDS, end_s / 3)


def watch(pressure, rate_hz, band, nu, knowledge) -> Run:
    """Track at the defaults. `knowledge()` gives the keywords that say what the plant knows."""
    engine = pressure.ndim > 1 and pressure.shape[1] > 1
    try:
        updates = list(monitor.track(pressure, rate_hz, [band], engine=engine, **knowledge()))
    except Exception:  # It is counted against the monitor, and the other runs go on.
        return Run(np.zeros(0), np.zeros(0), (), traceback.format_exc())
    times_s, estimates = zip(*updates, strict=True)
    times_s = np.array(times_s)
    return Run(times_s, nu(times_s) if callable(nu) else np.full(len(times_s), nu), estimates)


def _accuracy(run: Run) -> dict:
    nu, low, high = (run.values(name)[run.settled] for name in ("nu", "nu_low", "nu_high"))
    truth = run.true_nu[run.settled]
    answered = np.isfinite(nu)
    return {
        "errors": (nu - truth)[answered],
        "covered": ((low <= truth) & (truth <= high))[answered],
        "answered": answered,
        "failed": bool(run.failure),
    }


def healthy(run: Run) -> dict:
    def warned(name):
        return run.where(lambda each: name in each.warnings).any()

    return _accuracy(run) | {
        "hours": run.times_s.max(initial=0) / 3600,
        "alarm": run.alarming.any(),
        "unstable": run.where(lambda each: "unstable" in each.alarms).any(),
        "unknown_line": warned("unknown_line"),
        "mismatch": warned("baseline_mismatch"),
        "accused": run.where(lambda each: getattr(each, "sensor_faults", ())).any(),
    }


def ramp(run: Run) -> dict:
    """The run ends at onset. Its warning is how long the alarm has then been on without a break."""
    quiet = np.flatnonzero(~run.alarming)
    first = quiet[-1] + 1 if len(quiet) else 0
    warned = first < len(run.times_s)
    seconds = run.times_s[-1] - run.times_s[first] if warned else 0.0
    false = warned and run.true_nu[first] < STILL_HEALTHY_NU
    return {
        "warnings": np.array([] if false else [seconds]),
        "ahead": seconds >= AHEAD_SECONDS and not false,
        "false": false,
        "failed": bool(run.failure),
    }


def near_onset(run: Run) -> dict:
    looks_well = run.where(lambda each: each.regime == "stable" or "eroding" in each.alarms_clear)
    return _accuracy(run) | {
        "warned": run.alarming[-1:].any(),
        "safe": (looks_well & ~run.alarming)[run.ending].any(),
    }


def past_onset(run: Run) -> dict:
    return _accuracy(run) | {
        "unstable": run.where(lambda each: "unstable" in each.alarms)[-1:].any(),
        "stable": run.where(lambda each: each.regime == "stable").any(),
    }


def story(run: Run) -> str:
    """One run in a few words, for those who look into a bad row."""
    if run.failure:
        return f"FAILED: {run.failure}"
    nu = run.values("nu")[run.settled]
    nu = nu[np.isfinite(nu)]
    words = [f"ν {nu.mean():.1f} ± {nu.std():.1f}" if len(nu) else "no ν"]
    for alarm in ("eroding", "unstable"):
        raised = run.where(lambda each, alarm=alarm: alarm in each.alarms)
        if raised.any():
            words.append(
                f"{alarm.upper()} from {run.times_s[raised][0]:.0f} s ({raised.mean():.0%})"
            )
    said = [
        name
        for each, settled in zip(run.estimates, run.settled, strict=True)
        for name in (
            f"regime {each.regime}",
            each.status_rule and f"withheld {each.status_rule}",
            *each.warnings,
            *getattr(each, "sensor_faults", ()),
        )
        if settled and name
    ]
    names, counts = np.unique(said, return_counts=True)
    shares = counts / run.settled.sum()
    return ", ".join(words + [f"{n} {s:.0%}" for n, s in zip(names, shares, strict=True)])

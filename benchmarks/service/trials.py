"""The runs that are made with one engine or one hybrid, for each kind of knowledge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

import monitor
from benchmarks.service import hybrids, judging, tables
from benchmarks.service.engines import HEALTHY_NU, draw_engine
from monitor.simulation.oscillator import Schedule

KNOWLEDGE = ("baseline", "shaft", "none")
BASELINE_SECONDS = 300
RAMP_PER_SECOND = 0.1
_RAMP_STARTS_S = 30
_ONSET_S = _RAMP_STARTS_S - HEALTHY_NU / RAMP_PER_SECOND


def ramp_nu(times):
    return HEALTHY_NU + RAMP_PER_SECOND * np.maximum(times - _RAMP_STARTS_S, 0)


@dataclass(frozen=True)
class Trial:
    """One kind of run, and its table."""

    part: str
    title: str
    nu: Schedule
    score: Callable[[judging.Run], dict]
    columns: dict
    seconds: float | None = None
    """None leaves the length to the command, or to the recording."""


_NEAR, _PAST = (judging.near_onset, tables.NEAR_ONSET), (judging.past_onset, tables.PAST_ONSET)
TRIALS = {
    "healthy": Trial(
        "healthy", "Healthy engines, at ν = −14", HEALTHY_NU, judging.healthy, tables.HEALTHY
    ),
    "ramp": Trial("ramps", "Ramps of 0.1 1/s²", ramp_nu, judging.ramp, tables.RAMPS, _ONSET_S),
    "−3": Trial("onset", "Engines at ν = −3", -3.0, *_NEAR, 60),
    "+3": Trial("onset", "Engines at ν = +3", 3.0, *_PAST, 60),
    "hybrid −15": Trial(
        "hybrids", "Hybrids at ν = −15", hybrids.HEALTHY_NU, judging.healthy, tables.HEALTHY_HYBRIDS
    ),
    "hybrid −3": Trial("hybrids", "Hybrids at ν = −3", -3.0, *_NEAR),
    "hybrid +3": Trial("hybrids", "Hybrids at ν = +3", 3.0, *_PAST),
}
REALISATIONS = {"healthy": 0, "baseline": 1, "ramp": 2, "−3": 3, "+3": 4}
"""With these, `Engine.pressure` gives the very signal of a run again."""


@dataclass(frozen=True)
class Result:
    trial: str
    knowledge: str
    group: str
    """The kind of engine, or how a hybrid is mixed."""
    score: dict
    story: str


def try_engine(seed, parts, *, knowledge, nuisances, seconds) -> tuple[str, list[Result]]:
    """The engine's description, and its results in these parts."""
    free = draw_engine(seed, nuisances=nuisances)
    ordered = draw_engine(seed, nuisances=nuisances, on_orders=True)

    def healthy_record():
        return free.pressure(HEALTHY_NU, BASELINE_SECONDS, REALISATIONS["baseline"])

    known = _knowing(healthy_record, free) | {"shaft": lambda: {"shaft_hz": free.shaft_hz}}
    results = []
    for name, trial in TRIALS.items():
        pressures = {}
        for each in knowledge if trial.part in parts else ():
            engine = ordered if each == "shaft" else free
            if engine.description not in pressures:
                asked = trial.nu, trial.seconds or seconds, REALISATIONS[name]
                pressures[engine.description] = engine.pressure(*asked)
            pressure = pressures[engine.description]
            results.append(_result(name, each, engine.kind, pressure, engine, known[each]))
    return f"engine {seed}, shaft {free.shaft_hz:g} Hz: {free.description}", results


def try_hybrid(seed, *, knowledge, folder: Path) -> tuple[str, list[Result]]:
    """The same for a hybrid. Its machinery has no shaft speed that could be declared."""
    hybrid, results = hybrids.draw_hybrid(seed, folder), []
    for mix in hybrids.MIXES:
        known = _knowing(partial(hybrid.pressure, hybrids.HEALTHY_NU, mix, learning=True), hybrid)
        for name, trial in TRIALS.items():
            if trial.part == "hybrids":
                pressure = hybrid.pressure(trial.nu, mix)
                results += [
                    _result(name, each, mix, pressure, hybrid, known[each])
                    for each in knowledge
                    if each in known
                ]
    return f"hybrid {seed}: {hybrid.description}", results


def _knowing(healthy_record, subject) -> dict[str, Callable[[], dict]]:
    @cache
    def baseline():
        learnt = monitor.learn_baseline(healthy_record(), subject.rate_hz, [subject.band])
        return {"baseline": learnt}

    return {"baseline": baseline, "none": dict}


def _result(name, knowledge, group, pressure, subject, keywords) -> Result:
    trial = TRIALS[name]
    run = judging.watch(pressure, subject.rate_hz, subject.band, trial.nu, keywords)
    score = trial.score(run)
    marks = [
        key for key, value in score.items() if np.ndim(value) == 0 and key != "hours" and value
    ]
    marks += [f"{seconds:.0f} s" for seconds in score.get("warnings", ())]
    return Result(name, knowledge, group, score, f"[{' '.join(marks)}] {judging.story(run)}")

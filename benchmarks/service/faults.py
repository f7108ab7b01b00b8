"""Faults of sensors on engines in service: `python -m benchmarks.service --part faults`.

docs/sensors.md says what is drawn, and how it is judged.
"""

from dataclasses import replace

import numpy as np

from benchmarks.service.engines import HEALTHY_NU, Engine, draw_engine
from benchmarks.service.nuisances import log_uniform
from benchmarks.service.tables import count, pooled
from benchmarks.service.watching import learn, watch
from monitor.dsp.band import Band
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.simulation import converter, faults
from monitor.simulation.chain import Stage, through

START_S, END_S, SECONDS = 40, 70, 100

_ALARM_EVERY = 10
"""The whole pipeline is slow, so it follows only every tenth engine."""

_NAMES = {
    faults.PulledCable: "quiet",
    faults.OpenInput: "hum",
    faults.WrongGain: "gain_changed",
    faults.WaterInTube: "tube_ringing",
    faults.SwappedLeads: "inverted",
    faults.DriftingClock: "clock_drift",
    faults.Tacho: "not_pressure",
    faults.LoadSignal: "not_pressure",
    converter.WrappedCounts: "wrapping",
    converter.Clipping: "clipping",
    converter.CoarseSteps: "coarse_steps",
    converter.Notch: "notch",
    converter.BandPass: "band_pass",
}
"""Filler values have no name, because they become a gap."""


def draw_faults(engine: Engine, pressure) -> dict[str, tuple[str, Stage]]:
    """Each on one sensor, sized by that sensor's healthy signal. Some need several sensors."""
    random = np.random.default_rng([engine.seed, 23])
    sensor = int(random.integers(engine.channels))
    sizes, mode_hz = np.abs(pressure[:, sensor]), _mode_hz(engine)
    rms = float(np.sqrt(np.mean(sizes**2)))
    faint = rms * 10 ** (-random.uniform(30, 50) / 20)
    drawn = {
        "Pulled cable": faults.PulledCable(noise_rms=faint),
        "Open input": faults.OpenInput(
            noise_rms=faint, hum_rms=rms * log_uniform(random, 0.1, 5), mains_hz=engine.shaft_hz
        ),
        "Water in the tube": faults.WaterInTube(
            spacing_hz=random.uniform(25, 90), reflection=random.uniform(0.6, 0.9)
        ),
        "Wrapping counts": converter.WrappedCounts(
            full_scale=np.quantile(sizes, random.uniform(0.8, 0.98))
        ),
        "Clipping, then a filter": converter.Clipping(
            full_scale=np.quantile(sizes, random.uniform(0.4, 0.9)),
            coupling_hz=random.uniform(0.5, 5),
        ),
        "A few steps": converter.CoarseSteps(step_size=rms * random.uniform(2, 4)),
        "Filler values": converter.LostScans(filler=random.choice([-9999.0, 0.0])),
        "Notch": converter.Notch(frequency_hz=mode_hz, width_hz=random.uniform(3, 10)),
        "Band-pass": converter.BandPass(frequency_hz=mode_hz, width_hz=random.uniform(10, 30)),
        "Tacho pulse": faults.Tacho(frequency_hz=engine.shaft_hz, duty=random.uniform(0.05, 0.3)),
    }
    if engine.channels > 1:
        drawn |= {
            "Changed gain": faults.WrongGain(
                gain=log_uniform(random, 2, 10) ** random.choice([-1, 1])
            ),
            "Swapped leads": faults.SwappedLeads(),
            "Drifting clock": faults.DriftingClock(ppm=random.uniform(30, 100)),
            "Load channel": faults.LoadSignal(),
        }
    when = {"sensors": (sensor + 1,), "start_seconds": START_S, "end_seconds": END_S}
    return {
        name: (_NAMES.get(type(stage), ""), replace(stage, **when)) for name, stage in drawn.items()
    }


def _mode_hz(engine: Engine) -> float:
    if hasattr(engine.acoustics, "poles"):
        return float(engine.acoustics.poles()[0].imag / (2 * np.pi))
    return engine.acoustics.frequency_hz


def _raises_alarm(engine: Engine, pressure) -> bool:
    """Whether any sensor or the engine has a growth-rate alarm after the fault's start."""
    names = tuple(f"ch{place + 1}" for place in range(engine.channels))
    plan = Plan(engine.rate_hz, names, (Mode("mode", Band(*engine.band), names),))
    return any(
        {"eroding", "unstable"} & set(each.alarms)
        for update in Pipeline(plan).push(pressure)
        for each in (*update.estimates, *update.engine)
        if update.time_s > START_S
    )


def try_faults(engine: Engine, healthy) -> dict[str, dict]:
    """An engine that raises an alarm without any fault is not counted for alarms."""
    counts_alarms = engine.seed % _ALARM_EVERY == 0 and not _raises_alarm(engine, healthy)
    scores = {}
    for name, (expected, stage) in draw_faults(engine, healthy).items():
        pressure = through(healthy, engine.rate_hz, stage, seed=engine.seed)
        named = watch(pressure, Band(*engine.band), engine.rate_hz).named
        sensor = stage.sensors[0] - 1
        own = sorted(time for (row, _), times in named.items() if row == sensor for time in times)
        in_time = [time - START_S for time in own if START_S < time <= END_S]
        scores[name] = {
            "named": in_time,
            "right": (sensor, expected) in named,
            "seconds": in_time[:1],
            "stuck": SECONDS in own,
            "accused": any(row != sensor for row, _ in named),
            "alarms": [_raises_alarm(engine, pressure)] if counts_alarms else [],
        }
    return scores


def try_sound_sensors(engine: Engine, healthy) -> dict[str, dict]:
    """What an engine does by itself, which must not be laid to its sensors."""
    baselines = learn(engine.pressure(HEALTHY_NU, SECONDS, realisation=1), engine.rate_hz)
    runs = {
        "Healthy": healthy,
        "A ramp from −14 to +6": engine.pressure(lambda t: HEALTHY_NU + t / 5, SECONDS, 2),
        "A step to +10 and back": engine.pressure(_step, SECONDS, 3),
    }
    if engine.kind == "ring":
        runs["One can alone goes unstable"] = _with_one_lively_can(engine).pressure(
            _step, SECONDS, 4
        )
    scores = {}
    for name, pressure in runs.items():
        for words, known in (("", None), (", with a baseline", baselines)):
            watched = watch(pressure, Band(*engine.band), engine.rate_hz, baselines=known)
            held_back = [time for times in watched.held_back.values() for time in times]
            scores[name + words] = {"accused": watched.named, "held_back": [len(held_back)]}
    return scores


def _step(times):
    return np.where((times > START_S) & (times < END_S), 10, HEALTHY_NU)


def _with_one_lively_can(ring: Engine) -> Engine:
    """It has 30 1/s more gain than the others, and so holds the least damped mode almost alone."""
    scatter = 30.0 * (np.arange(ring.channels) == ring.seed % ring.channels)
    return replace(ring, acoustics=replace(ring.acoustics, scatter=tuple(scatter)))


def try_engine(seed: int) -> tuple[dict[str, dict], dict[str, dict]]:
    engine = draw_engine(seed)
    healthy = engine.pressure(HEALTHY_NU, SECONDS)
    return try_faults(engine, healthy), try_sound_sensors(engine, healthy)


def _alarms(scores: list[dict]) -> str:
    alarms = [alarm for score in scores for alarm in score["alarms"]]
    return f"{sum(alarms)} of {len(alarms)}"


FAULTS = {
    "Named": count("named"),
    "By its own name": count("right"),
    "Median, s": pooled("seconds", np.median, "{:.0f}"),
    "Slowest, s": pooled("seconds", np.max, "{:.0f}"),
    "Not cleared": count("stuck"),
    "Another sensor accused": count("accused"),
    "False alarm": _alarms,
}
SOUND = {
    "A sensor accused": count("accused"),
    "A sensor held back": pooled("held_back", np.count_nonzero, "{}"),
    "Most seconds in one run": pooled("held_back", np.max, "{}"),
}


def report(seeds: list[int], run=map) -> None:
    faulty, sound = zip(*run(try_engine, seeds), strict=True)
    print_scores(f"A fault from {START_S} s to {END_S} s", FAULTS, faulty)
    print_scores("Sound sensors", SOUND, sound)


def print_scores(title: str, columns: dict, results) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n| --- |" + " ---: |" * len(columns))
    for name in dict.fromkeys(name for scores in results for name in scores):
        scores = [each[name] for each in results if name in each]
        print(f"| {name} | {' | '.join(cell(scores) for cell in columns.values())} |", flush=True)

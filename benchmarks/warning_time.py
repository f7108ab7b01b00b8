"""False alarms and warning time, judged by the shipped alert rules under promtool.

`python -m benchmarks.warning_time` prints the tables of docs/alerts.md. Every run is one channel
of one simulator, and starts with an empty window, as a daemon does.
"""

import json
import re
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from threadpoolctl import threadpool_limits

from monitor.dsp.band import Band
from monitor.pipeline.estimate import Regime
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.simulation.oscillator import Oscillator, Simulator

RULES = Path(__file__).parents[1] / "deploy/prometheus/combustor.rules.yml"
RATE_HZ = 2000
QUIET_NU = -12.0
QUIET_SECONDS = 900
SLOPE = 0.1
RAMP_START = 60
ONSET = round(RAMP_START - QUIET_NU / SLOPE)
NEEDED_SECONDS = 30

GROWTH_SERIES = {
    "growth_rate_lower_per_second{": lambda estimate: estimate.nu_low,
    "growth_rate_upper_per_second{": lambda estimate: estimate.nu_high,
    "data_seconds{": lambda estimate: estimate.data_seconds,
    'regime{regime="stable",': lambda estimate: estimate.regime is Regime.STABLE or None,
    'regime{regime="unstable",': lambda estimate: estimate.regime is Regime.UNSTABLE or None,
}
"""What the rules read of an estimate, by the start of its series' name."""

FIRING = 'group by (channel) (ALERTS{alertstate="firing", channel!=""})'
TALLY = {
    "began": f"(began and {FIRING}) or time() * {FIRING}",
    "alarms": "(alarms or vector(0)) + (count(began == time()) or vector(0))",
}
"""Recording rules that keep the score: promtool refuses a query over a whole run."""


@dataclass(frozen=True)
class Runs:
    """What the daemon would have published, each second of each run; NaN where it has nothing."""

    growth: dict[str, np.ndarray]
    rms: np.ndarray


@dataclass(frozen=True)
class Outcome:
    """How one alarm did."""

    false_alarms: int
    warning_seconds: np.ndarray
    """For each ramp: how long the alarm had been on, without a break, when ν reached zero."""


def simulate(nu, runs, seconds, window, seed):
    """The paper's mode, with D swinging between 2.5 and 10 at a period of one to five minutes."""
    random = np.random.default_rng(seed)
    periods, phases = random.uniform(60, 300, runs), random.uniform(0, 2 * np.pi, runs)
    mode = Oscillator(nu=nu, diffusion=lambda t: 5 * 2 ** np.sin(2 * np.pi * t / periods + phases))
    simulator = Simulator([mode], RATE_HZ, channels=runs, seed=int(random.integers(2**63)))
    channels = tuple(map(str, range(runs)))
    pipeline = Pipeline(Plan(RATE_HZ, channels, (Mode("low", Band(120, 180), channels),), window))
    readers = [*GROWTH_SERIES.values(), lambda estimate: estimate.rms]
    values = np.full((len(readers), seconds + 1, runs), np.nan)
    for _ in range(seconds):
        for update in pipeline.push(simulator.read(RATE_HZ)):
            values[:, round(update.time_s)] = [
                list(map(read, update.estimates)) for read in readers
            ]
    return Runs(dict(zip(GROWTH_SERIES, values[:-1], strict=True)), values[-1])


def ramp(times):
    return QUIET_NU + SLOPE * np.maximum(times - RAMP_START, 0)


def judge(series, window):
    """Run the rules over the series. Gives how many alarms began, and when each open one did."""
    seconds, runs = next(iter(series.values())).shape
    inputs = [{"series": "afp_monitor_window_seconds", "values": f"{window}x{seconds}"}]
    for name, values in series.items():
        for run in np.flatnonzero(~np.isnan(values).all(axis=0)):
            text = " ".join(f"{value:.5g}" for value in values[:, run]).replace("nan", "stale")
            inputs.append({"series": f'thermoacoustic_{name}channel="{run}"}}', "values": text})

    checks = [{"expr": name, "eval_time": f"{seconds - 1}s"} for name in TALLY]
    tally = [{"record": name, "expr": expression} for name, expression in TALLY.items()]
    files = {
        "tally.yml": {"groups": [{"name": "tally", "rules": tally}]},
        "test.yml": {
            "rule_files": [str(RULES), "tally.yml"],
            "evaluation_interval": "1s",
            "group_eval_order": ["afp-monitor-combustor", "tally"],
            "tests": [{"interval": "1s", "input_series": inputs, "promql_expr_test": checks}],
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            (Path(folder) / name).write_text(json.dumps(content))
        command = ["promtool", "test", "rules", "test.yml"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)

    # promtool only compares. These checks expect nothing, so it prints whatever it got.
    printed = run.stdout + run.stderr
    count = re.search(r'"alarms"\} ([\d.E+]+)', printed)
    if count is None:
        raise RuntimeError(f"promtool did not evaluate the rules:\n{printed}")
    starts = np.full(runs, np.nan)
    for channel, start in re.findall(r'channel="(\d+)"\} ([\d.E+]+)', printed):
        starts[int(channel)] = float(start)
    return round(float(count[1])), starts


def outcome(quiet, ramps, settings, window):
    """Judge both sets of series, each with the constant `settings` beside them."""

    def judged(series):
        like = next(iter(series.values()))
        return judge(
            series | {name: np.full_like(like, to) for name, to in settings.items()}, window
        )

    return Outcome(judged(quiet)[0], np.nan_to_num(ONSET - judged(ramps)[1]))


def measure(window, margins, runs, quiet_seconds, seed):
    """The outcome of each margin, and of an rms alarm, with one window."""
    with threadpool_limits(1):
        quiet = simulate(QUIET_NU, runs, quiet_seconds, window, [seed, 0])
        ramps = simulate(ramp, runs, ONSET, window, [seed, 1])
    margin_series = "growth_rate_margin_per_second{"
    outcomes = {
        f"margin {margin:g} 1/s": outcome(
            quiet.growth, ramps.growth, {margin_series: margin}, window
        )
        for margin in margins
    }
    # The rms alarm is given hindsight: the lowest limit that these very quiet runs never pass. It
    # waits for a full window, since a part of one is noisier and would push that limit up.
    full = np.arange(max(quiet_seconds, ONSET) + 1)[:, None] >= window
    quiet_rms, ramps_rms = (np.where(full[: len(r.rms)], r.rms, np.nan) for r in (quiet, ramps))
    limit = np.nanmax(quiet_rms)
    name = "amplitude_recent_rms_pascals{"
    settings = {margin_series: 0, "amplitude_limit_pascals{": limit}
    rms = outcome({name: quiet_rms}, {name: ramps_rms}, settings, window)
    return outcomes | {f"rms over {limit:.2f} Pa": rms}


def main(
    window: Annotated[list[int], typer.Option(help="In seconds; repeatable.")] = (15, 30, 60),
    margin: Annotated[list[float], typer.Option(help="In 1/s; repeatable.")] = (5, 6, 7.3),
    runs: Annotated[int, typer.Option(help="Quiet runs, and as many ramps.")] = 100,
    quiet_seconds: Annotated[int, typer.Option(help="Length of each quiet run.")] = QUIET_SECONDS,
    seed: int = 0,
):
    """Print false alarms and warning times for each window and margin."""
    hours = runs * quiet_seconds / 3600
    print(
        f"| Window | Alarm | False alarms in {hours:.3g} h | Ramps warned {NEEDED_SECONDS} s ahead "
        "| Shortest warning | Median | Longest |"
    )
    print("| --- " * 7 + "|")
    with ProcessPoolExecutor(len(window)) as pool:
        jobs = [pool.submit(measure, each, margin, runs, quiet_seconds, seed) for each in window]
        for seconds, job in zip(window, jobs, strict=True):
            for alarm, result in job.result().items():
                warned = (result.warning_seconds >= NEEDED_SECONDS).sum()
                times = (f"{t:.0f} s" for t in np.percentile(result.warning_seconds, [0, 50, 100]))
                cells = (f"{seconds} s", alarm, result.false_alarms, f"{warned} of {runs}", *times)
                print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    typer.run(main)

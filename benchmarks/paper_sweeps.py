"""Appendix B of Boujo & Noiray (2017): accuracy against ν, band width and duration."""

import math
from collections import defaultdict
from dataclasses import astuple

import numpy as np
from matplotlib.figure import Figure

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.identification.paper.afp_moments import fit_afp_moments
from monitor.identification.paper.envelope import plain_envelope
from monitor.identification.paper.moments import measure_moments
from monitor.identification.paper.outcome import UnsuitedError
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Mode, Plan
from monitor.simulation.oscillator import Oscillator, Simulator

PANEL_LABELS = ("ν, 1/s", "κ, 1/(Pa² s)", "D, Pa²/s")
RATE_HZ = 1500
GROWTH_RATES = (-20, -12, -6, 0, 6, 12, 20)
WIDTHS_HZ = (15, 30, 60, 120, 240)
"""The last is the widest band around 150 Hz. It stands in for the paper's unfiltered signal."""

SHARES_OF_DURATION = (0.02, 0.06, 0.2, 1)
UNKNOWN = (math.nan,) * 3


def by_afp(pressure: Floats, band: Band) -> list[tuple[float, ...]]:
    """ν, κ and D of each channel by the default method, as `identify` would find them."""
    channels = tuple(map(str, range(pressure.shape[1])))
    modes = (Mode("mode", band, channels),)
    pipeline = Pipeline(Plan(RATE_HZ, channels, modes, len(pressure) / RATE_HZ))
    pipeline.absorb(pressure)
    return [
        UNKNOWN if found.nu is None else (found.nu, found.kappa, found.diffusion)
        for found in pipeline.finish().estimates
    ]


def by_afp_moments(pressure: Floats, band: Band) -> list[tuple[float, ...]]:
    """The same by the paper's recipe, bare: without the pipeline's guards."""

    def fit(channel: Floats) -> tuple[float, ...]:
        try:
            moments = measure_moments(plain_envelope(channel, RATE_HZ, band))
            return astuple(fit_afp_moments(moments))[:3]
        except UnsuitedError:
            return UNKNOWN

    return [fit(channel) for channel in pressure.T]


METHODS = {"afp-moments": by_afp_moments, "afp": by_afp}
COLUMNS = ("True ν, 1/s (Δf = 90 Hz)", "Band width Δf, Hz", "Duration, s (Δf = 240 Hz)")


def measure(seconds: float, runs: int) -> dict[tuple[int, int | None, str], list[Floats]]:
    """By column, true ν (where fixed) and method: rows of x, three means and three deviations."""
    curves = defaultdict(list)
    print("| True ν | Δf, Hz | T, s | Method | Answers | ν | κ | D |\n" + "| --- " * 8 + "|")
    for seed, nu in enumerate(GROWTH_RATES):
        simulator = Simulator([Oscillator(nu=nu)], RATE_HZ, channels=runs, seed=seed)
        pressure = simulator.read(round(seconds * RATE_HZ))
        points = [(0, None, nu, 90, seconds)]
        if abs(nu) == 6:
            points += [(1, nu, width, width, seconds) for width in WIDTHS_HZ]
            points += [(2, nu, x * seconds, 240, x * seconds) for x in SHARES_OF_DURATION]
        for column, fixed, x, width, duration in points:
            band = Band(150 - width / 2, 150 + width / 2)
            for name, method in METHODS.items():
                fits = np.array(method(pressure[: round(duration * RATE_HZ)], band))
                fits = fits[np.isfinite(fits[:, 0])]
                if len(fits) < 2:
                    continue
                means, deviations = fits.mean(axis=0), fits.std(axis=0, ddof=1)
                curves[column, fixed, name].append(np.array([x, *means, *deviations]))
                cells = " | ".join(map("{:.2f} ± {:.2f}".format, means, deviations))
                print(f"| {nu} | {width} | {duration:g} | {name} | {len(fits)} | {cells} |")
    return curves


def sweeps(seconds: float, runs: int) -> Figure:
    """Figure 12 b to d, with the default method beside the paper's."""
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    panels = figure.subplots(3, 3, sharex="col")
    for (column, fixed, name), rows in measure(seconds, runs).items():
        x, *statistics = np.transpose(rows)
        means, deviations = np.reshape(statistics, (2, 3, -1))
        means[0] -= x if fixed is None else fixed
        colour = "C0" if name == "afp" else "C1"
        style = "s--" if fixed == -6 else "o-"
        label = name if fixed is None else f"{name}, ν = {fixed}"
        for axes, mean, deviation in zip(panels[:, column], means, deviations, strict=True):
            axes.plot(x, mean, style, color=colour, markersize=4, label=label)
            axes.fill_between(x, mean - deviation, mean + deviation, color=colour, alpha=0.15, lw=0)
    for row, label, truth in zip(panels, PANEL_LABELS, (0, 2, 5), strict=True):
        row[0].set_ylabel(label if truth else f"Error of {label}")
        for axes in row:
            axes.axhline(truth, color="black", linestyle=":", linewidth=1)
    for axes, label in zip(panels[-1], COLUMNS, strict=True):
        axes.set(xlabel=label, xscale="linear" if label == COLUMNS[0] else "log")
    panels[-1, 1].set_xticks(WIDTHS_HZ, map(str, WIDTHS_HZ))
    panels[-1, 1].minorticks_off()
    panels[0, 0].legend()
    panels[2, 1].legend()
    figure.suptitle(f"Mean and standard deviation of {runs} runs of {seconds:g} s. Dotted: truth")
    return figure

"""The results of Boujo & Noiray (2017) as the figures of docs/paper.md.

python -m benchmarks.paper_figures [--seconds 500] [--runs 10] [--out docs/images]
"""

import argparse
from dataclasses import astuple
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from PIL import Image
from threadpoolctl import threadpool_limits

from benchmarks.baselines import paper_envelope
from benchmarks.paper_sweeps import PANEL_LABELS, sweeps
from benchmarks.switching import switched_amplitudes
from monitor.identification.model import Model, Parameters
from monitor.identification.paper.afp_moments import fit_afp_moments, search
from monitor.identification.paper.moments import (
    Moments,
    measure_moments,
    predict_coefficients,
)
from monitor.identification.paper.transient import transient_density

RINGING, QUIET = Parameters(6, 2, 5), Parameters(-6, 2, 5)
STARTS = [(-10, 0.5, 2), (-4, 1, 10), (1, 2, 1), (10, 4, 9), (15, 1, 12), (18, 3.5, 2)]
SWITCHED_RUNS = 1000


def coefficients(moments: Moments) -> Figure:
    """Figures 5, 8 and 11: the measured coefficients, and the adjoint equation's."""
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    *across, along = figure.subplots(1, 3)
    fit = fit_afp_moments(moments)
    common = moments.probability > 0.01 * moments.probability.max()
    amplitudes, lags = moments.amplitudes[common], moments.lag_seconds
    measured = moments.coefficients[..., common]
    predicted = predict_coefficients(fit, moments.amplitudes, lags)[..., common]
    names = ("Drift $D^{(1)}_τ$, Pa/s", "Diffusion $D^{(2)}_τ$, Pa²/s")
    for axes, name, dots, lines in zip(across, names, measured, predicted, strict=True):
        for lag in (0, 1, 3, 9):
            (line,) = axes.plot(amplitudes, lines[lag], label=f"τ = {lags[lag] * 1e3:.0f} ms")
            axes.plot(amplitudes, dots[lag], ".", color=line.get_color())
        axes.set(xlabel="Amplitude A, Pa", ylabel=name)
    across[0].legend()
    fine = np.linspace(1e-4, lags[-1], 100)
    curves = predict_coefficients(fit, moments.amplitudes, fine)[0][:, common]
    picks = np.searchsorted(amplitudes, [3.5, 4.2, 5.5, 6.2]).clip(max=len(amplitudes) - 1)
    for pick, colour in zip(picks, colormaps["viridis"](np.linspace(0, 0.85, 4)), strict=True):
        along.plot(fine, curves[:, pick], color=colour, label=f"A = {amplitudes[pick]:.1f} Pa")
        along.plot(lags, measured[0, :, pick], ".", color=colour)
    along.set(xlabel="Lag τ, s", ylabel=names[0])
    along.legend()
    figure.suptitle(
        "Dots: measured. Lines: the adjoint equation at the fit, "
        f"ν = {fit.nu:.2f}, κ = {fit.kappa:.2f}, D = {fit.diffusion:.2f}"
    )
    return figure


def convergence(moments: Moments) -> Figure:
    """Figure 10: Nelder-Mead from six starts."""
    figure = Figure(figsize=(11, 3), layout="constrained")
    errors, *panels = figure.subplots(1, 4, sharex=True)
    for start in STARTS:
        found = search(moments, Model.CUBIC, Parameters(*start))
        print(f"from {start}: {np.round(astuple(found.path[-1])[:3], 2)}")
        errors.semilogy(found.errors)
        for axes, values in zip(panels, zip(*map(astuple, found.path), strict=True), strict=False):
            axes.plot(values, marker="o", markevery=[0])
    errors.set(xlabel="Iteration", ylabel="Weighted error")
    for axes, label, truth in zip(panels, PANEL_LABELS, astuple(RINGING), strict=False):
        axes.axhline(truth, color="black", linestyle="--", linewidth=1)
        axes.set(xlabel="Iteration", ylabel=label)
    return figure


def transients() -> Figure:
    """Figure 3a, both ways: the forward equation against an ensemble of switched oscillators."""
    figure = Figure(figsize=(11, 6), layout="constrained")
    times = np.linspace(0, 0.8, 81)
    cases = {"ν from −6 to 6": (QUIET, RINGING), "ν from 6 to −6": (RINGING, QUIET)}
    for (whole, cuts), (name, case) in zip(figure.subplots(2, 2), cases.items(), strict=True):
        runs = switched_amplitudes(*case, times, SWITCHED_RUNS, seed=0)
        solved = transient_density(*case, times)
        whole.pcolormesh(times, solved.amplitudes, solved.density.T, cmap="Blues")
        whole.plot(times, runs[:, :12], color="grey", linewidth=0.5)
        whole.plot(times, solved.mean, color="C3", label="mean, Fokker-Planck")
        whole.plot(times[::4], runs[::4].mean(axis=1), "k.", label=f"mean, {SWITCHED_RUNS} runs")
        whole.set(xlabel="Time, s", ylabel="Amplitude, Pa", ylim=(0, 7.5), title=name)
        for index in (0, 10, 25, 80):
            label = f"t = {times[index]:g} s"
            (line,) = cuts.plot(solved.amplitudes, solved.density[index], label=label)
            density, edges = np.histogram(runs[index], np.linspace(0, 7.5, 31), density=True)
            cuts.stairs(density, edges, color=line.get_color(), alpha=0.6)
        cuts.set(xlabel="Amplitude, Pa", ylabel="Density, 1/Pa", xlim=(0, 7.5), ylim=(0, 0.9))
        cuts.set_title("Lines: Fokker-Planck. Steps: the runs")
        whole.legend(loc="upper right", ncols=2)
        cuts.legend(ncols=2)
        print(f"{name}: means differ by {np.abs(solved.mean - runs.mean(axis=1)).max():.3f} Pa")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=500, help="of each run of the sweeps")
    parser.add_argument("--runs", type=int, default=10, help="at each point of the sweeps")
    parser.add_argument("--out", type=Path, default=Path("docs/images"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    with threadpool_limits(1):
        moments = measure_moments(paper_envelope(seconds=500))
        figures = {
            "coefficients": coefficients(moments),
            "convergence": convergence(moments),
            "transient": transients(),
            "sweeps": sweeps(options.seconds, options.runs),
        }
    for name, figure in figures.items():
        path = options.out / f"paper-{name}.png"
        figure.savefig(path, dpi=85)
        Image.open(path).convert("RGB").quantize().save(path, optimize=True)


if __name__ == "__main__":
    main()

"""The forward Fokker-Planck equation: how the amplitude's density moves after a switch (2.9)."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.identification.model import Parameters
from monitor.identification.propagator import half_points, propagate

_FEWEST_CELLS = 200
_MOST_CELLS = 1500
_RISE_PER_CELL = 0.3
"""Mean change of ln P across a cell. A change of x makes the drift too fast by x²/24."""

_NIL = 14.0
"""The grid ends where ln P has fallen this far under its peak."""


@dataclass(frozen=True)
class Transient:
    """The density of the amplitude, in 1/Pa, indexed [time, amplitude]."""

    times_s: Floats
    amplitudes: Floats
    """Centres of equal cells that start at 0, in Pa."""
    density: Floats

    @property
    def mean(self) -> Floats:
        """The mean amplitude at each time."""
        return np.asarray(self.density @ self.amplitudes / self.density.sum(axis=1))

    def exceedance(self, limit: float) -> Floats:
        """The chance, at each time, that the amplitude is over `limit`."""
        width = 2 * self.amplitudes[0]
        over = np.clip((self.amplitudes - limit) / width + 0.5, 0, 1)
        return np.asarray(self.density @ over * width)


def transient_density(
    before: Parameters | float, after: Parameters, times_s: Sequence[float] | Floats
) -> Transient:
    """The amplitude's density at rising `times_s`, for a mode that obeys `after` from time 0.

    `before` is the mode's parameters until then, or its amplitude at time 0. Evenly spaced times
    are the fastest. A controller that fails, for one:

        transient_density(Parameters(-6, 2, 5), Parameters(6, 2, 5), [0.1, 0.2, 0.3]).mean
    """
    times = np.array(times_s, dtype=float, ndmin=1)
    if times.ndim > 1 or not (np.isfinite(times).all() and (np.diff(times, prepend=0) >= 0).all()):
        raise InputError("the times must be a list of seconds that starts at 0 or later and rises")
    edges = _edges(before, after)
    points, width = half_points(edges), edges[1]
    cells = points[::2]
    if isinstance(before, Parameters):
        log_density = before.log_density(cells)
        chances = np.exp(log_density - log_density.max())
    else:
        chances = np.maximum(1 - np.abs(cells - before) / width, 0)
    chances /= chances.sum()
    density = np.empty((len(times), len(cells)))
    last_step = math.nan
    for index, step in enumerate(np.diff(times, prepend=0)):
        if not math.isclose(step, last_step):
            spread = after.diffusion * step / width**2
            transitions, last_step = propagate(after.log_density(points), spread), step
        chances = chances @ transitions
        density[index] = chances / width
    return Transient(times, cells, density)


def _edges(before: Parameters | float, after: Parameters) -> Floats:
    """Cells that hold the start and the end, and resolve the drift wherever the density goes."""
    if isinstance(before, Parameters):
        start = _highest_amplitude(before)
        start_cells = 30 * max(_highest_amplitude(after) / start, 1)
    elif 0 <= before < math.inf:
        start, start_cells = 1.3 * before, 0
    else:
        raise InputError(f"the amplitude at time 0 must be 0 or more, not {before:g}")
    top = max(start, _highest_amplitude(after))
    rise = np.abs(np.diff(after.log_density(np.linspace(0, top, _FEWEST_CELLS)[1:]))).sum()
    cells = math.ceil(max(_FEWEST_CELLS, start_cells, rise / _RISE_PER_CELL))
    if cells > _MOST_CELLS:
        raise InputError(
            f"the noise is too weak beside the drift: the density needs {cells} cells, and the "
            f"limit is {_MOST_CELLS}. Such a transient follows dA/dt = νA − κA³/8 closely"
        )
    return np.linspace(0, top, cells + 1)


def _highest_amplitude(mode: Parameters) -> float:
    """Where the stationary density ends."""
    confining = next((term for term in (mode.mu, mode.kappa, -mode.nu) if term), 0)
    if not (np.isfinite(astuple(mode)).all() and mode.diffusion > 0 and confining > 0):
        raise InputError(
            f"{mode} has no steady state: D must be positive, and so must μ, or else κ, or else −ν"
        )
    amplitudes = np.geomspace(1e-15, 1e15, 14000)
    log_density = mode.log_density(amplitudes)
    return float(1.005 * amplitudes[log_density > log_density.max() - _NIL][-1])

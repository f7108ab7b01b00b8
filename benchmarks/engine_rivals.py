"""Other people's code that the engine's estimate is held against."""

import logging

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band


def subspace_growth_rate(pressure: Floats, rate_hz: float, band: Band) -> float:
    """The least damped pole in the band, by pyOMA2's covariance SSI and its automatic selection.

    NaN where it fails or finds none. It cannot take gaps, so they are filled with zeros.
    """
    from pyoma2.algorithms import SSI
    from pyoma2.algorithms.data.run_params import Clustering, Step1, Step2, Step3
    from pyoma2.setup import SingleSetup

    logging.disable(logging.WARNING)
    pressure = np.nan_to_num(pressure)
    pressure = pressure[:, pressure.std(axis=0) > 0]
    setup = SingleSetup(pressure / pressure.std(axis=0), fs=rate_hz)
    # Spinning modes have complex shapes, which its default criteria would throw out.
    criteria = {"xi_max": 0.2, "mpc_lim": 0.0, "mpd_lim": 1.0, "CoV_max": None}
    ssi = SSI(name="ssi", method="cov", br=20, ordmax=min(60, 18 * pressure.shape[1]), step=2)
    ssi.run_params.hc = criteria
    setup.add_algorithms(ssi)
    steps = Step1(hc_dict=criteria), Step2(), Step3()
    try:
        setup.run_by_name("ssi")
        ssi.add_clustering(Clustering(name="modes", steps=steps))
        ssi.run_clustering("modes")
        modes = ssi.result.clustering_results["modes"]
        rates = [
            -2 * np.pi * frequency_hz * damping
            for frequency_hz, damping in zip(modes.Fn, modes.Xi, strict=True)
            if band.low_hz < frequency_hz < band.high_hz
        ]
    except Exception:
        return np.nan
    return max(rates, default=np.nan)


def foreign_annulus(
    equivalence_ratio: float, runs: int, seconds: float, diffusion: float, seed: int
) -> tuple[float, Floats, float]:
    """The annulus of `dynamodels`, forced by noise: its true ν, pressures and sample rate.

    The pressures are shaped (runs, samples, microphones). Its own equation is stepped by the
    classical Runge-Kutta method, whose damping at this step is under 0.1 1/s.
    """
    from dynamodels.physical import Annular

    settings = {name: getattr(Annular, name) for name in Annular.params}
    settings["nu"] = Annular.nu_from_ER(equivalence_ratio)
    settings["c2beta"] = Annular.c2beta_from_ER(equivalence_ratio)

    def slope(state: Floats) -> Floats:
        return np.array(Annular.time_derivative(0, state, **settings))

    truth = np.linalg.eigvals(slope(1e-6 * np.eye(4)) / 1e-6).real.max()
    step, kept, settling = 1 / 25_600, 4, 25_600
    random, state, modes = np.random.default_rng(seed), np.zeros((4, runs)), []
    kick = 2 * Annular.omega * np.sqrt(diffusion * step)
    for n in range(settling + round(seconds / step)):
        first = slope(state)
        second = slope(state + step / 2 * first)
        third = slope(state + step / 2 * second)
        state = state + step / 6 * (first + 2 * (second + third) + slope(state + step * third))
        state[1::2] += kick * random.standard_normal((2, runs))
        if n >= settling and n % kept == 0:
            modes.append(state[::2])
    waves = np.array([np.cos(Annular.theta_mic), np.sin(Annular.theta_mic)])
    return float(truth), np.transpose(modes, (2, 0, 1)) @ waves, 1 / (step * kept)

import math
from functools import cache

import numpy as np
import pytest

from monitor.dsp.band import Band
from monitor.identification.model import Model, Parameters
from monitor.pipeline.channels import methods
from monitor.pipeline.estimate import Doubt, Regime, Status
from monitor.pipeline.pipeline import Pipeline
from monitor.pipeline.plan import Method, Mode, Plan
from monitor.simulation.oscillator import Oscillator, Simulator
from tests.support.needs import shared

RATE_HZ, BAND = 1500, Band(120, 180)
PAPERS = [method for method in Method if method is not Method.AFP]


@cache
def simulated(seconds=100, **changes):
    return Simulator([Oscillator(**changes)], RATE_HZ, seed=5).read(seconds * RATE_HZ)


def identify(pressure, method, band=BAND, rate_hz=RATE_HZ, model=Model.CUBIC):
    modes = (Mode("low", band, ("can",), model),)
    pipeline = Pipeline(Plan(rate_hz, ("can",), modes, len(pressure) / rate_hz, method=method))
    pipeline.absorb(pressure)
    return pipeline.finish().estimates[0]


def assert_unsuited(estimate, regime):
    assert (estimate.status, estimate.regime) == (Status.UNRESOLVED, regime)
    assert Doubt.METHOD_UNSUITED in estimate.warnings
    numbers = ("nu", "kappa", "gamma", "diffusion")
    assert all(v is None for k, v in estimate.as_record().items() if k.startswith(numbers))


@pytest.mark.parametrize("method", [m for m in PAPERS if m is not Method.LORENTZIAN])
def test_the_papers_case(method):
    found, default = identify(simulated(), method), identify(simulated(), Method.AFP)
    assert (found.status, found.regime) == (Status.OK, Regime.UNSTABLE)
    assert (found.nu, found.kappa, found.diffusion) == pytest.approx((6, 2, 5), rel=0.5)
    assert found.gamma == pytest.approx(4 * (2 * math.pi * 150) ** 2 * found.diffusion, rel=0.01)
    for name in ("nu", "kappa", "gamma", "diffusion"):
        ends = (f"{name}_low", name, f"{name}_high")
        low, value, high = (getattr(found, end) for end in ends)
        assert value != getattr(default, name)
        assert (low, high) == (
            min(value, getattr(default, ends[0])),
            max(value, getattr(default, ends[2])),
        )


@pytest.mark.parametrize("method", PAPERS)
def test_a_stable_mode(method):
    found = identify(simulated(nu=-15), method)
    assert (found.status, found.regime) == (Status.OK, Regime.STABLE)
    assert found.nu == pytest.approx(-15, rel=0.55)
    assert (found.kappa is None) == (method is Method.LORENTZIAN)


def test_the_line_fit_declines_a_limit_cycle():
    assert_unsuited(identify(simulated(), Method.LORENTZIAN), Regime.UNSTABLE)


@pytest.mark.parametrize(
    ("true_nu", "answer", "regime"),
    [
        (6, -1.0, Regime.UNSTABLE),
        (6, 200.0, Regime.UNSTABLE),
        (-15, 1.0, Regime.STABLE),
        (-15, -200.0, Regime.STABLE),
        (-15, math.nan, Regime.STABLE),
    ],
)
def test_an_answer_against_the_regime_or_past_the_band_is_withheld(
    monkeypatch, true_nu, answer, regime
):
    monkeypatch.setattr(methods, "fit_pdf_spectrum", lambda _: Parameters(answer, 2, 5))
    assert_unsuited(identify(simulated(20, nu=true_nu), Method.PDF_SPECTRUM), regime)


def test_afp_moments_gives_a_bistable_mode_on_its_limit_cycle_its_negative_rate():
    pressure = simulated(200, nu=-4, kappa=-7, mu=0.6)
    found = identify(pressure, Method.AFP_MOMENTS, model=Model.QUINTIC)
    assert (found.status, found.regime, found.bistable) == (Status.OK, Regime.UNSTABLE, True)
    assert found.nu < 0 < found.mu


def test_afp_moments_claims_no_bistability_that_chance_can_explain(monkeypatch):
    monkeypatch.setattr(methods, "fit_afp_moments", lambda *_: Parameters(-9, -8, 5, 0.4))
    found = identify(simulated(20, nu=-10), Method.AFP_MOMENTS, model=Model.QUINTIC)
    assert (found.nu, found.bistable, found.trigger_amplitude) == (-9, None, None)
    assert Doubt.BISTABLE not in found.warnings


def test_afp_moments_reports_a_bistable_mode():
    truth = Parameters(-9, -8, 10, 0.4)
    pressure = simulated(200, nu=truth.nu, kappa=truth.kappa, diffusion=10, mu=truth.mu)
    found = identify(pressure, Method.AFP_MOMENTS, model=Model.QUINTIC)
    assert found.bistable
    assert found.warnings.count(Doubt.BISTABLE) == 1
    assert found.trigger_amplitude == pytest.approx(truth.trigger_amplitude, rel=0.2)
    assert found.mu_low <= found.mu <= found.mu_high


@pytest.mark.parametrize("method", PAPERS)
def test_a_stream_with_a_gap_a_dead_channel_and_a_change_of_gain(method):
    pressure = np.tile(simulated(40, nu=-15), 3)
    pressure[9000:9500, 0] = np.nan
    pressure[:, 1] = 0
    pressure[20 * RATE_HZ :, 2] *= 30
    louder = Pipeline(Plan(RATE_HZ, ("a",), (Mode("low", BAND, ("a",)),), 15, 8, method))
    (louder,) = louder.push(pressure[:, 2:])[-1].estimates
    channels = ("gap", "dead", "louder")
    plan = Plan(RATE_HZ, channels, (Mode("low", BAND, channels),), 15, 8, method)
    updates = Pipeline(plan).push(pressure)
    assert all(each.regime is not Regime.UNSTABLE for u in updates for each in u.estimates)
    gap, dead, _ = updates[-1].estimates
    assert dead.status is Status.NO_SIGNAL
    assert gap.nu == pytest.approx(-15, abs=10)
    assert louder.nu == pytest.approx(gap.nu, abs=3)
    assert louder.diffusion == pytest.approx(900 * gap.diffusion, rel=0.25)


RECORDS = {
    "combustor/p1.txt": (131, Regime.STABLE),
    "combustor/p5.txt": (101, Regime.STABLE),
    "combustor/p7.txt": (87, Regime.STABLE),
    "combustor/p13.txt": (105, Regime.UNSTABLE),
    "combustor/p15.txt": (108, Regime.UNSTABLE),
    "combustor/p19.txt": (114, Regime.UNSTABLE),
    "combustor/p21.txt": (118, Regime.UNSTABLE),
    "combustor/p23.txt": (121, Regime.UNSTABLE),
    "rijke/steady-9.txt": (164, Regime.STABLE),
    "rijke/steady-15.txt": (164, Regime.UNSTABLE),
}


@pytest.mark.parametrize("name", RECORDS)
def test_no_method_misleads_on_a_real_record(name):
    peak_hz, regime = RECORDS[name]
    pressure = np.loadtxt(shared(f"recordings/{name}"), usecols=[-1], ndmin=2)
    for width_hz in (40, 60, 80):
        band = Band(peak_hz - width_hz / 2, peak_hz + width_hz / 2)
        for method in PAPERS:
            found = identify(pressure, method, band, 10_000)
            assert found.regime in (regime, Regime.MARGINAL, Regime.UNKNOWN)
            if found.nu is not None:
                assert abs(found.nu) <= math.pi * width_hz
                assert found.nu > 0 or regime is Regime.STABLE

"""Each rule, on evidence that it alone decides: without it, the verdict would be another."""

import math
from dataclasses import replace

import pytest

from monitor.pipeline.estimate import Regime
from monitor.pipeline.latch import Finding
from monitor.pipeline.rules import verdict as verdicts
from monitor.pipeline.rules import withholding
from monitor.pipeline.rules.evidence import EngineVerdict, Evidence
from monitor.pipeline.rules.verdict import judge

STABLE = Evidence(
    ready=True,
    peaked=True,
    noise_driven=True,
    kurtosis=2.0,
    decoherence=0.2,
    signal_to_noise=1e3,
    converged=True,
    nu=-0.2,
    nu_low=-0.25,
    nu_high=-0.15,
    relaxation=0.2,
    kappa_high=1.0,
    misfit=1.0,
    recent_amplitude=1.0,
    skirt_bins=100.0,
    margin=0.08,
    lags=1800.0,
    filled=1.0,
)
MARGINAL = replace(STABLE, noise_driven=False, nu=0.0, nu_low=-0.02, nu_high=0.02, kurtosis=1.6)
CYCLE = replace(MARGINAL, steady=True, nu=0.1, nu_low=0.08, nu_high=0.12, decoherence=0.01)
BISTABLE = replace(STABLE, kappa_high=-1.0, trigger_amplitude=2.0)
UNFITTED = Evidence(ready=True)

DECAY = replace(CYCLE, power_ratio=0.1, restlessness=0.1)


def coupled(regime, *, has_nu=True):
    return EngineVerdict(has_nu, Regime(regime), Finding.BLIND, False, (), is_unmixed=True)


WITHHELD = {
    "fit_failed": (Evidence(failed=True), "unknown"),
    "out_of_service": (Evidence(out_of_service=True), "unknown"),
    "no_signal": (Evidence(silent=True), "unknown"),
    "sensor_fault": (replace(CYCLE, faulty=True), "unknown"),
    "mode_lost": (replace(STABLE, lost=True), "unknown"),
    "warming_up": (Evidence(), "unknown"),
    "no_peak": (UNFITTED, "unknown"),
    "repeating": (replace(CYCLE, repeating=True), "unknown"),
    "free_decay": (DECAY, "unknown"),
    "beside_loud_line": (replace(STABLE, unknown_lines=1e3, line_forcing=1.0), "unstable"),
    "under_intruder": (replace(CYCLE, arrived=True), "unknown"),
    "under_noise": (replace(STABLE, under_floor=True), "unknown"),
    "side_bands": (replace(CYCLE, mirrored_peaks=True), "unstable"),
    "beating": (replace(CYCLE, beating_peak=True), "unstable"),
    "too_fast": (replace(STABLE, relaxation=2.0), "stable"),
    "not_converged": (replace(MARGINAL, converged=False), "unknown"),
    "too_coherent": (replace(MARGINAL, nu=0.01, decoherence=1e-4), "unstable"),
    "contradicted": (replace(STABLE, steady=True), "unstable"),
    "clipped": (replace(STABLE, heavily_clipped=True), "unknown"),
    "still_growing": (replace(CYCLE, steady=False, kurtosis=6.0), "unstable"),
    "before_breakout": (replace(STABLE, broken_out=True), "unstable"),
    "quiet_and_loud": (replace(MARGINAL, changed=True), "unknown"),
    "quiet_start": (replace(STABLE, lost_damping=True), "unknown"),
    "engine_unresolved": (replace(STABLE, engine=coupled("unknown", has_nu=False)), "unknown"),
    "method_unsuited": (replace(MARGINAL, method_nu=math.nan), "marginal"),
}
REGIMES = {
    "breakout": (replace(STABLE, broken_out=True), "unstable"),
    "not_measured": (replace(CYCLE, faulty=True), "unknown"),
    "tone_in_doubt": (replace(CYCLE, repeating=True), "unknown"),
    "clipped_while_unstable": (replace(CYCLE, heavily_clipped=True, was_unstable=True), "unstable"),
    "clipping_hides_regime": (replace(CYCLE, heavily_clipped=True), "unknown"),
    "dies_away": (DECAY, "unknown"),
    "loud_line": (replace(STABLE, unknown_lines=1e3, line_forcing=1.0), "unstable"),
    "faint_tone": (replace(CYCLE, skirt_bins=1.0), "unknown"),
    "intruder": (replace(CYCLE, arrived=True), "unknown"),
    "growing": (replace(CYCLE, steady=False), "unstable"),
    "past_trigger": (replace(BISTABLE, recent_amplitude=3.0), "unstable"),
    "limit_cycle": (replace(STABLE, steady=True, kappa_high=-1.0), "unstable"),
    "ends_less_damped": (replace(STABLE, lost_damping=True), "unknown"),
    "unknown_line": (replace(STABLE, unknown_lines=2.0), "unknown"),
    "engine_near_onset": (replace(STABLE, engine=coupled("marginal")), "marginal"),
    "engine_unknown": (replace(STABLE, engine=coupled("unknown")), "unknown"),
    "fit_rejected": (replace(STABLE, misfit=20.0, spectral_misfit=20.0), "unknown"),
    "decaying": (replace(STABLE, noise_driven=False), "stable"),
    "noise_driven": (replace(STABLE, converged=False), "stable"),
    "near_zero": (MARGINAL, "marginal"),
}


def without(monkeypatch, name):
    lists = [(withholding, group) for group in ("NO_FIT", "UNSOUND_FIT", "WITHHOLDING")]
    for module, group in [*lists, (verdicts, "WITHHOLDING"), (verdicts, "REGIMES")]:
        kept = tuple(rule for rule in getattr(module, group) if rule.name != name)
        monkeypatch.setattr(module, group, kept)


def test_every_rule_has_a_case_and_a_name_of_its_own():
    assert list(WITHHELD) == [rule.name for rule in verdicts.WITHHOLDING]
    assert list(REGIMES) == [rule.name for rule in verdicts.REGIMES]
    assert not WITHHELD.keys() & REGIMES.keys()


@pytest.mark.parametrize("name", WITHHELD)
def test_a_rule_withholds_nu(monkeypatch, name):
    evidence, regime = WITHHELD[name]
    verdict = judge(evidence)
    assert (verdict.status_rule, verdict.regime) == (name, regime)
    without(monkeypatch, name)
    assert judge(evidence).status != verdict.status


@pytest.mark.parametrize("name", REGIMES)
def test_a_rule_sets_the_regime(monkeypatch, name):
    evidence, regime = REGIMES[name]
    verdict = judge(evidence)
    assert (verdict.regime_rule, verdict.regime) == (name, regime)
    without(monkeypatch, name)
    assert judge(evidence).regime != regime


@pytest.mark.parametrize(
    "evidence",
    [
        STABLE,
        CYCLE,
        replace(CYCLE, broken_out=True),
        replace(STABLE, changed=True),
        replace(STABLE, mirrored_peaks=True, beating_peak=True),
        replace(MARGINAL, method_nu=-0.05),
        replace(BISTABLE, steady=True, method_nu=-0.1),
    ],
)
def test_nu_is_given_where_nothing_speaks_against_it(evidence):
    assert judge(evidence).status == "ok"


@pytest.mark.parametrize(
    ("evidence", "method_nu"),
    [(STABLE, 0.1), (STABLE, -4.0), (CYCLE, -0.1), (replace(MARGINAL, steady=True, nu=0.01), -0.1)],
)
def test_a_method_may_not_contradict_the_regime_or_the_band(evidence, method_nu):
    verdict = judge(replace(evidence, method_nu=method_nu))
    assert (verdict.status_rule, verdict.warnings) == ("method_unsuited", ("method_unsuited",))


def test_a_loud_line_without_skirts_is_a_limit_cycle():
    assert judge(replace(CYCLE, skirt_bins=1.0, signal_to_noise=1e6)).regime == "unstable"


def test_a_dead_channel_is_not_unstable_for_its_last_break_out():
    evidence = Evidence(silent=True, broken_out=True, heavily_clipped=True, was_unstable=True)
    assert judge(evidence).regime == "unknown"


@pytest.mark.parametrize(
    ("change", "finding", "warnings"),
    [
        ({}, Finding.CLEAR, ()),
        ({"nu": -0.07, "nu_low": -0.1, "nu_high": -0.04}, Finding.PAST, ()),
        (
            {"nu": -0.07, "nu_low": -0.1, "nu_high": -0.04, "restarted": True},
            Finding.PAST,
            ("restarted",),
        ),
        ({"nu_low": -0.4, "nu_high": -0.01}, Finding.BLIND, ("too_noisy",)),
        ({"misfit": 20.0, "spectral_misfit": 20.0}, Finding.BLIND, ("poor_fit",)),
    ],
    ids=["well", "eroding", "eroding after a restart", "too noisy", "rejected"],
)
def test_eroding_needs_evidence_and_so_does_its_all_clear(change, finding, warnings):
    verdict = judge(replace(STABLE, **change))
    assert (verdict.erosion, verdict.warnings) == (finding, warnings)

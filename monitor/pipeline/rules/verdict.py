"""The verdict on a mode: is ν to be given, and which side of onset is the mode on?

Two witnesses are heard: the fitted ν, and the plain distribution of the envelope. Where they
disagree, no ν is given.
"""

from dataclasses import dataclass

from monitor.pipeline.estimate import Doubt, Regime, Status
from monitor.pipeline.rules import coupled
from monitor.pipeline.rules.evidence import Evidence
from monitor.pipeline.rules.regimes import REGIMES
from monitor.pipeline.rules.rule import first
from monitor.pipeline.rules.warnings import WARNINGS
from monitor.pipeline.rules.withholding import WITHHOLDING

REASONS = {rule.name: rule.why for rules in (WITHHOLDING, REGIMES) for rule in rules}
REASONS |= coupled.REASONS
"""The sentence of each rule that a record can name."""


@dataclass(frozen=True)
class Verdict:
    """What the rules make of the evidence, and which of them decided."""

    status: Status
    regime: Regime
    warnings: tuple[Doubt, ...]
    status_rule: str | None
    regime_rule: str | None


def judge(evidence: Evidence) -> Verdict:
    withholding, regime = first(WITHHOLDING, evidence), first(REGIMES, evidence)
    return Verdict(
        withholding.outcome if withholding else Status.OK,
        regime.outcome if regime else Regime.UNKNOWN,
        tuple(doubt for doubt, holds in WARNINGS.items() if holds(evidence)),
        withholding.name if withholding else None,
        regime.name if regime else None,
    )

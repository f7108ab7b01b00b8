"""The verdict on a mode: is ν to be given, and which side of onset is the mode on?

It rests on the fitted ν, and on the plain distribution of the envelope. Where the two disagree, no
ν is given. Nothing changes a verdict afterwards.
"""

from dataclasses import dataclass

from monitor.pipeline.estimate import Doubt, Regime, Status
from monitor.pipeline.latch import Finding
from monitor.pipeline.rules.evidence import EngineVerdict, Evidence
from monitor.pipeline.rules.findings import erosion, instability
from monitor.pipeline.rules.regimes import REGIMES
from monitor.pipeline.rules.rule import first
from monitor.pipeline.rules.warnings import warnings_of
from monitor.pipeline.rules.withholding import WITHHOLDING

REASONS = {rule.name: rule.why for rules in (WITHHOLDING, REGIMES) for rule in rules}
"""The sentence of each rule that a record can name."""


@dataclass(frozen=True)
class Verdict:
    """What the rules make of the evidence, and which of them decided."""

    status: Status
    regime: Regime
    warnings: tuple[Doubt, ...]
    status_rule: str | None
    regime_rule: str | None
    erosion: Finding
    instability: Finding

    def for_channels(self, *, is_unmixed: bool) -> EngineVerdict:
        has_nu = self.status is Status.OK
        is_unstable = self.instability is Finding.PAST
        return EngineVerdict(
            has_nu, self.regime, self.erosion, is_unstable, self.warnings, is_unmixed
        )


def judge(evidence: Evidence) -> Verdict:
    evidence.decided.clear()
    withholding, decisive = first(WITHHOLDING, evidence), first(REGIMES, evidence)
    regime = decisive.outcome if decisive else Regime.UNKNOWN
    return Verdict(
        withholding.outcome if withholding else Status.OK,
        regime,
        warnings_of(evidence),
        withholding.name if withholding else None,
        decisive.name if decisive else None,
        erosion(evidence, regime),
        instability(evidence, regime),
    )

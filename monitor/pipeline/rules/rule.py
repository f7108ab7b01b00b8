"""A named rule. In a list of them, the first that holds decides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from monitor.pipeline.estimate import Regime, Status
from monitor.pipeline.rules.evidence import Evidence

Outcome = TypeVar("Outcome", Status, Regime)


@dataclass(frozen=True)
class Rule(Generic[Outcome]):
    """Where `holds` is true of the evidence, the verdict is `outcome`, for the reason `why`."""

    name: str
    outcome: Outcome
    why: str
    holds: Callable[[Evidence], bool]


def first(rules: tuple[Rule[Outcome], ...], evidence: Evidence) -> Rule[Outcome] | None:
    """Rules build on other lists of rules, so each list is gone through once for each verdict."""
    if id(rules) not in evidence.decided:
        evidence.decided[id(rules)] = _first(rules, evidence)
    return cast("Rule[Outcome] | None", evidence.decided[id(rules)])


def _first(rules: tuple[Rule[Outcome], ...], evidence: Evidence) -> Rule[Outcome] | None:
    for rule in rules:
        if rule.holds(evidence):
            return rule
    return None

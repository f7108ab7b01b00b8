"""A named rule. In a list of them, the first that holds decides."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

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


def first(rules: Iterable[Rule[Outcome]], evidence: Evidence) -> Rule[Outcome] | None:
    for rule in rules:
        if rule.holds(evidence):
            return rule
    return None

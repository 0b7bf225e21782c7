"""The sums that the kernels give for `evaluate`, and the evaluation that is made of them."""

from enum import IntEnum
from typing import Any

from cpu_reference.objective import Evaluation
from cpu_reference.rules import VIOLATIONS

PENALTY_ROW = len(VIOLATIONS)
FAULTS_ROW = len(VIOLATIONS) + 1
RULE_TOTALS = len(VIOLATIONS) + 2
"""The rows of the sums over the shifts: one for each violation, then the penalty, then the faults."""


class CoverTotal(IntEnum):
    """The rows of the sums over the cover, the limits and the teams."""

    COST = 0
    OVERCOVER = 1
    UNDERCOVER = 2
    SQUARED = 3
    MIN_WORKING = 4
    MAX_AWAY = 5
    TOGETHER = 6


def as_evaluation(cover: Any, of_cover: Any, of_rules: Any) -> Evaluation[Any]:
    """From int32[slot, individual], and the two kinds of sums as int64[row, individual]."""
    violations = {name: of_rules[row] for row, name in enumerate(VIOLATIONS)}
    violations["min_working"] = of_cover[CoverTotal.MIN_WORKING]
    violations["max_away"] = of_cover[CoverTotal.MAX_AWAY]
    violations["together"] = of_cover[CoverTotal.TOGETHER]
    return Evaluation(
        objective=of_cover[CoverTotal.COST] + of_rules[PENALTY_ROW],
        faults=of_rules[FAULTS_ROW] + of_cover[CoverTotal.TOGETHER],
        overcover=of_cover[CoverTotal.OVERCOVER],
        undercover=of_cover[CoverTotal.UNDERCOVER],
        squared_deviation=of_cover[CoverTotal.SQUARED],
        cover=cover,
        violations=violations,
    )

"""A plan's totals, and the days that need a look."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence

from msgspec import structs

from gpu_solver.apps.web.records import PlanState, StoredShift, Totals
from gpu_solver.planning.assess import Assessment
from gpu_solver.report.plan_summary import staff_minutes
from gpu_solver.report.team_summary import missed_minutes


def totals_of(assessment: Assessment, shifts: Iterable[StoredShift]) -> Totals:
    """`shifts` is used only to count those who are off sick."""
    explanation = assessment.explanation
    required, short, over = staff_minutes(assessment)
    return Totals(
        objective=float(explanation.objective),
        required=required,
        short=short,
        over=over,
        broken_rules=len(explanation.faults),
        missed_limit_minutes=missed_minutes(explanation.missed_limits, assessment.problem.slot_minutes),
        absent=sum(each.off_from is not None for each in shifts),
    )


def troubles_of(assessment: Assessment, shifts: Sequence[StoredShift]) -> Counter[str]:
    """As `PlanState.troubles`. A rule counts for its shift's day, and a limit for the last day that has begun."""
    explanation = assessment.explanation
    minute = assessment.problem.minute
    in_order = sorted(shifts, key=lambda each: each.start)
    by_employee: dict[str, list[StoredShift]] = {}
    first_of_day: dict[str, StoredShift] = {}
    for shift in in_order:
        by_employee.setdefault(shift.employee, []).append(shift)
        first_of_day.setdefault(shift.day, shift)
    troubles = Counter(_day_at(by_employee[item.employee], minute(item.slots[0])) for item in explanation.faults)
    firsts = list(first_of_day.values())
    for missed in explanation.missed_limits:
        troubles.update(_day_at(firsts, minute(slot)) for slot in range(*missed.slots))
    return troubles


def _day_at(in_order: Sequence[StoredShift], minute: int) -> str:
    begun = bisect_right(in_order, minute, key=lambda each: each.start)
    return in_order[max(begun - 1, 0)].day


def rescored(state: PlanState, assessment: Assessment, shifts: Sequence[StoredShift], *, edited: bool) -> PlanState:
    """The state of a plan with these shifts, from an assessment of them all."""
    troubles = dict(troubles_of(assessment, shifts))
    return structs.replace(state, totals=totals_of(assessment, shifts), troubles=troubles, edited=edited)


def after_a_move(state: PlanState, before: Assessment, after: Assessment, shifts: Sequence[StoredShift]) -> PlanState:
    """The assessments are of one part of the plan, which holds the move. The whole changes by as much as they do."""
    old = structs.astuple(totals_of(before, ()))
    new = structs.astuple(totals_of(after, ()))
    parts = zip(structs.astuple(state.totals), old, new, strict=True)
    totals = Totals(*(whole - old_part + new_part for whole, old_part, new_part in parts))
    troubles = Counter(state.troubles) + troubles_of(after, shifts) - troubles_of(before, shifts)
    return structs.replace(state, totals=totals, troubles=dict(troubles), edited=True)

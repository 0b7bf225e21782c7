"""A planner's plan as what there is to draw."""

from collections.abc import Sequence

from gpu_solver.core.result import Progress
from gpu_solver.planning.assess import Assessment
from gpu_solver.planning.plan import PLAIN, PlannedShift
from gpu_solver.planning.problem import Problem
from gpu_solver.planning.roster import Duty
from gpu_solver.planning.selections import day_values, is_wanted, rule_label, value_name
from gpu_solver.planning.working_days import WorkingDay
from gpu_solver.report.team_summary import without_missed_limits
from gpu_solver.report.view import Bar, Mark, View, break_curves, calendar_days, queue_curves, queue_tags


def plan_view(
    title: str, assessment: Assessment, summary: Sequence[tuple[str, object]], history: Sequence[Progress]
) -> View:
    """Its bars have the real times, which need not lie on the grid."""
    problem = assessment.problem
    tags_by_row = {row: day_tags(problem, day) for day in problem.days for row in day.rows}
    shifts = enumerate(zip(problem.duties, assessment.plan, strict=True))
    return View(
        title=title,
        summary=without_missed_limits(summary),
        explanation=assessment.explanation,
        history=history,
        slot_minutes=problem.slot_minutes,
        days=calendar_days(problem.clock, problem.origin, problem.slots, problem.slot_minutes),
        curves=break_curves(problem.instance, assessment.explanation.cover),
        queues=queue_curves(problem.instance, assessment.explanation.queue_cover),
        has_demand=bool(problem.demand),
        bars=[_bar(problem, duty, shift, tags_by_row[row]) for row, (duty, shift) in shifts],
    )


def cover_view(assessment: Assessment) -> View:
    """Only what the charts of cover need, without the comparison with fixed offsets, which takes a while."""
    problem = assessment.problem
    explanation = assessment.explanation
    return View(
        title="",
        summary=(),
        explanation=explanation,
        slot_minutes=problem.slot_minutes,
        curves=break_curves(problem.instance, explanation.cover, compared=False),
        queues=queue_curves(problem.instance, explanation.queue_cover, compared=False),
        has_demand=bool(problem.demand),
    )


def day_tags(problem: Problem, day: WorkingDay) -> list[str]:
    """The person's queues, and what the limits and teams choose them by."""
    tags = queue_tags(problem.queues_of(day)) if problem.has_queues else []
    for rule in problem.policy.people_rules:
        if rule.per is not None:
            tags += [value_name(rule.per, value) for value in day_values(day, problem.columns[rule.per])]
        if rule.where and all(is_wanted(rule, each, day_values(day, problem.columns[each])) for each in rule.where):
            tags.append(rule_label(rule))
    return list(dict.fromkeys(filter(None, tags)))


def _bar(problem: Problem, duty: Duty, shift: PlannedShift, tags: Sequence[str]) -> Bar:
    marks = [Mark(*_placed(problem, meeting.start, meeting.end, "meeting"), "meeting") for meeting in duty.meetings]
    for each in shift.breaks:
        if each.label == PLAIN:
            marks.append(Mark(*_placed(problem, each.start, each.end), "break"))
        else:
            marks.append(Mark(*_placed(problem, each.start, each.end, each.label), "named"))
    return Bar(duty.employee, *_placed(problem, duty.start, duty.end), marks, tags)


def _placed(problem: Problem, start: int, end: int, label: str = "") -> tuple[float, float, str]:
    """The start and the end in slots, and the text to show."""
    first = round((start - problem.origin) / problem.slot_minutes, 1)
    last = round((end - problem.origin) / problem.slot_minutes, 1)
    return first, last, f"{problem.clock.times(start, end)} {label}".strip()

"""Solve and check a planner's tables."""

import warnings
from pathlib import Path

from cpu_reference.errors import InfeasibleError, InputError, InputWarning
from cpu_reference.fields import whole
from gpu_solver.explain import number
from gpu_solver.files.spreadsheet import SUFFIXES
from gpu_solver.jobs.request import READING, SERVICE, Answer, Pairs, Request, broken_rules, result_pairs, written_pairs
from gpu_solver.planning.assess import Assessment, assess, changes, summary
from gpu_solver.planning.calendars import calendar_folder, write_calendars
from gpu_solver.planning.plan import PLAIN, Plan
from gpu_solver.planning.plan_files import read_plan, write_plan
from gpu_solver.planning.policy import PRESETS, read_policy
from gpu_solver.planning.problem import Problem, read_problem
from gpu_solver.planning.reading import Reading
from gpu_solver.planning.replan import Task, first_task, replanning_task
from gpu_solver.report.view import Bar, Block, View, break_curves, calendar_days
from gpu_solver.result import Result
from gpu_solver.settings import Settings
from gpu_solver.solvers import run
from gpu_solver.stopping import Watch

FREEZE_MINUTES = 15


def solve(request: Request, settings: Settings, watch: Watch) -> Answer:
    reading = request.reading()
    problem = _problem(request, reading, "now", "freeze")
    outputs = request.checked_outputs("plan.csv", [*SUFFIXES, ".ics"])
    shown = [calendar_folder(path) if path.suffix.lower() == ".ics" else path for path in outputs]
    in_place = request.start is not None and request.start.resolve() in map(Path.resolve, outputs)
    previous = read_plan(request.start, reading, in_place) if request.start else []
    task = _task(request, reading, problem, previous)
    watch.reserve(0.8 + 0.001 * len(problem.duties))
    try:
        result = run(task.instance, settings, watch, task.start)
    except InfeasibleError as error:
        raise InfeasibleError(f"{request.file}, rules {request.rules}: {error}") from None
    assessment = assess(problem, task.plan(result.solution))
    _warn_of_broken_rules(assessment)
    pairs = summary(assessment, problem.instance) + result_pairs(result)
    affected = changes(problem, previous, assessment.plan) if request.start else []
    if request.start:
        pairs.append(("changed", f"{len(affected):,} shift{'s' * (len(affected) != 1)}"))
    for path in outputs:
        if path.suffix.lower() == ".ics":
            write_calendars(path, assessment.plan, problem.clock, previous)
        else:
            write_plan(path, assessment.plan, problem.clock, pairs)
    if request.report:
        from gpu_solver.report.page import write_report

        write_report(request.report, _view(request, assessment, pairs, result))
    return Answer(pairs + written_pairs(shown, request.report), affected)


def check(request: Request, path: Path) -> Answer:
    reading = request.reading()
    problem, plan = _problem(request, reading), read_plan(path, reading)
    try:
        assessment = assess(problem, plan)
    except InputError as error:
        raise InfeasibleError(f"{path} is not valid: {error}") from None
    explanation = assessment.explanation
    pairs = [*summary(assessment, problem.instance), ("objective", number(explanation.objective))]
    return Answer(pairs, explanation=explanation, failure=broken_rules(path, explanation))


def _problem(request: Request, reading: Reading, *more_flags: str) -> Problem:
    request.allow_only("demand", "meetings", "rules", *READING, *SERVICE, *more_flags)
    if request.demand is None:
        raise InputError(
            f"{request.file}: a table of shifts needs the staff required, or a forecast. Give --demand FILE."
        )
    if request.rules is None:
        raise InputError(
            f"{request.file}: a table of shifts needs rules. Give --rules with a file, or one of {', '.join(PRESETS)}."
        )
    policy = read_policy(request.rules)
    return read_problem(request.file, request.demand, request.meetings, policy, reading, request.service())


def _task(request: Request, reading: Reading, problem: Problem, previous: Plan) -> Task:
    if request.freeze is not None and request.now is None:
        raise InputError("--freeze counts from --now. Give that too.")
    if request.now is None:
        return replanning_task(problem, previous, None) if previous else first_task(problem)
    if not previous:
        raise InputError("--now needs the plan that has been followed so far. Give it with --from.")
    freeze = whole("--freeze", FREEZE_MINUTES if request.freeze is None else request.freeze, 0, 100_000)
    return replanning_task(problem, previous, reading.instant("--now", request.now) + max(freeze, 1))


def _warn_of_broken_rules(assessment: Assessment) -> None:
    broken = [item for item in assessment.explanation.items if item.cost is None]
    places = [f'"{item.who}" breaks {item.rule} at {item.when}' for item in broken[:20]]
    for place in places + [f"{len(broken) - 20:,} more rules are broken, which check lists"] * (len(broken) > 20):
        warnings.warn(
            InputWarning(f"{place}, because breaks that are past, near or locked stay as they are."), stacklevel=2
        )


def _view(request: Request, assessment: Assessment, pairs: Pairs, result: Result[object]) -> View:
    problem, bars = assessment.problem, []

    def placed(start: int, end: int, label: str = "") -> tuple[float, float, str]:
        first, last = (round((minute - problem.origin) / problem.slot, 1) for minute in (start, end))
        return first, last, f"{problem.clock.times(start, end)} {label}".strip()

    for duty, shift in zip(problem.duties, assessment.plan, strict=True):
        blocks = [Block(*placed(meeting.start, meeting.end, "meeting"), "meeting") for meeting in duty.meetings]
        for start, end, label, _ in shift.pauses:
            blocks.append(
                Block(*placed(start, end), "break") if label == PLAIN else Block(*placed(start, end, label), "named")
            )
        bars.append(Bar(duty.employee, *placed(duty.start, duty.end), blocks))
    return View(
        title=f"Break plan for {request.file.name}",
        summary=[("rules", Path(request.rules or "").name), *pairs],
        explanation=assessment.explanation,
        history=result.history,
        slot_minutes=problem.slot,
        days=calendar_days(problem.clock, problem.origin, problem.slots, problem.slot),
        curves=break_curves(problem.instance, assessment.explanation.cover),
        bars=bars,
    )

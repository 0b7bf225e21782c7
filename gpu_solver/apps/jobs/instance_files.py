"""Solve and check instances that are given in slots. They have no flags of their own."""

from pathlib import Path

from cpu_reference.errors import InfeasibleError, InputError
from cpu_reference.instance import Instance
from gpu_solver.api.solvers import run
from gpu_solver.apps.jobs.flags import GivenFlags, options_from
from gpu_solver.apps.jobs.job import Answer, SolveFiles, broken_rules, written_to
from gpu_solver.breaks.explain import Explanation, explain
from gpu_solver.core.run_control import RunControl
from gpu_solver.core.settings import NoOptions, Settings
from gpu_solver.core.wording import format_number
from gpu_solver.io.instances.formats import ReportedScores, read, read_solution, read_with_scores, write
from gpu_solver.report.solution_view import design_lines, explain_solution, solution_view
from gpu_solver.report.summary import result_summary
from gpu_solver.report.team_summary import team_summary

_TOLERANCE = 1e-6

# In the standard seconds of `core.pace`.
_SECONDS_TO_WRITE_A_SHIFT = 0.00005
_SECONDS_TO_SUM_UP_A_SHIFT = 0.0001
_SECONDS_TO_REPORT = 0.3
_SECONDS_TO_REPORT_A_SHIFT = 0.0001


def solve(files: SolveFiles, flags: GivenFlags, settings: Settings, control: RunControl) -> Answer:
    instance = read(files.problem)
    options_from(flags, NoOptions, files.problem)
    outputs = files.checked_outputs("solution.json", [".json"])
    shifts = len(getattr(instance, "shifts", ()))
    control.reserve(_SECONDS_TO_WRITE_A_SHIFT * shifts * len(outputs))
    if files.report:
        control.reserve(_SECONDS_TO_REPORT + _SECONDS_TO_REPORT_A_SHIFT * shifts)
    has_team_summary = isinstance(instance, Instance) and bool(instance.queues or instance.limits)
    if has_team_summary:
        control.reserve(_SECONDS_TO_SUM_UP_A_SHIFT * shifts)
    start = read_solution(files.start, instance) if files.start else None
    result = run(instance, settings, control, start)
    summary = result_summary(result)
    if has_team_summary:
        assert isinstance(instance, Instance)
        summary = team_summary(instance, explain(instance, result.solution)) + summary
    for output in outputs:
        write(output, result)
    if files.report:
        from gpu_solver.report.page import write_report

        write_report(files.report, solution_view(instance, result, files.problem.name, summary))
    return Answer(
        summary=[*summary, written_to(*outputs, files.report)], details=design_lines(instance, result.solution)
    )


def check(problem: Path, solution: Path, flags: GivenFlags) -> Answer:
    instance = read(problem)
    options_from(flags, NoOptions, problem)
    found, scores = read_with_scores(solution, type(instance))
    try:
        explanation = explain_solution(instance, found)
    except InputError as error:
        raise InfeasibleError(f"{solution} is not valid: {error}") from None
    team_lines = team_summary(instance, explanation) if isinstance(instance, Instance) else []
    return Answer(
        explanation=explanation,
        summary=[*team_lines, ("objective", format_number(explanation.objective))],
        failure=broken_rules(solution, explanation) or _false_score(solution, explanation, scores),
    )


def _false_score(path: Path, explanation: Explanation, scores: ReportedScores) -> str | None:
    for name in ("objective", "squared_deviation"):
        stated = getattr(scores, name)
        true = getattr(explanation, name)
        if stated is not None and true is not None and not abs(stated - true) <= _TOLERANCE:
            return f"{path} states {name} {stated}, but it is {true}. Correct or remove the figure."
    if (scores.lower_bound or 0) > explanation.objective + _TOLERANCE:
        return f"{path} states a lower_bound above its own objective. Correct or remove the figure."
    return None

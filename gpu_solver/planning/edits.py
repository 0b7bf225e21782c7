"""Move a break by hand, and say where it may go.

A plan is in the order of the problem's duties here. A break is found by its employee and any minute of it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_reference import objective
from cpu_reference.errors import InputError
from cpu_reference.instance import Shift
from cpu_reference.schedule import shift_cells
from gpu_solver.planning.absences import with_duties
from gpu_solver.planning.fitting import fitted
from gpu_solver.planning.plan import PlannedBreak, PlannedShift, across_rows, to_break, within_row
from gpu_solver.planning.problem import Problem
from gpu_solver.planning.sittings import joined_sittings


class ChosenBreak(NamedTuple):
    """One break of a working day.

    Attributes:
        day: The index of that day in the problem.
        planned: The break. If it spans two rows, it is whole here.
        others: The day's other breaks.
    """

    day: int
    planned: PlannedBreak
    others: list[PlannedBreak]


class BreakPlace(NamedTuple):
    """A minute at which a break can begin, with the degree of the hard rules that it then breaks, and the penalty."""

    start: int
    faults: int
    penalty: int


def around(problem: Problem, start: int, end: int) -> Problem | None:
    """The problem with only the working days that reach into this time, or None if there are none.

    In that time it has the whole problem's cover, and a month's plan is assessed in a fraction of the time.
    """
    rows = [row for day in problem.days if day.start < end and start < day.end for row in day.rows]
    return with_duties(problem, {row: problem.duties[row] for row in rows}) if rows else None


def chosen_breaks(problem: Problem, plan: Sequence[PlannedShift], employee: str, minute: int) -> list[ChosenBreak]:
    """The employee's break at this minute, and then those of the team that takes it together with them.

    Raises:
        InputError: If there is no such break.
    """
    days = [index for index, day in enumerate(problem.days) if day.employee == employee]
    own = next(filter(None, (_break_at(problem, plan, day, minute) for day in days)), None)
    if own is None:
        raise InputError(f'"{employee}" has no break at {problem.clock.text(minute)}.')
    found = [own]
    for sitting in joined_sittings(problem.sittings):
        if own.day in sitting.days and sitting.break_name.casefold() == own.planned.label.casefold():
            others = (_break_at(problem, plan, day, own.planned.start) for day in sitting.days if day != own.day)
            found += [each for each in others if each and _is_alike(each.planned, own.planned)]
    return found


def places(problem: Problem, chosen: Sequence[ChosenBreak]) -> list[BreakPlace]:
    """Each start on the grid at which all these breaks lie in their shifts, and touch no other."""
    day = problem.days[chosen[0].day]
    starts = [problem.minute(slot) for slot in range(problem.slot_from(day.start), problem.slot_at(day.end))]
    starts = [start for start in starts if not any(_obstacle(problem, each, start) for each in chosen)]
    totals = sum(_faults_and_penalties(problem, each, starts) for each in chosen)
    return [BreakPlace(start, *scores) for start, scores in zip(starts, np.asarray(totals).tolist(), strict=True)]


def moved(
    problem: Problem, plan: Sequence[PlannedShift], chosen: Sequence[ChosenBreak], start: int
) -> list[PlannedShift]:
    """The plan in which these breaks begin at this minute. It may break rules.

    Raises:
        InputError: If the minute is off the grid, or a break would leave its shift or touch another.
    """
    if (start - problem.origin) % problem.slot_minutes:
        raise InputError(f"breaks begin every {problem.slot_minutes} minutes under these rules. Choose such a time.")
    for each in chosen:
        obstacle = _obstacle(problem, each, start)
        if obstacle:
            raise InputError(f'the break of "{problem.days[each.day].employee}" would {obstacle}.')
    return _with_breaks(problem, plan, [each._replace(planned=_at(each.planned, start)) for each in chosen])


def locked(
    problem: Problem, plan: Sequence[PlannedShift], chosen: Sequence[ChosenBreak], is_locked: bool
) -> list[PlannedShift]:
    """The plan in which these breaks are locked, or are not."""
    changed = [each._replace(planned=each.planned._replace(locked=is_locked)) for each in chosen]
    return _with_breaks(problem, plan, changed)


def _break_at(problem: Problem, plan: Sequence[PlannedShift], index: int, minute: int) -> ChosenBreak | None:
    day = problem.days[index]
    breaks = across_rows(day, [each for row in day.rows for each in plan[row].breaks])
    for each in breaks:
        if each.start <= minute < each.end:
            return ChosenBreak(index, each, [other for other in breaks if other is not each])
    return None


def _is_alike(one: PlannedBreak, other: PlannedBreak) -> bool:
    return (one.start, one.label) == (other.start, other.label)


def _at(planned: PlannedBreak, start: int) -> PlannedBreak:
    return planned._replace(start=start, end=start + planned.end - planned.start)


def _obstacle(problem: Problem, chosen: ChosenBreak, start: int) -> str | None:
    """What the break would do that no plan can hold, if it began at this minute."""
    planned = _at(chosen.planned, start)
    if not any(each.start <= planned.start and planned.end <= each.end for each in problem.days[chosen.day].presences):
        return "lie outside the shift"
    if any(other.start <= planned.end and planned.start <= other.end for other in chosen.others):
        return "touch another break"
    return None


def _with_breaks(problem: Problem, plan: Sequence[PlannedShift], chosen: Sequence[ChosenBreak]) -> list[PlannedShift]:
    changed = list(plan)
    for each in chosen:
        day = problem.days[each.day]
        for row, duty in zip(day.rows, day.duties, strict=True):
            changed[row] = within_row(duty, [each.planned, *each.others])
    return changed


def _faults_and_penalties(problem: Problem, chosen: ChosenBreak, starts: Sequence[int]) -> NDArray[np.int64]:
    """int64[start, 2]. The rules are fitted to each start as in `assess`. Those that come out alike are batched."""
    instance = problem.instance
    shift = instance.shifts[chosen.day]
    allow_longer = problem.entitlements[chosen.day].rule_set.allow_longer
    cells_by_shift: dict[Shift, dict[int, NDArray[np.uint8]]] = {}
    for position, start in enumerate(starts):
        given = [to_break(problem, shift, each) for each in (_at(chosen.planned, start), *chosen.others)]
        fit = fitted(shift, given, allow_longer=allow_longer, are_all=True)
        cells = shift_cells(fit.shift, instance.rules_of(fit.shift), fit.breaks)
        cells_by_shift.setdefault(fit.shift, {})[position] = cells
    scores = np.zeros((len(starts), 2), np.int64)
    for fitted_shift, by_position in cells_by_shift.items():
        degrees = objective.degrees(instance, fitted_shift, np.column_stack(list(by_position.values())))
        penalties, faults = objective.penalty_and_faults(instance, fitted_shift, degrees)
        scores[list(by_position)] = np.column_stack((faults, penalties))
    return scores

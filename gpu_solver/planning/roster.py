"""The tables of shifts and of meetings."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from cpu_reference.errors import InputError
from cpu_reference.fields import require_unique
from gpu_solver.files.numbers import numbers
from gpu_solver.files.schema import naming
from gpu_solver.files.table import Layout, Row, simplified
from gpu_solver.files.text import read_text
from gpu_solver.planning.reading import DATE, EMPLOYEE, END, START, Reading

_COLUMNS = {"employee": EMPLOYEE, "date": DATE, "start": START, "end": END}
_REQUIRED = [("employee", "start", "end")]
_DAY_OFF = {"", "none", "off", "dayoff", "free", "frei", "leave", "holiday", "vacation", "urlaub", "sick", "krank"}


class Attendance(NamedTuple):
    start: int
    end: int
    break_minutes: int


@dataclass(frozen=True)
class Duty:
    """One row of the shifts table."""

    employee: str
    start: int
    end: int
    group: str = ""
    """Chooses the rule set."""
    row: int = 0
    meetings: tuple[Attendance, ...] = ()


def read_shifts(path: Path, reading: Reading, group_by: str | None = None) -> list[Duty]:
    """In the table's order."""
    layout = Layout({group_by: (), **_COLUMNS} if group_by and group_by not in _COLUMNS else _COLUMNS, _REQUIRED)
    sheet = reading.open(path, layout, "date", "start", "end")
    table, duties, off = sheet.table, [], []
    if group_by and group_by not in table.columns:
        raise InputError(f"{path}: no column is headed {group_by}, by which the rules choose a rule set. Add it.")
    for row in table.rows:
        if row.cells["employee"] and {simplified(row.cells[column]) for column in ("start", "end")} <= _DAY_OFF:
            off.append(row)
        else:
            group = sheet.name(row, group_by) if group_by and row.cells[group_by] is not None else ""
            duties.append(Duty(sheet.name(row, "employee"), *sheet.period(row), group, row.number))
    if not duties:
        raise InputError(f"{path}: no row has a start and an end. Check that it is the right file.")
    table.warn(off, "has no start and end, and is taken as a day off.")
    touching = []
    for one, other in pairwise(sorted(duties, key=lambda duty: (duty.employee, duty.start))):
        if one.employee == other.employee and other.start < one.end:
            spans = (reading.clock.span(duty.start, duty.end) for duty in (one, other))
            raise InputError(
                f'{table.source} rows {one.row} and {other.row}: the shifts of "{one.employee}" overlap '
                f"({' and '.join(spans)}). Correct or delete one."
            )
        if one.employee == other.employee and other.start == one.end:
            touching.append(Row(other.row, {}))
    table.warn(touching, "begins as the same employee's previous shift ends. Their breaks are planned separately.")
    table.warn([Row(d.row, {}) for d in duties if d.end - d.start >= 1380], "lasts 23 hours or more. Check its end.")
    return duties


def read_employees(path: Path, encoding: str | None) -> list[str]:
    """A table with a column of employees, or a text file with one name on each line."""
    lines = (
        []
        if path.suffix.lower() == ".xlsx"
        else list(filter(None, map(str.strip, read_text(path, encoding).split("\n"))))
    )
    headings = set(map(simplified, ("employee", *EMPLOYEE)))
    if lines and not any(simplified(cell) in headings for line in lines[:5] for cell in re.split(r"[,;\t|]", line)):
        names = lines
    else:
        sheet = Reading(encoding=encoding).open(path, Layout({"employee": EMPLOYEE}, [("employee",)]))
        names = [sheet.name(row, "employee") for row in sheet.table.rows]
    with naming(path):
        require_unique("the employee", names)
    return names


def by_employee(duties: list[Duty]) -> dict[str, list[int]]:
    """The indices of each employee's duties."""
    found: dict[str, list[int]] = {}
    for index, duty in enumerate(duties):
        found.setdefault(duty.employee, []).append(index)
    return found


def with_meetings(duties: list[Duty], path: Path, reading: Reading, slot_minutes: int) -> list[Duty]:
    layout = Layout(_COLUMNS | {"break_minutes": ("break", "break time", "pause")}, _REQUIRED)
    sheet = reading.open(path, layout, "date", "start", "end")
    table, own, duties, unattended = sheet.table, by_employee(duties), list(duties), []
    given = "break_minutes" in table.columns
    breaks = numbers(table, "break_minutes", reading.decimal_mark) if given else [None] * len(table.rows)
    for row, minutes in zip(table.rows, breaks, strict=True):
        start, end = sheet.period(row)
        during = [
            i for i in own.get(sheet.name(row, "employee"), []) if duties[i].start < end and start < duties[i].end
        ]
        if not during:
            unattended.append(row)
        for index in during:
            duty, minutes = duties[index], minutes or 0
            meeting = Attendance(max(start, duty.start), min(end, duty.end), int(minutes) * (index == during[0]))
            if minutes % slot_minutes or meeting.break_minutes > meeting.end - meeting.start:
                raise table.error(
                    row, f"break_minutes is {minutes:g}. Give a multiple of {slot_minutes} that fits the meeting."
                )
            duties[index] = replace(duty, meetings=(*duty.meetings, meeting))
    if len(unattended) == len(table.rows):
        raise InputError(f"{path}: no meeting falls in a shift of its employee. Check the names and dates.")
    table.warn(unattended, "the employee has no shift at that time, so the meeting changes nothing.")
    return duties

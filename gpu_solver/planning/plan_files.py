"""A plan as a table."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

from cpu_reference.errors import InputError
from gpu_solver.files.spreadsheet import Rows, write_sheets
from gpu_solver.files.table import Layout, Row, simplified
from gpu_solver.planning.clock import Clock
from gpu_solver.planning.plan import PLAIN, Pause, Plan, PlannedShift
from gpu_solver.planning.reading import EMPLOYEE, Reading, Sheet

COLUMNS = ("employee", "shift_start", "shift_end", "break", "start", "end", "locked")

_OTHER_NAMES = {"employee": EMPLOYEE, "start": ("break start",), "end": ("break end",), "locked": ("lock", "fixed")}
_LAYOUT = Layout({name: _OTHER_NAMES.get(name, ()) for name in COLUMNS}, [(*COLUMNS[:3], "start", "end")])
_LOCKED = dict.fromkeys(("yes", "y", "x", "true", "1", "locked", "ja", "wahr", "oui"), True)
_LOCKED |= dict.fromkeys(("no", "n", "false", "0", "none", "", "nein", "falsch", "non"), False)


def write_plan(path: Path, plan: Plan, clock: Clock, summary: Sequence[tuple[str, object]]) -> None:
    rows: list[Sequence[Any]] = [COLUMNS]
    for shift in plan:
        first = shift.employee, clock.cell(shift.start), clock.cell(shift.end)
        rows += [
            (*first, pause.label, clock.cell(pause.start), clock.cell(pause.end), "yes" if pause.locked else None)
            for pause in shift.pauses
        ] or [(*first, None, None, None, None)]
    sheets: dict[str, Rows] = {"Plan": rows}
    if path.suffix.lower() == ".xlsx":
        sheets |= {"For printing": _one_row_each(plan, clock), "Summary": [("summary", ""), *summary]}
    write_sheets(path, sheets)


def _one_row_each(plan: Plan, clock: Clock) -> Rows:
    most = max(len(shift.pauses) for shift in plan)
    rows: list[Sequence[Any]] = [("date", "employee", "shift", *(f"break {n + 1}" for n in range(most)))]
    for shift in sorted(plan, key=lambda shift: (shift.start, shift.employee)):
        pauses = (f"{clock.times(p.start, p.end)} {p.label}".removesuffix(f" {PLAIN}") for p in shift.pauses)
        rows.append((clock.local(shift.start).date(), shift.employee, clock.times(shift.start, shift.end), *pauses))
    return rows


def read_plan(path: Path, reading: Reading, to_be_replaced: bool = False) -> Plan:
    """A break's time may lack its date."""
    sheet = reading.open(path, _LAYOUT, "shift_start", "shift_end", "start", "end")
    if to_be_replaced and sheet.table.other_headings:
        raise InputError(f'{path}: its column "{sheet.table.other_headings[0]}" would be lost. Write to another file.')
    found: dict[tuple[str, int, int], list[tuple[Pause, Row]]] = {}
    for row in sheet.table.rows:
        start, end = sheet.period(row, "shift_start", "shift_end")
        pauses = found.setdefault((sheet.name(row, "employee"), start, end), [])
        if row.cells["start"] is not None or row.cells["end"] is not None:
            pauses.append((_pause(sheet, row, start), row))
    plan = []
    for key, pauses in found.items():
        pauses.sort(key=lambda pair: pair[0])
        for (one, first), (other, second) in pairwise(pauses):
            if other.start < one.end:
                raise sheet.table.error(second, f"the break overlaps that of row {first.number}. Move or delete one.")
        plan.append(PlannedShift(*key, tuple(pause for pause, _ in pauses)))
    return plan


def _pause(sheet: Sheet, row: Row, shift_start: int) -> Pause:
    local, begins = sheet.reading.clock.local(shift_start), sheet.moment(row, "start")
    after_midnight = (begins.seconds or 0) < (local.hour * 60 + local.minute) * 60
    start, end = sheet.period(row, day=local.date() + timedelta(after_midnight))
    if (locked := _LOCKED.get(simplified(row.cells.get("locked")))) is None:
        raise sheet.table.error(row, f'locked is "{row.cells["locked"]}". Write yes, or leave it empty.')
    return Pause(start, end, str(row.cells.get("break") or PLAIN), locked)

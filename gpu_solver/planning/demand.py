"""The table of staff required, or of forecast calls."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_reference.errors import InputError
from cpu_reference.fields import MAX_DEMAND
from gpu_solver.files.numbers import numbers
from gpu_solver.files.table import Layout, Row, Table
from gpu_solver.planning.erlang import Service
from gpu_solver.planning.reading import DATE, END, START, Reading, Sheet

_OTHER_NAMES = {
    "time": (
        "timestamp", "datetime", "interval start", "start", *START, "interval", "tc", "period", "zeit", "uhrzeit",
    ),
    "date": DATE,
    "end": (*END, "interval end"),
    "required": (
        "staff required", "required staff", "agents required", "required agents", "demand", "requirement", "needed",
        "staff needed", "agents needed", "need", "staff", "agents", "fte", "headcount", "bedarf", "soll", "besoin",
    ),
    "calls": ("call volume", "volume", "calls offered", "offered", "contacts", "forecast calls", "anrufe", "appels"),
    "aht": (
        "average handling time", "average handle time", "handling time", "handle time", "avg handle time",
        "aht seconds", "aht sec", "aht s", "bearbeitungszeit",
    ),
    "service_level": ("sl", "sla", "service level target"),
    "answer_time": ("art", "target answer time", "answer within", "awt"),
    "shrinkage": (),
    "max_occupancy": ("maximum occupancy",),
}  # fmt: skip
_LAYOUT = Layout(_OTHER_NAMES, [(t, *what) for t in ("time", "date") for what in (["required"], ["calls", "aht"])])


class _Entry(NamedTuple):
    start: int
    row: int
    """Its index in the table."""


@dataclass(frozen=True)
class Demand:
    """Periods in order of time, which may leave gaps. Where two overlap, the later one holds."""

    starts: list[int]
    ends: list[int]
    staff: list[float]

    def per_slot(self, origin: int, slots: int, slot_minutes: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Each slot's mean, rounded up, and whether the table says anything about it."""
        by_minute = np.full(slots * slot_minutes, np.nan)
        for start, end, staff in zip(self.starts, self.ends, self.staff, strict=True):
            by_minute[max(start - origin, 0) : max(end - origin, 0)] = staff
        minutes = by_minute.reshape(slots, slot_minutes)
        known = np.isfinite(minutes).sum(1)
        return np.ceil(np.nansum(minutes, 1) / np.maximum(known, 1) - 1e-6).astype(np.int64), known > 0


def read_demand(path: Path, reading: Reading, service: Service, days: Iterable[date] = ()) -> Demand:
    """A table with times of day and no dates holds on each of `days`."""
    sheet = reading.open(path, _LAYOUT, "date", "time", "end")
    table = sheet.table
    if "time" not in table.columns:  # The date column holds the times too.
        for row in table.rows:
            row.cells["time"] = row.cells.pop("date")
    forecast = {"calls", "aht"} <= set(table.columns) and ("required" not in table.columns or service != Service())
    if not forecast and service != Service():
        raise InputError(
            f"{path}: gives staff, not calls and aht, so the flags for Erlang C do not apply. Leave them out."
        )
    if {"calls", "aht", "required"} <= set(table.columns) and not forecast:
        table.warn(table.rows[:1], "its column of staff is used, and not its calls. For those, give --service-level.")
    daily: list[date | None] = [] if any(sheet.dated(row, "time").day for row in table.rows) else list(days)
    table.warn(table.rows[: bool(daily)], "the times have no dates, so they hold on every day of the roster.")
    entries, ends = list[_Entry](), list[int]()
    for day in daily or [None]:
        own = _entries(sheet, day)
        entries, ends = entries + own, ends + _ends(sheet, own, forecast)
    if forecast:
        staff = _erlang_staff(table, reading, service, entries, ends)
    else:
        required = numbers(table, "required", reading.decimal_mark)
        staff = [required[entry.row] for entry in entries]
    kept = []
    for entry, end, people in zip(entries, ends, staff, strict=True):
        if people is not None and people > MAX_DEMAND:
            raise table.error(table.rows[entry.row], f"needs {people:,.0f} people. Give at most {MAX_DEMAND:,}.")
        if people is not None:
            kept.append((entry.start, end, people))
    blank = {entry.row for entry, people in zip(entries, staff, strict=True) if people is None}
    table.warn([table.rows[index] for index in sorted(blank)], "gives no demand, so its time is not scored.")
    return Demand([each[0] for each in kept], [each[1] for each in kept], [each[2] for each in kept])


def _entries(sheet: Sheet, day: date | None) -> list[_Entry]:
    """In order of time. Where the clocks go back, a time's second row is for its second occurrence."""
    table, clock, skipped = sheet.table, sheet.reading.clock, []
    seen: dict[int, int] = {}
    for index, row in enumerate(table.rows):
        moment = sheet.dated(row, "time")
        readings = sheet.readings(row, "time", moment._replace(day=moment.day or day))
        if not readings:
            skipped.append(row)
        elif (start := next((minute for minute in readings if minute not in seen), None)) is None:
            raise InputError(
                f"{table.source} rows {table.rows[seen[readings[0]]].number} and {row.number}: both are for "
                f"{clock.text(readings[0])}. Add them up or, if clocks go back then, give --timezone."
            )
        else:
            seen[start] = index
    table.warn(skipped, "the clocks skip that time, so the row has no effect.")
    return [_Entry(*pair) for pair in sorted(seen.items())]


def _ends(sheet: Sheet, entries: list[_Entry], forecast: bool) -> list[int]:
    """A row holds until the next, except across a gap in an otherwise regular table.

    A forecast's calls belong to one interval, so any missing row is a gap. For staff, only a night is.
    """
    table, clock = sheet.table, sheet.reading.clock
    steps = [other.start - one.start for one, other in pairwise(entries)]
    if "end" in table.columns:
        ends = [sheet.period(table.rows[e.row], "time", "end", clock.local(e.start).date())[1] for e in entries]
        for entry, end, step in zip(entries, ends, steps, strict=False):
            if end > entry.start + step:
                raise table.error(table.rows[entry.row], "ends after the next period begins. Correct its end.")
        return ends
    if not steps:
        raise InputError(f"{table.source}: one row does not show how long it holds. Add a row, or a column headed end.")
    usual, count = max(Counter(steps).items(), key=lambda pair: (pair[1], -pair[0]))
    regular, ends, length = count > 1 and 3 * count >= 2 * len(steps), [], usual
    for index, (entry, step) in enumerate(zip(entries, steps, strict=False)):
        odd = step > length and step not in steps[index + 1 : index + 2]
        night = clock.local(entry.start).date() < clock.local(entry.start + step - 1).date() or step >= 480
        length = length if odd and (forecast or (regular and night)) else step
        ends.append(entry.start + length)
    return [*ends, entries[-1].start + (min(length, usual) if regular and not forecast else length)]


def _erlang_staff(
    table: Table, reading: Reading, flags: Service, entries: list[_Entry], ends: list[int]
) -> list[float | None]:
    given = {name: value for name, value in asdict(flags).items() if value is not None}
    wanted = ("calls", "aht", *(name for name in asdict(flags) if name not in given and name in table.columns))
    columns = {
        name: numbers(table, name, reading.decimal_mark, seconds=name in ("aht", "answer_time")) for name in wanted
    }
    staff: list[float | None] = []
    slow: list[Row] = []
    for entry, end in zip(entries, ends, strict=True):
        row, values = table.rows[entry.row], {name: column[entry.row] for name, column in columns.items()}
        calls, aht, seconds = values.pop("calls"), values.pop("aht") or 0, 60 * (end - entry.start)
        if calls and not (aht and calls * aht / seconds < MAX_DEMAND):
            raise table.error(row, f"has {calls:g} calls with an aht of {aht:g}. Give the handling time in seconds.")
        if calls and not 10 <= aht < 3600:
            slow.append(row)
        try:
            staff.append(calls and Service(**values, **given).staff(calls, aht, seconds))
        except InputError as error:
            raise table.error(row, str(error)) from None
    table.warn(slow, "the aht is under 10 seconds or over an hour. Check that it is in seconds.")
    return staff

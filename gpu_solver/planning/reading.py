"""What all tables of one run share: how their cells become minutes and names."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import cast

from cpu_reference.errors import InputError, InputWarning
from gpu_solver.files.moments import AmbiguousDateError, Moment, evident_order, parse_moment
from gpu_solver.files.table import Layout, Row, Table, read_table
from gpu_solver.planning.clock import Clock

EMPLOYEE = (
    "employee name", "name", "agent", "agent name", "full name", "staff name", "person", "worker", "staff", "operator",
    "controller", "mitarbeiter", "mitarbeiterin", "employé", "empleado", "medewerker", "employee id", "agent id",
    "staff id", "employee number", "emp id", "emp", "personalnummer", "id",
)  # fmt: skip
DATE = ("shift date", "work date", "start date", "datum", "fecha", "day", "tag", "jour")
START = (
    "start time",
    "shift start",
    "begin",
    "from",
    "starts",
    "time in",
    "in",
    "beginn",
    "anfang",
    "von",
    "début",
    "inicio",
)
END = (
    "end time",
    "shift end",
    "finish",
    "to",
    "until",
    "ends",
    "stop",
    "time out",
    "out",
    "ende",
    "bis",
    "fin",
    "einde",
)


@dataclass
class Reading:
    clock: Clock = field(default_factory=Clock)
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    _offset: int | None = None
    """The first offset met, if there is no zone."""
    _warned: set[tuple[str, str]] = field(default_factory=set)

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f'the date order is "{self.date_order}". Give dmy or mdy.')
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f'the decimal mark is "{self.decimal}". Give point or comma.')

    @property
    def decimal_mark(self) -> str | None:
        return self.decimal and {"point": ".", "comma": ","}[self.decimal]

    def open(self, path: Path, layout: Layout, *time_columns: str) -> "Sheet":
        table = read_table(path, layout, self.encoding)
        cells = (row.cells.get(column) for row in table.rows for column in time_columns)
        return Sheet(self, table, self.date_order or evident_order(cells))

    def instant(self, flag: str, text: str) -> int:
        """A date and time from the command line."""
        with self._flag(flag, "time", text) as (sheet, row):
            return sheet.minute(row, "time", sheet.moment(row, "time"))

    def day(self, flag: str, text: str) -> date:
        with self._flag(flag, "date", text) as (sheet, row):
            return cast(date, sheet.moment(row, "date").day)

    @contextmanager
    def _flag(self, flag: str, column: str, text: str) -> Iterator[tuple["Sheet", Row]]:
        row = Row(0, {column: text})
        try:
            yield Sheet(self, Table(flag, (column,), [row], ""), self.date_order or evident_order([text])), row
        except InputError as error:
            raise InputError(str(error).replace(" row 0", "", 1)) from None

    def warn_once(self, table: Table, row: Row, kind: str, message: str) -> None:
        if (table.source, kind) not in self._warned:
            self._warned.add((table.source, kind))
            warnings.warn(InputWarning(str(table.error(row, message))), stacklevel=2)

    def note_offset(self, table: Table, row: Row, offset: int) -> None:
        if self._offset not in (None, offset):
            raise table.error(row, "its offset from UTC differs from an earlier time's. Give --timezone.")
        self._offset = offset
        self.warn_once(
            table, row, "offset", "times are taken as written, without their offset. To convert them, give --timezone."
        )


@dataclass(frozen=True)
class Sheet:
    """One table, with the order of its dates settled."""

    reading: Reading
    table: Table
    order: str | None

    def name(self, row: Row, column: str) -> str:
        cell = row.cells[column]
        if cell is None:
            raise self.table.error(row, f"the {column} is empty. Fill it in, or delete the row.")
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)

    def moment(self, row: Row, column: str) -> Moment:
        """The cell, which holds a date if it is in the date column, and otherwise at least a time of day."""
        text = self.name(row, column)
        try:
            moment = parse_moment(row.cells[column], self.order)
        except AmbiguousDateError:
            message = f'in "{text}", either the day or the month may come first.'
            raise self.table.error(row, f"{message} Give --date-order dmy or --date-order mdy.") from None
        except (ValueError, OverflowError):
            moment = Moment(None, None)
        if column == "date" and moment.day is None:
            raise self.table.error(row, f'the date "{text}" is not a date. Write it as YYYY-MM-DD.')
        if column != "date" and moment.seconds is None:
            form = "HH:MM" if "date" in row.cells else "YYYY-MM-DD HH:MM"
            raise self.table.error(row, f'the {column} "{text}" is not a time of day. Write it as {form}.')
        return moment

    def dated(self, row: Row, column: str) -> Moment:
        """The cell, with the row's date if it has none of its own."""
        moment = self.moment(row, column)
        return moment._replace(day=self.moment(row, "date").day) if not moment.day and "date" in row.cells else moment

    def readings(self, row: Row, column: str, moment: Moment) -> list[int]:
        if moment.day is None:
            raise self.table.error(
                row, f'the {column} "{row.cells[column]}" has no date. Write it as YYYY-MM-DD HH:MM.'
            )
        if 1 < (moment.seconds or 0) % 60 < 59:
            self.reading.warn_once(self.table, row, "seconds", "times are rounded to whole minutes.")
        if moment.offset is not None and self.reading.clock.zone is None:
            self.reading.note_offset(self.table, row, moment.offset)
        local = datetime.combine(moment.day, time()) + timedelta(minutes=((moment.seconds or 0) + 30) // 60)
        return self.reading.clock.readings(local, moment.offset)

    def minute(self, row: Row, column: str, moment: Moment) -> int:
        readings, clock = self.readings(row, column, moment), self.reading.clock
        if not readings and (before := self.readings(row, column, moment._replace(seconds=(moment.seconds or 0) - 60))):
            return before[0] + 1  # The very moment at which the clocks jump.
        if not readings:
            raise self.table.error(
                row, f'the clocks skip the {column} "{row.cells[column]}" on {moment.day}. Correct it.'
            )
        if len(readings) > 1:
            first, second = map(clock.time_of_day, readings)
            message = f"the {column} occurs twice that night, and is taken as {first}. For the other, write {second}."
            self.reading.warn_once(self.table, row, str(row.number), message)
        return readings[0]

    def period(self, row: Row, start: str = "start", end: str = "end", day: date | None = None) -> tuple[int, int]:
        """An end without a date, at or before the start, is on the next day. `day` is for a start without one."""
        first, last = self.dated(row, start), self.moment(row, end)
        first = first._replace(day=first.day or day)
        begins = self.minute(row, start, first)
        if last.day is None and first.day is not None:
            last = last._replace(day=first.day)
            while last.day and self._not_after(row, end, last, first, begins):
                last = last._replace(day=last.day + timedelta(1))
        ends = self.minute(row, end, last)
        if not begins < ends <= begins + 2880:
            span = " to ".join(map(self.reading.clock.text, (begins, ends)))
            raise self.table.error(row, f"it runs from {span}. Give an {end} that is up to two days after the {start}.")
        return begins, ends

    def _not_after(self, row: Row, column: str, last: Moment, first: Moment, begins: int) -> bool:
        if last.offset is not None:
            return self.readings(row, column, last)[0] <= begins
        assert last.day and first.day
        return (last.day - first.day).days * 86_400 + (last.seconds or 0) <= (first.seconds or 0)

"""Flags that several commands share."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Option

Seed = Annotated[int, Option(help="For the random numbers.")]
Threads = Annotated[int | None, Option(help="[default: all cores]")]
Device = Annotated[int | None, Option(help="The GPU to use. [default: the first]")]

Demand = Annotated[
    Path | None,
    Option(help="The staff required, or a forecast. Optional with limits. For a rotation, designed shifts."),
]
Meetings = Annotated[Path | None, Option(help="Tables: one row for each attendee of a meeting.")]
Rules = Annotated[str | None, Option(help="Tables: a preset, or a rule file. `rules` lists the presets.")]
Timezone = Annotated[
    str | None, Option(help="Tables and rotations: such as Europe/Berlin, for nights when the clocks change.")
]
DateOrder = Annotated[str | None, Option(help="Tables: dmy or mdy, for dates like 03/04/2027.")]
Decimal = Annotated[str | None, Option(help="Tables: point or comma, for numbers like 1,234.")]
Encoding = Annotated[str | None, Option(help="Tables: such as cp1250, for files that are not Unicode.")]
Column = Annotated[
    list[str] | None, Option(metavar="ROLE=HEADING", help="Tables: a column that was not recognised. Repeatable.")
]
Sheet = Annotated[list[str] | None, Option(metavar="NAME", help="Tables: a sheet to read. Repeatable.")]
Layout = Annotated[list[str] | None, Option(metavar="NAME", help="Tables: the layout, where two fit. Repeatable.")]
Codes = Annotated[Path | None, Option(help="Rosters: a table of code, start and end. No times mean a day off.")]
Year = Annotated[int | None, Option(help="Tables: the year of the first date, where the file has none.")]
StartDate = Annotated[
    str | None, Option(help="The first day of a table that has only weekdays or day numbers, or of --roster.")
]
Aht = Annotated[float | None, Option(help="Forecasts: the handling time in seconds, where the file has none.")]
Interval = Annotated[int | None, Option(help="Logs of calls: the minutes over which to count. [default: 30]")]
TimeStyle = Annotated[str | None, Option(help="Tables: clock or decimal, for times like 9.50.")]
Counts = Annotated[str | None, Option(help="Demand: calls or staff, where no heading says what is counted.")]
EmptyNames = Annotated[str | None, Option(help="Rosters: above or skip, for shifts without a name.")]
NameSeparator = Annotated[str | None, Option(help="Rosters: what stands between two names in a cell.")]
Employees = Annotated[Path | None, Option(help="Rotations: a list of the employees' names.")]
ServiceLevel = Annotated[float | None, Option(help="Forecasts: percent of calls answered in time. [default: 80]")]
AnswerTime = Annotated[float | None, Option(help="Forecasts: that time, in seconds. [default: 20]")]
Shrinkage = Annotated[float | None, Option(help="Forecasts: percent of staff lost to other things than breaks.")]
MaxOccupancy = Annotated[float | None, Option(help="Forecasts: the most percent of their time that agents are busy.")]


_MAY_BE_EXAMPLES = ("demand", "meetings", "employees", "codes")


def given_flags(arguments: Mapping[str, Any], besides: Collection[str]) -> dict[str, Any]:
    """Of a command's arguments, those that the user gave, apart from the ones that the command handles itself."""
    from gpu_solver.core.resources import resolve_example

    given = {}
    for name, value in arguments.items():
        if name not in besides and value is not False and value not in (None, [], ()):
            given[name] = resolve_example(value) if name in _MAY_BE_EXAMPLES else value
    return given

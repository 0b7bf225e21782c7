"""Flags that several commands share."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

if TYPE_CHECKING:
    from gpu_solver.jobs.request import Request

Seed = Annotated[int, Option(help="For the random numbers.")]
Threads = Annotated[int | None, Option(help="[default: all cores]")]
Device = Annotated[int | None, Option(help="The GPU to use. [default: the first]")]

Demand = Annotated[
    Path | None, Option(help="The staff required, or a forecast of calls. For a rotation, designed shifts.")
]
Meetings = Annotated[Path | None, Option(help="Tables: one row for each attendee of a meeting.")]
Rules = Annotated[str | None, Option(help="Tables: a preset, or a rule file. `rules` lists the presets.")]
Timezone = Annotated[str | None, Option(help="Tables: such as Europe/Berlin, for nights when the clocks change.")]
DateOrder = Annotated[str | None, Option(help="Tables: dmy or mdy, for dates like 03/04/2027.")]
Decimal = Annotated[str | None, Option(help="Tables: point or comma, for numbers like 1,234.")]
Encoding = Annotated[str | None, Option(help="Tables: such as cp1250, for files that are not Unicode.")]
Employees = Annotated[Path | None, Option(help="Rotations: a list of the employees' names.")]
ServiceLevel = Annotated[float | None, Option(help="Forecasts: percent of calls answered in time. [default: 80]")]
AnswerTime = Annotated[float | None, Option(help="Forecasts: that time, in seconds. [default: 20]")]
Shrinkage = Annotated[float | None, Option(help="Forecasts: percent of staff lost to other things than breaks.")]
MaxOccupancy = Annotated[float | None, Option(help="Forecasts: the most percent of their time that agents are busy.")]


def fields_from(kind: Any, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a command that are named like fields of this dataclass."""
    return {each.name: arguments[each.name] for each in fields(kind) if arguments.get(each.name) is not None}


def request_from(arguments: Mapping[str, Any]) -> "Request":
    from gpu_solver.jobs.request import Request
    from gpu_solver.resources import resolve_example

    given = fields_from(Request, arguments)
    for name in given.keys() & {"file", "demand", "meetings", "employees"}:
        given[name] = resolve_example(given[name])
    return Request(**given)

"""Instance and solution files."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cpu_reference.errors import InputError
from cpu_reference.fields import require_unique
from cpu_reference.instance import Break, Instance
from cpu_reference.schedule import Schedule
from gpu_solver.files.atomic import write_atomically
from gpu_solver.files.schema import FORMAT, convert, json_text, naming, parse_json, plain, take_format
from gpu_solver.files.text import read_text
from gpu_solver.resources import resolve_example
from gpu_solver.result import Result
from gpu_solver.settings import suggest

PROBLEMS: dict[str, type[Any]] = {"breaks": Instance}


@dataclass(frozen=True, kw_only=True)
class Claims:
    """The figures that a solution file states about itself."""

    objective: int | float | None = None
    lower_bound: int | float | None = None
    squared_deviation: int | None = None


@dataclass(frozen=True)
class _PlannedShift:
    id: str
    breaks: tuple[Break, ...]


@dataclass(frozen=True, kw_only=True)
class _ScheduleFile(Claims):
    shifts: tuple[_PlannedShift, ...]


def read(path: str | os.PathLike[str]) -> Instance:
    """Read an instance. "example:NAME" is one of the examples that come with the package. Raises InputError."""
    path = resolve_example(path)
    data = parse_json(path, read_text(path))
    with naming(path):
        take_format(data)
        problem = data.pop("problem", None)
        if problem is None:
            raise InputError('the key "problem" is missing. Add "problem": "breaks", if this file is an instance.')
        if not isinstance(problem, str) or problem not in PROBLEMS:
            raise InputError(f'problem is "{problem}". {suggest(str(problem), PROBLEMS)}')
        instance: Instance = convert(data, PROBLEMS[problem])
        return instance


def read_breaks(path: str | os.PathLike[str]) -> Instance:
    instance: object = read(path)
    if not isinstance(instance, Instance):
        raise InputError(f'{path}: is another kind of problem. Give an instance with "problem": "breaks".')
    return instance


def read_solution(path: str | os.PathLike[str], instance: Instance) -> Schedule:
    """Read a solution to this instance. It may break rules: `evaluate` tells. Raises InputError."""
    return read_with_claims(Path(path), instance)[0]


def read_with_claims(path: Path, instance: Instance) -> tuple[Schedule, Claims]:
    data = parse_json(path, read_text(path))
    with naming(path):
        take_format(data)
        if "problem" in data and "demand" in data:
            raise InputError("this is an instance. Give a solution, as solve writes it.")
        parsed = convert(data, _ScheduleFile)
        require_unique("shifts: the id", (shift.id for shift in parsed.shifts))
        return Schedule({shift.id: shift.breaks for shift in parsed.shifts}), parsed


def write(path: str | os.PathLike[str], content: Instance | Result[Any]) -> None:
    """Write an instance, or a result's solution, as JSON. The file is replaced whole or not at all."""
    if isinstance(content, Result):
        claims = Claims(
            objective=content.objective, lower_bound=content.lower_bound, squared_deviation=content.squared_deviation
        )
        write_solution(Path(path), content.solution, claims)
    else:
        problem = next(name for name, kind in PROBLEMS.items() if isinstance(content, kind))
        write_atomically(Path(path), json_text({"format": FORMAT, "problem": problem, **plain(content)}))


def write_solution(path: Path, solution: Schedule, claims: Claims) -> None:
    shifts = [{"id": name, "breaks": plain(breaks)} for name, breaks in solution.breaks.items()]
    write_atomically(path, json_text({"format": FORMAT, **plain(claims), "shifts": shifts}))

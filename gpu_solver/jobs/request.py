"""What a command was asked to read and write, and what it has to say afterwards."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from cpu_reference.errors import InputError
from gpu_solver.explain import Explanation, number
from gpu_solver.files.atomic import require_writable
from gpu_solver.files.spreadsheet import SUFFIXES
from gpu_solver.planning.clock import Clock
from gpu_solver.planning.erlang import Service
from gpu_solver.planning.reading import Reading
from gpu_solver.result import Result

Pairs = list[tuple[str, object]]

READING = ("timezone", "date_order", "decimal", "encoding")
SERVICE = ("service_level", "answer_time", "shrinkage", "max_occupancy")

_STOPPED = {
    "optimal": "proved optimal",
    "time limit": "at the time limit",
    "generations": "after the generations asked for",
    "interrupted": "interrupted",
    "converged": "nothing more to try",
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """Fields from `demand` on are named for their flags, and apply to some kinds of input only."""

    file: Path
    outputs: Sequence[Path] = ()
    report: Path | None = None
    start: Path | None = None
    checkpoint: Path | None = None
    demand: Path | None = None
    meetings: Path | None = None
    rules: str | None = None
    now: str | None = None
    freeze: int | None = None
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    service_level: float | None = None
    answer_time: float | None = None
    shrinkage: float | None = None
    max_occupancy: float | None = None
    employees: Path | None = None
    start_date: str | None = None
    weeks: int | None = None
    roster: Path | None = None

    def allow_only(self, *flags: str) -> None:
        for each in fields(self)[5:]:
            if each.name not in flags and getattr(self, each.name) is not None:
                raise InputError(f"--{each.name.replace('_', '-')} does not apply to {self.file}. Leave it out.")

    def reading(self) -> Reading:
        return Reading(Clock.named(self.timezone), self.date_order, self.decimal, self.encoding)

    def service(self) -> Service:
        return Service(self.service_level, self.answer_time, self.shrinkage, self.max_occupancy)

    def checked_outputs(self, default: str, suffixes: Collection[str]) -> list[Path]:
        """Where to write. A name without a known suffix gets the first format."""
        outputs = list(self.outputs) or [Path(f"{self.file.stem}.{default}")]
        kinds = [*((path, suffixes) for path in outputs), (self.report, [".html"]), (self.roster, SUFFIXES)]
        for path, allowed in kinds:
            if path and path.suffix.lower() in _KNOWN_SUFFIXES and path.suffix.lower() not in allowed:
                raise InputError(f"{path}: is the wrong kind of file for this. End the name in {' or '.join(allowed)}.")
        written = [*outputs, *filter(None, [self.report, self.roster, self.checkpoint])]
        if len({path.resolve() for path in written}) < len(written):
            raise InputError("two outputs have the same name. Give each its own.")
        inputs = [self.file, self.demand, self.meetings, self.employees, Path(self.rules) if self.rules else None]
        for path in written:
            require_writable(path, [*inputs, None if path in outputs else self.start])
        return outputs


_KNOWN_SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".ics", ".html", ".pdf", ".toml", ".dzn")


@dataclass(frozen=True)
class Answer:
    pairs: Pairs
    lines: Sequence[str] = ()
    grid: Sequence[Sequence[str]] = ()
    explanation: Explanation | None = field(default=None, kw_only=True)
    failure: str | None = field(default=None, kw_only=True)
    """Why the exit status is 1, if it is."""


def result_pairs(result: Result[Any]) -> Pairs:
    pairs: Pairs = [("objective", number(result.objective))]
    if result.lower_bound is not None:
        pairs.append(("lower bound", f"{number(result.lower_bound)} (gap {result.gap:.1%})"))
    if result.squared_deviation is not None:
        pairs.append(("squared deviation", number(result.squared_deviation)))
    size = f", population {result.population:,}" if result.population > 1 else ""
    return [
        *pairs,
        *((name, number(value)) for name, value in result.details.items()),
        ("search", f"{result.algorithm} on {result.backend}{size}, {result.generations:,} generations"),
        ("stopped", f"{_STOPPED[result.stopped]}, {result.seconds:.1f} s"),
    ]


def written_pairs(outputs: Sequence[Path], report: Path | None) -> Pairs:
    return [("written to", ", ".join(map(str, filter(None, [*outputs, report]))))]


def broken_rules(path: Path, explanation: Explanation) -> str | None:
    count = explanation.faults
    return f"{path} is not valid: it breaks hard rules in {count:,} place{'s' * (count > 1)}." if count else None

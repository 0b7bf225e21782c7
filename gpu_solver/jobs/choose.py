"""Tell the kind of input from the file's name and the flags."""

from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from gpu_solver.jobs.request import Answer, Request
from gpu_solver.settings import Settings
from gpu_solver.stopping import Watch


class Job(Protocol):
    def solve(self, request: Request, settings: Settings, watch: Watch) -> Answer: ...

    def check(self, request: Request, path: Path) -> Answer: ...


def job_for(request: Request) -> Job:
    suffix = request.file.suffix.lower()
    table = suffix in (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods") or (request.demand and suffix != ".json")
    return cast(Job, import_module(f"gpu_solver.jobs.{'break_plans' if table else 'instance_files'}"))

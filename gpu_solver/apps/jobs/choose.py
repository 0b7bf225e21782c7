"""Tell the kind of input from the file."""

import re
from importlib import import_module
from pathlib import Path
from typing import cast

from gpu_solver.apps.jobs.flags import GivenFlags
from gpu_solver.apps.jobs.job import Job
from gpu_solver.io.instances.formats import parse_problem
from gpu_solver.io.text import read_bytes

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"


def job_for(problem: Path, flags: GivenFlags) -> Job:
    """Only that job's module is imported. Raises InputError if the file cannot be read."""
    return cast(Job, import_module(f"gpu_solver.apps.jobs.{_module_name(problem, flags)}"))


def _module_name(problem: Path, flags: GivenFlags) -> str:
    suffix = problem.suffix.lower()
    if suffix in _TABLE_SUFFIXES:
        return "break_plans"
    if suffix == ".toml":
        kind, _ = parse_problem(problem)
        return "rotations" if kind == "rotation" else "shift_designs"
    if suffix == ".dzn":
        return "instance_files"
    if suffix != ".json" and ("demand" in flags or "rules" in flags):
        return "break_plans"
    # Without its zero bytes, UTF-16 text reads as ASCII, which is enough to tell the kind.
    content = read_bytes(problem).replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS + b" \t\r\n")
    is_json = suffix == ".json" or content.startswith(b"{")
    if is_json and not re.search(rb'"problem"\s*:\s*"rotation"', content):
        return "instance_files"
    return "rotations"

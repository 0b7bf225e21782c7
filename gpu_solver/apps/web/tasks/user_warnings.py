"""Gather a task's warnings. That is safe in a worker only, which does one thing at a time."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from cpu_reference.errors import InputWarning
from gpu_solver.apps.flag_names import in_flags
from gpu_solver.core.errors import SolverWarning


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The list gathers the warnings for users, each once, as the command words them."""
    messages: list[str] = []

    def collect(message: Warning | str, *_: object, **__: object) -> None:
        if isinstance(message, InputWarning | SolverWarning) and in_flags(message) not in messages:
            messages.append(in_flags(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = collect
        yield messages

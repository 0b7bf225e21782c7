"""Give every available back end the same work, and compare what they compute."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_reference.instance import Instance
from gpu_solver.breaks.backends.agreement import (
    POLISHING_SWEEPS,
    SMALL_POPULATION,
    evaluations_differ,
    searches_differ,
    short_search,
    spoil,
)
from gpu_solver.breaks.backends.protocol import Backend
from gpu_solver.breaks.backends.timing import sweep_seconds
from gpu_solver.breaks.model.restrict import with_shifts
from gpu_solver.breaks.model.search_model import Model, compile_model

EXCERPT_SHIFTS = 4
"""The reference is too slow to search more shifts than this."""

SWEEPS = 20
"""The learning sweeps in the search of the whole instance."""

PACE_SIZES = (64, 256, 1024, 4096)
_LONGEST_TIMED_SWEEP = 2.0  # Seconds. A population that would take longer is not timed.


class BackendComparison(NamedTuple):
    """How one back end did on one task.

    Attributes:
        task: The name of the task.
        backend: The name of the back end.
        against: The back end that it was compared with, or None if it was the first to do the task.
        difference: Where the two first differ, or None if they agree.
        per_second: Its speed, without the time to compile.
        unit: What `per_second` counts.
    """

    task: str
    backend: str
    against: str | None
    difference: str | None
    per_second: float
    unit: str


class _CrosscheckTask(NamedTuple):
    """Work for a back end, with the way to compare two of its results, and its amount in `unit`."""

    name: str
    run: Callable[[Backend], Any]
    differ: Callable[[Any, Any], str | None]
    amount: int
    unit: str


def crosscheck(instance: Instance, backends: list[Backend], size: int, seed: int) -> Iterator[BackendComparison]:
    """Have the back ends evaluate valid and invalid schedules, and make short searches.

    Args:
        instance: The instance to work on.
        backends: The reference, and then at least one other. The reference searches only an excerpt of the instance.
        size: The number of individuals.
        seed: The seed of the schedules and searches.

    Yields:
        A comparison for each task and each back end that did it.
    """
    model = compile_model(instance)
    excerpt = compile_model(_excerpt(model))
    fast_backends = backends[1:]
    population = fast_backends[0].population(model, size)
    population.randomise(seed & 0xFFFFFFFF)
    valid, _ = population.export()
    yield from _compare(_evaluation_task("valid schedules", instance, valid), backends)
    yield from _compare(_evaluation_task("invalid schedules", instance, spoil(valid, seed)), backends)
    yield from _compare(_search_task("search, excerpt", excerpt, min(size, SMALL_POPULATION), seed, 1), backends)
    yield from _compare(_search_task("search, whole", model, size, seed, SWEEPS), fast_backends)


def _evaluation_task(name: str, instance: Instance, breaks: NDArray[np.uint8]) -> _CrosscheckTask:
    return _CrosscheckTask(
        name,
        run=lambda backend: backend.evaluate(instance, breaks),
        differ=evaluations_differ,
        amount=breaks.shape[1],
        unit="evaluations",
    )


def _search_task(name: str, model: Model, size: int, seed: int, sweeps: int) -> _CrosscheckTask:
    shifts_with_breaks = sum(len(wave) for wave in model.waves)
    return _CrosscheckTask(
        name,
        run=lambda backend: short_search(backend, model, size, seed, sweeps),
        differ=partial(searches_differ, model.instance),
        amount=(sweeps + POLISHING_SWEEPS) * size * shifts_with_breaks,
        unit="best responses",
    )


def _compare(task: _CrosscheckTask, backends: list[Backend]) -> Iterator[BackendComparison]:
    """Compare each back end with the first."""
    first, *others = backends
    expected, per_second = _run_timed(task, first)
    yield BackendComparison(task.name, first.name, None, None, per_second, task.unit)
    for backend in others:
        found, per_second = _run_timed(task, backend)
        difference = task.differ(found, expected)
        yield BackendComparison(task.name, backend.name, first.name, difference, per_second, task.unit)


def _run_timed(task: _CrosscheckTask, backend: Backend) -> tuple[Any, float]:
    """The task's result on this back end, and the work done per second."""
    if backend.name != "reference":
        task.run(backend)  # A first run compiles and loads the kernels, which must not be timed.
    began = time.perf_counter()
    result = task.run(backend)
    return result, task.amount / (time.perf_counter() - began)


def _excerpt(model: Model) -> Instance:
    """The instance with only its earliest few shifts. Two of a team come first, and then those with break time."""
    shifts = model.instance.shifts
    in_team = [member.shift for team in model.teams.teams[:1] for member in team.members[:2]]
    ranks = [(index not in in_team, not shift.break_slots, shift.start) for index, shift in enumerate(shifts)]
    chosen = sorted(range(len(shifts)), key=ranks.__getitem__)[:EXCERPT_SHIFTS]
    return with_shifts(model.instance, np.array(chosen, np.int64))


def paces(instance: Instance, backend: Backend) -> tuple[int, dict[int, float]]:
    """The back end's default population, and the seconds of a sweep at that and at some other sizes that fit."""
    model = compile_model(instance)
    default_size = backend.default_size(model)
    seconds = {default_size: sweep_seconds(backend, model, default_size)}
    for size in PACE_SIZES:
        likely_seconds = seconds[default_size] * size / default_size
        if size not in seconds and likely_seconds <= _LONGEST_TIMED_SWEEP and backend.fits(model, size):
            seconds[size] = sweep_seconds(backend, model, size)
    return default_size, dict(sorted(seconds.items()))

"""The kinds of instance that can be generated."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from cpu_reference.errors import InputError
from cpu_reference.fields import MAX_SHIFTS, MAX_SLOTS, checked_int
from gpu_solver.breaks.generate import breaks, teams
from gpu_solver.core.wording import suggest
from gpu_solver.design import generate as designs
from gpu_solver.rotation import generate as rotations


class InstanceKind(NamedTuple):
    """`make` takes the shifts, the days and a seed. The other fields are the defaults for its size."""

    make: Callable[[int, int, int], tuple[Any, Any]]
    shifts_a_day: int
    days: int


KINDS = {
    "planted": InstanceKind(breaks.planted, 20, 7),
    "smooth": InstanceKind(breaks.smooth, 20, 7),
    "call-centre-basic": InstanceKind(partial(breaks.call_centre, "basic"), 30, 1),
    "call-centre-fixed": InstanceKind(partial(breaks.call_centre, "fixed"), 30, 1),
    "call-centre-meeting": InstanceKind(partial(breaks.call_centre, "meeting"), 30, 1),
    "queues": InstanceKind(teams.queues, 30, 5),
    "limits": InstanceKind(teams.limits, 30, 7),
    "together": InstanceKind(teams.together, 30, 1),
    "shift-design": InstanceKind(designs.shift_design, 20, 7),
    "shifts-and-breaks": InstanceKind(designs.shifts_and_breaks, 20, 7),
    "rotation": InstanceKind(rotations.rotation, 10, 7),
}


def generate(kind: str, shifts: int | None = None, days: int | None = None, seed: int = 0) -> tuple[Any, Any]:
    """An instance and a known solution."""
    if kind not in KINDS:
        raise InputError(f'there is no kind of instance "{kind}". {suggest(kind, KINDS)}')
    days = checked_int("days", KINDS[kind].days if days is None else days, 1, MAX_SLOTS // breaks.DAY)
    shifts = checked_int("shifts", KINDS[kind].shifts_a_day * days if shifts is None else shifts, 1, MAX_SHIFTS // 2)
    instance, solution = KINDS[kind].make(shifts, days, seed)
    return replace(instance, name=f"{kind}-{shifts}-{days}-{seed}"), solution

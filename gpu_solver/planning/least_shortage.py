"""How much of a plan's shortage no other plan could avoid, in about the time that one pool of staff takes."""

from dataclasses import replace

from cpu_reference.instance import Instance
from gpu_solver.breaks.bound.shortage import unavoidable_shortage

MOST_KINDS_BY_QUEUE = 500
"""The bound's time grows with the shifts that differ in their kind or their queues."""


def least_shortage(instance: Instance) -> int:
    """A lower bound on the sum of all queues' shortages, in people times slots.

    A large roster counts as one pool. Letting everyone serve every queue can only lessen the shortage.
    """
    if instance.queues and kinds_by_queue(instance) > MOST_KINDS_BY_QUEUE:
        shifts = tuple(replace(shift, queues=None) for shift in instance.shifts)
        instance = replace(instance, queues=(), limits=(), together=(), shifts=shifts)
    return unavoidable_shortage(instance)


def kinds_by_queue(instance: Instance) -> int:
    """The number of kinds of shifts, if those with other queues count as another kind."""
    return sum(len({instance.shifts[index].queues for index in kind.members}) for kind in instance.kinds)

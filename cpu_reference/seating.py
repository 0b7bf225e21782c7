"""Seat the people who are at work in the queues that they may serve, in the cheapest way.

A *case* is one slot of one schedule. People with the same queues have the same *skill set*. Everyone is seated, so a
queue may have people to spare. Among the cheapest seatings, the one with the least sum of squared surplus is taken,
which shares both shortage and excess out evenly.

Each queue's cost is convex in its people. So a seating is the best as soon as no chain of moves can improve it: one
person moves from a first queue to a second, another from the second to a third, and so on.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]

_ENTRIES_PER_BATCH = 2_000_000

COST_OUTWEIGHS_SQUARES = 1 << 32
"""One unit of cost counts this much against one unit of squared surplus. One person cannot change that by as much."""


class QueueCosts(NamedTuple):
    """What the queues need in each case, and what it costs to miss that. All arrays are int64[case, queue]."""

    demand: Ints
    over: Ints
    under: Ints

    def of(self, cases: slice | NDArray[np.intp]) -> "QueueCosts":
        """The part for some of the cases."""
        return QueueCosts(self.demand[cases], self.over[cases], self.under[cases])

    def of_next_person(self, seated: Ints) -> Ints:
        """What one more person would add to each queue's cost and squared surplus, as one number."""
        surplus = seated - self.demand
        cost = np.where(surplus >= 0, self.over, -self.under)
        combined: Ints = cost * COST_OUTWEIGHS_SQUARES + 2 * surplus + 1
        return combined


def cheapest_seating(people: Ints, serves: NDArray[np.bool_], costs: QueueCosts) -> Ints:
    """Find how many people each queue gets.

    Args:
        people: int64[case, skill set], those at work.
        serves: bool[skill set, queue]. Each skill set has at least one queue.
        costs: The queues' demand and weights.

    Returns:
        int64[case, queue].
    """
    seated = np.zeros_like(costs.demand)
    busy = np.flatnonzero(people.any(axis=1))
    skill_sets, queues = serves.shape
    batch = max(_ENTRIES_PER_BATCH // (queues * max(skill_sets, queues)), 1)
    for first in range(0, len(busy), batch):
        cases = busy[first : first + batch]
        seated[cases] = _seat(people[cases], serves, costs.of(cases)).sum(axis=1)
    return seated


def _seat(people: Ints, serves: NDArray[np.bool_], costs: QueueCosts) -> Ints:
    """int64[case, skill set, queue]. To save time, people first move many at once, and then ever fewer."""
    seats = _dealt_evenly(people, serves)
    step = 1 << (int(seats.max()).bit_length() - 1)
    while step:
        cases = np.arange(len(people))
        while len(cases):
            cases = _move_along_best_chain(seats, cases, serves, costs.of(cases), step)
        step //= 2
    return seats


def _dealt_evenly(people: Ints, serves: NDArray[np.bool_]) -> Ints:
    each, left_over = np.divmod(people, serves.sum(axis=1))
    gets_one_more = serves.cumsum(axis=1) <= left_over[:, :, None]
    return np.where(serves, each[:, :, None] + gets_one_more, 0)


def _move_along_best_chain(
    seats: Ints, cases: NDArray[np.intp], serves: NDArray[np.bool_], costs: QueueCosts, step: int
) -> NDArray[np.intp]:
    """In each of these cases, move `step` people if even the last of them gains. Returns the cases where some moved."""
    own_seats = seats[cases]
    can_leave = own_seats >= step
    can_move = can_leave.transpose(0, 2, 1).astype(np.float32) @ serves.astype(np.float32) > 0  # [case, from, to]
    distance = _chain_lengths(can_move)

    queues = serves.shape[1]
    seated = own_seats.sum(axis=1)
    saving = costs.of_next_person(seated - step)
    extra = costs.of_next_person(seated + step - 1)
    gain = np.where(distance < queues, saving[:, :, None] - extra[:, None, :], 0).reshape(len(cases), -1)
    improved = np.flatnonzero(gain.max(axis=1) > 0)
    here, target = np.divmod(gain[improved].argmax(axis=1), queues)

    moving = improved
    while len(moving):
        chain_left = np.where(can_move[moving, here], distance[moving, :, target], queues)
        there = chain_left.argmin(axis=1)
        skill_set = (can_leave[moving, :, here] & serves.T[there]).argmax(axis=1)
        seats[cases[moving], skill_set, here] -= step
        seats[cases[moving], skill_set, there] += step
        goes_on = there != target
        moving = moving[goes_on]
        here = there[goes_on]
        target = target[goes_on]
    return cases[improved]


def _chain_lengths(can_move: NDArray[np.bool_]) -> NDArray[np.int16]:
    """int16[case, from, to]: the fewest moves between two queues. It is the number of queues if there is no chain."""
    queues = can_move.shape[1]
    distance = np.where(can_move, 1, queues).astype(np.int16)
    distance[:, np.arange(queues), np.arange(queues)] = 0
    for via in range(queues):
        distance = np.minimum(distance, distance[:, :, via, None] + distance[:, None, via, :])
    return distance

"""Split a model into parts that cannot affect each other's cost, so that each can be bounded and proved by itself.

Many rows are short of staff whatever the breaks and seats, or have staff to spare whatever those are. Leaving such a
row has a fixed price. The other rows are *contested*. Only they, and teams, tie shifts together.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_solver.breaks.bound.kinds import NO_KIND, Ints, Kinds, find_kinds
from gpu_solver.breaks.model.groups import connected, members
from gpu_solver.breaks.model.rule_table import RuleTable
from gpu_solver.breaks.model.search_model import Model
from gpu_solver.breaks.model.units import common_divisor
from gpu_solver.breaks.patterns.graph import Graph
from gpu_solver.core.compiled.jit import kernel

NO_PART = -1


@dataclass(frozen=True, eq=False)
class Parts:
    """A model's independent parts. The objective is `fixed_cost` plus the cost of each part.

    A part's cost is the cover cost of its contested rows, plus its shifts' penalties, plus the fixed prices of the
    other rows that they leave, less those of the rows that they join. It may be negative.

    Attributes:
        kinds: The kinds of shift.
        of_kind: int64[kind], the part of each kind.
        of_row: int64[row], the part of each contested row, and NO_PART for the others.
        lowest_price: int64[row], what one person fewer costs at the least. It is -over in a contested row, and
            the fixed price in any other.
        fixed_cost: The cover cost of the rows that are not contested, if nobody took a break or another seat.
        step: int64[part], the costs of any two schedules differ by a multiple of this in the part.
        some_cost: int64[part], one value that is a whole number of steps from all those costs.
    """

    kinds: Kinds
    of_kind: Ints
    of_row: Ints
    lowest_price: Ints
    fixed_cost: int
    step: Ints
    some_cost: Ints

    def __len__(self) -> int:
        return len(self.step)

    @cached_property
    def of_shift(self) -> Ints:
        """int64[shift]: the part of each shift, or NO_PART if it has no choice."""
        return np.append(self.of_kind, NO_PART)[self.kinds.of_shift]

    @cached_property
    def kinds_of(self) -> list[Ints]:
        """For each part, its kinds."""
        return members(self.of_kind, len(self))

    @cached_property
    def rows_of(self) -> list[Ints]:
        """For each part, its contested rows."""
        return members(self.of_row, len(self))


def find_parts(model: Model, people: Ints | None = None) -> Parts:
    """Split a model, with `people` as `find_kinds` takes it.

    The model must be `widened`, so that any graph with a slack lacks patterns that may matter.
    """
    table = model.table
    kinds = find_kinds(model, people)
    reaches = _reaches(model, kinds)
    least_cover = table.on_duty.astype(np.int64)
    most_cover = table.on_duty.astype(np.int64)
    for reach, copies in zip(reaches, kinds.copies.tolist(), strict=True):
        np.subtract.at(least_cover, reach.left, copies)
        if len(reach.joined):
            np.add.at(most_cover, reach.joined, copies)

    over = table.over.astype(np.int64)
    under = table.under.astype(np.int64)
    spare = table.on_duty.astype(np.int64) - table.demand
    contested = (least_cover < table.demand) & (table.demand < most_cover) & (over + under > 0)
    lowest_price = np.where(table.demand < most_cover, -over, under)
    cost_without_breaks = -lowest_price * spare
    of_kind, of_row = _connect(model, kinds, [rows[contested[rows]] for rows in map(np.concatenate, reaches)])

    # A contested row costs the same as if it had staff to spare, plus its span for each person too few.
    count = int(of_kind.max(initial=-1)) + 1
    step = np.zeros(count, np.int64)
    some_cost = np.zeros(count, np.int64)
    np.gcd.at(step, of_row[contested], (over + under)[contested])
    np.add.at(some_cost, of_row[contested], cost_without_breaks[contested])
    kind_step, kind_cost = _steps_of_kinds(model, kinds, lowest_price)
    np.gcd.at(step, of_kind, kind_step)
    np.add.at(some_cost, of_kind, kind_cost * kinds.copies)
    fixed_cost = int(cost_without_breaks[~contested].sum())
    return Parts(kinds, of_kind, of_row, lowest_price, fixed_cost, np.maximum(step, 1), some_cost)


class _Reach(NamedTuple):
    """The rows that a kind of shift can leave, and those that it can join."""

    left: NDArray[np.int32]
    joined: NDArray[np.int32]


def _reaches(model: Model, kinds: Kinds) -> list[_Reach]:
    table = model.table
    by_graph = [_reach(graph, shape.rules.warm_up) for graph, shape in zip(model.graphs, model.shapes, strict=True)]
    reaches = []
    for shift in kinds.first_shift.tolist():
        slots, seats, limits = _slots_and_layers(table, shift)
        away = slots[by_graph[model.packed_graphs.graph[shift]]]
        away = away[away >= 0]
        if len(seats) + len(limits) == 1:
            reaches.append(_Reach(seats[0] + away, away[:0]))
            continue
        covered = slots[slots >= 0]
        first_seat = seats[0] + (covered if len(seats) > 1 else away)
        reaches.append(_Reach(np.append(first_seat, limits[:, None] + away), (seats[1:, None] + covered).ravel()))
    return reaches


def _slots_and_layers(table: RuleTable, shift: int) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]:
    """The slots of a shift's cells, the offsets of its seats, and those of its limits."""
    layers = table.layer_offset[table.first_layer[shift] : table.first_layer[shift + 1]]
    slots = table.cell_slot[table.first_cell[shift] : table.first_cell[shift + 1]]
    return slots, layers[: table.seats[shift]], layers[table.seats[shift] :]


def _reach(graph: Graph, warm_up: int) -> NDArray[np.intp]:
    """The slots of the shift in which some pattern is away. A pattern that was cut may be away in any."""
    if graph.slack is not None:
        return np.arange(graph.length)
    head = np.repeat(np.arange(graph.nodes), np.diff(graph.first_arc))
    is_break = graph.code > 0
    starts = graph.edge[graph.tail[is_break]] // 2
    ends = np.minimum(graph.edge[head[is_break]] // 2 + warm_up, graph.length)
    change = np.bincount(starts, minlength=graph.length + 1) - np.bincount(ends, minlength=graph.length + 1)
    return np.flatnonzero(np.cumsum(change))


def _connect(model: Model, kinds: Kinds, rows_of_kinds: list[NDArray[np.int32]]) -> tuple[Ints, Ints]:
    """Kinds that share one of these rows, or a team, are in one part. Returns `Parts.of_kind` and `Parts.of_row`."""
    last_kind = np.full(model.rows, NO_KIND)
    ties = []  # Each kind has itself, and the earlier kinds that it is tied to.
    for kind, rows in enumerate(rows_of_kinds):
        ties.append({kind, *last_kind[rows].tolist()} - {NO_KIND})
        last_kind[rows] = kind
    for shifts in model.teams.linked_shifts:
        ties[kinds.of_shift[shifts[0]]].update(kinds.of_shift[shifts].tolist())
    of_kind = connected(ties)
    return of_kind, np.append(of_kind, NO_PART)[last_kind]


def _steps_of_kinds(model: Model, kinds: Kinds, prices: Ints) -> tuple[Ints, Ints]:
    """For each kind, a divisor of the differences between its choices' values at these prices, and one such value."""
    table = model.table
    costs = model.true_costs
    divisor = common_divisor(table)
    steps = np.zeros(len(kinds), np.int64)
    values = np.zeros(len(kinds), np.int64)
    for kind, shift in enumerate(kinds.first_shift.tolist()):
        graph = model.graphs[model.packed_graphs.graph[shift]]
        slots, seats, limits = _slots_and_layers(table, shift)
        by_layer = np.where(slots >= 0, prices.take(np.append(seats, limits)[:, None] + slots, mode="clip"), 0)
        away_prices = by_layer[0] + by_layer[len(seats) :].sum(axis=0)
        move_costs = costs.move_costs[costs.first_move_cost[shift] :] if costs.first_move_cost[shift] >= 0 else None
        step, value = _step_of_paths(graph.first_arc, graph.tail, graph.cost, graph.node_costs(away_prices, move_costs))
        if len(seats) > 1:
            step = math.gcd(step, np.gcd.reduce(by_layer[1 : len(seats)] - by_layer[0], axis=None))
        steps[kind] = step if graph.slack is None else divisor
        values[kind] = value + graph.least_penalty
    return steps, values


@kernel
def _step_of_paths(first_arc: Ints, tail: NDArray[np.int32], cost: Ints, node_cost: Ints) -> tuple[int, int]:
    """The greatest common divisor of the differences between the values of a graph's paths, and one path's value."""
    value = np.zeros(len(node_cost), np.int64)
    step = 0
    for node in range(1, len(value)):
        by_first_arc = value[tail[first_arc[node]]] + cost[first_arc[node]]
        for arc in range(first_arc[node] + 1, first_arc[node + 1]):
            difference = value[tail[arc]] + cost[arc] - by_first_arc
            if difference and (step == 0 or difference % step):
                step = math.gcd(step, difference)
        value[node] = by_first_arc + node_cost[node]
    return step, value[-1]

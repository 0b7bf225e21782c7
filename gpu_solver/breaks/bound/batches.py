"""Find the cheapest pattern of every kind of shift at one set of prices, a batch of kinds at a time.

The search fills the lanes of a vector with individuals. Here there is only one set of prices, so the lanes hold
different kinds of shift that share a graph.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_solver.breaks.backends.cpu.circuits import Circuits
from gpu_solver.breaks.backends.cpu.cover import Block
from gpu_solver.breaks.backends.cpu.paths import PathScratch, backward, forward
from gpu_solver.breaks.bound.kinds import Ints
from gpu_solver.breaks.model.search_model import Costs, Model
from gpu_solver.core.compiled.jit import inlined, lean_kernel
from gpu_solver.core.compiled.simd import LANES, load, store

_WHOLE_GRAPH = -1
_SPARE_LANE = -1


class ShiftBatches(NamedTuple):
    """Some shifts, in batches with one graph and the same move costs. All arrays are int64.

    Attributes:
        shifts: [position], the index of each shift in the model.
        first_cell: [position + 1], where each shift's cells begin in `Responses`.
        lanes: [batch, lane], a position in `shifts`. It is -1 in spare lanes, which come last.
        cut_penalty: [batch], the least that a pattern which was cut from the graph pays above the cheapest, in price
            units. It is -1 if the graph is whole.
        most_away: [batch], the most slots of break and warm-up that any pattern has.
    """

    shifts: Ints
    first_cell: Ints
    lanes: Ints
    cut_penalty: Ints
    most_away: Ints


class Responses(NamedTuple):
    """The cheapest pattern in the graph of each of some shifts. No value counts the graph's `least_penalty`.

    Attributes:
        value: int64[position], the pattern's value in price units.
        floor: int64[position], a value that no pattern undercuts, even one that was cut from the graph.
        cells: uint8[cell of these shifts], the patterns.
    """

    value: Ints
    floor: Ints
    cells: NDArray[np.uint8]


def make_batches(model: Model, shifts: Ints, scale: int) -> ShiftBatches:
    """Sort some of a model's shifts into batches. `scale` is the price units in one unit of the objective."""
    groups: dict[tuple[int, object], list[int]] = {}
    for position, index in enumerate(shifts.tolist()):
        pays_for_moves = model.true_costs.first_move_cost[index] >= 0
        previous_breaks = model.instance.shifts[index].previous if pays_for_moves else None
        groups.setdefault((int(model.packed_graphs.graph[index]), previous_breaks), []).append(position)

    lanes = []
    cut_penalty = []
    most_away = []
    for (graph, _), positions in groups.items():
        slack = model.graphs[graph].slack
        for first in range(0, len(positions), LANES):
            used_lanes = positions[first : first + LANES]
            lanes.append(used_lanes + [_SPARE_LANE] * (LANES - len(used_lanes)))
            cut_penalty.append(_WHOLE_GRAPH if slack is None else (slack + 1) * scale)
            most_away.append(model.shapes[graph].most_away)
    lengths = model.table.first_cell[shifts + 1] - model.table.first_cell[shifts]
    return ShiftBatches(
        shifts=shifts,
        first_cell=np.append(0, np.cumsum(lengths, dtype=np.int64)),
        lanes=np.array(lanes, np.int64).reshape(-1, LANES),
        cut_penalty=np.array(cut_penalty, np.int64),
        most_away=np.array(most_away, np.int64),
    )


@inlined
def _load_prices(prices: Ints, most_away: int, terms: Block, lane: int) -> int:
    """Write the prefix sums of a shift's prices into the even rows of one lane of `terms`.

    Returns a floor for what any pattern can pay for being away, whatever the rules. It is 0 or less.
    """
    total = 0
    negative_total = 0
    lowest = 0
    for t, price in enumerate(prices):
        total += price
        negative_total += min(price, 0)
        lowest = min(lowest, price)
        terms[2 * t + 2, lane] = total
    return max(negative_total, lowest * most_away)


@lean_kernel
def price_batches(
    graph_of: NDArray[np.int32],
    circuits: Circuits,
    costs: Costs,
    batches: ShiftBatches,
    prices: Ints,
    scratch: PathScratch,
    patterns: Block,
    responses: Responses,
) -> None:
    """Fill `responses` with each shift's cheapest pattern at these prices of being away, as int64[cell of the shifts].

    `patterns` is working memory: uint8[slot of the longest shift].
    """
    terms = scratch.terms
    for batch in range(len(batches.lanes)):
        positions = batches.lanes[batch]
        first_shift = batches.shifts[positions[0]]
        graph = graph_of[first_shift]
        length = batches.first_cell[positions[0] + 1] - batches.first_cell[positions[0]]
        cells = patterns[:length]
        first_move_cost = costs.first_move_cost[first_shift]
        move_costs = costs.move_costs[first_move_cost:] if first_move_cost >= 0 else costs.move_costs[:0]

        lanes = 0
        while lanes < LANES and positions[lanes] != _SPARE_LANE:
            first_cell = batches.first_cell[positions[lanes]]
            floor = _load_prices(prices[first_cell : first_cell + length], batches.most_away[batch], terms, lanes)
            responses.floor[positions[lanes]] = batches.cut_penalty[batch] + floor  # For the patterns that were cut.
            lanes += 1
        for t in range(length):
            store(terms, 2 * t + 3, 0 - load(terms, 2 * t + 2))

        forward(circuits, graph, move_costs, scratch)
        backward(circuits, graph, scratch, cells, lanes)

        last_gate = circuits.first_gate[graph + 1] - circuits.first_gate[graph] - 1
        for lane in range(lanes):
            position = positions[lane]
            cheapest = scratch.value[last_gate, lane]
            responses.value[position] = cheapest
            if batches.cut_penalty[batch] == _WHOLE_GRAPH or cheapest < responses.floor[position]:
                responses.floor[position] = cheapest
            for t in range(length):
                responses.cells[batches.first_cell[position] + t] = cells[t, lane]

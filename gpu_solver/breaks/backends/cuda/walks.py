"""Deal the pattern graphs out to the threads of a block, as `kernels/walk.cuh` walks them.

A node's *level* is the most arcs on any path to it, so the nodes of a level need only earlier levels. A *record* is up
to eight arcs into one node. In a *round* each thread takes one record, and a node's records go to one thread in rounds
that follow each other. A level takes some rounds, and a barrier follows its last. Rounds are stored in *stretches*,
each only as wide as the threads that have work in it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_solver.breaks.backends.cuda.source import BLOCK, IDLE_TERM, RECORD_ARCS, STRETCH_ROUNDS, WARP
from gpu_solver.breaks.model.search_model import Model
from gpu_solver.breaks.patterns.graph import Graph
from gpu_solver.core.compiled.jit import kernel
from gpu_solver.core.rounding import divided_up

Ints = NDArray[np.int64]

BYTES_PER_NODE = 8
"""In shared memory: a word for its values, and a word for the nodes before it."""

_FIELDS = RECORD_ARCS + 2


class Room(NamedTuple):
    """The memory that a block needs for a model.

    Attributes:
        longest_shift: In slots.
        shared_nodes: Those of the largest graph that fits into shared memory. No more than 16 bits can number.
        scratch_nodes: Those of the largest graph that does not, or 0.
    """

    longest_shift: int
    shared_nodes: int
    scratch_nodes: int

    @classmethod
    def of(cls, model: Model, most_shared_bytes: int) -> "Room":
        """For a device that gives a block this much shared memory."""
        bytes_left = most_shared_bytes - cls(model.longest_shift, 0, 0).shared_bytes
        most_nodes = min(bytes_left // BYTES_PER_NODE, np.iinfo(np.uint16).max)
        nodes = [graph.nodes for graph in model.graphs]
        shared_nodes = max((count for count in nodes if count <= most_nodes), default=0)
        scratch_nodes = max((count for count in nodes if count > most_nodes), default=0)
        return cls(model.longest_shift, shared_nodes, scratch_nodes)

    @property
    def shared_bytes(self) -> int:
        """The parts of `Workspace` in `kernels/sweep.cu`."""
        prefix = self.longest_shift + 1
        warp_totals = self.longest_shift // WARP + 1
        paths_and_breaks = 2 * (self.longest_shift + 1) + 3
        patterns = self.longest_shift // 2 + 1
        return 4 * (prefix + warp_totals + paths_and_breaks + patterns) + BYTES_PER_NODE * self.shared_nodes


class Deal(NamedTuple):
    """Which thread takes each node of a graph, and when. All arrays are int64.

    Attributes:
        records: [node], how many it has. The first node has none.
        thread: [node].
        first_round: [node], the round of its first record.
        level_ends: [level], the round after each level's last.
    """

    records: Ints
    thread: Ints
    first_round: Ints
    level_ends: Ints

    @property
    def stretches(self) -> int:
        """How many the graph takes."""
        return divided_up(int(self.level_ends[-1]), STRETCH_ROUNDS)


class Walks(NamedTuple):
    """The stretches of all graphs, end to end. The arrays over stretches have a spare row at their end.

    Attributes:
        first_stretch: int32[graph + 1].
        in_shared: uint8[graph], whether it is walked in shared memory. Then its records' fields have 16 bits, not 32.
        has_costs: uint8[graph], whether any of its arcs costs anything.
        first_word: int32[stretch], where it begins in `words`.
        first_cost: int32[stretch], where it begins in `costs`.
        width: int32[stretch], the threads that have records in it.
        barriers: int32[stretch], a bit for each of its rounds that ends a level.
        words: uint32, for each stretch [round, word of a record, thread]. So the threads' loads coalesce.
        costs: int32, for each stretch of a graph with costs [round, thread, arc], in price units.
        landmarks: uint32[node of all graphs]. The low half is its `Graph.edge`, and the high half has a bit for each
            named break that lies before it.
    """

    first_stretch: NDArray[np.int32]
    in_shared: NDArray[np.uint8]
    has_costs: NDArray[np.uint8]
    first_word: NDArray[np.int32]
    first_cost: NDArray[np.int32]
    width: NDArray[np.int32]
    barriers: NDArray[np.int32]
    words: NDArray[np.uint32]
    costs: NDArray[np.int32]
    landmarks: NDArray[np.uint32]


class _Stretch(NamedTuple):
    """One stretch's part of `Walks`."""

    width: int
    barriers: int
    words: NDArray[np.uint32]
    costs: NDArray[np.int32]


def make_walks(model: Model, room: Room) -> Walks:
    """Lay out all graphs of a model.

    Raises:
        MemoryError: If they need more words than the kernels can number.
    """
    in_shared = [graph.nodes <= room.shared_nodes for graph in model.graphs]
    by_graph = [
        _stretches(graph, model.units.prices(graph.cost), is_small)
        for graph, is_small in zip(model.graphs, in_shared, strict=True)
    ]
    spare = _Stretch(0, 0, np.zeros(0, np.uint32), np.zeros(0, np.int32))
    stretches = [*(stretch for own in by_graph for stretch in own), spare]
    return Walks(
        first_stretch=_firsts([*map(len, by_graph), 0]),
        in_shared=np.array(in_shared, np.uint8),
        has_costs=np.array([graph.cost.any() for graph in model.graphs], np.uint8),
        first_word=_firsts([len(stretch.words) for stretch in stretches]),
        first_cost=_firsts([len(stretch.costs) for stretch in stretches]),
        width=np.array([stretch.width for stretch in stretches], np.int32),
        barriers=np.array([stretch.barriers for stretch in stretches], np.int32),
        words=np.concatenate([stretch.words for stretch in stretches]),
        costs=np.concatenate([stretch.costs for stretch in stretches]),
        landmarks=np.concatenate([np.zeros(0, np.uint32), *map(_landmarks, model.graphs)]),
    )


def deal(graph: Graph) -> Deal:
    """In each level, the nodes with the most records go first, to and fro along the threads, to even them out."""
    records = -(-np.diff(graph.first_arc) // RECORD_ARCS)
    level = _levels(graph.first_arc, graph.tail)
    order = np.lexsort((-records, level))
    level_starts = np.searchsorted(level[order], np.arange(1, level[-1] + 1))
    thread = np.zeros_like(records)
    first_round = np.zeros_like(records)
    level_ends = [0]
    for nodes in np.split(order, level_starts)[1:]:
        turn, place = np.divmod(np.arange(len(nodes)), BLOCK)
        thread[nodes] = np.where(turn % 2, BLOCK - 1 - place, place)
        load = np.zeros((turn[-1] + 1, BLOCK), np.int64)
        load[turn, thread[nodes]] = records[nodes]
        done = np.cumsum(load, axis=0)
        first_round[nodes] = level_ends[-1] + done[turn, thread[nodes]] - records[nodes]
        level_ends.append(level_ends[-1] + int(done.max()))
    return Deal(records, thread, first_round, np.array(level_ends[1:]))


def _stretches(graph: Graph, arc_cost: NDArray[np.int32], is_small: bool) -> list[_Stretch]:
    dealt = deal(graph)
    node = np.repeat(np.arange(graph.nodes), dealt.records)  # Like the next arrays, it has an entry for each record.
    number = np.arange(len(node)) - (np.cumsum(dealt.records) - dealt.records)[node]
    places = (dealt.first_round[node] + number, dealt.thread[node])
    # A node's last arc fills its last record. That is harmless, because a repeat never wins a tie.
    first_arcs = graph.first_arc[node] + number * RECORD_ARCS
    arcs = np.minimum(first_arcs[:, None] + np.arange(RECORD_ARCS), graph.first_arc[node + 1, None] - 1)
    head = np.where(number == dealt.records[node] - 1, node, 0)

    rounds = dealt.stretches * STRETCH_ROUNDS
    fields: NDArray[Any] = np.zeros((rounds, BLOCK, _FIELDS), "<u2" if is_small else "<u4")
    fields[..., -1] = IDLE_TERM
    fields[places] = np.column_stack((graph.tail[arcs], head, graph.term[node]))
    costs = np.zeros((rounds, BLOCK, RECORD_ARCS if arc_cost.any() else 0), np.int32)
    if costs.size:
        costs[places] = arc_cost[arcs]
    ends_level = np.zeros(rounds, np.int64)
    ends_level[dealt.level_ends - 1] = 1

    stretches = []
    for first in range(0, rounds, STRETCH_ROUNDS):
        own = slice(first, first + STRETCH_ROUNDS)
        width = int(np.flatnonzero((fields[own, :, -1] != IDLE_TERM).any(axis=0))[-1]) + 1
        barriers = int((ends_level[own] << np.arange(STRETCH_ROUNDS)).sum())
        words = fields.view("<u4")[own, :width].transpose(0, 2, 1)
        stretches.append(_Stretch(width, barriers, words.flatten(), costs[own, :width].flatten()))
    return stretches


def _landmarks(graph: Graph) -> NDArray[np.uint32]:
    return (graph.named_taken << 16 | graph.edge).astype(np.uint32)


def _firsts(lengths: list[int]) -> NDArray[np.int32]:
    """Where each of some arrays begins, when they lie end to end."""
    firsts = np.cumsum([0, *lengths])
    if firsts[-1] > np.iinfo(np.int32).max:
        raise MemoryError("the pattern graphs are too large for a GPU")
    return firsts[:-1].astype(np.int32)


@kernel
def _levels(first_arc: Ints, tail: NDArray[np.int32]) -> Ints:
    """For each node, the most arcs on any path to it."""
    level = np.zeros(len(first_arc) - 1, np.int64)
    for node in range(1, len(level)):
        for arc in range(first_arc[node], first_arc[node + 1]):
            level[node] = max(level[node], level[tail[arc]] + 1)
    return level

"""The one place that builds pattern graphs. It remembers them, so the search, the bounds and the report share theirs.

With soft rules a shape can have a huge number of patterns, most of which pay far too much ever to be chosen. A graph
may therefore be cut to a slack: it keeps the patterns whose penalty is at most that much above the cheapest one's.
"""

from dataclasses import replace

from gpu_solver.breaks.patterns.cache import BuiltGraph, GraphCache, GraphKey
from gpu_solver.breaks.patterns.costs import RuleCosts, has_soft_costs, tabulate
from gpu_solver.breaks.patterns.draft import TooLargeError, graph_without_breaks, make_draft
from gpu_solver.breaks.patterns.graph import Graph
from gpu_solver.breaks.patterns.shape import Shape, waived

__all__ = ["MAX_ARCS", "TooLargeError", "build", "build_for_search"]

MAX_ARCS = 16_000_000
"""The limit for one graph, dead ends included."""

_cache = GraphCache(most_bytes=128 << 20)


def build(shape: Shape, slack: int | None = None, most_arcs: int = MAX_ARCS) -> Graph | None:
    """The graph of a shape's break patterns.

    Args:
        shape: The shift's shape.
        slack: Keep the patterns that pay at most this much more than the cheapest. By default, keep all.
        most_arcs: The limit on arcs while the graph is built, dead ends included.

    Returns:
        The graph, or None if the hard rules allow no pattern.

    Raises:
        TooLargeError: If building it takes more than `most_arcs` arcs, whether or not it is remembered.
    """
    if shape.break_slots == 0:
        return graph_without_breaks(shape)
    costs = tabulate(shape)
    key = GraphKey(shape, slack, slot_value=None) if has_soft_costs(costs) else _key_without_soft_costs(shape)
    return _recall_or_build(key, costs, most_arcs)


def build_for_search(shape: Shape, slot_value: int, most_gain: int | None) -> Graph | None:
    """A graph that is quick to search: whole if it is small, and otherwise cut to the cheaper patterns.

    Args:
        shape: The shift's shape.
        slot_value: The most that moving one slot of break can gain in cover.
        most_gain: The most that one pattern can gain on another. No larger slack is of any use. None if a team may
            need any pattern.

    Returns:
        The graph, or None if the hard rules allow no pattern.

    Raises:
        TooLargeError: If even the cheapest patterns take more than MAX_ARCS arcs.
    """
    if shape.break_slots == 0:
        return graph_without_breaks(shape)
    costs = tabulate(shape)
    if not has_soft_costs(costs):
        return _recall_or_build(_key_without_soft_costs(shape), costs, MAX_ARCS)
    # The smaller the slack, the more the search needs its patterns, and the more arcs they may take.
    attempts = [(most_gain, 100_000), (4 * slot_value, 1_000_000), (slot_value, MAX_ARCS // 4), (0, MAX_ARCS)]
    for slack, most_arcs in attempts:
        if slack is not None and most_gain is not None:
            slack = min(slack, most_gain)
        try:
            return _recall_or_build(GraphKey(shape, slack, slot_value), costs, most_arcs)
        except TooLargeError:
            continue
    raise TooLargeError


def _key_without_soft_costs(shape: Shape) -> GraphKey:
    """Where every pattern is free, neither a slack nor the size of a penalty can change the graph."""
    return GraphKey(replace(shape, penalties=waived(shape.penalties)), slack=None, slot_value=None)


def _recall_or_build(key: GraphKey, costs: RuleCosts, most_arcs: int) -> Graph | None:
    built = _cache.get(key)
    if built is None or (built.gave_up and built.arcs_needed <= most_arcs):
        built = _build_anew(key, costs, most_arcs)
        _cache.put(key, built)
    if built.arcs_needed > most_arcs:
        raise TooLargeError
    return built.graph


def _build_anew(key: GraphKey, costs: RuleCosts, most_arcs: int) -> BuiltGraph:
    try:
        draft = make_draft(key.shape, costs, key.slack, most_arcs)
    except TooLargeError:
        return BuiltGraph(None, arcs_needed=most_arcs + 1, gave_up=True)
    if not draft.has_patterns:
        return BuiltGraph(None, arcs_needed=len(draft.arcs))
    slack = key.slack if key.slot_value is None else draft.affordable_slack(key.slot_value)
    return BuiltGraph(draft.to_graph(slack), arcs_needed=len(draft.arcs))

"""The search may use graphs that are cut to their cheaper patterns. A bound must allow for all that can matter."""

from dataclasses import replace

from gpu_solver.breaks.model.search_model import Model, with_graphs
from gpu_solver.breaks.model.shift_graphs import most_gain, most_slot_value
from gpu_solver.breaks.patterns.build import TooLargeError, build

MOST_WIDENED_ARCS = 5_000_000
"""The limit for all the graphs together that the bound builds wider than the search has them."""


def widened(model: Model) -> Model:
    """The model with every pattern that can ever be worth its penalty, as far as there is room.

    A graph that has all of those counts as whole, and has no slack in the result: no optimal schedule needs any other
    pattern. A team may need any. A graph that stays cut weakens the bound.
    """
    graphs = list(model.graphs)
    if all(graph.slack is None for graph in graphs):
        return model
    room = MOST_WIDENED_ARCS
    slot_value = most_slot_value(model.instance)
    in_teams = set(model.packed_graphs.graph[model.teams.table.shift].tolist())
    for index, shape in enumerate(model.shapes):
        graph = graphs[index]
        useful_slack = None if index in in_teams else most_gain(shape, slot_value)
        if graph.slack is not None and (useful_slack is None or graph.slack < useful_slack):
            try:
                graph = build(shape, useful_slack, room) or graph
            except TooLargeError:
                room = 0
                continue
            room -= graph.arcs
        graphs[index] = replace(graph, slack=None)
    return with_graphs(model, graphs)

"""Give a population an incumbent, and the best seats for the one that it has."""

import numpy as np
from numpy.typing import NDArray

from gpu_solver.breaks.backends.protocol import Population, Score
from gpu_solver.breaks.model.search_model import Model
from gpu_solver.breaks.model.seats import reseated


def set_incumbent(population: Population, column: NDArray[np.uint8]) -> Score:
    """Make a schedule the population's incumbent, even if it is worse than the present one, and return its score."""
    population.fill(column, trial=True)
    return population.graft(forced=True)


def settle(population: Population, model: Model, score: Score) -> Score:
    """Seat the incumbent, which has this score, in the best way. Returns the score that it then has.

    A sweep moves one person at a time, so it misses the gains that need a chain of them.
    """
    if not model.has_seats:
        return score
    column = population.incumbent()
    better = reseated(model.table, model.skills, column)
    return score if np.array_equal(better, column) else set_incumbent(population, better)

"""A thin layer over HiGHS: build a model from sparse columns, and run it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

INFINITY = highspy.kHighsInf

Floats = NDArray[np.float64]
Sparse = tuple[ArrayLike, ArrayLike]
"""Indices, and their values."""


class Program:
    """It minimises. Rows and columns can be added between runs, and a linear program keeps its basis."""

    def __init__(self, seed: int = 0) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.set(output_flag=False, threads=1, random_seed=seed % (1 << 31), mip_rel_gap=0.0)

    def set(self, **options: object) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def add_rows(self, low: ArrayLike, high: ArrayLike, entries: Sequence[Sparse] = ()) -> NDArray[np.int32]:
        """Returns their indices. Without `entries` they are empty, for later columns to fill."""
        count, first = len(entries) or np.size(low), self.highs.getNumRow()
        self.highs.addRows(count, _each(low, count), _each(high, count), *_packed(entries, count))
        return np.arange(first, first + count, dtype=np.int32)

    def add_columns(self, cost: ArrayLike, high: ArrayLike, entries: Sequence[Sparse]) -> NDArray[np.int32]:
        """Returns their indices. Each is at least 0."""
        count, first = len(entries), self.highs.getNumCol()
        self.highs.addCols(count, _each(cost, count), np.zeros(count), _each(high, count), *_packed(entries, count))
        return np.arange(first, first + count, dtype=np.int32)

    def limit(self, columns: NDArray[np.int32], high: ArrayLike) -> None:
        self.highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), _each(high, len(columns)))

    def make_whole(self, columns: NDArray[np.int32]) -> None:
        self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))

    def suggest(self, columns: NDArray[np.int32], values: ArrayLike) -> None:
        """A start, which HiGHS completes."""
        self.highs.setSolution(len(columns), columns, _each(values, len(columns)))

    def run(self, seconds: float = math.inf) -> Floats | None:
        """The best values found, if any."""
        self.set(time_limit=self.highs.getRunTime() + seconds)
        self.highs.run()
        return self._values()

    def _values(self) -> Floats | None:
        found = self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return np.array(self.highs.getSolution().col_value) if found else None

    def search(
        self,
        seconds: float,
        stop: Callable[[], object],
        improved: Callable[[Floats], object] | None = None,
        nodes: int | None = None,
    ) -> Floats | None:
        """Branch and bound, on at most this many nodes."""

        def look(event: Any) -> None:
            event.interrupt(bool(stop()))

        if nodes is not None:
            self.set(mip_max_nodes=min(max(nodes, 1), (1 << 31) - 1))
        self.highs.cbMipInterrupt.subscribe(look)
        if improved:
            self.highs.cbMipImprovingSolution.subscribe(lambda event: improved(np.array(event.data_out.mip_solution)))
        try:
            self.set(time_limit=max(seconds, 0.01))  # Unlike the simplex, this counts from its own start.
            self.highs.run()
        finally:
            self.highs.cbMipInterrupt.clear()
            self.highs.cbMipImprovingSolution.clear()
        return self._values()

    @property
    def value(self) -> float:
        return float(self.highs.getInfo().objective_function_value)

    @property
    def bound(self) -> float:
        """Of the last search."""
        return float(self.highs.getInfo().mip_dual_bound)

    @property
    def optimal(self) -> bool:
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    @property
    def infeasible(self) -> bool:
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)


def _each(values: ArrayLike, count: int) -> Floats:
    return np.full(count, values, np.float64)


def _packed(entries: Sequence[Sparse], count: int) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    indices = np.concatenate([np.zeros(0), *(np.ravel(each[0]) for each in entries)]).astype(np.int32)
    values = np.concatenate([np.zeros(0), *(np.broadcast_to(each[1], np.shape(each[0])).ravel() for each in entries)])
    starts = np.cumsum([0, *(np.size(each[0]) for each in entries)], dtype=np.int32)[:-1]
    return len(indices), starts if entries else np.zeros(count, np.int32), indices, values

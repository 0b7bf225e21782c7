"""The CPU back end's entry points."""

import math
import platform
from typing import Any

import numpy as np
import psutil
from numpy.typing import NDArray

from cpu_reference.instance import Instance
from cpu_reference.objective import Evaluation
from cpu_reference.rules import VIOLATIONS
from gpu_solver.breaks.backends.cpu import cover, rules
from gpu_solver.breaks.backends.cpu.population import CpuPopulation, bytes_per_individual
from gpu_solver.breaks.backends.inputs import host_matrix, require_room, table_for, usable_bytes
from gpu_solver.breaks.model.rule_table import RuleTable, degrees_fit_16_bits
from gpu_solver.breaks.model.search_model import Model
from gpu_solver.core.compiled.simd import LANES, rows
from gpu_solver.core.threads import ThreadPool, usable_cores


class CpuBackend:
    """Implements `Backend` on the CPU. By default it has one thread for each core."""

    name = "cpu"
    memory = platform.node()
    leaves_host_idle = False

    def __init__(self, threads: int | None = None) -> None:
        self.pool = ThreadPool(threads or usable_cores())

    def evaluate(self, instance: Instance, breaks: Any) -> Evaluation[NDArray[Any]]:
        matrix = host_matrix(instance, breaks)
        table = table_for(instance)
        size = matrix.shape[1]
        blocks = math.ceil(size / LANES)
        lane_type = np.int16 if degrees_fit_16_bits(table) else np.int32
        evaluators = [_BlockEvaluator(table, lane_type) for _ in range(min(self.pool.threads, blocks))]
        covers = np.empty((instance.slots, size), np.int32)
        cover_totals = np.empty((cover.COVER_TOTALS, size), np.int64)
        rule_totals = np.empty((rules.RULE_TOTALS, size), np.int64)

        def evaluate_block(block: int, thread: int) -> None:
            evaluator = evaluators[thread]
            first = block * LANES
            width = min(LANES, size - first)
            columns = slice(first, first + width)
            evaluator.cells[:, :width] = matrix[:, columns]
            evaluator.run()
            covers[:, columns] = evaluator.cover[:, :width]
            cover_totals[:, columns] = evaluator.cover_totals[:, :width]
            rule_totals[:, columns] = evaluator.rule_totals[:, :width]

        self.pool.run(blocks, evaluate_block)
        cover_cost, overcover, undercover, squared_deviation = cover_totals
        return Evaluation(
            objective=cover_cost + rule_totals[rules.PENALTY_ROW],
            faults=rule_totals[rules.FAULTS_ROW],
            overcover=overcover,
            undercover=undercover,
            squared_deviation=squared_deviation,
            cover=covers,
            violations={name: rule_totals[row] for row, name in enumerate(VIOLATIONS)}
            | {name: np.zeros(size, np.int64) for name in ("min_working", "max_away", "together")},
        )

    def default_size(self, model: Model, sharers: int = 1) -> int:
        """One block for each thread, within a quarter of the free memory."""
        affordable_blocks = psutil.virtual_memory().available // 4 // sharers // (LANES * bytes_per_individual(model))
        return LANES * max(1, min(self.pool.threads, affordable_blocks))

    def fits(self, model: Model, size: int, sharers: int = 1) -> bool:
        return sharers * size * bytes_per_individual(model) <= usable_bytes(psutil.virtual_memory().available)

    def population(self, model: Model, size: int) -> CpuPopulation:
        require_room(size, bytes_per_individual(model), psutil.virtual_memory().available, "memory", multiple=LANES)
        return CpuPopulation(model, size, self.pool)

    def close(self) -> None:
        self.pool.close()


class _BlockEvaluator:
    """One thread's memory for evaluating a block. `run` reads `cells`, and sets `cover` and the totals."""

    def __init__(self, table: RuleTable, lane_type: type[np.signedinteger[Any]]) -> None:
        self.table = table
        self.cells = rows(len(table.cell_slot), np.uint8)
        self.cover = rows(len(table.demand), lane_type)
        self.degrees = rows(len(VIOLATIONS), lane_type)
        self.cover_totals = rows(cover.COVER_TOTALS, np.int64)
        self.rule_totals = rows(rules.RULE_TOTALS, np.int64)

    def run(self) -> None:
        cover.recount(self.table, self.cells, self.table.on_duty, self.cover)
        cover.cover_totals(self.table, self.cover, self.cover_totals)
        no_penalties = self.rule_totals[:0]
        rules.score_rules(self.table, self.cells, self.degrees, self.rule_totals, no_penalties)

"""Summaries and tables, on standard output. Text from users' files is never read as markup."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from gpu_solver.explain import Explanation, number, total_cost
from gpu_solver.result import Result

_STOPPED = {
    "optimal": "proved optimal",
    "time limit": "at the time limit",
    "generations": "after the generations asked for",
    "interrupted": "interrupted",
    "converged": "nothing more to try",
}


def print_pairs(pairs: Iterable[tuple[str, object]]) -> None:
    for label, value in pairs:
        print(f"{label:<18} {value}")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str | Text]], right: Iterable[int] = ()) -> None:
    table, aligned = Table(box=None, pad_edge=False), set(right)
    for index, heading in enumerate(headings):
        table.add_column(Text(heading), justify="right" if index in aligned else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    console = Console()
    console.width = console.width if console.is_terminal else 200
    console.print(table)


def result_pairs(result: Result[Any]) -> list[tuple[str, object]]:
    pairs: list[tuple[str, object]] = [("objective", number(result.objective))]
    if result.lower_bound is not None:
        pairs.append(("lower bound", f"{number(result.lower_bound)} (gap {result.gap:.1%})"))
    if result.squared_deviation is not None:
        pairs.append(("squared deviation", number(result.squared_deviation)))
    size = f", population {result.population:,}" if result.population > 1 else ""
    return [
        *pairs,
        ("search", f"{result.algorithm} on {result.backend}{size}, {result.generations:,} generations"),
        ("stopped", f"{_STOPPED[result.stopped]}, {result.seconds:.1f} s"),
    ]


def print_explanation(explanation: Explanation, places: int | None) -> None:
    """Each rule's total, and under it the dearest `places`, or all."""
    rows = []
    for rule, items in explanation.by_rule().items():
        cost = "" if items[0].cost is None else number(total_cost(items))
        rows.append((rule, "", "", number(sum(item.degree for item in items)), cost))
        for item in items[:places]:
            rows.append(("", item.who, item.when, number(item.degree), "" if item.cost is None else number(item.cost)))
        if places and len(items) > places:
            rows.append(("", "", f"and {len(items) - places:,} more (--all)", "", ""))
    if rows:
        print_table(("rule", "shift", "when", "degree", "cost"), rows, right=(3, 4))
        print()

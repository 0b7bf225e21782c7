"""A column of numbers, with whichever decimal mark it uses."""

import math
import re
from datetime import time, timedelta
from typing import Any

from gpu_solver.files.table import Table

_SPACES = re.compile(r"[\s'\u2019]")


def numbers(table: Table, column: str, decimal: str | None = None, *, seconds: bool = False) -> list[float | None]:
    """One for each row, 0 or more. "80%" is 0.8. With `seconds`, a length of time such as 3:00 is allowed too."""
    mark = decimal or _decimal_mark(table, column)
    values: list[float | None] = []
    for row in table.rows:
        cell = row.cells[column]
        try:
            values.append(None if cell is None else _duration(cell, mark) if seconds else _number(cell, mark))
        except ValueError:
            raise table.error(
                row, f'"{cell}" under {column} is not a number of 0 or more. Write it like 12{mark}5.'
            ) from None
    return values


def _decimal_mark(table: Table, column: str) -> str:
    """From any value that shows it. Only if all are like 1,234 does the delimiter decide, and only one way."""
    unclear = None
    for row in table.rows:
        text = _SPACES.sub("", row.cells[column]) if isinstance(row.cells[column], str) else ""
        if marks := re.findall(r"[.,]", text):
            if len(marks) > 1:
                return str(marks[-1] if marks[0] != marks[-1] else ".,".replace(marks[0], ""))
            if not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
                return str(marks[0])
            unclear = unclear or (row, marks[0])
    if unclear and unclear[1] != {",": ".", ";": ","}.get(table.delimiter):
        message = f'"{unclear[0].cells[column]}" under {column} may be a fraction or thousands.'
        raise table.error(unclear[0], f"{message} Give --decimal point or --decimal comma.")
    return unclear[1] if unclear else "."


def _number(cell: Any, mark: str) -> float:
    if isinstance(cell, str):
        text, other = _SPACES.sub("", cell), ".,".replace(mark, "")
        if not re.fullmatch(rf"\+?(\d*|[1-9]\d{{0,2}}([{other}]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?%?", text):
            raise ValueError
        cell = float(text.rstrip("%").replace(other, "").replace(mark, ".")) / (100 if text.endswith("%") else 1)
    if isinstance(cell, bool) or not isinstance(cell, int | float) or not 0 <= cell < math.inf:
        raise ValueError
    return float(cell)


def _duration(cell: Any, mark: str) -> float:
    if isinstance(cell, time | timedelta):
        return (
            cell.total_seconds() if isinstance(cell, timedelta) else cell.hour * 3600 + cell.minute * 60 + cell.second
        )
    parts = cell.removesuffix("s").split(":") if isinstance(cell, str) else [cell]
    if len(parts) > 3:
        raise ValueError
    return float(sum(_number(part, mark) * 60**place for place, part in enumerate(reversed(parts))))

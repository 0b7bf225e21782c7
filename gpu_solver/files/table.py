"""Find a table in a CSV file or workbook, as people save them."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from cpu_reference.errors import InputError, InputWarning
from gpu_solver.files.spreadsheet import unescape
from gpu_solver.files.text import decode, read_bytes

HEADER_WITHIN = 50
"""Rows from the top."""

Grid = list[tuple[int, list[Any]]]
"""Each row's number, and its cells."""


class Layout(NamedTuple):
    """A kind of table."""

    columns: Mapping[str, Sequence[str]]
    """Each column's other names. The earlier in the list, the stronger the claim."""
    required: Sequence[Sequence[str]]
    """One of these sets of columns must be there."""


class Row(NamedTuple):
    number: int
    cells: dict[str, Any]
    """By column. Text is trimmed, and an empty cell is None."""


@dataclass(frozen=True)
class Table:
    source: str
    columns: tuple[str, ...]
    rows: list[Row]
    delimiter: str
    """Empty for a workbook."""
    other_headings: tuple[str, ...] = ()

    def error(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.source} row {row.number}: {message}")

    def warn(self, rows: Sequence[Row], message: str) -> None:
        """One warning for all these rows, if there are any."""
        if rows:
            more = f" and {len(rows) - 1:,} more" * (len(rows) > 1)
            warnings.warn(InputWarning(f"{self.source} row {rows[0].number}{more}: {message}"), stacklevel=2)


def read_table(path: Path, layout: Layout, encoding: str | None = None) -> Table:
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or password-protected Excel file. Save it as plain xlsx, or as CSV.")
    if data.startswith(b"PK\x03\x04"):
        sheets = _sheets(path, data)
        tables = [
            (f'{path} sheet "{name}"' if len(sheets) > 1 else str(path), "", grid) for name, grid in sheets.items()
        ]
    else:
        tables = [_delimited(path, decode(path, data, encoding), layout)]
    headers = [_best_header(grid, layout) for _, _, grid in tables]
    found = [index for index, (_, columns) in enumerate(headers) if _complete(columns, layout)]
    if not found:
        have = max((columns for _, columns in headers), key=len, default={})
        wanted = min(layout.required, key=lambda names: (len(set(names) - set(have)), -len(names)))
        raise InputError(
            f"{path}: no column is headed {' or '.join(name for name in wanted if name not in have)}. "
            f"Give the table a heading row with {', '.join(wanted)}."
        )
    if len(found) > 1:
        message = (
            f"{tables[found[0]][0]} is read, and {len(found) - 1} more with such a table are not. Copy all into one."
        )
        warnings.warn(InputWarning(message), stacklevel=2)
    return _table(*tables[found[0]], *headers[found[0]])


def _table(source: str, delimiter: str, grid: Grid, top: int, columns: dict[str, list[int]]) -> Table:
    (number, heading), used = grid[top], {place for places in columns.values() for place in places}
    others = tuple(str(cell) for place, cell in enumerate(heading) if cell is not None and place not in used)
    table = Table(source, tuple(columns), [], delimiter, others)
    for name, places in columns.items():
        if len(places) > 1:
            raise table.error(Row(number, {}), f'two columns could be the {name}: "{heading[places[0]]}". Rename one.')
    for number, cells in grid[top + 1 :]:
        if cells == heading or all(cell is None for cell in cells):
            continue
        row = Row(number, {name: cells[place] if place < len(cells) else None for name, (place,) in columns.items()})
        if delimiter and any(cell is not None for cell in cells[len(heading) :]):
            raise table.error(row, f'has more cells than the heading. Put any value with "{delimiter}" in quotes.')
        table.rows.append(row)
    if not table.rows:
        raise InputError(f"{source}: has no rows below the heading. Check that it is the right file.")
    return table


def simplified(heading: object) -> str:
    """Without case, accents, punctuation, or a unit in brackets."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=.)[(\[].*?[)\]]", "", str(heading))).casefold()
    return "".join(letter for letter in text if letter.isalnum())


def _best_header(grid: Grid, layout: Layout) -> tuple[int, dict[str, list[int]]]:
    """The first row that is a complete heading, or else the closest, with the places of each column."""
    best: tuple[int, dict[str, list[int]]] = 0, {}
    for index, (_, cells) in enumerate(grid[:HEADER_WITHIN]):
        words, columns = [simplified(cell) if isinstance(cell, str) else "" for cell in cells], {}
        for name, others in layout.columns.items():
            if word := next((each for each in map(simplified, (name, *others)) if each and each in words), None):
                columns[name] = [place for place, each in enumerate(words) if each == word]
                words = ["" if each == word else each for each in words]
        if _complete(columns, layout):
            return index, columns
        best = max(best, (index, columns), key=lambda found: len(found[1]))
    return best


def _complete(columns: Iterable[str], layout: Layout) -> bool:
    return any(set(names) <= set(columns) for names in layout.required)


def _delimited(path: Path, text: str, layout: Layout) -> tuple[str, str, Grid]:
    """The delimiter is the one that shows the most of the heading."""

    def grid(part: str, delimiter: str, strict: bool) -> Iterator[tuple[int, list[Any]]]:
        reader = csv.reader(io.StringIO(part), delimiter=delimiter, skipinitialspace=True, strict=strict)
        number = 1
        try:
            for cells in reader:
                yield number, [_tidy(unescape(cell.strip())) for cell in cells]
                number = reader.line_num + 1
        except csv.Error as error:
            if "expected after" not in str(error):
                raise InputError(
                    f"{path} row {number}: a quotation mark is never closed. Close or remove it."
                ) from None
            yield from (row for row in grid(part, delimiter, False) if row[0] >= number)  # Such as: "Ann" ,07:00

    top = "\n".join(text[:100_000].split("\n")[:HEADER_WITHIN])
    delimiter = max(",;\t|", key=lambda each: len(_best_header(list(grid(top, each, False)), layout)[1]))
    return str(path), delimiter, list(grid(text, delimiter, True))


def _tidy(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip().strip("\u200b\ufeff") or None


def _sheets(path: Path, data: bytes) -> dict[str, Grid]:
    """Visible sheets first. A formula that Excel has never calculated counts as its text."""
    import openpyxl

    def load(calculated: bool) -> dict[str, list[Any]]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=calculated)
        sheets: list[Any] = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        for sheet in sheets:
            sheet.reset_dimensions()  # Some programs state a wrong size.
        return {sheet.title: list(sheet.iter_rows(values_only=True)) for sheet in sheets}

    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > 1_000_000_000:
                raise ValueError("over 1 GB when unpacked")
            values = load(calculated=True)
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            written = load(calculated=False) if any(re.search(rb"<f[ >]", part) for part in parts) else values
    except Exception as error:  # openpyxl reports a damaged file in many ways.
        raise InputError(f"{path}: not a readable xlsx workbook ({error}). Save it again as xlsx, or as CSV.") from None
    return {
        name: [
            (number, list(map(_cell, *pair))) for number, pair in enumerate(zip(rows, written[name], strict=True), 1)
        ]
        for name, rows in values.items()
    }


def _cell(value: Any, formula: Any) -> Any:
    """A formula whose result is empty text has no value either, so only one without quotes can be uncalculated."""
    return _tidy(formula if value is None and isinstance(formula, str) and '""' not in formula else value)

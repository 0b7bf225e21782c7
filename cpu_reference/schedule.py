"""A solution to the break scheduling problem, as lists of breaks and as a column of a dense matrix.

A dense matrix is uint8[cell, individual]. A cell is one slot of one shift, and holds 0 for no break, 1 for a break
and 2 + k for named break k. A run of equal codes is one break.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cpu_reference.errors import InputError
from cpu_reference.instance import Break, Instance, Shift, in_order
from cpu_reference.rules import Rules

FREE = 255
"""In `pinned_cells`, a cell that may hold anything."""


@dataclass(frozen=True)
class Schedule:
    """The breaks of each shift, by the shift's id."""

    breaks: Mapping[str, tuple[Break, ...]]

    def __post_init__(self) -> None:
        breaks = {name: tuple(Break(*each) for each in listed) for name, listed in self.breaks.items()}
        object.__setattr__(self, "breaks", breaks)

    def to_dense(self, instance: Instance) -> NDArray[np.uint8]:
        """uint8[cell]. Raises InputError for what no matrix can hold, such as breaks that overlap."""
        for name in self.breaks.keys() - {shift.id for shift in instance.shifts}:
            raise InputError(
                f'the schedule has a shift "{name}", and the instance has none. Check that they belong together.'
            )
        column = np.zeros(instance.cells, np.uint8)
        for shift, first in zip(instance.shifts, instance.first_cells, strict=False):
            if shift.id not in self.breaks:
                raise InputError(f'the schedule lacks shift "{shift.id}". List it, even if it has no breaks.')
            column[first : first + shift.length] = shift_cells(shift, instance.rules_of(shift), self.breaks[shift.id])
        return column

    @classmethod
    def from_dense(cls, instance: Instance, column: NDArray[np.uint8]) -> "Schedule":
        """The schedule held in uint8[cell]."""
        breaks = {}
        for shift, first in zip(instance.shifts, instance.first_cells, strict=False):
            names = {2 + k: named.name for k, named in enumerate(instance.rules_of(shift).named_breaks)}
            _, starts, ends, codes = (a.tolist() for a in runs(column[first : first + shift.length, None]))
            breaks[shift.id] = tuple(Break(s, e - s, names.get(c)) for s, e, c in zip(starts, ends, codes, strict=True))
        return cls(breaks)


def shift_cells(shift: Shift, rules: Rules, breaks: Iterable[Break]) -> NDArray[np.uint8]:
    """uint8[slot of the shift]: these breaks as codes."""
    codes = {None: 1} | {named.name: 2 + k for k, named in enumerate(rules.named_breaks)}
    cells = np.zeros(shift.length, np.uint8)
    for each in in_order(f'shift "{shift.id}"', breaks, shift.length):
        if each.name not in codes:
            raise InputError(f'shift "{shift.id}": its rules have no break named "{each.name}". Remove the name.')
        cells[each.start : each.end] = codes[each.name]
    return cells


def pinned_cells(shift: Shift, rules: Rules) -> NDArray[np.uint8]:
    """uint8[slot of the shift]: the code that each cell must hold, or FREE. A locked break may not grow, either."""
    pinned = np.full(shift.length, FREE, np.uint8)
    pinned[: shift.frozen] = 0
    if shift.locked:
        cells = shift_cells(shift, rules, shift.locked)
        for each in shift.locked:
            around = slice(max(each.start - 1, 0), each.end + 1)
            pinned[around] = cells[around]
    return pinned


def new_edges(shift: Shift) -> NDArray[np.int64]:
    """int64[slot of the shift or its end, 2]: 1 where starting (column 0) or ending (column 1) a break is a move."""
    new = np.full((shift.length + 1, 2), shift.previous is not None, np.int64)
    for old in shift.previous or ():
        new[old.start, 0] = new[old.end, 1] = 0
    return new


def runs(cells: NDArray[np.uint8]) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp], NDArray[np.uint8]]:
    """The individual, start, end and code of every break in uint8[slot of a shift, individual], in that order."""
    padded = np.zeros((cells.shape[1], len(cells) + 2), np.uint8)
    padded[:, 1:-1] = cells.T
    changes = padded[:, 1:] != padded[:, :-1]
    who, starts = np.nonzero(changes & (padded[:, 1:] > 0))
    _, ends = np.nonzero(changes & (padded[:, :-1] > 0))
    return who, starts, ends, cells[starts, who]

"""The moves of min-conflicts and tabu search (Beer and others, section 3.4).

An assignment gives one piece a new start, and a swap exchanges the starts of two pieces of a shift. A move of piece k
is coded as one integer: the new start for an assignment, or `swap_with(j)`, which is negative, for a swap with
piece j.
"""

from gpu_solver.breaks.baselines.pieces import (
    CODE,
    LENGTH,
    LUNCH,
    ORDINARY,
    START,
    Pieces,
    alike,
    copy_pieces,
    piece_end,
    shift_length,
    swap_rows,
)
from gpu_solver.breaks.baselines.shift_cost import slots_outside_meetings
from gpu_solver.breaks.model.rule_table import Param, RuleTable, Tally
from gpu_solver.core.compiled.jit import inlined


@inlined
def swap_with(j: int) -> int:
    """The move that swaps a piece with piece j."""
    return -1 - j


@inlined
def is_swap(move: int) -> bool:
    """Whether a move is a swap, as opposed to an assignment."""
    return move < 0


@inlined
def swap_partner(move: int) -> int:
    """The index of the other piece in a swap. It is the inverse of `swap_with`."""
    return -1 - move


@inlined
def write_moved(pieces: Pieces, k: int, move: int, result: Pieces) -> None:
    """Write into `result` the pieces as they are after a move of piece k, in order of time."""
    copy_pieces(pieces, result)
    if is_swap(move):
        j = swap_partner(move)
        result[k, START] = pieces[j, START]
        result[j, START] = pieces[k, START]
    else:
        result[k, START] = move
    # An insertion sort, because at most two pieces are out of place.
    for unsorted in range(1, len(pieces)):
        i = unsorted
        while i > 0 and result[i, START] < result[i - 1, START]:
            swap_rows(result, i, i - 1)
            i -= 1


@inlined
def start_range(table: RuleTable, shift: int, pieces: Pieces, k: int) -> tuple[int, int]:
    """The earliest and the latest start of piece k, by the shift's margins or by a named break's window.

    The range is widened to include the start that the piece has now.
    """
    params = table.params[table.form[shift]]
    length = shift_length(table, shift)
    earliest_start = int(params[Param.START_MARGIN.value])
    latest_end = length - params[Param.END_MARGIN.value]
    for row in range(params[Param.FIRST_NAMED.value], params[Param.FIRST_MEETING.value]):
        if table.tallies[row, Tally.CODE.value] == pieces[k, CODE]:
            earliest_start = table.tallies[row, Tally.EARLIEST.value]
            latest_end = min(table.tallies[row, Tally.LATEST.value], length)
    latest_start = latest_end - pieces[k, LENGTH]
    return min(earliest_start, pieces[k, START]), max(latest_start, pieces[k, START])


@inlined
def can_swap(table: RuleTable, shift: int, pieces: Pieces, k: int, j: int) -> bool:
    """Whether two pieces differ, and each may start where the other does."""
    if alike(pieces, k, j):
        return False
    earliest_k, latest_k = start_range(table, shift, pieces, k)
    earliest_j, latest_j = start_range(table, shift, pieces, j)
    return bool(earliest_k <= pieces[j, START] <= latest_k and earliest_j <= pieces[k, START] <= latest_j)


@inlined
def is_legal(table: RuleTable, shift: int, pieces: Pieces) -> bool:
    """Whether a walk may visit these pieces, even though they may break rules.

    They must lie in the shift and not overlap, none may touch a named break, and the lunch must be outside meetings.
    """
    for k in range(len(pieces)):
        if k + 1 == len(pieces):
            latest_end = shift_length(table, shift)
        elif pieces[k, CODE] == ORDINARY and pieces[k + 1, CODE] == ORDINARY:
            latest_end = pieces[k + 1, START]
        else:
            latest_end = pieces[k + 1, START] - 1
        end = piece_end(pieces, k)
        if end > latest_end:
            return False
        if pieces[k, LUNCH]:
            params = table.params[table.form[shift]]
            if slots_outside_meetings(table, params, pieces[k, START], end) < pieces[k, LENGTH]:
                return False
    return True

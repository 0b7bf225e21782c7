"""Group shifts into waves. No two shifts of a wave share a slot. A sweep takes the waves in a random order."""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_reference.instance import Instance, Shift


class _WaveEnd(NamedTuple):
    """The slot at which a wave's last shift ends, the wave's number, and the slot at which its first shift starts."""

    end: int
    wave: int
    start: int


def waves(instance: Instance, has_choice: NDArray[np.bool_]) -> list[NDArray[np.int32]]:
    """The indices of the shifts for which `has_choice` holds, wave by wave.

    In order of their starts, each shift joins the wave that has been free the longest. That gives nearly the fewest
    waves possible, which is the most shifts that are on duty at once.
    """
    members: list[list[int]] = []
    ends: list[_WaveEnd] = []  # A heap, with the earliest first.
    for index in sorted(np.flatnonzero(has_choice).tolist(), key=lambda index: instance.shifts[index].start):
        shift = instance.shifts[index]
        chosen = _pop_free_wave(ends, instance, shift)
        if chosen is None:
            chosen = _WaveEnd(end=shift.start, wave=len(members), start=shift.start)
            members.append([])
        members[chosen.wave].append(index)
        heapq.heappush(ends, _WaveEnd(shift.start + shift.length, chosen.wave, chosen.start))
    return [np.array(wave, np.int32) for wave in members]


def _pop_free_wave(ends: list[_WaveEnd], instance: Instance, shift: Shift) -> _WaveEnd | None:
    """Take the first wave that has room for the shift off the heap, if there is one."""
    # In a cycle, a shift that runs past the last slot must also end before the wave's first shift starts.
    wrapped_end = shift.start + shift.length - instance.slots if instance.cyclic else 0
    chosen = None
    passed_over = []
    while chosen is None and ends and ends[0].end <= shift.start:
        candidate = heapq.heappop(ends)
        if candidate.start >= wrapped_end:
            chosen = candidate
        else:
            passed_over.append(candidate)
    for wave_end in passed_over:
        heapq.heappush(ends, wave_end)
    return chosen

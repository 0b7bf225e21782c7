"""How far one shift's breaks are from each rule, for every individual of a dense population."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_reference.instance import Instance, Shift
from cpu_reference.schedule import FREE, new_edges, pinned_cells, runs

Ints = NDArray[np.integer[Any]]


class Finding(NamedTuple):
    """One of `VIOLATIONS`, measured in several places. A degree below 1 is no violation."""

    violation: str
    individual: Ints
    degree: Ints
    start: Ints | int
    """The slots of the shift that each measurement is about: a break, a work period, a meeting or the whole shift."""
    end: Ints | int


def during(slots: Ints, span: tuple[int, int], day: int) -> NDArray[np.bool_]:
    """Whether each slot's time of day lies in [start, end), which may wrap midnight."""
    width = span[1] - span[0] if span[0] <= span[1] else span[1] - span[0] + day
    return (slots - span[0]) % day < width


def findings(instance: Instance, shift: Shift, cells: NDArray[np.uint8]) -> Iterator[Finding]:
    """Every measurement for uint8[slot of the shift, individual]."""
    rules = instance.rules_of(shift)
    everyone = np.arange(cells.shape[1])
    yield Finding("break_slots", everyone, abs((cells > 0).sum(0) - shift.break_slots), 0, shift.length)
    if shift.locked or shift.frozen:
        pinned = pinned_cells(shift, rules)[:, None]
        yield Finding("locked", everyone, ((cells != pinned) & (pinned != FREE)).sum(0), 0, shift.length)
    breaks = _Breaks(instance, shift, cells)  # No other rule applies to an individual without breaks.
    for group in (_work_periods, _plain_breaks, _lunch, _named_breaks, _meetings, _moves):
        yield from group(instance, shift, breaks)


class _Breaks:
    """All breaks of one shift, ordered by individual and then by time. Most arrays have one entry for each break."""

    def __init__(self, instance: Instance, shift: Shift, cells: NDArray[np.uint8]) -> None:
        self.cells = cells
        self.who, self.start, self.end, self.code = runs(cells)
        self.length = self.end - self.start
        self.first = np.ones(len(self.who), bool)
        self.first[1:] = self.who[1:] != self.who[:-1]
        self.last = np.concatenate((self.first[1:], self.first[:1]))
        self.resting = self.who[self.first]  # The individuals that have a break at all.
        self.work_start = np.where(self.first, 0, np.concatenate((self.end[-1:], self.end[:-1])))
        self.work = self.start - self.work_start
        self.meetings = [instance.meeting_slots(shift, meeting) for meeting in instance.meetings_of(shift)]
        self.outside_meetings = self.length
        self.after_gap = ~self.first
        if self.meetings:
            self.outside_meetings = self.length - _count(np.any(self.meetings, 0), self.start, self.end)
        for meeting in self.meetings:
            self.after_gap &= (self.work == 0) | (_count(meeting, self.work_start, self.start) < self.work)

    def each(self, violation: str, degree: Ints, where: NDArray[np.bool_] | bool = True) -> Finding:
        """A finding about each break."""
        return Finding(violation, self.who, degree * where, self.start, self.end)

    def before(self, violation: str, degree: Ints, where: NDArray[np.bool_] | bool = True) -> Finding:
        """A finding about the work period before each break."""
        return Finding(violation, self.who, degree * where, self.work_start, self.start)


def _count(marked: NDArray[Any], start: Ints, end: Ints) -> Ints:
    """The sum of `marked` over each range of slots."""
    total: Ints = np.concatenate(([0], np.cumsum(marked)))
    return total[end] - total[start]


def _work_periods(instance: Instance, shift: Shift, b: _Breaks) -> Iterator[Finding]:
    rules = instance.rules_of(shift)
    last_end = b.end[b.last]
    last_work = shift.length - last_end
    yield b.each("touching", 1 - b.work, ~b.first)
    if rules.first_break_by is not None:
        yield b.before("first_break_by", b.work - rules.first_break_by, b.first)
    if rules.last_break_within is not None:
        yield Finding("last_break_within", b.resting, last_work - rules.last_break_within, last_end, shift.length)
    if rules.work_length:
        low, high = rules.work_length
        yield b.before("work_length:below", low - b.work)
        yield b.before("work_length:above", b.work - high)
        yield Finding("work_length:below", b.resting, low - last_work, last_end, shift.length)
        yield Finding("work_length:above", b.resting, last_work - high, last_end, shift.length)
    if rules.gap_length:
        yield b.before("gap_length:below", rules.gap_length[0] - b.work, b.after_gap)
        yield b.before("gap_length:above", b.work - rules.gap_length[1], b.after_gap)
    if rules.long_work:
        yield b.each("long_work", rules.long_work.min_break - b.length, b.work >= rules.long_work.from_)
    if rules.long_gap:
        yield b.each("long_gap", rules.long_gap.min_break - b.length, b.after_gap & (b.work >= rules.long_gap.from_))


def _plain_breaks(instance: Instance, shift: Shift, b: _Breaks) -> Iterator[Finding]:
    rules = instance.rules_of(shift)
    plain = b.code == 1
    measured = plain & (b.outside_meetings > 0)
    if rules.start_margin:
        yield b.each("start_margin", rules.start_margin - b.start, plain)
    if rules.end_margin:
        yield b.each("end_margin", rules.end_margin - (shift.length - b.end), plain)
    if rules.break_length:
        yield b.each("break_length:below", rules.break_length[0] - b.outside_meetings, measured)
        yield b.each("break_length:above", b.outside_meetings - rules.break_length[1], measured)
    if rules.ideal_break_length is not None:
        yield b.each("ideal_break_length", abs(b.outside_meetings - rules.ideal_break_length), measured)


def _lunch(instance: Instance, shift: Shift, b: _Breaks) -> Iterator[Finding]:
    lunch = instance.rules_of(shift).lunch_for(shift.length)
    if not lunch:
        return
    earliest, latest = lunch.window or (0, shift.length)
    miss = (
        np.maximum(lunch.min_length - b.length, 0) + np.maximum(earliest - b.start, 0) + np.maximum(b.end - latest, 0)
    )
    in_meeting = b.outside_meetings < b.length
    best = np.lexsort((miss, in_meeting, b.who))[b.first]
    yield Finding("no_lunch", b.resting, 1 * in_meeting[best], 0, shift.length)
    yield Finding("lunch", b.resting, miss[best] * ~in_meeting[best], b.start[best], b.end[best])


def _named_breaks(instance: Instance, shift: Shift, b: _Breaks) -> Iterator[Finding]:
    not_due = b.code > 1
    for code, named in instance.rules_of(shift).named_for(shift.length).items():
        this = b.code == code
        not_due &= ~this
        times = np.bincount(b.who[this], minlength=b.cells.shape[1])[b.resting]
        yield Finding("named_set", b.resting, abs(times - 1), 0, shift.length)
        yield b.each("named_set", abs(b.length - named.length), this)
        earliest, latest = named.bounds(shift.length)
        yield b.each("named_window", np.maximum(earliest - b.start, 0) + np.maximum(b.end - latest, 0), this)
        slots = shift.start + np.arange(shift.length)
        if named.prefer:
            outside = ~during(slots, named.prefer, instance.slots_per_day)
            yield b.each("named_breaks", _count(outside, b.start, b.end), this)
        if named.avoid:
            inside = during(slots, named.avoid, instance.slots_per_day)
            yield b.each("named_breaks", _count(inside, b.start, b.end), this)
    yield b.each("named_set", 1 * not_due)


def _meetings(instance: Instance, shift: Shift, b: _Breaks) -> Iterator[Finding]:
    for meeting, slots in zip(instance.meetings_of(shift), b.meetings, strict=True):
        taken = (b.cells[slots] > 0).sum(0)[b.resting]
        start, end = int(slots.argmax()), shift.length - int(slots[::-1].argmax())
        yield Finding("meetings", b.resting, abs(taken - meeting.break_slots), start, end)


def _moves(instance: Instance, shift: Shift, b: _Breaks) -> Iterator[Finding]:
    if shift.previous is not None:
        new = new_edges(shift)
        yield b.each("moves", new[b.start, 0] + new[b.end, 1])

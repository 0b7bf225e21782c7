"""The rules of the generated workplaces, in slots of five minutes."""

from dataclasses import replace

from cpu_reference.rules import LongWork, Lunch, NamedBreak, Penalties, Rules

SLOT_MINUTES = 5
HOUR = 60 // SLOT_MINUTES
HALF_HOUR = HOUR // 2

SUPERVISION = Rules(
    warm_up=1,
    start_margin=6,
    end_margin=6,
    work_length=(6, 20),
    break_length=(2, 12),
    long_work=LongWork(from_=10, min_break=4),
    lunch=Lunch(shift_longer_than=72, min_length=6, window=(42, 72)),
)
"""Widl and Musliu, section 2."""

CALL_CENTRE = Rules(
    start_margin=12,
    end_margin=12,
    first_break_by=30,
    last_break_within=30,
    gap_length=(12, 30),
    break_length=(2, 12),
    ideal_break_length=6,
    long_gap=LongWork(from_=24, min_break=6),
    lunch=Lunch(shift_longer_than=72, min_length=6),
)
"""Beer and others, Table 2."""

CALL_CENTRE_WITH_MEAL = replace(
    CALL_CENTRE,
    first_break_by=36,
    last_break_within=36,
    gap_length=(12, 36),
    ideal_break_length=4,
    named_breaks=(NamedBreak("meal", length=12, window=(24, -12), prefer=(138, 174), avoid=(180, 216)),),
)
"""Beer and others, Tables 2 and 3."""

CALL_CENTRE_PENALTIES = Penalties(
    start_margin=10,
    end_margin=10,
    first_break_by=100,
    last_break_within=100,
    gap_length=(10, 100),
    break_length=3,
    ideal_break_length=3,
    long_gap=100,
    named_breaks=10,
    meetings=60,
)
"""Beer and others, Table 4."""

THREE_BREAKS = Rules(
    gap_length=(18, 42),
    named_breaks=(
        NamedBreak("morning", length=3, window=(18, 48)),
        NamedBreak("lunch", length=6, window=(36, 72)),
        NamedBreak("afternoon", length=3, window=(66, -9)),
    ),
)
"""A common rule for a day of eight or nine hours: two short breaks and a lunch."""


def supervision_break_slots(length: int) -> int:
    """A shift's break time: ten minutes for each full 50 after the first 20, or a quarter of it beyond ten hours."""
    if length > 10 * HOUR:
        return length // 4
    full_periods = max(length * SLOT_MINUTES - 20, 0) // 50
    return full_periods * 10 // SLOT_MINUTES


def call_centre_break_slots(length: int, meal: bool) -> int:
    """A shift's break time: its meal or lunch, and ten minutes for each full hour of the rest."""
    if meal:
        long_break = HOUR
    elif length > 6 * HOUR:
        long_break = HALF_HOUR
    else:
        long_break = 0
    full_hours = (length - long_break) // HOUR
    return long_break + full_hours * 10 // SLOT_MINUTES

"""A broken or bent rule as a sentence for planners."""

from gpu_solver.breaks.explain import CostItem
from gpu_solver.core.wording import format_number

_WORDS = {
    "break_slots": "the break time is {} minutes off what is due",
    "touching": "two breaks touch",
    "named_set": "a named break is missing, or has the wrong length",
    "no_lunch": "no break outside a meeting can be the lunch",
    "locked": "a locked break has moved",
    "start_margin": "the break is {} minutes too near the start of the shift",
    "end_margin": "the break is {} minutes too near the end of the shift",
    "first_break_by": "the first break comes {} minutes too late",
    "last_break_within": "the last break comes {} minutes too early",
    "work_length:below": "a stretch of work is {} minutes too short",
    "work_length:above": "a stretch of work is {} minutes too long",
    "gap_length:below": "two breaks are {} minutes too close together",
    "gap_length:above": "two breaks are {} minutes too far apart",
    "break_length:below": "the break is {} minutes too short",
    "break_length:above": "the break is {} minutes too long",
    "ideal_break_length": "the break is {} minutes off its ideal length",
    "long_work": "the break after a long stretch of work is {} minutes too short",
    "long_gap": "the break after a long gap is {} minutes too short",
    "lunch": "the lunch is {} minutes too early, too late or too short",
    "named_window": "the break is {} minutes outside its window",
    "named_breaks": "{} minutes of the break lie outside its preferred time",
    "meetings": "the break time in a meeting is {} minutes off",
    "moves": "a break has moved",
    "no_breaks": "{} minutes of the break lie in a time without breaks",
    "together": "the team does not take this break together",
    "min_working": "too few are at work",
    "max_away": "too many are away",
}


def in_words(item: CostItem) -> str:
    """What is wrong, for an item whose degree is in minutes and that is not one of cover."""
    return _WORDS[item.rule].format(format_number(item.degree))

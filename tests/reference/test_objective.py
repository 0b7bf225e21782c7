"""The reference's scores for one shift, against numbers that can be checked on paper."""

import pytest

from cpu_reference.objective import evaluate
from gpu_solver import Break, Instance, LongWork, Lunch, Meeting, NamedBreak, Penalties, Rules, Schedule, Shift, Weights


def score(breaks, rules=None, start=0, **instance_fields):
    """Evaluate these breaks in one shift of twelve hourly slots. By default, one person is needed throughout."""
    break_slots = sum(Break(*each).length for each in breaks)
    shift = Shift("s", start, 12, break_slots)
    instance_fields = {"weights": Weights(2, 10), "demand": (1,) * 12, **instance_fields}
    instance = Instance(slot_minutes=60, rules=rules or Rules(), shifts=(shift,), **instance_fields)
    column = Schedule({"s": breaks}).to_dense(instance)
    return evaluate(instance, column[:, None])


def violated(evaluation):
    """The degree of each violation that occurs."""
    return {name: int(degree[0]) for name, degree in evaluation.violations.items() if degree[0]}


def test_warm_up_covers_nothing_and_ends_with_the_shift():
    found = score([(2, 2), (10, 1)], Rules(warm_up=2))
    assert found.cover[:, 0].tolist() == [1, 1, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0]
    assert found.undercover[0] == 6
    assert found.overcover[0] == 0
    assert found.objective[0] == 60


@pytest.mark.parametrize(("cyclic", "cover"), [(True, [1, 0] + [1] * 10), (False, [0] * 9 + [1] * 3)])
def test_a_shift_past_the_last_slot_wraps_only_if_cyclic(cyclic, cover):
    assert score([(4, 1)], start=9, cyclic=cyclic).cover[:, 0].tolist() == cover


def test_slots_without_weight_are_not_scored():
    weights = Weights(over=(0, 0, 0) + (1,) * 9, under=(0, 0, 0) + (7,) * 9)
    found = score([(2, 2)], weights=weights, demand=(5, 5, 5, 3) + (0,) * 8)
    # Slot 3 is three people short, and each of the eight slots after it has one too many.
    assert found.objective[0] == 3 * 7 + 8
    assert found.squared_deviation[0] == 3**2 + 8


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (Rules(start_margin=3, end_margin=4), {"start_margin": 2, "end_margin": 1}),
        (Rules(first_break_by=0, last_break_within=1), {"first_break_by": 1, "last_break_within": 2}),
        (Rules(work_length=(3, 3)), {"work_length:below": 2, "work_length:above": 1}),
        (Rules(gap_length=(6, 7)), {"gap_length:below": 2}),
        (Rules(break_length=(2, 2)), {"break_length:below": 1, "break_length:above": 1}),
        (Rules(ideal_break_length=5), {"ideal_break_length": 6}),
        (Rules(long_work=LongWork(1, 4), long_gap=LongWork(1, 4)), {"long_work": 4, "long_gap": 1}),
        (Rules(long_work=LongWork(5, 9)), {}),
        (Rules(lunch=Lunch(11, 4, (2, 8))), {"lunch": 2}),
        (Rules(lunch=Lunch(12, 4, (2, 8))), {}),
        (Rules(named_breaks=(NamedBreak("meal", 3),)), {"named_set": 1}),
        (Rules(no_breaks=((23, 2), (7, 10), (8, 9))), {"no_breaks": 3}),
    ],
)
def test_the_degree_of_each_violation(rules, expected):
    # The shift is 1 slot of work, 1 of break, 4 of work, 3 of break and 3 of work.
    assert violated(score([(1, 1), (6, 3)], rules)) == expected


def test_a_named_break_is_exempt_from_margins_and_pays_for_its_time_of_day():
    meal = NamedBreak("meal", 3, window=(2, -1), prefer=(22, 2), avoid=(3, 9))
    rules = Rules(start_margin=5, break_length=(1, 1), named_breaks=(meal,))
    found = score([Break(1, 3, "meal")], rules, penalties=Penalties(named_breaks=100))
    assert violated(found) == {"named_window": 1, "named_breaks": 3}
    assert found.objective[0] == 3 * 10 + 3 * 100
    assert found.faults[0] == 1


def test_a_break_inside_a_meeting_is_exempt_from_no_breaks():
    meeting = Meeting(start=4, length=2, shifts=("s",), break_slots=2)
    assert violated(score([(3, 3)], Rules(no_breaks=((2, 8),)), meetings=(meeting,))) == {"no_breaks": 1}


def test_a_meeting_covers_nothing_and_keeps_the_lunch_out():
    rules = Rules(break_length=(2, 3), lunch=Lunch(0, 3))
    meeting = Meeting(start=4, length=4, shifts=("s",), break_slots=1)
    found = score([(3, 3)], rules, meetings=(meeting,))
    assert violated(found) == {"no_lunch": 1, "break_length:below": 1, "meetings": 1}
    assert found.cover[:, 0].tolist() == [1, 1, 1, 0, 0, 0, 0, 0, 1, 1, 1, 1]

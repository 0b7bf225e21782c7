"""Paid and unpaid breaks."""

import pandas as pd

from gpu_solver import plan_breaks
from gpu_solver.io.rule_files import preset_text
from tests.plan_files import DAY, HEAD, read_rows, write

COLUMNS = ["employee", "shift_start", "shift_end", "break", "start", "end", "locked"]


def germany(old, new):
    write("shifts.csv", HEAD, f"Ann,{DAY},08:00,18:30", f"Bob,{DAY},09:00,12:20")
    write("r.toml", preset_text("germany").replace(old, new).replace("[15, 45]", "[15, 30]"))


def pay():
    return sorted((row["employee"], row["break"], row["paid"], row["paid_hours"]) for row in read_rows())


def test_an_unpaid_lunch_is_taken_off_and_the_plan_reads_back(plan):
    germany("lunch = {", "lunch = { paid = false,")
    assert "13.33, without 0.50 of unpaid breaks" in plan(rules="r.toml").out
    assert list(read_rows()[0]) == [*COLUMNS, "paid", "paid_hours"]
    expected = [("Ann", "break", "yes", "10.0"), ("Ann", "lunch", "no", "10.0"), ("Bob", "", "", "3.33")]
    assert pay() == expected
    assert "13.33, without" in plan(rules="r.toml", command="check").out
    outcome = plan("--from", "plan.csv", "--now", f"{DAY} 15:00", rules="r.toml")
    assert (outcome.status, pay()) == (0, expected) and "warning" not in outcome.err
    assert 'its column "paid" would be lost' in plan("--from", "plan.csv").err


def test_a_breaks_own_key_goes_before_the_general_one(plan):
    named = '{ name = "rest", length = 10, paid = true, repeat_every = 300 }, { name = "meal", length = 30 }'
    write("r.toml", "[rules]", "paid_breaks = false", f"named_breaks = [{named}]")
    plan(rules="r.toml")
    assert pay()[:3] == [("Ann", "meal", "no", "8.0"), ("Ann", "rest", "yes", "8.0"), ("Ann", "rest 2", "yes", "8.0")]


def test_workbooks_and_frames_have_the_hours(plan):
    germany("[rules]", "[rules]\npaid_breaks = false")
    found = plan_breaks("shifts.csv", "demand.csv", "r.toml", output="plan.xlsx", generations=2)
    assert list(found.to_frame("polars")["paid_hours"]) == [9.75, 9.75, 3.33]
    assert list(pd.read_excel("plan.xlsx", "For printing", engine="calamine")["paid hours"]) == [9.75, 3.33]
    assert plan(rules="r.toml", command="check", output="plan.xlsx").status == 0


def test_rules_that_say_nothing_of_pay_leave_the_plan_as_it_is(plan):
    assert "paid" not in plan().out
    assert list(read_rows()[0]) == COLUMNS

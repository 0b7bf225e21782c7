from pathlib import Path

import icalendar
import openpyxl
import pytest

from gpu_solver import read_tables, solve
from tests.planning.conftest import DAY, minutes, read_rows, write

HEAD = "employee,date,start,end"
NAMES = ["=SUM(A1)", "<b>x</b>", "../../etc/x", "+1", "@a", "-b", 'a;=1,"q"', "Zoë", "CON", "con"]


def test_real_times_stay_and_a_short_shift_has_one_row(plan):
    write("shifts.csv", HEAD, f"Ann,{DAY},07:43,16:44", f"Bob,{DAY},09:00,09:02")
    assert plan().status == 0
    ann, bob = read_rows()
    assert (ann["shift_start"], ann["shift_end"], ann["break"]) == (f"{DAY} 07:43", f"{DAY} 16:44", "lunch")
    assert minutes(ann["end"], ann["start"]) == 30
    assert list(bob.values()) == ["Bob", f"{DAY} 09:00", f"{DAY} 09:02", "", "", "", ""]


def test_the_summary_tells_avoidable_from_unavoidable_shortage(plan):
    write("demand.csv", "time,required", f"{DAY} 08:00,1", f"{DAY} 09:00,2", f"{DAY} 16:30,1", f"{DAY} 17:30,0")
    outcome = plan()
    assert outcome.status == 0
    assert "60 staff-minutes" in outcome.out and "at least 60 of those" in outcome.out
    assert "up to 1 short" in outcome.out and "up to 2 short" not in outcome.out


def test_demand_that_misses_the_shifts(plan):
    write("demand.csv", "time,required", f"{DAY} 08:00,1", f"{DAY} 09:00,2")
    assert "no demand for 450 minutes" in plan().err
    write("demand.csv", "time,required", "2026-03-16 08:00,1", "2026-03-16 09:00,2")
    outcome = plan()
    assert outcome.status == 2 and "no time in common" in outcome.err


def test_no_lunch_falls_in_a_meeting(plan):
    write("m.csv", HEAD, f"Ann,{DAY},9:02,13:58", f"Cy,{DAY},9:00,10:00")
    assert "m.csv row 3" in plan("--meetings", "m.csv").err
    assert read_rows()[0]["start"] == f"{DAY} 14:00"


def test_an_ambiguous_time_is_written_with_its_offset_and_read_back(plan):
    write("shifts.csv", HEAD, "Ann,2027-10-30,22:00,06:00")
    write(
        "demand.csv",
        "time,required",
        "2027-10-30 22:00,1",
        "2027-10-31 02:00+01:00,0",
        "2027-10-31 02:30+01:00,1",
        "2027-10-31 06:00,0",
    )
    for output in ("plan.csv", "plan.xlsx"):
        plan("--timezone", "Europe/Berlin", output=output)
        assert plan("--timezone", "Europe/Berlin", command="check", output=output).status == 0
    assert [read_rows()[0][key] for key in ("start", "end")] == ["2027-10-31 02:00+01:00", "2027-10-31 02:30+01:00"]


def test_names_stay_text_and_read_back(plan):
    write("shifts.csv", HEAD, *('"{}",{},8:00,16:00'.format(name.replace('"', '""'), DAY) for name in NAMES))
    assert plan("-o", "plan.xlsx", "-o", "out.ics").status == 0
    assert not any(row["employee"].startswith(tuple("=+-@")) for row in read_rows())
    book = openpyxl.load_workbook("plan.xlsx")
    assert [cell.value for cell in book["Plan"]["A"][1:]] == NAMES
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert book["For printing"].max_row == len(NAMES) + 1
    calendars = [icalendar.Calendar.from_ical(path.read_bytes()) for path in Path("out").iterdir()]
    assert sorted(str(each.events[0]["description"]) for each in calendars) == sorted(NAMES)
    assert [plan(command="check", output=name).status for name in ("plan.csv", "plan.xlsx")] == [0, 0]


def edited(*breaks):
    """Ann's breaks by hand, beside a sound one of Bob's."""
    rows = [f"Ann,{DAY} 08:00,{DAY} 16:30,{each}" for each in breaks]
    write(
        "plan.csv",
        "employee,shift_start,shift_end,break,start,end,locked",
        *rows,
        f"Bob,{DAY} 09:00,{DAY} 17:30,,13:00,13:30,",
    )


@pytest.mark.parametrize(
    ("breaks", "status", "words"),
    [
        (["x,12:02,12:32,"], 0, "valid"),
        (["x,12:00,12:15,", "y,12:15,12:30,"], 0, "valid"),
        (["x,12:00,12:29,"], 1, "break_slots"),
        (["x,14:01,14:31,"], 1, "work_length:above"),
        (["x,16:15,16:45,"], 1, "outside the shift"),
        ([], 1, 'lacks the shift of "Ann"'),
        (["x,12:00,12:30,maybe"], 2, "locked is"),
    ],
)
def test_a_plan_edited_by_hand_is_checked_to_the_minute(plan, breaks, status, words):
    edited(*breaks)
    outcome = plan(command="check")
    assert outcome.status == status
    assert words in outcome.out + outcome.err


@pytest.fixture
def day(cli):
    def run(shifts, *more):
        how = "--demand", "example:forecast.csv", "--rules", "california", "--generations", 6, "--population", 32
        outcome = cli("solve", shifts, *how, *more)
        assert outcome.status == 0, outcome.err
        return outcome

    run("example:shifts.csv", "-o", "old.csv", "-o", "old.ics")
    return run


def test_with_unchanged_input_nothing_moves(day):
    assert "0 shifts" in day("example:shifts.csv", "--from", "old.csv", "--now", f"{DAY} 11:00", "-o", "new.csv").out
    assert read_rows("new.csv") == read_rows("old.csv")


def test_after_sick_calls_the_past_stays_and_the_affected_are_named(day):
    old = [row for row in read_rows("old.csv") if row["employee"] > "Agent 04"]
    write(
        "s.csv", HEAD, *dict.fromkeys(f"{row['employee']},{DAY},{row['shift_start']},{row['shift_end']}" for row in old)
    )
    out = day(
        "s.csv", "--from", "old.csv", "--now", f"{DAY} 11:00", "--freeze", 30, "-o", "new.csv", "-o", "new.ics"
    ).out
    new = read_rows("new.csv")
    assert [r for r in new if r["start"] < f"{DAY} 11:30"] == [r for r in old if r["start"] < f"{DAY} 11:30"]
    moved = {row["employee"] for row in new if row not in old}
    assert moved
    assert {line.split(",")[0].strip() for line in out.splitlines() if "->" in line} == moved
    assert "Agent 01, 2027-03-16 07:00-15:30: no longer on the roster" in out
    for path in Path("old").iterdir():
        before, after = (
            icalendar.Calendar.from_ical(Path(each, path.name).read_bytes()).events for each in ("old", "new")
        )
        assert [event["uid"] for event in before] == [event["uid"] for event in after]
        assert {str(event["status"]) for event in after} == {"CANCELLED" if path.name < "Agent-05" else "CONFIRMED"}


@pytest.mark.parametrize("rules", ["germany", "uk", "california", "supervision", "air-traffic", "call-centre"])
@pytest.mark.parametrize("now", ["08:30", "15:30", "16:10", "23:00"])
def test_pinned_breaks_that_break_a_rule_are_kept_and_reported(plan, rules, now):
    edited("meal,08:02,08:09,yes")
    outcome = plan("--from", "plan.csv", "--now", f"{DAY} {now}", rules=rules)
    assert outcome.status == 0
    assert '"Ann" breaks' in outcome.err
    first, *others = (row for row in read_rows() if row["employee"] == "Ann")
    assert list(first.values())[3:] == ["meal", f"{DAY} 08:02", f"{DAY} 08:09", "yes"]
    assert all(minutes(row["start"], f"{DAY} {now}") >= 15 for row in others)
    assert bool(others) == (now < "16:00") or now == "16:10"


def test_a_locked_break_counts_toward_the_rules(plan):
    edited("break,10:00,10:15,yes", "break,13:00,13:15,")
    assert plan("--from", "plan.csv").err.count("warning") == 0
    assert [minutes(row["end"], row["start"]) for row in read_rows()] == [15, 15, 30]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--now", f"{DAY} 11:00"), "--from"),
        (("--timezone", "Europe/Berln"), "Europe/Berlin"),
        (("--rules", "german"), 'Did you mean "germany"?'),
        (("-o", "plan.json"), "End the name in .csv"),
        (("-o", "demand.csv"), "also an input"),
        (("--shrinkage", "30"), "do not apply"),
    ],
)
def test_wrong_flags(plan, flags, message):
    outcome = plan(*flags)
    assert outcome.status == 2 and message in outcome.err


def test_tables_can_be_read_from_python():
    instance = read_tables("example:shifts.csv", demand="example:forecast.csv", rules="uk")
    assert (
        sum(each.length for breaks in solve(instance, generations=1).solution.breaks.values() for each in breaks)
        == 4 * 33
    )


@pytest.mark.parametrize("pinned", ["09:02,09:17", "09:03,09:18"])
def test_the_rules_hold_beside_a_pinned_break_off_the_grid(plan, pinned):
    edited(f"break,{pinned},yes", "break,11:20,11:35,")
    write("demand.csv", "time,required", f"{DAY} 08:00,2", f"{DAY} 10:00,1", f"{DAY} 10:30,2", f"{DAY} 17:30,0")
    assert "warning" not in plan("--from", "plan.csv").err
    assert plan(command="check").status == 0


def test_staff_minutes_do_not_depend_on_their_price(plan):
    write("r.toml", "break_time = [{over = 360, minutes = 30}]", "weights = {over = 0, under = 0}")
    write("demand.csv", "time,end,required", f"{DAY} 00:00,24:00,3")
    assert f"{3 * 1440 - 2 * 480:,} staff-minutes" in plan(rules="r.toml").out.splitlines()[1]


def test_a_nightly_row_without_a_date_reaches_the_first_morning(plan):
    write("shifts.csv", HEAD, f"Ann,{DAY},00:00,05:00")
    write("demand.csv", "start,end,required", "06:00,22:00,0", "22:00,06:00,1")
    assert "gives no demand" not in plan().err


def test_nothing_of_the_planners_is_lost_or_left_stale(plan):
    plan("-o", "cal.ics")
    assert plan("--report", "other.csv").status == 2
    Path("plan.csv").write_text(noted := Path("plan.csv").read_text().replace("locked", "locked,note"))
    assert 'column "note" would be lost' in plan("--from", "plan.csv").err
    assert Path("plan.csv").read_text() == noted
    write("shifts.csv", HEAD, f"Ann,{DAY},08:00,16:30")
    assert "cal: Bob-" in plan("-o", "cal.ics").err

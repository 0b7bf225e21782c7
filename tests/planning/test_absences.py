"""People who are off sick, in a plan and in a re-plan."""

import pandas as pd
import pytest

from gpu_solver import InputError, plan_breaks
from tests.plan_files import DAY

QUICKLY = {"generations": 3, "population": 32}
SHIFTS = pd.DataFrame({"employee": ["Ann", "Bob", "Cy"], "date": DAY, "start": "08:00", "end": "17:30"})
DEMAND = pd.DataFrame({"time": [f"{DAY} {hour:02}:00" for hour in range(24)], "required": 2})


def planned(*absences, **more):
    absences = [(name, f"{DAY} {start}", f"{DAY} {end}") for name, start, end in absences]
    return plan_breaks(SHIFTS, DEMAND, "germany", absences=absences, **QUICKLY, **more)


def test_an_absence_gives_the_plan_of_the_corrected_roster():
    corrected = SHIFTS.drop(index=1).assign(end=["12:00", "17:30"])
    expected = plan_breaks(corrected, DEMAND, "germany", **QUICKLY)
    found = planned(("Bob", "00:00", "23:00"), ("Ann", "12:00", "23:00"))
    assert found.to_frame().equals(expected.to_frame())
    assert found.objective == expected.objective


def test_someone_who_comes_late_has_a_shorter_shift():
    row = planned(("Cy", "06:00", "13:00")).to_frame().iloc[-1]
    assert (row.employee, f"{row.shift_start:%H:%M}") == ("Cy", "13:00")
    assert pd.isna(row.start)


@pytest.mark.filterwarnings("error")
def test_a_replan_lists_who_is_gone_and_does_not_suspect_a_changed_name():
    later = planned(("Bob", "08:00", "17:30"), start=planned(), now=f"{DAY} 08:00")
    assert f"Bob, {DAY} 08:00-17:30: no longer on the roster" in later.changes
    assert set(later.to_frame().employee) == {"Ann", "Cy"}


@pytest.mark.parametrize(
    ("absences", "message"),
    [
        ([("Dee", "08:00", "17:30")], '"Dee" has no shift to be absent from'),
        ([("Ann", "18:00", "19:00")], '"Ann" has no shift to be absent from'),
        ([("Ann", "10:00", "11:00")], "lies in the middle of a shift"),
        ([("Ann", "16:00", "09:00")], "does not end after it begins"),
        ([(name, "08:00", "17:30") for name in SHIFTS.employee], "everyone is absent"),
    ],
)
def test_an_absence_that_cannot_be_meant_is_refused(absences, message):
    with pytest.raises(InputError, match=message):
        planned(*absences)

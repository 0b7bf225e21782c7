"""Show a day of a plan, and change it by hand.

A change names the revision that its author saw. That is checked before the work, and again as the change is stored.
"""

from datetime import date

from fastapi import APIRouter, Response
from msgspec import Struct

from gpu_solver.apps.web.forms import json_body
from gpu_solver.apps.web.records import PlanState
from gpu_solver.apps.web.refusals import ConflictError, NotFoundError
from gpu_solver.apps.web.routes.exchange import RawBody, Server, as_json
from gpu_solver.apps.web.routes.status import plan_status, settled_state
from gpu_solver.apps.web.services import Services
from gpu_solver.apps.web.tasks import editing
from gpu_solver.apps.web.tasks.day_sheet import day_sheet
from gpu_solver.apps.web.tasks.plan_day import NEARBY_DAYS, DayInputs

router = APIRouter()


class EditBody(Struct, kw_only=True, forbid_unknown_fields=True):
    """What every change gives."""

    revision: int


class BreakBody(EditBody, kw_only=True):
    """A break, by its employee and any minute of it."""

    employee: str
    minute: int


class MoveBody(BreakBody, kw_only=True):
    """With `trial`, the answer shows the cover after the move, and nothing is stored."""

    to: int
    trial: bool = False


class LockBody(BreakBody, kw_only=True):
    """Whether a re-plan must leave the break where it is."""

    locked: bool


class AbsenceBody(EditBody, kw_only=True):
    """As `editing.set_absence` takes it."""

    employee: str
    off_from: int | None
    later_days: bool = False


@router.get("/plans/{plan}/days/{day}")
def show_day(server: Server, plan: str, day: str) -> Response:
    """During a re-plan, this is the day as it was before."""
    with server.store.transaction():
        status = plan_status(server, plan)
        state = server.store.record(plan).state
        if state is None:
            raise ConflictError("the plan has not been made yet.")
        inputs = _day_inputs(server, plan, state, day)
    return as_json({"plan": status, "sheet": server.editor.call(day_sheet, inputs)})


@router.post("/plans/{plan}/days/{day}/places")
def places(server: Server, plan: str, day: str, data: RawBody) -> Response:
    body = json_body(data, BreakBody)
    inputs = _inputs_to_edit(server, plan, day, body)
    return as_json(server.editor.call(editing.break_places, inputs, body.employee, body.minute))


@router.post("/plans/{plan}/days/{day}/move")
def move(server: Server, plan: str, day: str, data: RawBody) -> Response:
    body = json_body(data, MoveBody)
    inputs = _inputs_to_edit(server, plan, day, body)
    if body.trial:
        return as_json(server.editor.call(editing.try_move, inputs, body.employee, body.minute, body.to))
    return _stored(server, plan, body, server.editor.call(editing.move, inputs, body.employee, body.minute, body.to))


@router.post("/plans/{plan}/days/{day}/lock")
def lock(server: Server, plan: str, day: str, data: RawBody) -> Response:
    body = json_body(data, LockBody)
    inputs = _inputs_to_edit(server, plan, day, body)
    edited = server.editor.call(editing.lock, inputs, body.employee, body.minute, body.locked)
    return _stored(server, plan, body, edited)


@router.post("/plans/{plan}/days/{day}/absence")
def absence(server: Server, plan: str, day: str, data: RawBody) -> Response:
    body = json_body(data, AbsenceBody)
    inputs = _inputs_to_edit(server, plan, day, body, all_shifts=True)
    edited = server.editor.call(editing.set_absence, inputs, body.employee, body.off_from, later_days=body.later_days)
    return _stored(server, plan, body, edited)


@router.post("/plans/{plan}/undo")
def undo(server: Server, plan: str, data: RawBody) -> Response:
    body = json_body(data, EditBody)
    with server.store.transaction():
        settled_state(server.store.record(plan), body.revision)
        server.store.undo(plan)
        return as_json(plan_status(server, plan))


def _day_inputs(server: Services, plan: str, state: PlanState, day: str, *, all_shifts: bool = False) -> DayInputs:
    """Call it in the transaction in which the state was read."""
    if day not in state.days:
        raise NotFoundError(f"the plan has no shift and no demand on {day}.")
    middle = date.fromisoformat(day)
    if all_shifts:
        shifts = server.store.shifts(plan)
    else:
        shifts = server.store.shifts(plan, str(middle - NEARBY_DAYS), str(middle + NEARBY_DAYS))
    return DayInputs(server.store.submission(plan), state, day, shifts)


def _inputs_to_edit(server: Services, plan: str, day: str, body: EditBody, *, all_shifts: bool = False) -> DayInputs:
    with server.store.transaction():
        state = settled_state(server.store.record(plan), body.revision)
        return _day_inputs(server, plan, state, day, all_shifts=all_shifts)


def _stored(server: Services, plan: str, body: EditBody, edited: editing.EditedDay) -> Response:
    with server.store.transaction():
        settled_state(server.store.record(plan), body.revision)
        if edited.change.shifts:
            server.store.apply(plan, edited.change)
        status = plan_status(server, plan)
    return as_json({"plan": status, "sheet": edited.sheet})

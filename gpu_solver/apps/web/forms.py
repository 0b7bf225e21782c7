"""From a request's body to typed values. Only what is listed here gets through, so no request can name a path."""

import math
import re
import unicodedata
from typing import Any, NamedTuple, TypeVar

import msgspec
from fastapi import Request
from starlette.datastructures import UploadFile

from cpu_reference.errors import InputError
from gpu_solver.apps.web.records import TABLE_ROLES, FormOptions, RunRequest, Submission
from gpu_solver.core.wording import suggest
from gpu_solver.io.rule_files import preset_text
from gpu_solver.io.tables.sources import NamedBytes

Body = TypeVar("Body")

_FILE_FIELDS = (*TABLE_ROLES, "rules")
_OPTION_FIELDS = {field.name: field.type for field in msgspec.structs.fields(FormOptions)}
_RUN_FIELDS = {field.name: field.type for field in msgspec.structs.fields(RunRequest)}
_FOR_REPLANS = ("now", "freeze")
_REPEATABLE = ("column", "sheet", "layout")
_YES_AND_NO = {"yes": "true", "on": "true", "no": "false", "off": "false"}
_MOST_FIELDS = 200
_LONGEST_FILE_NAME = 200


class PlanForm(NamedTuple):
    """A multipart form for a new plan. It may still lack files."""

    submission: Submission
    request: RunRequest


async def plan_form(request: Request) -> PlanForm:
    """An empty field counts as left out, as browsers send it. Raises InputError."""
    known = [name for name in (*_FILE_FIELDS, *_OPTION_FIELDS, *_RUN_FIELDS) if name not in _FOR_REPLANS]
    files: dict[str, NamedBytes] = {}
    texts: dict[str, list[str]] = {}
    async with request.form(max_files=_MOST_FIELDS, max_fields=_MOST_FIELDS) as form:
        for name, value in form.multi_items():
            if name not in known:
                raise InputError(f'the form has no field "{name}". {suggest(name, known)}')
            if (value.filename or value.size) if isinstance(value, UploadFile) else value.strip():
                if name not in _REPEATABLE and (name in files or name in texts):
                    raise InputError(f"the form has {name} twice. Give it once.")
                if name in _FILE_FIELDS:
                    files[name] = await _file(name, value)
                elif isinstance(value, UploadFile):
                    raise InputError(f"{name} is a file. Send it as text.")
                else:
                    texts.setdefault(name, []).append(value.strip())
    options = FormOptions(**_converted(texts, _OPTION_FIELDS))
    return PlanForm(Submission(files, options), RunRequest(**_converted(texts, _RUN_FIELDS)))


async def _file(field: str, value: UploadFile | str) -> NamedBytes:
    if isinstance(value, UploadFile):
        return NamedBytes(plain_file_name(value.filename or "") or field, await value.read())
    if field != "rules":
        raise InputError(f"{field} is text. Upload it as a file.")
    if "=" in value:
        return NamedBytes("rules.toml", value.encode(errors="replace"))
    preset = value.strip().lower()
    try:
        return NamedBytes(preset, preset_text(preset).encode())
    except InputError as error:
        raise InputError(f"{error} To use rules of your own, upload their file.") from None


def plain_file_name(name: str) -> str:
    """Without any folder, and without the characters that control or reorder text."""
    last_part = re.split(r"[/\\]", name)[-1]
    printable = "".join(each for each in last_part if unicodedata.category(each) not in ("Cc", "Cf", "Cs"))
    return printable.strip()[-_LONGEST_FILE_NAME:]


def _converted(texts: dict[str, list[str]], types: dict[str, Any]) -> dict[str, Any]:
    values = {}
    for name in texts.keys() & types.keys():
        text = texts[name][0]
        given = _YES_AND_NO.get(text.lower(), text) if types[name] is bool else text
        try:
            values[name] = msgspec.convert(texts[name] if name in _REPEATABLE else given, types[name], strict=False)
        except msgspec.ValidationError:
            values[name] = None
        if values[name] is None or (isinstance(values[name], float) and not math.isfinite(values[name])):
            wanted = {bool: "true or false", float | None: "a number"}.get(types[name], "a whole number")
            raise InputError(f'{name} is "{text}". Give {wanted}.')
    return values


def json_body(data: bytes, kind: type[Body]) -> Body:
    """An empty body counts as an empty object. Raises InputError."""
    try:
        return msgspec.json.decode(data or b"{}", type=kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise InputError(f"the request's JSON is wrong: {error}.") from None

"""The readers' messages as the page shows them. Where a message asks for a flag, the page asks a question."""

import re
from typing import Literal, NamedTuple

from msgspec import Struct

from gpu_solver.io.layouts.choose import LAYOUTS


class Question(Struct, frozen=True):
    """Something that the planner can settle.

    Attributes:
        key: Tells it from other questions.
        field: The field of the form that takes the answer.
        kind: The type of input. "choice" takes one of `choices`.
        choices: Each is a value of the field, and what to show for it.
    """

    key: str
    field: str
    text: str
    kind: Literal["choice", "text", "number", "date", "file", "checkbox"]
    choices: tuple[tuple[str, str], ...] = ()


class Note(Struct, frozen=True):
    """An error or a warning, without any flag. `file` is the field of the file that it is about."""

    text: str
    file: str | None
    questions: tuple[Question, ...]


class FileOutline(NamedTuple):
    """What a question about a file may offer. `role` is the file's field."""

    role: str | None = None
    headings: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()


def _choice(field: str, text: str, choices: dict[str, str]) -> Question:
    return Question(field, field, text, "choice", tuple(choices.items()))


_ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "mac_roman": "Western European, from an old Mac",
    "cp850": "Western European, from DOS",
}
_QUESTIONS = {
    question.field: question
    for question in (
        _choice(
            "date_order", "Is 03/04 in April or in March?", {"dmy": "3 April: day first", "mdy": "March 4: month first"}
        ),
        _choice(
            "decimal", "How are decimals written?", {"point": "With a point: 1,234.5", "comma": "With a comma: 1.234,5"}
        ),
        _choice("time_style", "What time is 9.50?", {"clock": "09:50", "decimal": "09:30, in decimal hours"}),
        _choice("counts", "What do the numbers count?", {"calls": "Calls", "staff": "Staff required"}),
        _choice(
            "empty_names",
            "Whose are the shifts without a name?",
            {"above": "The person's above", "skip": "Nobody's: leave them out"},
        ),
        _choice(
            "name_separator", "Does a comma stand between two people?", {",": "Yes", ";": "No, it is part of one name"}
        ),
        _choice("encoding", "Which alphabet is the file in?", _ENCODINGS),
        Question("year", "year", "In which year is the first date?", "number"),
        Question("start_date", "start_date", "Which is the first day?", "date"),
        Question("aht", "aht", "How many seconds does a call take to handle?", "number"),
        Question("timezone", "timezone", "Give the time zone…", "text"),
        Question("codes", "codes", "Add a table of codes, with their start and end…", "file"),
        Question("bend_rules", "bend_rules", "Plan anyway, and bend the rules as little as possible.", "checkbox"),
    )
}
_IN_WORDS = {
    "aht": "the handling time that you gave",
    "answer_time": "the answer time",
    "bend_rules": "bending the rules",
    "codes": "the table of codes",
    "column": "your answer for the column",
    "counts": "your answer on what is counted",
    "date_order": "the order of dates",
    "decimal": "the decimal mark",
    "demand": "a forecast",
    "empty_names": "your answer on empty names",
    "encoding": "the alphabet",
    "freeze": "the notice",
    "interval": "the interval",
    "layout": "the layout",
    "max_occupancy": "the highest occupancy",
    "name_separator": "the separator of names",
    "now": "the time to re-plan from",
    "rules": "rules",
    "service_level": "the service level",
    "sheet": "your answer for the sheet",
    "shrinkage": "the shrinkage",
    "start_date": "the first day",
    "time_style": "your answer on times",
    "timezone": "the time zone",
    "year": "the year",
}
_COLUMN_MEANINGS = {"aht": "handling time", "required": "staff required", "queues": "skills"}
_NEEDED_COLUMNS = {"demand": ("time", "required", "calls", "aht")}
_ROSTER_COLUMNS = ("employee", "date", "start", "end")

_FLAG_NAMES = "|".join(name.replace("_", "-") for name in _IN_WORDS)
_FLAG = re.compile(rf"(?<![\w-])--({_FLAG_NAMES})(?![\w-])(?!\.\w)(?: with a (?:table|file),)?")
_QUOTED = re.compile(r'"[^"\n]*"')
_REMEDY = re.compile(r"(?<=[.?\n]) ?(?=[A-Z])[^.:\n]*?\b(?:[Gg]ive|with|as in|Correct) [^.:\n]*--[^.\n]*\.")


def note_for(message: str, file: FileOutline = FileOutline()) -> Note:  # noqa: B008
    """A sentence that only names a flag as the remedy gives way to that flag's question."""
    # What stands in quotes is the user's own text, which may look like a flag or end a sentence.
    masked = _QUOTED.sub(lambda match: '"' + "_" * (len(match[0]) - 2) + '"', message)
    questions: dict[str, Question] = {}
    replacements = {}
    for flag in _FLAG.finditer(masked):
        field = flag[1].replace("-", "_")
        replacements[flag.span()] = _IN_WORDS[field] + ("," if flag[0].endswith(",") else "")
        questions |= {each.key: each for each in _questions(field, message[flag.end() :], masked, file)}
    for remedy in _REMEDY.finditer(masked):
        inside = [span for span in replacements if remedy.start() <= span[0] < remedy.end()]
        if inside and questions:
            replacements = {span: text for span, text in replacements.items() if span not in inside}
            replacements[remedy.span()] = ""
    text = message
    for (start, end), words in sorted(replacements.items(), reverse=True):
        text = text[:start] + words + text[end:]
    return Note(text.strip(), file.role, tuple(questions.values()))


def _questions(field: str, after: str, message: str, file: FileOutline) -> list[Question]:
    """`after` is what follows the flag in the message."""
    if field == "column" and file.headings:
        roles: tuple[str, ...]
        named = re.match(r' "?([a-z_]+)', after)
        roles = (named[1],) if named else _NEEDED_COLUMNS.get(file.role or "", _ROSTER_COLUMNS)
        if "calls or required" in message:
            roles = ("calls", "required")
        return [_column_question(role, file) for role in roles]
    if field == "sheet" and file.sheets:
        choices = tuple((name, name) for name in file.sheets)
        return [Question(f"sheet {file.role}", field, "Which sheet should be read?", "choice", choices)]
    if field == "layout":
        choices = tuple((each.name, each.description) for each in LAYOUTS if f"--layout {each.name}" in message)
        return [Question(f"layout {file.role}", field, "What is the table?", "choice", choices)]
    return [_QUESTIONS[field]] if field in _QUESTIONS else []


def _column_question(role: str, file: FileOutline) -> Question:
    meaning = _COLUMN_MEANINGS.get(role, role.replace("_", " "))
    choices = tuple((f"{role}={heading}", heading) for heading in file.headings)
    return Question(f"column {role}", "column", f"Which column has the {meaning}?", "choice", choices)

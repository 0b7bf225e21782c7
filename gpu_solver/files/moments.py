"""Dates and times of day, as people and Excel write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from cpu_reference.errors import InputError

_MONTHS = {name: n for n, name in enumerate(re.findall("...", "janfebmaraprmayjunjulaugsepoctnovdec"), 1)}
_MONTHS |= {"mär": 3, "mrz": 3, "mai": 5, "okt": 10, "dez": 12}
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,?\s+)?"
_DATE = re.compile(
    _WEEKDAY
    + r"""(?: (?P<y1>\d{4}) (?P<s1>[-/.]?) (?P<m1>\d\d|(?<=[-/.])\d) (?P=s1) (?P<d1>\d\d|(?<=[-/.])\d)
            | (?P<a>\d\d?) (?P<s2>[-/.]) \s? (?P<b>\d\d?) (?P=s2) \s? (?P<y2>\d{4}|\d\d)
            | (?P<d3>\d\d?) (?:st|nd|rd|th|\.)? [-/\s]? (?P<m3>[a-zä]{3}) [a-z]* \.?,? [-/\s]? (?P<y3>\d{4}|\d\d)
            | (?P<m4>[a-z]{3}) [a-z]* \.? \s (?P<d4>\d\d?) (?:st|nd|rd|th)? ,? \s (?P<y4>\d{4})
          ) (?: $ | t | ,?\s+ (?:at\s)? )""",
    re.X,
)
_TIME = re.compile(
    r"""(?P<h>\d\d?) (?: (?P<mark>[:.h]?) (?P<m>[0-5]\d) (?: :? (?P<s>[0-5]\d (?:[.,]\d+)?) )? )?
        \s* (?: (?P<half>[ap]) \.? \s? (?:m\.?)? | uhr | h )?
        \s* (?: (?P<utc>z|utc|gmt)? (?: (?P<sign>[-+]) (?P<oh>[01]\d) :? (?P<om>[0-5]\d)? )? )""",
    re.X,
)
_EXCEL_EPOCH = date(1899, 12, 30)


class Moment(NamedTuple):
    """Any part may be absent."""

    day: date | None
    seconds: float | None
    """From midnight, up to 24:00."""
    offset: int | None = None
    """Minutes ahead of UTC."""


class AmbiguousDateError(ValueError):
    """Nothing shows whether the day or the month comes first."""


def evident_order(cells: Iterable[Any]) -> str | None:
    """Either "dmy" or "mdy", from the first date like 16/03/2027 that can only be one of them."""
    for cell in cells:
        found = _DATE.match(cell.lower()) if isinstance(cell, str) else None
        if found and found["a"] and max(int(found["a"]), int(found["b"])) > 12:
            return "dmy" if int(found["a"]) > 12 else "mdy"
    return None


@lru_cache(maxsize=100_000, typed=True)
def parse_moment(cell: Any, order: str | None = None) -> Moment:
    """Raises ValueError. `order` is that of dates like 03/04/2027. Dots mean day first."""
    if isinstance(cell, datetime):
        if cell.year <= 1904:  # Excel's way to hold a time of 24:00 or more.
            return _time_alone(86_400 * (cell.date() == date(1900, 1, 1)) + _seconds(cell.time()))
        return Moment(cell.date(), _seconds(cell.time()))
    if isinstance(cell, date):
        return Moment(cell, None)
    if isinstance(cell, time | timedelta):
        return _time_alone(_seconds(cell) if isinstance(cell, time) else cell.total_seconds())
    text = " ".join(str(cell).lower().split())
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?|0[.,](\d|\d{3,}|25|75)", text) or (
        isinstance(cell, float) and 0 <= cell < 1
    ):
        days, part = divmod(float(text.replace(",", ".")), 1)  # Excel's serial number, without its format.
        return Moment(_EXCEL_EPOCH + timedelta(days) if days else None, round(part * 1440, 1) * 60)
    if isinstance(cell, float) and not cell.is_integer():
        raise ValueError
    text = text.removesuffix(".0")
    if not (found := _DATE.match(text)):
        return Moment(None, *_parse_time(text))
    rest = text[found.end() :]
    return Moment(_parse_date(found, order), *(_parse_time(rest) if rest else (None, None)))


def _seconds(clock: time) -> float:
    return clock.hour * 3600 + clock.minute * 60 + round(clock.second + clock.microsecond / 1e6)


def _time_alone(seconds: float) -> Moment:
    if not 0 <= seconds < 2 * 86_400:
        raise ValueError
    return Moment(None, seconds)


def _parse_date(found: re.Match[str], order: str | None) -> date:
    year, month, day = (next(filter(None, map(found.groupdict().get, (f"{p}{n}" for n in "1234"))), "") for p in "ymd")
    if found["a"]:
        order = order or ("dmy" if found["s2"] == "." or int(found["a"]) == int(found["b"]) else None)
        if order is None:
            raise AmbiguousDateError
        day, month = found.group("a", "b") if order == "dmy" else found.group("b", "a")
    parsed = date(int(year) + 2000 * (len(year) == 2), _MONTHS.get(month) or int(month), int(day))
    if not 1970 <= parsed.year < 2200:
        raise ValueError
    return parsed


def _parse_time(text: str) -> tuple[float, int | None]:
    found = _TIME.fullmatch({"noon": "12:00", "midnight": "0:00"}.get(text, text))
    if not found or (found["mark"] == "." and found["m"] in ("25", "50") and not found["s"]):  # Decimal hours?
        raise ValueError
    hour = int(found["h"])
    if found["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + 12 * (found["half"] == "p")
    seconds = hour * 3600 + int(found["m"] or 0) * 60 + float((found["s"] or "0").replace(",", "."))
    if seconds > 86_400:
        raise ValueError
    if found["sign"]:
        return seconds, int(found["sign"] + "1") * (int(found["oh"]) * 60 + int(found["om"] or 0))
    return seconds, 0 if found["utc"] else None


def minute_of_day(text: str) -> int:
    try:
        day, seconds, _ = parse_moment(text)
    except ValueError:
        day = seconds = None
    if day or seconds is None:
        raise InputError(f'"{text}" is not a time of day. Write it as "HH:MM".')
    return int(seconds) // 60


def time_of_day(minutes: int) -> str:
    return "{:02}:{:02}".format(*divmod(minutes % 1440, 60))

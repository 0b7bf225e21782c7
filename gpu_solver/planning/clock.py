"""Local times as minutes on one even axis, so that the nights when clocks change have their true length."""

import difflib
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from cpu_reference.errors import InputError

_EPOCH = datetime(1970, 1, 1)
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Clock:
    """Minutes count from 1970: in UTC if there is a zone, and otherwise on the wall clock."""

    zone: ZoneInfo | None = None

    @classmethod
    def named(cls, name: str | None) -> "Clock":
        try:
            return cls(ZoneInfo(name) if name else None)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            close = difflib.get_close_matches(str(name).title(), available_timezones(), n=1, cutoff=0.4)
            raise InputError(
                f'there is no time zone "{name}". Give one such as {(close or ["Europe/Berlin"])[0]}.'
            ) from None

    def readings(self, local: datetime, offset: int | None = None) -> list[int]:
        """The minutes that a local time may mean: none if the clocks skip it, and two if they repeat it."""
        wall = (local - _EPOCH) // _MINUTE
        if self.zone is None or offset is not None:
            return [wall - (offset or 0) if self.zone else wall]
        first, second = (wall - (self.zone.utcoffset(local.replace(fold=f)) or 0 * _MINUTE) // _MINUTE for f in (0, 1))
        return [first] if first == second else [first, second] if first < second else []

    def midnight(self, day: date) -> int:
        """When this day begins."""
        return int(datetime.combine(day, time(), self.zone or UTC).timestamp()) // 60

    def local(self, minute: int) -> datetime:
        """Without a zone."""
        return datetime.fromtimestamp(minute * 60, self.zone or UTC).replace(tzinfo=None)

    def suffix(self, minute: int) -> str:
        """The offset, if the local time alone would be ambiguous."""
        if self.zone and len(self.readings(self.local(minute))) > 1:
            return datetime.fromtimestamp(minute * 60, self.zone).isoformat()[19:]
        return ""

    def cell(self, minute: int) -> datetime | str:
        """For a spreadsheet."""
        return self.text(minute) if self.suffix(minute) else self.local(minute)

    @lru_cache(maxsize=50_000)  # noqa: B019  (A run has one clock.)
    def text(self, minute: int) -> str:
        return f"{self.local(minute):%Y-%m-%d %H:%M}{self.suffix(minute)}"

    def time_of_day(self, minute: int) -> str:
        return self.text(minute)[11:]

    def times(self, start: int, end: int) -> str:
        return f"{self.time_of_day(start)}-{self.time_of_day(end)}"

    def span(self, start: int, end: int) -> str:
        return (
            f"{self.text(start)}-{self.time_of_day(end)}"
            if end - start < 1440
            else f"{self.text(start)} to {self.text(end)}"
        )

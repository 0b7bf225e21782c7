"""The rules over several people: queues, limits on who is away, and breaks that are taken together."""

from collections.abc import Iterable
from dataclasses import dataclass

from cpu_reference.errors import InputError
from cpu_reference.fields import MAX_DEMAND, MAX_WEIGHT, set_int, set_int_or_series, set_series

TEAM_VIOLATIONS = ("min_working", "max_away", "together")
"""What several shifts can get wrong between them, in the order in which evaluations report it."""


@dataclass(frozen=True)
class Queue:
    """A kind of work with a demand of its own. In each slot, a person at work is seated in one queue.

    Attributes:
        name: What the shifts' `queues` call it.
        demand: The number of people that it requires in each slot.
        under: The cost of one empty place for one slot: a number, or a sequence with one for each slot. By default it
            is the instance's.

    Raises:
        InputError: If the name is empty, or a number is out of range.
    """

    name: str
    demand: tuple[int, ...]
    under: int | tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        _require_name("name", self.name, "sales")
        set_series(self, "demand", MAX_DEMAND)
        if self.under is not None:
            set_int_or_series(self, "under", MAX_WEIGHT)


@dataclass(frozen=True)
class Limit:
    """A price on having too few of some people at work, or too many of them away. Those in a meeting are neither.

    Attributes:
        name: What messages call it.
        shifts: The ids of the shifts that it counts. An id that is repeated counts once.
        weight: The cost of each person too few or too many, for one slot.
        min_working: The fewest who should be at work. A sequence has a number for each slot. A single number holds
            wherever one of the shifts is on duty outside a meeting.
        max_away: The most who should be on a break or warming up.

    Raises:
        InputError: If the name is empty, a number is out of range, or neither of the last two is given.
    """

    name: str
    shifts: tuple[str, ...]
    weight: int
    min_working: int | tuple[int, ...] | None = None
    max_away: int | None = None

    def __post_init__(self) -> None:
        _require_name("name", self.name, "first aid")
        object.__setattr__(self, "shifts", distinct_names("shifts", self.shifts))
        set_int(self, "weight", high=MAX_WEIGHT)
        set_int(self, "max_away", high=MAX_DEMAND, optional=True)
        if self.min_working is not None:
            set_int_or_series(self, "min_working", MAX_DEMAND)
        elif self.max_away is None:
            raise InputError(f'the limit "{self.name}" limits nothing. Give min_working or max_away.')


@dataclass(frozen=True)
class Together:
    """A hard rule: some shifts begin a named break in the same slot. One that does not have the break is exempt.

    Attributes:
        break_: The name of the break. In a file, the key is "break".
        shifts: The ids of the shifts. An id that is repeated counts once.
        name: What messages call the team. By default they name its shifts.

    Raises:
        InputError: If the break's name is empty.
    """

    break_: str
    shifts: tuple[str, ...]
    name: str = ""

    def __post_init__(self) -> None:
        _require_name("break", self.break_, "lunch")
        object.__setattr__(self, "shifts", distinct_names("shifts", self.shifts))


def distinct_names(key: str, names: Iterable[str]) -> tuple[str, ...]:
    """The names in order, each once. Raises InputError for a single text, which would count as its letters."""
    if isinstance(names, str):
        raise InputError(f'{key} is "{names}". Give a list, such as ["{names}"].')
    return tuple(dict.fromkeys(names))


def _require_name(key: str, name: object, example: str) -> None:
    if not isinstance(name, str) or not name:
        raise InputError(f'{key} is {name!r}. Give a name as text, such as "{example}".')
